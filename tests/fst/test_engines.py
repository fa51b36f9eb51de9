"""Both engines against enumeration, with pruning off."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest
from brute import LABELS, STATES, UNITS, Toy, rescored, text_of, total

from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.engine import EXACT, NO_LIMITS, LazyEngine, Limits
from multigram.fst.engine_names import engine_named
from multigram.fst.lattice import CUT, FREE, Graph, Rescorer

ENGINES = pytest.mark.parametrize("name", ["lazy", "openfst"])


@pytest.fixture(params=range(12))
def toy(request):
    toy = Toy(request.param, layers=1 + request.param % 2 * 2, first_order=request.param % 3 == 0)
    toy.weighted = request.param >= 6
    return toy


def searched(toy, name):
    lines = [toy.line(size) for size in (5, 0, 1, 6, 3)]
    engine, readings = engine_named(name)(toy.cascade), [list(toy.readings(line)) for line in lines]
    scores = [toy.scores(line) for line in lines] if toy.weighted else None
    readings = map(rescored, readings, scores) if scores else readings
    return engine, engine.expand(text_of(lines, scores), EXACT), list(map(sorted, readings))


def steps_of(paths, path, lattice):
    origin = lattice.bounds[path["line"]]
    steps = paths.steps[path["first"] : path["last"]]
    return tuple(zip((steps["start"] - origin).tolist(), (steps["end"] - origin).tolist(), steps["entry"].tolist()))


@ENGINES
def test_best_path_and_total(toy, name):
    engine, lattice, readings = searched(toy, name)
    best = engine.best(lattice, EXACT)
    assert [steps_of(best, path, lattice) for path in best.paths] == [line[0].steps for line in readings]
    assert best.paths["cost"] == pytest.approx([line[0].cost for line in readings], abs=1e-4)
    assert engine.totals(lattice, EXACT) == pytest.approx([total(r.cost for r in line) for line in readings], abs=1e-4)


@ENGINES
@pytest.mark.parametrize("tagged", [False, True])
def test_nbest_paths_are_distinct_rank_by_their_best_variant_and_sum_over_all(toy, name, tagged):
    engine, lattice, readings = searched(toy, name)
    keys = toy.cascade.lexicon.labels * np.int32(tagged)
    found = engine.nbest(lattice, keys, 7, EXACT)
    for number, line in enumerate(readings):
        variants = defaultdict(list)
        for reading in line:
            variants[tuple((start, end, keys[entry]) for start, end, entry in reading.steps)].append(reading)
        wanted, paths = list(variants.values())[:7], found.paths[found.paths["line"] == number]
        whole = total(reading.cost for reading in line)
        names = [tuple((start, end, keys[e]) for start, end, e in steps_of(found, path, lattice)) for path in paths]
        assert len(set(names)) == len(wanted)
        assert paths["cost"] == pytest.approx([group[0].cost for group in wanted], abs=1e-4)
        assert paths["cost"] == pytest.approx([variants[name][0].cost for name in names], abs=1e-4)
        shares = [math.exp(whole - total(reading.cost for reading in variants[name])) for name in names]
        assert paths["posterior"] == pytest.approx(shares, rel=1e-4)


@ENGINES
def test_expected_counts(toy, name):
    engine, lattice, readings = searched(toy, name)
    entries, transitions = np.zeros(len(toy.entries)), Counter()
    for line in readings:
        whole = total(reading.cost for reading in line)
        for cost, steps, moves in line:
            np.add.at(entries, [entry for _, _, entry in steps], math.exp(whole - cost))
            for row, label in moves:
                transitions[row * LABELS + label] += math.exp(whole - cost)
    found, words = engine.expect(lattice, EXACT), lattice.edges["entry"] >= 0
    counts = np.bincount(lattice.edges["entry"][words], found.posteriors[words], len(entries))
    assert counts == pytest.approx(entries, abs=1e-4)
    assert dict(zip(found.transitions.tolist(), found.counts)) == pytest.approx(transitions, abs=1e-4)
    assert engine.posteriors(lattice, EXACT) == pytest.approx(found.posteriors)


@pytest.mark.parametrize("share", [0.0, 0.3])
def test_a_rescorer_multiplies_or_mixes(share):
    toy = Toy(5)
    line = toy.line(5)
    table, contexts, members = toy.weights(LABELS, 2), np.int32([0, 1, 1, 0, 1]), toy.weights(LABELS)

    def rescored(reading):
        cost = reading.cost
        for row, label in reading.transitions:
            own, other = toy.step(row, label)[1], table[label, contexts[row % STATES]] + members[label]
            cost += -math.log((1 - share) * math.exp(-own) + share * math.exp(-other)) - own if share else other
        return cost

    costs = [rescored(reading) for reading in toy.readings(line)]
    for name in ("lazy", "openfst"):
        engine = engine_named(name)(toy.cascade)
        lattice = engine.expand(text_of([line]), EXACT)
        labels = lattice.edges["label"].copy()
        lattice = lattice._replace(rescorer=Rescorer(table, labels, members[labels], contexts, share))
        assert engine.best(lattice, EXACT).paths["cost"] == pytest.approx([min(costs)], abs=1e-4)
        assert engine.totals(lattice, EXACT) == pytest.approx([total(costs)], abs=1e-4)


def candidate_graph(toy, size):
    prices = toy.weights(size, len(UNITS))
    arcs = [(at, unit, at + 1, prices[at, k]) for at in range(size) for k, unit in enumerate(UNITS)]
    return Graph(
        np.array([*arcs, (size, END, size + 1, 0)], ARC), np.array([0, size + 1]), np.zeros(size + 2, "i4")
    ), prices


@ENGINES
@pytest.mark.parametrize("seed", range(4))
def test_a_graph_of_candidates_sums_over_its_strings(name, seed):
    toy = Toy(seed)
    graph, prices = candidate_graph(toy, 4)
    costs = []
    for picks in np.ndindex(3, 3, 3, 3):
        line = [(UNITS[pick], FREE, 0) for pick in picks] + [(END, CUT, 0)]
        known = (r for r in toy.readings(line) if all(toy.entries[entry][0] for _, _, entry in r.steps))
        costs += [reading.cost + prices[range(4), picks].sum() for reading in known]
    engine = engine_named(name)(toy.cascade)
    lattice = engine.match(graph, NO_LIMITS)
    assert engine.best(lattice, EXACT).paths["cost"] == pytest.approx([min(costs)], abs=1e-4)
    assert engine.totals(lattice, EXACT) == pytest.approx([total(costs)], abs=1e-4)


def test_limits_keep_the_likeliest_edges_of_each_span():
    toy = Toy(1)
    engine, (graph, _) = LazyEngine(toy.cascade), candidate_graph(toy, 5)

    def by_span(limits):
        spans = defaultdict(list)
        for start, end, label, _, _, cost in engine.match(graph, limits).edges.tolist():
            spans[start, end].append(cost + toy.cascade.acceptor.priors[label])
        return spans

    assert {span: sorted(costs) for span, costs in by_span(Limits(2, 99)).items()} == {
        span: sorted(costs)[:2] for span, costs in by_span(NO_LIMITS).items()
    }
    assert (
        by_span(Limits(99, 99, spread=1.0))
        == {span: [cost for cost in costs if cost <= min(costs) + 1] for span, costs in by_span(NO_LIMITS).items()}
        != by_span(NO_LIMITS)
    )
    assert 0 < sum(map(len, by_span(Limits(99, 1)).values())) < sum(map(len, by_span(NO_LIMITS).values()))


def test_a_beam_keeps_a_subset_with_a_path(toy):
    engine, text = LazyEngine(toy.cascade), text_of([toy.line(30) for _ in range(5)])
    everything, pruned = engine.expand(text, EXACT), engine.expand(text, 2.0)
    assert set(pruned.edges.tolist()) < set(everything.edges.tolist())
    assert (engine.best(pruned, 2.0).paths["cost"] >= engine.best(everything, EXACT).paths["cost"] - 1e-9).all()


def test_ties_break_alike_for_the_best_path_and_the_first_of_many():
    toy = Toy(2)
    for array in (toy.costs, toy.spelling, toy.lengths, toy.cascade.lexicon.costs, toy.cascade.acceptor.arcs["cost"]):
        array[:] = 1
    engine = LazyEngine(toy.cascade)
    lattice = engine.expand(text_of([toy.line(12) for _ in range(20)]), EXACT)
    first = engine.nbest(lattice, 0 * toy.cascade.lexicon.labels, 1, EXACT)
    assert first.steps.tolist() == engine.best(lattice, EXACT).steps.tolist()


def test_scratch_arrays_grow_for_a_long_line():
    toy = Toy(3)
    engine = LazyEngine(toy.cascade)
    lattice = engine.expand(text_of([toy.line(40_000)]), EXACT)
    found = engine.expect(lattice, EXACT)
    assert found.posteriors @ (lattice.edges["end"] - lattice.edges["start"]) == pytest.approx(40_001)
    assert len(engine.nbest(lattice, 0 * toy.cascade.lexicon.labels, 3, EXACT).paths) == 3


def test_a_lexicon_without_states_gives_unknown_words_only():
    toy = Toy(0)
    lexicon = toy.cascade.lexicon
    lexicon = replace(lexicon, arcs=lexicon.arcs[:0], finals=lexicon.finals[:0], roots=lexicon.roots[:0])
    lattice = LazyEngine(replace(toy.cascade, lexicon=lexicon)).expand(text_of([toy.line(3)]), EXACT)
    assert set(lattice.edges["entry"].tolist()) == {-1, 0, 1}
