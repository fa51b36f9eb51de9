"""The spans that the OOV model reads, as far as they can compete with known ones."""

from typing import Any

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit import lanes
from multigram.fst.jit.kernels import Full, index, inline
from multigram.fst.lattice import FREE, GLUE, word_score
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S, WIDTH
from multigram.fst.search.spans import SLACK, UNKNOWN, Expander, ExpandWork, OovTables, set_span

_AHEAD = 8  # units, between asking for a spelling and using it


@inline
def unknown_spans(expander: Expander, units: Array, scores: Array, limit: float, work: ExpandWork) -> int:
    """Fill `work.unknown`, by end, with the words that have a path of known ones around them within the limit."""
    if len(units) > len(work.endings):
        raise Full("endings")
    count = 0
    for ending in work.endings[: _hopeful_endings(expander, units, scores, limit, work.reach, work.endings)]:
        if count + len(expander.oov.lengths) >= len(work.unknown):
            raise Full("unknown")
        ceiling = limit - work.reach[ending.end].backward if limit < np.inf else np.inf
        count = _words_before(expander, units, scores, ending, ceiling, count, work)
    return count


@inline
def _hopeful_endings(
    expander: Expander, units: Array, scores: Array, limit: float, reach: Array, endings: Array
) -> int:
    """List the positions where an unknown word may end, and set `inside` for every position.

    `inside` holds for each column a floor on the cost of being within such a word, less `base`.
    """
    spelling, shares, floors = expander.oov.spelling, expander.oov.shares, expander.oov.floors
    count, base, inside = 0, 0.0, lanes.fill(np.inf)
    reach[0].inside = np.inf
    for at in range(len(units) - 1):
        row, gap, score = _row(expander, units, at), units[at + 1].gap, scores[at]
        before, after = reach[at], reach[at + 1]
        _warm(expander, _row(expander, units, min(at + _AHEAD, len(units) - 1)))
        room = limit - after.backward + SLACK if limit < np.inf else np.inf
        ended = lanes.least(lanes.plus(lanes.plus(inside, spelling[row, BMES_E]), shares[BMES_E]))
        several, alone = base + ended + score.end < room, before.forward + floors[row] + score.single < room
        endings[index(count)].end, endings[index(count)].several = at + 1, several
        count += (several | alone) & (gap != GLUE)

        barrier = 0.0 if (gap == FREE) | (gap == GLUE) else np.inf
        moved = before.forward if before.forward < np.inf else base
        going = lanes.plus(lanes.plus(lanes.shift(inside, base - moved), spelling[row, BMES_M]), shares[BMES_M])
        opened = lanes.fill(before.forward - moved + score.begin)
        begun = lanes.plus(lanes.plus(opened, spelling[row, BMES_B]), shares[BMES_B])
        base, inside = moved, lanes.shift(lanes.lower(going, begun), barrier)
        after.inside = base + lanes.least(inside) - SLACK
    return count


@inline
def _warm(expander: Expander, row: int) -> None:
    for place in range(4):
        lanes.prefetch(expander.oov.spelling[row, place])
        lanes.prefetch(expander.oov.spelling[row, place, WIDTH // 2 :])


@inline
def _words_before(
    expander: Expander, units: Array, scores: Array, ending: Any, ceiling: float, count: int, work: ExpandWork
) -> int:
    """Walk back from an ending, and append each span whose look-ahead cost from the line's start is under the ceiling.

    `floor` is the least that the units walked so far add to any word that starts before them.
    """
    reach, oov, end, longest = work.reach, expander.oov, ending.end, len(expander.oov.lengths) - 1
    start, tail, floor = end - 1, lanes.fill(0.0), lanes.fill(scores[index(end - 1)].end)
    while True:
        unit, before, row, size = units[index(start)], reach[index(start)], _row(expander, units, start), end - start
        score = word_score(scores, start, end)
        costs = _headed(oov, tail, row, size)
        lookahead = score + lanes.least(lanes.plus(costs, oov.openings[index(unit.layer)]))
        set_span(work.unknown[index(count)], start, end, UNKNOWN, score, lookahead)
        count += (before.forward + lookahead < ceiling) & (start != reach[index(end)].fallback)

        place = index(BMES_E if size == 1 else BMES_M)
        floor = lanes.plus(lanes.plus(floor, oov.spelling[row, place]), oov.shares[place])
        whole = (size >= longest) & (unit.gap != GLUE)
        if whole | (not ending.several) | (not before.inside + lanes.least(floor) < ceiling):
            return count
        start, tail = start - 1, _lengthened(oov, tail, row, size)


@inline
def lookahead_cost(expander: Expander, units: Array, start: int, end: int) -> float:
    """That of a span as an unknown word, without its score in I."""
    openings = expander.oov.openings[index(units[index(start)].layer)]
    return lanes.least(lanes.plus(spell(expander, units, start, end), openings))


@inline
def spell(expander: Expander, units: Array, start: int, end: int) -> Any:
    """The cost of a span as an unknown word, in every column."""
    tail = lanes.fill(0.0)
    for at in range(end - 1, start, -1):
        tail = _lengthened(expander.oov, tail, _row(expander, units, at), end - at)
    return _headed(expander.oov, tail, _row(expander, units, start), end - start)


# A word is spelt from its end, and these two steps define its cost. Its *tail* is all of its units but the first.


@inline
def _lengthened(oov: OovTables, tail: Any, row: int, size: int) -> Any:
    """The cost of a tail that has grown to `size` units by one more at its front."""
    longest = len(oov.lengths) - 1
    tail = lanes.plus(tail, oov.spelling[row, index(BMES_E if size == 1 else BMES_M)])
    return lanes.plus(tail, oov.lengths[longest]) if size >= longest else tail


@inline
def _headed(oov: OovTables, tail: Any, row: int, size: int) -> Any:
    """The cost of the word of `size` units that a first unit makes of a tail."""
    costs = lanes.plus(tail, oov.spelling[row, index(BMES_S if size == 1 else BMES_B)])
    return lanes.plus(costs, oov.lengths[index(min(size, len(oov.lengths) - 1) - 1)])


@inline
def _row(expander: Expander, units: Array, at: int) -> int:
    """The row of the OOV model that spells a unit."""
    return index(expander.folds[index(units[index(at)].label)].row)
