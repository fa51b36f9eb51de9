"""A user's rule: a weighted acceptor over ordinary strings, in which a space parts the words and `_` stands for a space
inside one.

A rule may reward any word, so it meets the lattice before that is pruned. Each position is split by the states that the
rule may have there. The result is a lattice again, which the engines search as they do any other.
"""

import math
import threading
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pynini

from multigram.errors import DataError
from multigram.fst.arrays import Array, joined, offsets, ranges, table, text_of
from multigram.fst.lattice import Lattice, Text
from multigram.fst.search.pruning import pruned, regrets
from multigram.results import Forbidden

MAX_RULED_LINE = 100_000  # units
_UNPRUNED_UNITS = 8000  # that are expanded at once without a beam
_MOST_STEPS = 500_000  # that a thread remembers
_ARC = np.dtype([("start", int), ("end", int), ("span", int), ("cost", np.float32)])
_DEAD = math.inf, 0


class Split(NamedTuple):
    """A lattice whose positions have been split."""

    lattice: Lattice
    positions: Array  # the position in the text of each of the lattice's


class StringRule:
    """The intersection of some acceptors, as `io.rules` stores them."""

    def __init__(self, stored: tuple[bytes, ...]) -> None:
        fst, *others = map(pynini.Fst.read_from_string, stored)
        for other in others:
            fst = pynini.compose(fst, other)
        self._fst, self._local = fst, threading.local()

    def split(self, text: Text, unpruned: Callable[[Text], Lattice], priors: Array, beam: float) -> Split:
        """The lattice of the text with the rule's costs, pruned by look-ahead costs.

        Raises:
            Forbidden: The rule leaves a line no path.
        """
        sizes = np.diff(text.bounds)
        if sizes.max(initial=0) > MAX_RULED_LINE:
            raise DataError(f"under a rule a line may have {MAX_RULED_LINE:,} units; cut it, as --sentences does")
        if len(getattr(self._local, "steps", ())) not in range(1, _MOST_STEPS):
            self._local.steps = _Steps(self._fst)
        edges, bounds, positions = [], [np.zeros(1, np.int64)], []
        for lines in np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(text.bounds[:-1] // _UNPRUNED_UNITS)) + 1):
            some = text.select(lines)
            part = _split(self._local.steps, some, unpruned(some), priors, beam)
            for line in lines[np.diff(part.lattice.firsts) == 0][:1].tolist():
                raise Forbidden(line)
            part.lattice.edges["start"] += bounds[-1][-1]
            part.lattice.edges["end"] += bounds[-1][-1]
            edges.append(part.lattice.edges)
            bounds.append(part.lattice.bounds[1:] + bounds[-1][-1])
            positions.append(part.positions[:-1] + text.bounds[lines[:1]])
        whole, limits = joined(edges), np.concatenate(bounds)
        lattice = Lattice(whole, np.searchsorted(whole["end"], limits, "right"), limits)
        return Split(lattice, np.concatenate([*positions, text.bounds[-1:]]))


class _Steps(dict[tuple[int, str], tuple[float, int]]):
    """The cost of reading a string in a state, and the next state. It determinises the rule as far as it is asked.

    A state is a set of the rule's own, each with how much more it has cost than the cheapest (Mohri 1997).
    """

    def __init__(self, fst: pynini.Fst) -> None:
        self._fst, self._arcs = fst, dict[int, dict[int, list[tuple[float, int]]]]()
        self._subsets: list[tuple[tuple[int, float], ...]] = []
        self._numbers: dict[object, int] = {}
        self.finals: list[float] = []
        self._number({fst.start(): 0.0} if fst.num_states() else {})

    def __missing__(self, key: tuple[int, str]) -> tuple[float, int]:
        state, string = key
        costs = dict(self._subsets[state])
        for byte in string.encode(errors="surrogatepass"):
            before, costs = costs, {}
            for source, so_far in before.items():
                for cost, target in self._arcs_of(source).get(byte, ()):
                    costs[target] = min(so_far + cost, costs.get(target, math.inf))
        least = min(costs.values(), default=math.inf)
        self[key] = (least, self._number({at: cost - least for at, cost in costs.items()})) if costs else _DEAD
        return self[key]

    def _arcs_of(self, state: int) -> dict[int, list[tuple[float, int]]]:
        if state not in self._arcs:
            self._arcs[state] = {}
            for arc in self._fst.arcs(state):
                if (cost := float(arc.weight)) < math.inf:
                    self._arcs[state].setdefault(arc.ilabel, []).append((cost, arc.nextstate))
        return self._arcs[state]

    def _number(self, costs: dict[int, float]) -> int:
        subset = tuple(sorted((state, round(cost, 5)) for state, cost in costs.items()))
        if subset not in self._numbers:
            self._numbers[subset] = len(self._subsets)
            self._subsets.append(subset)
            self.finals.append(min((cost + float(self._fst.final(at)) for at, cost in subset), default=math.inf))
        return self._numbers[subset]


def _split(steps: _Steps, text: Text, lattice: Lattice, priors: Array, beam: float) -> Split:
    """The rule reads spans, whatever their tags. Only the arcs that survive pruning get their spans' edges."""
    edges = lattice.edges.take(np.lexsort((lattice.edges["end"], lattice.edges["start"])))
    firsts = np.flatnonzero(np.diff(edges["start"].astype(np.int64) << 32 | edges["end"], prepend=-1))
    positions: list[int] = [0]  # of each node
    arcs = np.fromiter(_arcs(steps, text, edges.take(firsts), positions), _ARC)

    order = np.argsort(positions, kind="stable")
    numbers, places = np.argsort(order), np.take(positions, order)
    arcs["start"], arcs["end"] = numbers[arcs["start"]], numbers[arcs["end"]]
    arcs, bounds = arcs[np.argsort(arcs["end"], kind="stable")], np.searchsorted(places, text.bounds)
    cheapest = np.minimum.reduceat(edges["cost"] + priors[edges["label"]], firsts)[arcs["span"]] if len(arcs) else 0
    hopeful = table(edges.dtype, start=arcs["start"], end=arcs["end"], cost=arcs["cost"] + cheapest)
    arcs = arcs[regrets(hopeful, bounds) <= beam]

    picks, owners = ranges(firsts[arcs["span"]], np.append(firsts, len(edges))[arcs["span"] + 1])
    edges = edges.take(picks)
    edges["start"], edges["end"] = arcs["start"][owners], arcs["end"][owners]
    edges["cost"] += arcs["cost"][owners]
    return Split(pruned(Lattice(edges, np.searchsorted(edges["end"], bounds, "right"), bounds), priors, beam), places)


def _arcs(steps: _Steps, text: Text, spans: Array, positions: list[int]) -> Iterator[tuple[Any, ...]]:
    """An _ARC for each span and each state of the rule before it. The position of each new node is appended."""
    opening, inner = unit_spellings(text)
    ends, node = spans["end"].tolist(), 0
    span_bounds = offsets(np.bincount(spans["start"], minlength=len(text.units))).tolist()
    for origin, limit in pairwise(text.bounds.tolist()):
        nodes: list[dict[int, int]] = [{0: node}, *({} for _ in range(origin + 1, limit))]  # by position and state
        for start in range(origin, limit - 1):
            own = range(span_bounds[start], span_bounds[start + 1])
            for state, source in nodes[start - origin].items():
                cost, state = steps[state, " " + opening[start] if start > origin else opening[start]]
                read = start + 1
                for span in own:
                    while read < ends[span] and cost < math.inf:
                        more, state = steps[state, inner[read]]
                        cost, read = cost + more, read + 1
                    if cost == math.inf:
                        break
                    if (target := nodes[read - origin].setdefault(state, len(positions))) == len(positions):
                        positions.append(read)
                    yield source, target, span, cost
        node = len(positions)
        positions.append(limit)
        for state, source in nodes[-1].items():  # A blank line has no words to judge.
            yield source, node, span_bounds[limit - 1], steps.finals[state] if limit > origin + 1 else 0


def unit_spellings(text: Text) -> tuple[list[str], list[str]]:
    """Each unit as it is written at the start of a word, and further on."""
    whole, starts, ends = text_of(text.codes), text.units["start"].tolist(), text.units["end"].tolist()
    opening = [whole[start:end] for start, end in zip(starts, ends)]
    return opening, ["_" + unit if start > end else unit for unit, start, end in zip(opening, starts, [0, *ends])]
