"""Counting the n-grams of a *stream*: the word numbers of sentences end to end, each from START to STOP.

Only the longest n-gram at each place is sorted. The shorter ones are its prefixes, and so are counted on the way.
"""

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import index, kernel
from multigram.lm.ngram.counts import Counts
from multigram.lm.ngram.rows.sorting import sort_rows
from multigram.lm.ngram.words import START, STOP


def stream_of(words: Array, firsts: Array, lasts: Array) -> Array:
    """The stream of the sentences `words[firsts[i]:lasts[i]]`."""
    stream = np.empty((lasts - firsts + 2).sum(), np.int32)
    _wrap(words, firsts.astype(np.int64), lasts.astype(np.int64), stream)
    return stream


def count_stream(stream: Array, order: int) -> Counts:
    """The merged counts of every order up to `order`."""
    windows = np.empty((len(stream), order), np.int32)
    _fill_windows(stream.astype(np.int32, copy=False), windows)
    sort_rows(windows)
    # There is room for the worst case. Pages that stay untouched cost no memory.
    counts = Counts(np.empty((windows.size, order), np.int32), np.empty((windows.size, 1)))
    return counts.rows(0, _count_prefixes(windows, np.empty(order, np.int64), *counts))


@kernel
def _wrap(words: Array, firsts: Array, lasts: Array, stream: Array) -> None:
    count = 0
    for sentence, first in enumerate(firsts):
        stream[count], count = START, count + 1
        for word in words[first : lasts[sentence]]:
            stream[index(count)], count = word, count + 1
        stream[count], count = STOP, count + 1


@kernel
def _fill_windows(stream: Array, windows: Array) -> None:
    """The words from each place on, padded with -1 past the end of the sentence."""
    for at in range(len(stream)):
        ended = False
        for column in range(windows.shape[1]):
            word = -1 if ended else stream[index(at + column)]
            windows[at, column] = word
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
