"""Sure words against the enumeration of all taggings."""

import math
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from brute import COLUMNS, Toy, span_score, text_of

from multigram.fst.arcs import ARC
from multigram.fst.engine import EXACT, LazyEngine
from multigram.fst.lattice import CUT, FREE, GLUE, SPACE
from multigram.fst.search import sure_words
from multigram.grammars.lexicon import build_lexicon

MARGIN = 1.0
NO_PATTERNS = build_lexicon(np.zeros(0, ARC), *np.zeros((3, 0)))


def margins(line, scores):
    """For each gap, how much better the best way to cut the line is with a cut there than without."""
    inner, (cut, joined) = range(1, len(line) - 1), np.full((2, len(line)), math.inf)
    for cuts in (set(some) for size in range(len(line)) for some in combinations(inner, size)):
        if all((at in cuts) == (line[at][1] == CUT) for at in inner if line[at][1] in (CUT, GLUE)):
            cost = sum(span_score(scores, *span) for span in pairwise([0, *sorted(cuts), len(line) - 1]))
            for at in inner:
                side = cut if at in cuts else joined
                side[at] = min(side[at], cost)
    return [math.inf, *(joined[at] - cut[at] for at in inner), math.inf]


def sure_spans(toy, line, scores):
    gaps, priors = margins(line, scores), toy.cascade.acceptor.priors
    pieces, known = list(pairwise(at for at, margin in enumerate(gaps) if margin > 0)), set()
    solid = [(label, FREE if gap == SPACE else gap, layer) for label, gap, layer in line]
    for start, end in pieces:
        costs = [cost + priors[toy.entries[at][1]] for at, cost in toy.words(solid, start, end) if at >= COLUMNS]
        has_space = any(gap == SPACE for _, gap, _ in line[start + 1 : end])
        if (
            costs
            and not has_space
            and max(gaps[start + 1 : end], default=-math.inf) <= -sure_words._INNER_SHARE * MARGIN
        ):
            known.add((start, end))
        need = sure_words._PER_NAT * (min([*costs, sure_words._UNKNOWN_COST]) - sure_words._USUAL_COST)
        for at in (start, end):
            gaps[at] -= need + sure_words._FOR_ONE_UNIT * (end - start == 1)
    return {(start, end) for start, end in known if min(gaps[start], gaps[end]) > MARGIN}


def edges_of(lattice):
    return {(start, end, entry): cost for start, end, _, entry, _, cost in lattice.edges[:-1].tolist()}


def test_only_the_known_readings_of_a_sure_word_cover_it_and_all_else_stays():
    found = 0
    for seed in range(60):
        toy = Toy(seed)
        line, engine = toy.line(8), LazyEngine(replace(toy.cascade, lexicon=NO_PATTERNS | toy.cascade.lexicon))
        scores = 2 * toy.scores(line)
        text, sure = text_of([line], [scores]), sure_spans(toy, line, scores)
        wanted = {
            (start, end, entry): cost
            for (start, end, entry), cost in edges_of(engine.expand(text, EXACT)).items()
            if all(
                end <= first or start >= last or ((start, end) == (first, last) and entry >= COLUMNS)
                for first, last in sure
            )
        }
        lattice = engine.expand(text, EXACT, margin=MARGIN)
        assert edges_of(lattice) == pytest.approx(wanted, abs=1e-4)
        assert (np.diff(lattice.edges["end"]) >= 0).all()
        found += len(sure)
    assert found > 30
