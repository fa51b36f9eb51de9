"""Tables of n-gram counts.

A count is certain or uncertain. Certain counts add up. An uncertain count, which comes of weighing segmentations by
their posteriors, is a row of its mean and the probabilities that it is above 0 and that it is 1, 2, 3 and 4. Those of
different sentences are independent, so their distributions convolve (Zhang and Chiang 2014).

A table may carry other numbers too. A row is taken to open with as many uncertain counts as fit into it, so a table
has at most five plain columns.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import index, inline, kernel
from multigram.fst.jit.lanes import prefetch
from multigram.limits import MAX_COUNT_ORDER
from multigram.lm.ngram.rows.sorting import sorting

_AHEAD = 12  # rows
MEAN, ANY, ONE = range(3)  # Column `ANY + r` holds the probability of exactly r.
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

    @property
    def longest(self) -> int:
        """The order of the longest n-gram, or 0."""
        return next((size for size in range(self.grams.shape[1], 0, -1) if (self.grams[:, size - 1] >= 0).any()), 0)

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return self.grams.nbytes + self.values.nbytes

    def rows(self, first: int, last: int | None = None) -> "Counts":
        """Consecutive rows, not copied."""
        return Counts(self.grams[first:last], self.values[first:last])

    def slices(self, size: int) -> Iterator["Counts"]:
        """The table in parts of at most `size` rows."""
        return (self.rows(first, first + size) for first in range(0, len(self.grams), size))

    def of_order(self, order: int) -> "Counts":
        """The n-grams of one order, without padding."""
        chosen = self.grams[:, order - 1] >= 0
        if order < self.grams.shape[1]:
            chosen &= self.grams[:, order] < 0
        grams, values = self.where(chosen)
        return Counts(np.ascontiguousarray(grams[:, :order]), values)

    def where(self, chosen: Array) -> "Counts":
        """The rows that a mask chooses."""
        return Counts(self.grams.compress(chosen, axis=0), self.values.compress(chosen, axis=0))


def end_to_end(parts: Sequence[Counts]) -> Counts:
    """All rows of some tables of one shape."""
    return parts[0] if len(parts) == 1 else Counts(*map(np.concatenate, zip(*parts)))


def merge(parts: Sequence[Counts], greatest: bool = False) -> Counts:
    """One row for each n-gram, sorted by word numbers, so that an n-gram comes just before those that extend it.

    The values of equal n-grams are summed, or with `greatest`, the greatest stays.
    """
    parts = [Counts(np.ascontiguousarray(grams), np.ascontiguousarray(values)) for grams, values in parts]
    ready, unsorted = list[Counts](), list[Counts]()
    for part in parts:
        (ready if _is_merged(part.grams) else unsorted).append(part)
    if len(ready) > 1 and all(_precedes(*pair) for pair in pairwise(ready)):
        ready = [end_to_end(ready)]
    if unsorted:
        ready.append(_sorted(end_to_end(unsorted), greatest))
    while len(ready) > 1:  # The smallest two first, so that large tables are copied least often.
        ready.sort(key=lambda part: -len(part.grams))
        ready.append(_zipped(ready.pop(), ready.pop(), greatest))
    return ready[0]


def _precedes(first: Counts, second: Counts) -> bool:
    """Whether one merged table ends before another begins, as the pieces of a sorted file do."""
    return bool(len(first.grams) and len(second.grams) and first.grams[-1].tolist() < second.grams[0].tolist())


def _sorted(counts: Counts, greatest: bool) -> Counts:
    merged = _room_for(len(counts.grams), counts)
    return trimmed(merged, _gather(*counts, sorting(counts.grams), greatest, *merged))


def _zipped(first: Counts, second: Counts, greatest: bool) -> Counts:
    merged = _room_for(len(first.grams) + len(second.grams), first)
    return trimmed(merged, _zip(*first, *second, greatest, *merged))


def _room_for(rows: int, like: Counts) -> Counts:
    return Counts(np.empty((rows, like.grams.shape[1]), np.int32), np.empty((rows, like.values.shape[1])))


def trimmed(counts: Counts, rows: int) -> Counts:
    """The first rows of a table that owns its arrays. The memory of the others is freed."""
    for array in counts:
        array.resize((rows, array.shape[1]), refcheck=False)
    return counts


def is_whole(values: Array) -> bool:
    """Whether these are certain counts."""
    return values.shape[1] == 1 and bool((values == np.rint(values)).all())


def as_uncertain(values: Array) -> Array:
    """Rows for counts known only by their mean: its whole part is taken as certain, the rest as a probability."""
    if values.shape[1] == UNCERTAIN:
        return values
    means = values[:, 0]
    # This is 1 - |mean - r|, in a form that keeps the digits of a tiny mean.
    exactly = (np.minimum(means - (r - 1), r + 1 - means).clip(0) for r in range(1, 5))
    return np.column_stack([means, np.minimum(means, 1), *exactly])


def count_events(groups: Array, probabilities: Array, size: int) -> Array:
    """For each group, the uncertain count of independent events that happen with the given probabilities."""
    rows = np.zeros((size, UNCERTAIN))
    _count_events(groups, probabilities, rows)
    return rows


@inline
def compare(grams: Array, row: int, others: Array, other: int) -> int:
    """Below zero, zero or above zero as one n-gram sorts before, with or after another."""
    for column in range(grams.shape[1]):
        difference = grams[index(row), column] - others[index(other), column]
        if difference:
            return difference
    return 0


@kernel
def _is_merged(grams: Array) -> bool:
    for row in range(1, len(grams)):  # noqa: SIM110 (A kernel cannot run a generator.)
        if compare(grams, row - 1, grams, row) >= 0:
            return False
    return True


@kernel
def _gather(grams: Array, values: Array, order: Array, greatest: bool, out_grams: Array, out_values: Array) -> int:
    count = 0
    for at, row in enumerate(order):
        ahead = order[min(at + _AHEAD, len(order) - 1)]
        prefetch(grams[ahead])
        prefetch(values[ahead])
        if count and compare(grams, row, out_grams, count - 1) == 0:
            _combine(out_values[count - 1], values[row], greatest)
        else:
            count = _append(grams, values, row, out_grams, out_values, count)
    return count


@kernel
def _zip(
    grams: Array, values: Array, others: Array, other_values: Array, greatest: bool, out_grams: Array, out_values: Array
) -> int:
    count = other = 0
    for row in range(len(grams)):
        while other < len(others) and compare(others, other, grams, row) < 0:
            count, other = _append(others, other_values, other, out_grams, out_values, count), other + 1
        count = _append(grams, values, row, out_grams, out_values, count)
        if other < len(others) and compare(others, other, grams, row) == 0:
            _combine(out_values[count - 1], other_values[other], greatest)
            other += 1
    for rest in range(other, len(others)):
        count = _append(others, other_values, rest, out_grams, out_values, count)
    return count


@inline
def _append(grams: Array, values: Array, row: int, out_grams: Array, out_values: Array, count: int) -> int:
    for column in range(grams.shape[1]):
        out_grams[index(count), column] = grams[index(row), column]
    for column in range(values.shape[1]):
        out_values[index(count), column] = values[index(row), column]
    return count + 1


@inline
def _combine(total: Array, other: Array, greatest: bool) -> None:
    plain = len(total) - len(total) % UNCERTAIN
    for first in range(0, plain, UNCERTAIN):
        _convolve(total[first:], other[first:])
    for column in range(plain, len(total)):
        total[column] = max(total[column], other[column]) if greatest else total[column] + other[column]


@inline
def _convolve(total: Array, other: Array) -> None:
    for r in range(4, 0, -1):
        probability = total[ANY + r] * (1 - other[ANY]) + (1 - total[ANY]) * other[ANY + r]
        for part in range(1, r):
            probability += total[ANY + part] * other[ANY + r - part]
        total[ANY + r] = probability
    total[MEAN] += other[MEAN]
    total[ANY] += other[ANY] * (1 - total[ANY])


@kernel
def _count_events(groups: Array, probabilities: Array, rows: Array) -> None:
    for i, probability in enumerate(probabilities):
        row = rows[groups[i]]
        for r in range(4, 0, -1):
            row[ANY + r] += probability * ((row[ANY + r - 1] if r > 1 else 1 - row[ANY]) - row[ANY + r])
        row[MEAN] += probability
        row[ANY] += probability * (1 - row[ANY])
