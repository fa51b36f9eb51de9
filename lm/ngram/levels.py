"""Counts as smoothing needs them: for each order, the linked n-grams and a row of counts beside each."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import index, kernel
from multigram.lm.ngram.counts import Counts
from multigram.lm.ngram.model import Links, keys_of
from multigram.lm.ngram.rows import Mapper
from multigram.lm.ngram.rows.hashing import index_of

_ROWS_AT_ONCE = 1 << 18


class Levels(NamedTuple):
    """Counts are all certain, or all in the uncertain form."""

    links: list[Links]
    values: list[Array]  # float64 [n-grams, columns]


def levels_of_sorted(pieces: Iterable[Counts], words: int, mapper: Mapper = map) -> Levels:
    """Those of a merged table that has the prefix and the suffix of each of its n-grams, as the counts of a text do.

    An n-gram comes after its prefix there, so the table is taken apart piece by piece, and never held whole.
    """
    tables: list[tuple[Array, ...]] = []  # for each order: prefixes, last words and counts
    for grams, values in pieces:
        order = grams.shape[1]
        if not tables:
            tables = [(np.zeros(0, np.int32), np.zeros(0, np.int32), values[:0].copy()) for _ in range(order)]
            latest = np.full(order + 1, -1, np.int32)
        links, rows = np.empty((2, order, len(grams)), np.int32), np.empty((order, *values.shape))
        sizes = np.zeros(order, np.int64)
        _take_apart(np.ascontiguousarray(grams), np.ascontiguousarray(values), latest, links[0], links[1], rows, sizes)
        for at, size in enumerate(sizes):
            for whole, column in zip(tables[at], (*links, rows)):
                _extend(whole, column[at, :size])

    _, listed, counts = tables[0]
    nothing, unigrams = np.zeros(words, np.int32), np.zeros((words, counts.shape[1]))
    unigrams[listed] = counts
    levels = Levels([Links(nothing, np.arange(words, dtype=np.int32), nothing)], [unigrams])
    for prefixes, last, counts in (table for table in tables[1:] if len(table[0])):
        suffixes = _suffixes(levels.links[-1], prefixes, last, mapper) if len(levels.links) > 1 else last
        levels.links.append(Links(prefixes, last, suffixes))
        levels.values.append(counts)
    return levels


def _extend(whole: Array, more: Array) -> None:
    """In place: a large array grows without being copied, where joining its parts would take twice its memory."""
    size = len(whole)
    whole.resize((size + len(more), *whole.shape[1:]), refcheck=False)
    whole[size:] = more


def _suffixes(shorter: Links, prefixes: Array, words: Array, mapper: Mapper) -> Array:
    known = index_of(keys_of(shorter.prefixes, shorter.words))

    def found(first: int) -> Array:
        rows = slice(first, first + _ROWS_AT_ONCE)
        return known.find(keys_of(shorter.suffixes.take(prefixes[rows]), words[rows]))

    return np.concatenate(list(mapper(found, range(0, len(words), _ROWS_AT_ONCE))))


@kernel
def _take_apart(
    grams: Array, values: Array, latest: Array, prefixes: Array, words: Array, rows: Array, sizes: Array
) -> None:
    """`latest[n]` is the number of the last n-gram so far. That of a unigram is its word."""
    for row in range(len(grams)):
        at = 0
        for column in range(1, grams.shape[1]):
            at += grams[row, column] >= 0
        place, word = index(sizes[index(at)]), grams[row, index(at)]
        prefixes[index(at), place], words[index(at), place] = latest[index(at)], word
        for column in range(values.shape[1]):
            rows[index(at), place, column] = values[row, column]
        sizes[index(at)] += 1
        latest[index(at + 1)] = latest[index(at + 1)] + 1 if at else word
