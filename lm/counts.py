"""Tables of n-gram counts.

A count is certain or uncertain. Certain counts add up. An uncertain count, which comes of weighing segmentations by
their posteriors, is a row of its mean and the chances that it is above 0 and that it is 1, 2, 3 and 4. Those of
different sentences are independent, so their distributions convolve (Zhang and Chiang 2014).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.errors import DataError
from multigram.fst.jit import inline, kernel
from multigram.fst.lanes import prefetch
from multigram.fst.limits import MAX_COUNT_ORDER

_AHEAD = 12  # rows
MEAN, ANY, ONE = range(3)  # Column `ANY + r` holds the chance of exactly r.
UNCERTAIN = 6  # the number of columns of an uncertain count


def check_order(order: int) -> None:
    """Refuse an order outside the limits."""
    if not 1 <= order <= MAX_COUNT_ORDER:
        raise DataError(f"the n-gram order must be from 1 to {MAX_COUNT_ORDER}, not {order}; change --order")


class Counts(NamedTuple):
    """N-grams of every order together."""

    grams: Array  # int32 [n-grams, order]: word numbers, padded with -1
    values: Array  # float64 [n-grams, columns]

    @property
    def sizes(self) -> Array:
        """The order of each n-gram."""
        return sum((column >= 0).view(np.int8) for column in self.grams.T)  # type: ignore[return-value]

    def where(self, chosen: Array) -> "Counts":
        """The rows that a mask chooses."""
        return Counts(self.grams.compress(chosen, axis=0), self.values.compress(chosen, axis=0))


def merge(parts: Sequence[Counts]) -> Counts:
    """One row for each n-gram, sorted by word numbers, so that an n-gram comes just before those that extend it."""
    grams, values = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts))
    order = sorting(grams)
    merged = Counts(np.empty_like(grams), np.empty_like(values))
    count = _merge(grams, values, order, *merged)
    for array in merged:
        array.resize((count, array.shape[1]), refcheck=False)
    return merged


def as_uncertain(values: Array) -> Array:
    """Rows for counts of which only the mean may be known: its whole part is taken as certain, the rest as a chance."""
    if values.shape[1] == UNCERTAIN:
        return values
    means = values[:, 0]
    return np.column_stack([means, np.minimum(means, 1), *(np.maximum(1 - abs(means - r), 0) for r in range(1, 5))])


def count_events(groups: Array, chances: Array, size: int) -> Array:
    """For each group, the uncertain count of independent events that happen with the given chances."""
    rows = np.zeros((size, UNCERTAIN))
    _count_events(groups, chances, rows)
    return rows


def sorting(grams: Array) -> Array:
    """A stable order. Columns are packed into as few keys as they fit, with the row number where there is room."""
    bits, spare = int(grams.max(initial=0) + 1).bit_length(), len(grams).bit_length()
    order = None
    for end in range(grams.shape[1], 0, -((64 - spare) // bits)):
        keys = np.zeros(len(grams), np.uint64)
        for column in grams.T[max(end - (64 - spare) // bits, 0) : end]:
            keys <<= np.uint64(bits)
            keys |= (column + 1 if order is None else column[order] + 1).view(np.uint32)
        keys <<= np.uint64(spare)
        keys |= np.arange(len(grams), dtype=np.uint64)
        keys.sort()
        keys &= np.uint64((1 << spare) - 1)
        order = keys.view(np.int64) if order is None else order[keys.view(np.int64)]
    assert order is not None
    return order


@kernel
def _merge(grams: Array, values: Array, order: Array, merged_grams: Array, merged_values: Array) -> int:
    count = 0
    for at, row in enumerate(order):
        ahead = order[min(at + _AHEAD, len(order) - 1)]
        prefetch(grams[ahead])
        prefetch(values[ahead])
        same = count > 0
        for column in range(grams.shape[1]):
            merged_grams[count, column] = grams[row, column]
            same = same and merged_grams[count - 1, column] == grams[row, column]
        if not same:
            for column in range(values.shape[1]):
                merged_values[count, column] = values[row, column]
            count += 1
        elif values.shape[1] == UNCERTAIN:
            _convolve(merged_values[count - 1], values[row])
        else:
            for column in range(values.shape[1]):
                merged_values[count - 1, column] += values[row, column]
    return count


@inline
def _convolve(total: Array, other: Array) -> None:
    for r in range(4, 0, -1):
        chance = total[ANY + r] * (1 - other[ANY]) + (1 - total[ANY]) * other[ANY + r]
        for part in range(1, r):
            chance += total[ANY + part] * other[ANY + r - part]
        total[ANY + r] = chance
    total[MEAN] += other[MEAN]
    total[ANY] += other[ANY] * (1 - total[ANY])


@kernel
def _count_events(groups: Array, chances: Array, rows: Array) -> None:
    for i, chance in enumerate(chances):
        row = rows[groups[i]]
        for r in range(4, 0, -1):
            row[ANY + r] += chance * ((row[ANY + r - 1] if r > 1 else 1 - row[ANY]) - row[ANY + r])
        row[MEAN] += chance
        row[ANY] += chance * (1 - row[ANY])
