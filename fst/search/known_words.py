"""The spans that the lexicon reads. All words grow together, a unit at a time, so that their look-ups overlap."""

from typing import Any

import numpy as np

from multigram.fst.arcs import find_arc, hash_pair
from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import Full, index, inline
from multigram.fst.jit.lanes import prefetch
from multigram.fst.lattice import CUT, GLUE, SPACE, word_score
from multigram.fst.search.oov_words import lookahead_cost
from multigram.fst.search.spans import UNKNOWN, Expander, ExpandWork, set_span


@inline
def known_spans(expander: Expander, units: Array, scores: Array, work: ExpandWork) -> int:
    """Fill `work.known`, by end and then from the longest, and return the count."""
    if len(units) * expander.first_arcs.shape[1] >= len(work.growing):
        raise Full("growing")
    live, count = _begin(expander, units, work.growing), 0
    while live:
        if count + live >= len(work.unsorted):
            raise Full("unsorted")
        live, count = _harvest(expander, units, scores, work.growing[:live], count, work.unsorted)
        live = _advance(expander, units, work.growing[:live])
    if count + len(units) > len(work.known):
        raise Full("known")
    if len(units) > len(work.buckets):
        raise Full("buckets")
    return _sort(expander, units, scores, work.unsorted[:count], work)


@inline
def _grow(word: Any, start: int, end: int, state: int, cost: float) -> None:
    word.start, word.end, word.state, word.cost = start, end, state, cost


@inline
def _begin(expander: Expander, units: Array, growing: Array) -> int:
    live = 0
    for branch in range(expander.first_arcs.shape[1]):
        for at in range(len(units) - 1):
            fold = expander.folds[index(units[at].label)]
            arc = expander.first_arcs[index(fold.key), branch]
            _grow(growing[index(live)], at, at + 1, arc.target, arc.cost + fold.cost)
            live += (arc.source >= 0) & (units[at].gap != GLUE)
            prefetch(expander.outlooks[index(max(arc.target, 0))])
    return live


@inline
def _harvest(
    expander: Expander, units: Array, scores: Array, growing: Array, count: int, found: Array
) -> tuple[int, int]:
    """Append the words that are complete, and keep those that the next unit may extend. Return both counts."""
    live, slots = 0, expander.lexicon.slots
    for span in growing:
        start, end, state, cost = span.start, span.end, span.state, span.cost
        outlook, unit = expander.outlooks[index(state), index(units[index(start)].layer)], units[index(end)]
        whole = cost + word_score(scores, start, end)
        set_span(found[index(count)], start, end, state, whole, whole + outlook.lookahead)
        count += (outlook.lookahead < np.inf) & (unit.gap != GLUE)
        key = expander.folds[index(unit.label)].key
        hopeful = (outlook.keys >> (key & 31) & 1 > 0) & (unit.gap != CUT)
        prefetch(slots[hash_pair(state, key, len(slots)) * np.uint64(hopeful)])
        _grow(growing[index(live)], start, end, state, cost)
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
        _grow(growing[index(live)], span.start, span.end + 1, arc.target, span.cost + arc.cost + fold.cost)
        live += arc.source >= 0
        prefetch(expander.outlooks[index(max(arc.target, 0))])
    return live


@inline
def _sort(expander: Expander, units: Array, scores: Array, unsorted: Array, work: ExpandWork) -> int:
    """A counting sort. So that there is a path, a piece between two cuts that is no word is added as an unknown one."""
    buckets = work.buckets
    for bucket in buckets[: len(units)]:
        bucket.size, bucket.shortest = 0, -1
    for span in unsorted:
        bucket = buckets[index(span.end)]
        bucket.size, bucket.shortest = bucket.size + 1, max(bucket.shortest, span.start)
    count = piece = 0
    for end in range(1, len(units)):
        bucket, may_end = buckets[end], units[end].gap != GLUE
        bucket.free = count = count + bucket.size
        work.reach[end].fallback = -1
        if may_end & (bucket.shortest != piece):
            score = word_score(scores, piece, end)
            set_span(work.known[count], piece, end, UNKNOWN, score, score + lookahead_cost(expander, units, piece, end))
            work.reach[end].fallback, count = piece, count + 1
        piece = end if may_end else piece
    for span in unsorted:
        bucket = buckets[index(span.end)]
        bucket.free -= 1
        work.known[index(bucket.free)] = span
    return count
