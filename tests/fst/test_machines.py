from dataclasses import replace

import numpy as np
import pynini
import pytest
from brute import Toy, text_of

from multigram import DataError
from multigram.fst import machines
from multigram.fst.binary import build_fst, fst_arcs, symbol_table
from multigram.fst.draw import Stroke, lattice_dot


def best_cost(toy, line):
    cascade = toy.cascade
    tagger = machines.class_fst(cascade, cascade.lexicon.labels, cascade.lexicon.costs[0])
    fst = machines.line_input(cascade, text_of([line]), 0).fst() @ machines.word_fst(cascade) @ tagger
    return float(pynini.shortestpath(fst @ machines.acceptor_fst(cascade.acceptor)).paths().weight())


@pytest.mark.parametrize("seed", range(5))
def test_the_exported_machines_compose_to_the_best_cost(seed, monkeypatch):
    toy = Toy(seed)
    line = toy.line(6)
    assert best_cost(toy, line) == pytest.approx(min(toy.readings(line)).cost, abs=1e-4)
    monkeypatch.setattr(machines, "MAX_EXPANDED_ARCS", 0)  # Epsilon back-off keeps every path, and adds some.
    assert best_cost(toy, line) <= min(toy.readings(line)).cost + 1e-4


@pytest.mark.parametrize("arc_type", ["standard", "log64"])
def test_bulk_loading_equals_adding_arcs_one_by_one(arc_type):
    rows = [(0, 1, 2, 0.5, 1), (0, 3, 0, 1.5, 3), (1, 4, 4, 0.25, 3)]
    wanted = pynini.Fst(arc_type)
    wanted.add_states(4)
    wanted.set_start(0).set_final(3, 2)
    for source, read, written, cost, target in rows:
        wanted.add_arc(source, pynini.Arc(read, written, pynini.Weight(wanted.weight_type(), cost), target))
    built = build_fst(fst_arcs(*zip(*rows[::-1], (2, 1, 1, np.inf, 0))), {3: 2}, 0, arc_type)
    assert built.verify()
    assert pynini.equal(built, wanted)


def test_symbols_are_distinct_and_hold_no_space():
    symbols = symbol_table("words", enumerate(["a b", "a_b", "<eps>", "[x]\\"], 1))
    assert [text for _, text in symbols] == ["<eps>", "a_b", "a_b#2", "<eps>#3", "[x]\\"]


def test_text_stays_text_in_dot():
    assert 'label="\\"\\\\N&amp;"' in lattice_dot([Stroke(0, 1, '"\\N&', False)])


def test_tables_that_point_outside_themselves_are_refused():
    cascade = Toy(0).cascade
    arcs, failures = cascade.acceptor.arcs.copy(), cascade.acceptor.failures.copy()
    arcs["target"][-1], failures["target"][2] = 99, 2
    for machine, change in [
        (cascade.acceptor, {"arcs": arcs}),
        (cascade.acceptor, {"failures": failures}),
        (cascade.lexicon, {"labels": cascade.lexicon.labels[:3]}),
        (cascade.lexicon, {"costs": cascade.lexicon.costs * np.float32("nan")}),
        (cascade, {"lexicon": replace(cascade.lexicon, labels=cascade.lexicon.labels + 9)}),
    ]:
        with pytest.raises(DataError):
            replace(machine, **change)
