"""Searching a very long line in windows, so that no lattice or trellis grows with the line.

Far from its ends, a path through a window does not depend on them. The best path is spliced from overlapping windows.
For more than that, the line is parted into *stretches* at the best path's surest cuts, and each is searched with the
best path held fixed around it. Only paths that cross those cuts are lost.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, copy_of, joined, offsets, ranges, table
from multigram.fst.engine import EXACT, Engine
from multigram.fst.first_use import cached_property
from multigram.fst.jit.kernels import MAX_RECORDS
from multigram.fst.lattice import CUT, EDGE, GLUE, PATH, Lattice, Paths, Text
from multigram.limits import MAX_ARPA_ORDER
from multigram.results import require_paths

WINDOW = 10_000  # units. Summing the paths of so many takes up to 150 MB, in Vietnamese.
_OVERLAP = 200
_CONTEXT = MAX_ARPA_ORDER  # words, after which G has forgotten where a window began


def is_long(text: Text) -> Array:
    """Which lines are searched in windows."""
    return np.diff(text.bounds) > 2 * WINDOW


def best_in_windows(best: Callable[[Text], Paths], line: Text) -> Paths:
    """Paths are spliced at a cut that both have, far from the ends of both windows. The cost is not worked out."""
    cuts, length = np.flatnonzero(line.units["gap"] != GLUE), len(line.units) - 1
    parts: list[Array] = []
    start = end = 0
    while end < length:
        end = int(cuts[min(int(np.searchsorted(cuts, max(start + WINDOW, end + 1))), len(cuts) - 1)])
        paths, steps = best(_window(line, start, end))
        if not len(paths):
            return Paths(paths, steps)
        steps = _shifted(steps, start)
        if parts:
            common = np.intersect1d(parts[-1]["start"], steps["start"])
            splice = common[len(common) // 2]
            parts[-1], steps = parts[-1][parts[-1]["start"] < splice], steps[steps["start"] >= splice]
        parts.append(steps)
        start = int(steps["start"][max(int(np.searchsorted(steps["start"], end - _OVERLAP)) - 1, 0)])
    steps = joined(parts)
    return Paths(np.array([(0, 0, len(steps), np.nan, 0)], PATH), steps)


def extended_in_windows(extend: Callable[[Text, Paths], Paths], line: Text, best: Paths) -> Paths:
    """Let a function add steps to the path of a line, in windows that end where its words do."""
    parts = []
    for first in range(best.paths["first"][0], best.paths["last"][0], WINDOW):
        steps = best.steps[first : min(first + WINDOW, best.paths["last"][0])]
        start, end = int(steps["start"][0]), int(steps["end"][-1])
        found = extend(_window(line, start, end), Paths(table(PATH, last=len(steps)), _shifted(steps, -start)))
        parts.append(_shifted(found.steps, start))
    paths, steps = best.paths.copy(), joined(parts)
    paths["first"], paths["last"] = 0, len(steps)
    return Paths(paths, steps)


class _Stretch(NamedTuple):
    """Part of a line. Its lattice also has some steps of the best path on either side."""

    lattice: Lattice
    origin: int  # the position in the line where the lattice starts
    held: Array  # EDGE: the steps of the best path that the lattice has, at their positions in the line


class _Way(NamedTuple):
    """A path through the line, as its differences from the best one."""

    detours: Array  # EDGE: its steps that the best path lacks
    regret: float  # how much more it costs
    posterior: float


@dataclass(frozen=True)
class LongLine:
    """One line, its best path, and how its windows are searched.

    That path was found with a narrower beam, so a stretch may improve on it. Costs take such gains in.
    """

    line: Text
    best: Array  # EDGE
    engine: Engine
    expand: Callable[[Text], Lattice]
    beam: float

    def best_cost(self) -> float:
        """The least cost of any path."""
        return self._sums[0]

    def surplus(self) -> float:
        """How much less all paths together cost than the best one."""
        return self._sums[0] - self._sums[1]

    @cached_property
    def _sums(self) -> tuple[float, float]:
        least = total = self._given_cost()
        for stretch in self._stretches():
            held = self._cost_of(stretch.held)
            least += _least_cost(self.engine.best(stretch.lattice, self.beam)) - held
            total += float(self.engine.totals(stretch.lattice, self.beam)[0]) - held
        return least, total

    def _given_cost(self) -> float:
        """The cost of `best`. Each run of its steps adds what it costs after the few steps before it."""
        cost = self._cost_of(self.best[:WINDOW])
        for first in range(WINDOW, len(self.best), WINDOW):
            before = max(first - _CONTEXT, 0)
            cost += self._cost_of(self.best[before : first + WINDOW]) - self._cost_of(self.best[before:first])
        return cost

    def _cost_of(self, steps: Array) -> float:
        lattice = self._closed(_shifted(steps, -steps["start"][0]), int(steps["end"][-1]))
        return _least_cost(self.engine.best(lattice, EXACT))

    def nbest(self, keys: Array, n: int) -> Paths:
        """The `n` best ways to take one of the best paths of each stretch."""
        if n * len(self.best) > MAX_RECORDS:
            raise DataError(f"{n} paths of {len(self.best):,} words are too many; break the line up, or ask for fewer")
        ways = self._ways(keys, n)
        bounds = offsets([np.count_nonzero(~_replaced(self.best, way.detours)) + len(way.detours) for way in ways])
        steps = np.empty(bounds[-1], EDGE)  # Filled one path at a time, so that no path is held twice.
        for way, first, last in zip(ways, bounds, bounds[1:]):
            _splice(self.best, way.detours, steps[first:last])
        costs, posteriors = self._given_cost() + np.array([way.regret for way in ways]), [way.posterior for way in ways]
        return Paths(table(PATH, first=bounds[:-1], last=bounds[1:], cost=costs, posterior=posteriors), steps)

    def _ways(self, keys: Array, n: int) -> list[_Way]:
        choices: list[list[Array]] = []  # for each stretch, the detours of each of its paths
        ranked: list[tuple[float, float, tuple[int, ...]]] = [(0.0, 1.0, ())]  # regret, posterior, choices
        for stretch in self._stretches():
            paths, steps = self.engine.nbest(stretch.lattice, keys, n, self.beam)
            require_paths(len(paths))
            choices.append([_detours(stretch, steps[path["first"] : path["last"]]) for path in paths])
            options = list(zip((paths["cost"] - self._cost_of(stretch.held)).tolist(), paths["posterior"].tolist()))
            longer = (
                (regret + more, posterior * share, (*taken, option))
                for rank, (regret, posterior, taken) in enumerate(ranked, 1)
                for option, (more, share) in enumerate(options[: math.ceil(n / rank)])
            )
            ranked = heapq.nsmallest(n, longer, key=lambda path: path[0])
        return [
            _Way(joined([detours[option] for detours, option in zip(choices, taken)]), regret, posterior)
            for regret, posterior, taken in ranked
        ]

    def _stretches(self) -> Iterator[_Stretch]:
        best, first = self.best, 0  # Stretches are runs of the best path's steps.
        starts = np.append(best["start"], best["end"][-1])
        while first < len(best):
            latest = max(int(np.searchsorted(starts, starts[first] + WINDOW, "right")) - 1, first + 1)
            before, beyond = max(first - _OVERLAP, 0), min(latest + _OVERLAP, len(best))
            edges = _shifted(self.expand(_window(self.line, starts[before], starts[beyond])).edges[:-1], starts[before])
            last = latest if latest == len(best) else _surest(edges, starts, max(latest - _OVERLAP, first + 1), latest)
            held = best[max(first - _CONTEXT, 0) : last + _CONTEXT]
            rivals = edges[(edges["start"] >= starts[first]) & (edges["end"] <= starts[last]) & ~_among(edges, held)]
            edges, origin = joined([held, rivals]), int(held["start"][0])
            edges = edges[np.lexsort((edges["start"], edges["end"]))]
            lattice = self._closed(_shifted(edges, -origin), int(held["end"][-1]))
            yield _Stretch(lattice, origin, held)
            first = last

    def _closed(self, edges: Array, position: int) -> Lattice:
        """The lattice of some edges and an END, which stands at a position of the line."""
        end, layer = edges["end"][-1], self.line.units["layer"][position]
        edges = joined([edges, table(EDGE, start=end, end=end + 1, label=END, entry=-1, layer=layer)])
        return Lattice(edges, np.array([0, len(edges)]), np.array([0, end + 1], np.int64))


def _window(line: Text, start: int, end: int) -> Text:
    """Some units of a line, as a line."""
    window = line.take(np.append(np.arange(start, end), len(line.units) - 1), np.array([0, end - start + 1], np.int64))
    window.units["gap"][0] = CUT
    return window


def _surest(edges: Array, starts: Array, earliest: int, latest: int) -> int:
    """Among some steps of the best path, the one whose start the fewest edges touch or cross."""
    cuts = starts[earliest : latest + 1]
    touching = np.searchsorted(np.sort(edges["start"]), cuts, "right") - np.searchsorted(edges["end"], cuts)
    return earliest + int(touching.argmin())


def _among(edges: Array, path: Array) -> Array:
    """Which edges are steps of a path."""
    steps = path[np.minimum(np.searchsorted(path["start"], edges["start"]), len(path) - 1)]
    return (steps["start"] == edges["start"]) & (steps["end"] == edges["end"]) & (steps["entry"] == edges["entry"])


def _detours(stretch: _Stretch, steps: Array) -> Array:
    """The steps of a path through the stretch that the best path lacks."""
    steps = _shifted(steps, stretch.origin)
    return steps[~_among(steps, stretch.held)]


def _replaced(best: Array, detours: Array) -> Array:
    """Which steps of the best path start within a detour."""
    firsts, lasts = (np.searchsorted(best["start"], detours[side]) for side in ("start", "end"))
    replaced = np.zeros(len(best), bool)
    replaced[ranges(firsts, lasts)[0]] = True
    return replaced


def _splice(best: Array, detours: Array, out: Array) -> None:
    """Write the path that takes the detours, and otherwise follows the best."""
    kept = np.flatnonzero(~_replaced(best, detours))
    places = np.searchsorted(best["start"][kept], detours["start"])
    best.take(np.insert(kept, places, 0), out=out, mode="clip")  # In its default mode `take` works on a copy.
    out[places + np.arange(len(detours))] = detours


def _least_cost(found: Paths) -> float:
    require_paths(len(found.paths))
    return float(found.paths["cost"][0])


def _shifted(edges: Array, shift: int) -> Array:
    edges = copy_of(edges)
    edges["start"] += shift
    edges["end"] += shift
    return edges
