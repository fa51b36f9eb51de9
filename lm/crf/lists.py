"""Word lists as evidence: one trie for all lists, and what it finds in a line.

The trie also holds the pairs of units that have weights, so one look-up serves both. A unit's key is its own node, and
the pairs with weights are the nodes that come next.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arcs import hash_pair
from multigram.fst.arrays import Array, record
from multigram.fst.jit.kernels import Full, index, inline, kernel
from multigram.fst.jit.lanes import lowest_bit, prefetch
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S

MAX_LISTS = 3
LONGEST = 8  # units in a listed word
BANDS = 8  # of frequency, where 0 is for words that are not listed
SIZES = 6  # that features tell apart: none, one to four units, and more
TAGS = 64  # of the lists, where 0 is for none

# A *listing* packs what the lists say of a string into 32 bits. Each list has 6 bits for the word's *rarity*, which is
# its cost in steps of RARITY_STEP nats, or 0 if it is not listed. The tag follows. In the last 8, bit `key % 8` is set
# for each key that leads on from this node.
RARITY_STEP, RAREST = 0.35, 63
FIELD_BITS, TAG_SHIFT, ONWARD_SHIFT = 6, 18, 24
_RARITIES = (1 << TAG_SHIFT) - 1
# The band of each rarity. Bands are 1.4 nats wide, and the first holds all words commoner than one in 9,000.
_BAND = np.array([0, *np.clip((np.arange(1, RAREST + 1) - 18) // 4, 1, BANDS - 1)], np.uint8)
_PLACE = np.array([[BMES_M, BMES_E], [BMES_B, BMES_S]], np.uint8)  # by whether a unit opens its word, and closes it
_UNREACHED = 1 << 30
BRANCH = record(source="i4", key="i4", target="i4", listing="u4")

# What one list says of a unit. begins, ends, holds: the *grade* of the longest word that does so, which is
# `size * BANDS + band`. A list's *cut* of a line is its likeliest way through it by its own frequencies.
MARK = record(
    cost="i4",  # of the best cut up to this unit, in rarities
    reached_by="u1",  # the size of that cut's last word
    begins="u1",
    ends="u1",
    holds="u1",
    pair="u1",  # the band of the word of two units that starts here
    place="u1",  # in its word of the cut: BMES_S, BMES_B, BMES_M or BMES_E
    grade="u1",  # of that word
    tag="u1",  # of that word
)
# key, kind: the unit's. pair: the node of it and the next unit, or -1. sizes: bit n is set if a listed word of n + 1
# units starts here, whose listing is then in `listings`. Those of the first two sizes are always there.
SEEN = record(key="i4", kind="i4", pair="i4", sizes="i4", listings=("u4", LONGEST))
PROBE = record(start="i4", node="i4")  # A string that the next unit may extend.


class Lists(NamedTuple):
    """The trie as kernels see it."""

    slots: Array  # BRANCH, hashed; the source is -1 where there is none
    singles: Array  # uint32 [keys]: the listing of each unit by itself
    size: int  # the number of lists


def index_branches(branches: Array) -> Array:
    """The branches scattered over a hash table that is at most half full."""
    slots = np.full(4 << (2 * len(branches)).bit_length(), -1, np.int32).view(BRANCH)
    _scatter(branches, slots)
    return slots


@kernel
def _scatter(branches: Array, slots: Array) -> None:
    for at, branch in enumerate(branches):
        ahead = branches[min(at + 16, len(branches) - 1)]
        prefetch(slots[hash_pair(ahead.source, ahead.key, len(slots))])
        slot = _find(slots, branch.source, branch.key)
        slot.source, slot.key, slot.target, slot.listing = branch.source, branch.key, branch.target, branch.listing


@inline
def _find(slots: Array, node: int, key: int) -> Any:
    at = hash_pair(node, key, len(slots))
    while True:
        slot = slots[at]
        if ((slot.source == node) & (slot.key == key)) | (slot.source < 0):
            return slot
        at = (at + np.uint64(1)) & np.uint64(len(slots) - 1)


@inline
def look_up(lists: Lists, seen: Array, size: int, probes: Array) -> None:
    """Find all nodes in the first `size` units of `seen`, which has one more with key 0.

    All strings grow together, a unit at a time, so that their look-ups overlap.
    """
    if size >= len(probes):
        raise Full("probes")
    slots, live = lists.slots, 0
    for at in range(size):
        unit = seen[at]
        unit.pair, unit.sizes, unit.listings[0], unit.listings[1] = -1, 1, lists.singles[index(unit.key)], 0
        probes[at].start, probes[at].node = at, unit.key
        prefetch(slots[hash_pair(unit.key, seen[at + 1].key, len(slots))])
    waiting = size - 1
    for last in range(1, LONGEST):
        live = 0
        for probe in probes[: max(waiting, 0)]:
            start = probe.start
            slot, unit = _find(slots, probe.node, seen[index(start + last)].key), seen[index(start)]
            found = slot.source >= 0
            unit.listings[last] = listing = slot.listing * found
            unit.sizes |= (listing & _RARITIES > 0) << last
            unit.pair = slot.target if last == 1 else unit.pair
            key = seen[index(start + last + 1)].key
            hopeful = (key > 0) & (listing >> (ONWARD_SHIFT + (key & 7)) & 1 > 0)
            prefetch(slots[hash_pair(slot.target, key, len(slots)) * np.uint64(hopeful)])
            probes[index(live)].start, probes[index(live)].node = start, slot.target
            live += hopeful
        if not (waiting := live):
            return


@inline
def mark_units(lists: int, seen: Array, size: int, marks: Array) -> None:
    """Fill `marks[unit * lists + list]`. It has room for a word that starts at the last unit."""
    for mark in marks[: (size + 2) * lists]:
        mark.cost, mark.ends, mark.holds = _UNREACHED, 0, 0
    for mark in marks[:lists]:
        mark.cost = 0
    for at in range(size):
        unit = seen[at]
        for number in range(lists):
            _mark_short_words(unit, number, marks, at * lists + number, lists)
        longer = unit.sizes >> 2
        while longer:
            length, longer = lowest_bit(longer) + 3, longer & (longer - 1)
            for number in range(lists):
                _mark_long_word(_rarity(unit.listings[length - 1], number), length, marks, at * lists + number, lists)
    for number in range(lists):
        _trace_cut(number, seen, size, marks, lists)


@inline
def _mark_short_words(unit: Any, number: int, marks: Array, here: int, stride: int) -> None:
    mark, second, third = marks[index(here)], marks[index(here + stride)], marks[index(here + 2 * stride)]
    single, double = _rarity(unit.listings[0], number), _rarity(unit.listings[1], number)
    _offer(second, mark.cost + single + RAREST * (single == 0), 1)
    _offer(third, mark.cost + double + _UNREACHED * (double == 0), 2)
    mark.begins, mark.pair = _grade(2, double), _BAND[index(double)]
    second.ends = max(second.ends, mark.begins)


@inline
def _mark_long_word(rarity: int, length: int, marks: Array, here: int, stride: int) -> None:
    """A rarity of zero changes nothing."""
    mark, last, grade = marks[index(here)], marks[index(here + (length - 1) * stride)], _grade(length, rarity)
    _offer(marks[index(here + length * stride)] if rarity else mark, mark.cost + rarity, length)
    mark.begins, last.ends = grade if rarity else mark.begins, max(last.ends, grade)
    for step in range(1, length - 1):
        inner = marks[index(here + step * stride)]
        inner.holds = max(inner.holds, grade)


@inline
def _trace_cut(number: int, seen: Array, size: int, marks: Array, stride: int) -> None:
    """From the end of the line. `left` counts the units of the current word that are still to be marked."""
    length = left = 0
    for at in range(size - 1, -1, -1):
        closes = left == 0
        length += closes * (marks[index((at + 1) * stride + number)].reached_by - length)
        left += closes * length - 1
        listing, mark = seen[index(at - left)].listings[index(length - 1)], marks[index(at * stride + number)]
        mark.place = _PLACE[index(left == 0), index(closes)]
        mark.grade, mark.tag = _grade(length, _rarity(listing, number)), listing >> TAG_SHIFT & (TAGS - 1)


@inline
def _offer(mark: Any, cost: int, size: int) -> None:
    better = cost < mark.cost
    mark.cost, mark.reached_by = min(cost, mark.cost), mark.reached_by + better * (size - mark.reached_by)


@inline
def _rarity(listing: int, number: int) -> Any:
    return np.int64(listing) >> (number * FIELD_BITS) & RAREST


@inline
def _grade(size: int, rarity: int) -> Any:
    return (min(size, SIZES - 1) * BANDS + _BAND[index(rarity)]) * (rarity > 0)


def are_listed(lists: Lists, keys: Array, bounds: Array) -> Array:
    """Which of some strings of keys, none of them empty, are words of any list."""
    listed = np.zeros(len(bounds) - 1, bool)
    _are_listed(lists, keys, bounds, listed)
    return listed


@kernel
def _are_listed(lists: Lists, keys: Array, bounds: Array, listed: Array) -> None:
    for word in range(len(listed)):
        node = keys[bounds[word]]
        listing = lists.singles[node]
        for key in keys[bounds[word] + 1 : bounds[word + 1]]:
            slot = _find(lists.slots, node, key)
            node, listing = slot.target, slot.listing
        listed[word] = node >= 0 and listing & _RARITIES > 0
