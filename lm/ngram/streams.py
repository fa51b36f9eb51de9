"""Counting the n-grams of a *stream*: the word numbers of sentences end to end, each from START to STOP.

Only the longest n-gram at each place is sorted. The shorter ones are its prefixes, and so are counted on the way.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import index, kernel
from multigram.lm.ngram.counts import Counts, trimmed
from multigram.lm.ngram.rows import Mapper
from multigram.lm.ngram.rows.sorting import sort_rows
from multigram.lm.ngram.words import START, STOP

_PLACES_AT_ONCE = 1 << 19
_MOST_PIECES = 24  # Each takes a pass over the whole stream.


def stream_of(words: Array, firsts: Array, lasts: Array) -> Array:
    """The stream of the sentences `words[firsts[i]:lasts[i]]`."""
    stream = np.empty((lasts - firsts + 2).sum(), np.int32)
    _wrap(words, firsts.astype(np.int64), lasts.astype(np.int64), stream)
    return stream


def count_stream(stream: Array, order: int) -> Counts:
    """The merged counts of every order up to `order`."""
    windows = np.empty((len(stream), order), np.int32)
    _fill_windows(stream.astype(np.int32, copy=False), np.arange(len(stream), dtype=np.int32), windows)
    return _counted(windows)


def stream_pieces(stream: Array, order: int, mapper: Mapper = map) -> Iterator[Counts]:
    """The same table in sorted pieces, each for the n-grams that open with some of the words."""
    reached = np.cumsum(_word_counts(stream))
    size = max(_PLACES_AT_ONCE, len(stream) // _MOST_PIECES)
    ends = np.unique(np.append(np.searchsorted(reached, np.arange(size, len(stream), size)) + 1, len(reached)))

    def piece(words: tuple[int, int]) -> Counts:
        first, end = words
        places = np.empty(reached[end - 1] - (reached[first - 1] if first else 0) + 1, np.int32)
        _find_places(stream, first, end, places)
        windows = np.empty((len(places) - 1, order), np.int32)
        _fill_windows(stream, places, windows)
        return _counted(windows)

    return mapper(piece, pairwise([0, *ends.tolist()]))


def _word_counts(stream: Array) -> Array:
    """How often each word is in a stream, up to the last that is."""
    counts = np.zeros(stream.max() + 1, np.int64)
    _count_words(stream, counts)
    return counts


def _counted(windows: Array) -> Counts:
    sort_rows(windows)
    order = windows.shape[1]
    # There is room for the worst case.
    counts = Counts(np.empty((windows.size, order), np.int32), np.empty((windows.size, 1)))
    return trimmed(counts, _count_prefixes(windows, np.empty(order, np.int64), *counts))


@kernel
def _wrap(words: Array, firsts: Array, lasts: Array, stream: Array) -> None:
    count = 0
    for sentence, first in enumerate(firsts):
        stream[count], count = START, count + 1
        for word in words[first : lasts[sentence]]:
            stream[index(count)], count = word, count + 1
        stream[count], count = STOP, count + 1


@kernel
def _count_words(stream: Array, counts: Array) -> None:
    for word in stream:
        counts[index(word)] += 1


@kernel
def _find_places(stream: Array, first: int, end: int, places: Array) -> None:
    """Those of the words from `first` to `end`. Every step writes, which spares a branch, so one more must fit."""
    count = 0
    for at in range(len(stream)):
        places[index(count)] = at
        count += index(stream[at] - first) < end - first


@kernel
def _fill_windows(stream: Array, places: Array, windows: Array) -> None:
    """The words from each place on, padded with -1 past the end of the sentence."""
    for row in range(len(windows)):
        at, ended = places[row], False
        for column in range(windows.shape[1]):
            word = -1 if ended else stream[index(at + column)]
            windows[row, column] = word
            ended = word <= STOP or at + column + 1 == len(stream)


@kernel
def _count_prefixes(windows: Array, open_rows: Array, grams: Array, values: Array) -> int:
    """`open_rows[i]` is the row of the latest n-gram of i + 1 words."""
    count, order = 0, windows.shape[1]
    for at in range(len(windows)):
        same = at > 0
        for last in range(order):
            if windows[at, last] < 0:
                break
            same = same and windows[at, last] == windows[at - 1, last]
            if same:
                values[index(open_rows[last]), 0] += 1
                continue
            for column in range(order):
                grams[index(count), column] = windows[at, column] if column <= last else -1
            values[index(count), 0], open_rows[last] = 1, count
            count += 1
    return count
