"""Sorting rows of word numbers. NumPy sorts plain 64-bit keys far faster than anything else, so rows become those."""

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import index, kernel

_KEY_BITS = 64


def sorting(grams: Array) -> Array:
    """The stable order of some rows. Each group of columns that fits a key beside a row number takes one sort."""
    bits, row_bits = _bits(grams), len(grams).bit_length()
    group = (_KEY_BITS - row_bits) // bits
    order = None
    for end in range(grams.shape[1], 0, -group):
        keys = np.empty(len(grams), np.uint64)
        _pack(grams, max(end - group, 0), end, bits, keys)
        keys = keys if order is None else keys.take(order)
        _append_rows(keys, row_bits)
        keys.sort()
        keys &= np.uint64((1 << row_bits) - 1)
        order = keys.view(np.int64) if order is None else order.take(keys.view(np.int64))
    assert order is not None
    return order


def sort_rows(grams: Array) -> None:
    """Sort in place. If a whole row fits a key, no row number is needed, and one sort does it."""
    bits = _bits(grams)
    if bits * grams.shape[1] > _KEY_BITS:
        grams[:] = grams.take(sorting(grams), axis=0)
        return
    keys = np.empty(len(grams), np.uint64)
    _pack(grams, 0, grams.shape[1], bits, keys)
    keys.sort()
    _unpack(keys, bits, grams)


def _bits(grams: Array) -> int:
    """For one column. Keys hold each number plus one, because rows are padded with -1."""
    return (int(grams.max(initial=0)) + 1).bit_length()


@kernel
def _pack(grams: Array, first: int, end: int, bits: int, keys: Array) -> None:
    for row in range(len(grams)):
        key = 0
        for column in range(first, end):
            key = key << bits | grams[row, index(column)] + 1
        keys[row] = key


@kernel
def _append_rows(keys: Array, row_bits: int) -> None:
    for row in range(len(keys)):
        keys[row] = keys[row] << np.uint64(row_bits) | np.uint64(row)


@kernel
def _unpack(keys: Array, bits: int, grams: Array) -> None:
    for row in range(len(keys)):
        key = np.int64(keys[row])
        for column in range(grams.shape[1] - 1, -1, -1):
            grams[row, index(column)], key = (key & (1 << bits) - 1) - 1, key >> bits
