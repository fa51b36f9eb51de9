"""Word lists as evidence: one trie for all lists, and what it finds in a line.

The trie also holds the pairs of units that have weights, so one look-up serves both. A unit's key is its own node, and
the pairs with weights are the nodes that come next.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arcs import hash_pair
from multigram.fst.arrays import Array, record
from multigram.fst.jit import Full, index, inline, kernel
from multigram.fst.lanes import lowest_bit, prefetch
from multigram.fst.lexicon import ALONE, FIRST, LAST, MIDDLE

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
    place="u1",  # in its word of the cut: ALONE, FIRST, MIDDLE or LAST
    grade="u1",  # of that word
    tag="u1",  # of that word
)
# key, kind: the unit's. pair: the node of it and the next unit, or -1. sizes: bit n is set if a node of n + 1 units
# starts here, whose listing is then in `listings`.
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
            unit.listings[last] = slot.listing if found else 0
            unit.sizes |= found << last
            unit.pair = slot.target if last == 1 else unit.pair
            key = seen[index(start + last + 1)].key
            hopeful = found & (key > 0) & (slot.listing >> (ONWARD_SHIFT + (key & 7)) & 1 > 0)
            prefetch(slots[hash_pair(slot.target, key, len(slots)) * np.uint64(hopeful)])
            probes[index(live)].start, probes[index(live)].node = start, slot.target
            live += hopeful
        waiting = live


@inline
def mark_units(number: int, seen: Array, size: int, marks: Array) -> None:
    """Fill `marks` for one list. It has room for a word that starts at the last unit."""
    for mark in marks[: size + 2]:
        mark.cost, mark.ends, mark.holds = 1 << 30, 0, 0
    marks[0].cost = 0
    for at in range(size):
        unit, mark = seen[at], marks[at]
        single, double = _rarity(unit.listings[0], number), _rarity(unit.listings[1], number)
        _offer(marks[at + 1], mark.cost + (single if single else RAREST), 1)
        _offer(marks[at + 2], mark.cost + double if double else 1 << 30, 2)
        mark.begins, mark.pair = _grade(2, double), _band(double)
        marks[at + 1].ends = max(marks[at + 1].ends, mark.begins)
        longer = unit.sizes >> 2
        while longer:
            length, longer = lowest_bit(longer) + 3, longer & (longer - 1)
            rarity = _rarity(unit.listings[length - 1], number)
            if rarity:
                _offer(marks[at + length], mark.cost + rarity, length)
                mark.begins, last = _grade(length, rarity), marks[at + length - 1]
                last.ends = max(last.ends, mark.begins)
                for inner in marks[at + 1 : at + length - 1]:
                    inner.holds = max(inner.holds, mark.begins)
    _trace_cut(number, seen, size, marks)


@inline
def _trace_cut(number: int, seen: Array, size: int, marks: Array) -> None:
    start = end = size
    for at in range(size - 1, -1, -1):
        end = start if at < start else end
        start = end - marks[index(end)].reached_by
        listing, mark = seen[index(start)].listings[index(end - start - 1)], marks[index(at)]
        opens, closes = at == start, at == end - 1
        mark.place = (ALONE if closes else FIRST) if opens else (LAST if closes else MIDDLE)
        mark.grade, mark.tag = _grade(end - start, _rarity(listing, number)), listing >> TAG_SHIFT & (TAGS - 1)


@inline
def _offer(mark: Any, cost: int, size: int) -> None:
    better = cost < mark.cost
    mark.cost, mark.reached_by = cost if better else mark.cost, size if better else mark.reached_by


@inline
def _rarity(listing: int, number: int) -> Any:
    return np.int64(listing) >> (number * FIELD_BITS) & RAREST


@inline
def _band(rarity: int) -> int:
    """Bands are 1.4 nats wide. The first holds all words that are commoner than one in 9,000."""
    return min(max((rarity - 18) >> 2, 1), BANDS - 1) if rarity else 0


@inline
def _grade(size: int, rarity: int) -> int:
    return min(size, SIZES - 1) * BANDS + _band(rarity) if rarity else 0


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
        listed[word] = node >= 0 and listing & (1 << TAG_SHIFT) - 1 > 0
