"""The spans that the lexicon reads. All words grow together, a unit at a time, so that their look-ups overlap."""

import numpy as np

from multigram.fst.arcs import find_arc, hash_pair
from multigram.fst.arrays import Array
from multigram.fst.jit import Full, index, inline
from multigram.fst.lanes import prefetch
from multigram.fst.lattice import CUT, GLUE, SPACE
from multigram.fst.spans import Expander, ExpandWork, set_span
from multigram.fst.unknown import rough_cost


@inline
def known_spans(expander: Expander, units: Array, work: ExpandWork) -> int:
    """Fill `work.known`, by end and then from the longest, and return the count."""
    if len(units) * expander.first_arcs.shape[1] >= len(work.growing):
        raise Full("growing")
    live, count = _begin(expander, units, work.growing), 0
    while live:
        if count + live >= len(work.loose):
            raise Full("loose")
        live, count = _harvest(expander, units, work.growing[:live], count, work.loose)
        live = _advance(expander, units, work.growing[:live])
    if count + len(units) > len(work.known):
        raise Full("known")
    return _sort(expander, units, work.loose[:count], work.reach, work.known)


@inline
def _begin(expander: Expander, units: Array, growing: Array) -> int:
    live = 0
    for branch in range(expander.first_arcs.shape[1]):
        for at in range(len(units) - 1):
            fold = expander.folds[index(units[at].label)]
            arc = expander.first_arcs[index(fold.key), branch]
            set_span(growing[index(live)], at, at + 1, arc.target, arc.cost + fold.cost, 0.0)
            live += (arc.source >= 0) & (units[at].gap != GLUE)
            prefetch(expander.outlooks[index(max(arc.target, 0))])
    return live


@inline
def _harvest(expander: Expander, units: Array, growing: Array, count: int, loose: Array) -> tuple[int, int]:
    """Append the words that are complete, and keep those that the next unit may extend. Return both counts."""
    live, slots = 0, expander.lexicon.slots
    for span in growing:
        start, end, state, cost = span.start, span.end, span.state, span.cost
        outlook, unit = expander.outlooks[index(state), index(units[index(start)].layer)], units[index(end)]
        set_span(loose[index(count)], start, end, state, cost, cost + outlook.rough)
        count += (outlook.rough < np.inf) & (unit.gap != GLUE)
        key = expander.folds[index(unit.label)].key
        hopeful = (outlook.keys >> (key & 31) & 1 > 0) & (unit.gap != CUT)
        prefetch(slots[hash_pair(state, key, len(slots)) * np.uint64(hopeful)])
        set_span(growing[index(live)], start, end, state, cost, 0.0)
        live += hopeful
    return live, count


@inline
def _advance(expander: Expander, units: Array, growing: Array) -> int:
    live, slots = 0, expander.lexicon.slots
    for span in growing:
        unit, state = units[index(span.end)], span.state
        if unit.gap == SPACE:
            state = find_arc(slots, state, SPACE).target
        fold = expander.folds[index(unit.label)]
        arc = find_arc(slots, state, fold.key)
        set_span(growing[index(live)], span.start, span.end + 1, arc.target, span.cost + arc.cost + fold.cost, 0.0)
        live += arc.source >= 0
        prefetch(expander.outlooks[index(max(arc.target, 0))])
    return live


@inline
def _sort(expander: Expander, units: Array, loose: Array, reach: Array, known: Array) -> int:
    """A counting sort. So that there is a path, a piece between two cuts that is no word is added as an unknown one."""
    for place in reach[: len(units)]:  # Until the fallbacks are in, `spelt` is where the shortest known word starts.
        place.count, place.spelt, place.forward, place.backward = 0, -1, np.inf, np.inf
    for span in loose:
        place = reach[index(span.end)]
        place.count, place.spelt = place.count + 1, max(place.spelt, span.start)
    count = piece = 0
    for end in range(1, len(units)):
        place, loose_end = reach[end], units[end].gap != GLUE
        place.count = count = count + place.count
        if loose_end & (place.spelt != piece):
            set_span(known[count], piece, end, -1, 0.0, rough_cost(expander, units, piece, end))
            count += 1
        place.spelt = piece if place.spelt != piece else -1
        piece = end if loose_end else piece
    for span in loose:
        place = reach[index(span.end)]
        place.count -= 1
        known[index(place.count)] = span
    return count
