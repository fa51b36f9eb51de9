"""A hash index that numbers 64-bit keys, many at a time."""

import numpy as np

from multigram.fst.arcs import hash_pair
from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import inline, kernel
from multigram.fst.jit.lanes import prefetch

_AHEAD = 16  # keys: about as many loads as a processor keeps waiting
_FIRST_ROOM = 1 << 12  # keys


class KeyIndex:
    """Numbers int64 keys from 0, in the order in which they first come."""

    def __init__(self, room: int = _FIRST_ROOM) -> None:
        self._count = 0
        self._make_room(room)

    def __len__(self) -> int:
        return self._count

    def add(self, keys: Array) -> tuple[Array, Array]:
        """The number of each key, and the places in `keys` where a new one first stood."""
        numbers, firsts = np.empty((2, len(keys)), np.int32)
        before, done = self._count, 0
        while True:
            done, self._count = _add(self._slots, self._keys, self._count, keys, done, numbers, firsts, before)
            if done == len(keys):
                return numbers, firsts[: self._count - before]
            known = self._keys
            self._make_room(2 * len(known))
            self._count = 0
            self.add(known)

    def find(self, keys: Array) -> Array:
        """The number of each key, or -1."""
        numbers = np.empty(len(keys), np.int32)
        _find(self._slots, self._keys, keys, numbers)
        return numbers

    def _make_room(self, room: int) -> None:
        """Start empty. At most half of the slots are ever taken."""
        self._slots = np.full(2 << room.bit_length(), -1, np.int32)
        self._keys = np.empty(room + 1, np.int64)


def index_of(keys: Array) -> KeyIndex:
    """An index that finds the place of each of some distinct keys."""
    index = KeyIndex(len(keys))
    index.add(keys)
    return index


@kernel
def _add(
    slots: Array, known: Array, count: int, keys: Array, done: int, numbers: Array, firsts: Array, before: int
) -> tuple[int, int]:
    """Go on from `keys[done]` until `known` is full. Return how far it came, and the new count."""
    for at in range(done, len(keys)):
        slot = _slot_of(slots, known, keys, at)
        if slots[slot] < 0:
            if count == len(known):
                return at, count
            slots[slot], known[count], firsts[count - before] = count, keys[at], at
            count += 1
        numbers[at] = slots[slot]
    return len(keys), count


@kernel
def _find(slots: Array, known: Array, keys: Array, numbers: Array) -> None:
    for at in range(len(keys)):
        numbers[at] = slots[_slot_of(slots, known, keys, at)]


@inline
def _slot_of(slots: Array, known: Array, keys: Array, at: int) -> int:
    """The slot that has `keys[at]`, or the empty one where it belongs. Later keys' memory is asked for meanwhile."""
    if at + 2 * _AHEAD < len(keys):
        prefetch(slots[_home(keys[at + 2 * _AHEAD], slots) :])
        prefetch(known[max(slots[_home(keys[at + _AHEAD], slots)], 0) :])
    slot = _home(keys[at], slots)
    while slots[slot] >= 0 and known[slots[slot]] != keys[at]:
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@inline
def _home(key: int, slots: Array) -> int:
    return np.int64(hash_pair(0, key ^ (key >> 29), len(slots)))  # type: ignore[return-value]
