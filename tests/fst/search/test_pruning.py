"""What a beam must keep and must drop, against costs worked out in plain Python."""

import math
from itertools import pairwise

import numpy as np
import pytest
from brute import COLUMNS, Toy, span_score, text_of

from multigram.fst.engine import EXACT, LazyEngine
from multigram.fst.lattice import GLUE

ROUNDING = 0.01


def lookahead_edges(toy, line, scores):
    """{(start, end, entry): cost, with the label's prior in place of G}."""
    priors = toy.cascade.acceptor.priors
    return {
        (start, end, entry): float(cost + priors[toy.entries[entry][1]]) + span_score(scores, start, end)
        for end in range(1, len(line))
        for start in range(end)
        for entry, cost in toy.words(line, start, end)
    }


def plain_edges(edges, line):
    """Those of known words, and of the smallest pieces that are no known word."""
    known = {edge: cost for edge, cost in edges.items() if edge[2] >= COLUMNS}
    pieces = set(pairwise(at for at, unit in enumerate(line) if unit[1] != GLUE)) - {edge[:2] for edge in known}
    return known | {edge: cost for edge, cost in edges.items() if edge[:2] in pieces}


def costs_through(edges, others, length):
    """The cost of the best path through each of the edges, if all its other steps are among `others`."""
    forward, backward = [0.0] + [math.inf] * length, [math.inf] * length + [0.0]
    for (start, end, _), cost in sorted(others.items()):
        forward[end] = min(forward[end], forward[start] + cost)
    for (start, end, _), cost in sorted(others.items(), reverse=True):
        backward[start] = min(backward[start], backward[end] + cost)
    return {edge: forward[edge[0]] + cost + backward[edge[1]] for edge, cost in edges.items()}


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("beam", [0.5, 2.0, 4.0])
def test_every_path_within_the_beam_survives(beam, weighted):
    """That is, with one new word at a time. Its neighbours are known words, or pieces that have no other reading."""
    needed_unknown = dropped = 0
    for seed in range(40):
        toy = Toy(seed, layers=1 + seed % 2)
        toy.spelling *= 1 / (1 + seed % 3)  # Cheap spellings make unknown words of all lengths compete.
        line = toy.line(14)
        scores = toy.scores(line) * weighted
        lattice = LazyEngine(toy.cascade).expand(text_of([line], [scores] if weighted else None), beam)
        kept = {(start, end, entry) for start, end, _, entry, _, _ in lattice.edges[:-1].tolist()}

        edges, length = lookahead_edges(toy, line, scores), len(line) - 1
        plain = plain_edges(edges, line)
        among_all, among_plain = costs_through(edges, edges, length), costs_through(edges, plain, length)
        best = min(among_all.values())
        needed = {edge for edge, cost in among_plain.items() if cost < best + beam - ROUNDING}
        assert needed <= kept

        found = costs_through(edges, {edge: edges[edge] for edge in kept}, length)
        assert max(found[edge] for edge in kept) < min(found[edge] for edge in kept) + beam + ROUNDING
        needed_unknown += sum(edge not in plain and edge[1] - edge[0] > 1 for edge in needed)
        dropped += len(edges) - len(kept)
    assert needed_unknown > 10 and dropped > 1000


@pytest.mark.parametrize("seed", range(20))
def test_an_unknown_word_survives_at_the_very_edge_of_the_beam(seed):
    """Each word in turn gets just the beam that it needs, so a bound that is a little too high shows."""
    toy = Toy(seed)
    line = toy.line(9)
    scores = toy.scores(line)
    edges, engine, text = lookahead_edges(toy, line, scores), LazyEngine(toy.cascade), text_of([line], [scores])
    plain = plain_edges(edges, line)
    best = min(costs_through(edges, edges, len(line) - 1).values())
    needed = {edge: cost - best for edge, cost in costs_through(edges, plain, len(line) - 1).items() if cost < math.inf}
    for edge, beam in needed.items():
        kept = engine.expand(text, beam + ROUNDING).edges
        assert edge in zip(kept["start"].tolist(), kept["end"].tolist(), kept["entry"].tolist())


@pytest.mark.parametrize("first_order", [False, True])
def test_the_search_keeps_every_path_that_stays_within_the_beam(first_order):
    """The best path is found if the beam covers how far it ever lags behind the best way to the same position."""
    lagged = 0
    for seed in range(30):
        toy = Toy(seed, first_order=first_order)
        line = toy.line(6)
        edges = {(s, e, k): c for e in range(1, 7) for s in range(e) for k, c in toy.words(line, s, e)}

        def prefixes(reading, toy=toy, edges=edges):
            costs = [edges[step] + toy.step(*move)[1] for step, move in zip(reading.steps, reading.transitions)]
            return dict(zip((end for _, end, _ in reading.steps), np.cumsum(costs)))

        readings = sorted(toy.readings(line))
        reached = [prefixes(reading) for reading in readings]
        lag = max(cost - min(other.get(end, math.inf) for other in reached) for end, cost in reached[0].items())
        engine = LazyEngine(toy.cascade)
        found = engine.best(engine.expand(text_of([line]), EXACT), lag + ROUNDING)
        assert found.paths["cost"] == pytest.approx([readings[0].cost], abs=1e-4)
        lagged += lag > 0.1
    assert lagged > 3
