"""The cost of spelling given words as unknown ones."""

import numpy as np

from multigram.fst.arrays import Array, ranges, sum_by
from multigram.fst.lexicon import ALONE, FIRST, LAST, MIDDLE, Closure

_IMPOSSIBLE = 50.0  # The cost of a space, which only a listed word can hold.


def places(first: Array, last: Array) -> tuple[Array, Array, Array]:
    """The index of every unit of some words, its word, and its place in that word."""
    at, word = ranges(first, last)
    opens, closes = at == first[word], at == last[word] - 1
    return at, word, np.select([opens & closes, opens, closes], [ALONE, FIRST, LAST], MIDDLE)


def spelling_costs(closure: Closure, labels: Array, first: Array, last: Array) -> Array:
    """[words, columns]: the cost of some words as unknown ones. The labels must be rows of the closure."""
    at, word, place = places(first, last)
    spelling, lengths = closure.spelling[..., : closure.size], closure.lengths[:, : closure.size]
    units = np.minimum(spelling[labels[at], place], _IMPOSSIBLE)
    excess = np.maximum(last - first - closure.longest, 0)
    return sum_by(word, units, len(first)) + lengths[last - first - excess - 1] + excess[:, None] * lengths[-1]
