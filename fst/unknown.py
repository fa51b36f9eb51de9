"""The spans that the unknown-word closure reads, as far as they can compete with known ones."""

from typing import Any

import numpy as np

from multigram.fst import lanes
from multigram.fst.arrays import Array
from multigram.fst.jit import Full, index, inline
from multigram.fst.lattice import FREE, GLUE
from multigram.fst.lexicon import ALONE, FIRST, LAST, MIDDLE, WIDTH
from multigram.fst.spans import SLACK, Expander, ExpandWork, set_span

_AHEAD = 8  # units, between asking for a spelling and using it


@inline
def unknown_spans(expander: Expander, units: Array, limit: float, work: ExpandWork) -> int:
    """Fill `work.loose`, by end, with the words that have a path of known ones around them within the limit."""
    count = 0
    for span in work.growing[: _hopeful_ends(expander, units, limit, work.reach, work.growing)]:
        if count + len(expander.closure.lengths) >= len(work.loose):
            raise Full("loose")
        ceiling = limit - work.reach[span.end].backward if limit < np.inf else np.inf
        count = _words_before(expander, units, span.end, ceiling, span.rough > 0, count, work)
    return count


@inline
def _hopeful_ends(expander: Expander, units: Array, limit: float, reach: Array, ends: Array) -> int:
    """List the positions where an unknown word may end; `rough` is above zero where it may have several units.

    `inside` holds for each column a floor on the cost of being within such a word, less `base`.
    """
    spelling, shares, floors = expander.closure.spelling, expander.closure.shares, expander.closure.floors
    count, base, inside = 0, 0.0, lanes.fill(np.inf)
    reach[0].inside = np.inf
    for at in range(len(units) - 1):
        row, gap = index(expander.folds[index(units[at].label)].row), units[at + 1].gap
        before, after = reach[at], reach[at + 1]
        _warm(expander, units[min(at + _AHEAD, len(units) - 1)].label)
        room = limit - after.backward + SLACK if limit < np.inf else np.inf
        several = base + lanes.least(lanes.plus(lanes.plus(inside, spelling[row, LAST]), shares[LAST])) < room
        set_span(ends[index(count)], at, at + 1, -1, 0.0, several)
        count += (several | (before.forward + floors[row] < room)) & (gap != GLUE)

        barrier = 0.0 if (gap == FREE) | (gap == GLUE) else np.inf
        moved = before.forward if before.forward < np.inf else base
        going = lanes.plus(lanes.plus(lanes.shift(inside, base - moved), spelling[row, MIDDLE]), shares[MIDDLE])
        begun = lanes.plus(lanes.plus(lanes.fill(before.forward - moved), spelling[row, FIRST]), shares[FIRST])
        base, inside = moved, lanes.shift(lanes.lower(going, begun), barrier)
        after.inside = base + lanes.least(inside) - SLACK
    return count


@inline
def _warm(expander: Expander, label: int) -> None:
    row = index(expander.folds[index(label)].row)
    for place in range(4):
        lanes.prefetch(expander.closure.spelling[row, place])
        lanes.prefetch(expander.closure.spelling[row, place, WIDTH // 2 :])


@inline
def _words_before(
    expander: Expander, units: Array, end: int, ceiling: float, several: bool, count: int, work: ExpandWork
) -> int:
    """Walk back from an end, and build up the `rough_cost` of each span from that of the one before.

    `tail` is the spelling of the units after `start`, and `shared` adds their shares.
    """
    reach, closure, start, longest = work.reach, expander.closure, end - 1, len(expander.closure.lengths) - 1
    tail, shared, opening, passing = lanes.fill(0.0), lanes.fill(0.0), ALONE, LAST
    while True:
        unit, before = units[index(start)], reach[index(start)]
        row = index(expander.folds[index(unit.label)].row)
        costs = lanes.plus(tail, closure.spelling[row, index(opening)])
        costs = lanes.plus(costs, closure.lengths[index(min(end - start, longest) - 1)])
        rough = lanes.least(lanes.plus(costs, closure.openings[index(unit.layer)]))
        set_span(work.loose[index(count)], start, end, -1, 0.0, rough)
        count += (before.forward + rough < ceiling) & (start != reach[index(end)].spelt)

        spelling, share = closure.spelling[row, index(passing)], closure.shares[index(passing)]
        tail, shared = lanes.plus(tail, spelling), lanes.plus(lanes.plus(shared, spelling), share)
        whole = (end - start >= longest) & (unit.gap != GLUE)
        if whole | (not several) | (not before.inside + lanes.least(shared) < ceiling):
            return count
        if end - start >= longest:
            tail = lanes.plus(tail, closure.lengths[longest])
        start, opening, passing = start - 1, FIRST, MIDDLE


@inline
def rough_cost(expander: Expander, units: Array, start: int, end: int) -> float:
    """That of a span as an unknown word."""
    openings = expander.closure.openings[index(units[index(start)].layer)]
    return lanes.least(lanes.plus(spell(expander, units, start, end), openings))


@inline
def spell(expander: Expander, units: Array, start: int, end: int) -> Any:
    """The cost of a span as an unknown word, in every column."""
    lengths, spelling, folds, size = expander.closure.lengths, expander.closure.spelling, expander.folds, end - start
    longest = len(lengths) - 1
    costs = lanes.load(lengths[index(min(size, longest) - 1)])
    costs = lanes.plus(costs, spelling[index(folds[index(units[start].label)].row), FIRST if size > 1 else ALONE])
    for at in range(start + 1, end):
        costs = lanes.plus(costs, spelling[index(folds[index(units[at].label)].row), MIDDLE if at < end - 1 else LAST])
    for _ in range(size - longest):
        costs = lanes.plus(costs, lengths[longest])
    return costs
