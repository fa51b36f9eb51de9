"""N-gram counts from several segmentations of each sentence (Abate, Besacier and Seng 2010), and expected counts."""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arcs import hash_pair
from multigram.fst.arrays import Array, record
from multigram.fst.errors import DataError
from multigram.fst.jit import Full, Scratch, inline, kernel, run
from multigram.lm.counts import ANY, MEAN, UNCERTAIN, Counts, merge
from multigram.lm.words import START, STOP

METHODS = ("multiple", "boost", "new", "pooled", "expected")
FIRST, MOST = range(2)  # Columns of certain counts: in the first best, and in the segmentation that has the most.

# An n-gram of the current sentence: `word` after the n-gram `parent`. `times` it occurs in `path`, the last to have it.
GRAM = record(parent="i4", word="i4", size="i4", path="i4", times="i4")


class CountWork(NamedTuple):
    """Scratch arrays."""

    cells: Array  # int32: a hash table of indices into `found`
    found: Array  # GRAM
    tallies: Array  # float64 [n-grams found * columns]


COUNT_WORK = Scratch(CountWork, np.int32, GRAM, np.float64)


def check_method(method: str) -> None:
    """Refuse a method that does not exist."""
    if method not in METHODS:
        raise DataError(f"there is no counting method {method!r}; choose one of {', '.join(METHODS)}")


def count_paths(paths: Array, words: Array, order: int, expected: bool) -> Counts:
    """Count PATH records over `words`. The paths of a line exclude each other, and their posteriors are normalised."""
    columns = UNCERTAIN if expected else 2
    weights = np.exp(paths["cost"][np.searchsorted(paths["line"], paths["line"])] - paths["cost"])
    exact = np.bincount(paths["line"], paths["posterior"])[paths["line"]] > 1e-200  # They underflow on very long lines.
    weights = np.where(exact, paths["posterior"], weights)
    weights /= np.bincount(paths["line"], weights)[paths["line"]]
    count = run(_count, (paths, weights, words, order, columns), COUNT_WORK)
    grams = np.full((count, order), -1, np.int32)
    _spell_out(COUNT_WORK.arrays.found[:count], grams)
    return merge([Counts(grams, COUNT_WORK.arrays.tallies[: count * columns].reshape(count, columns))])


def apply_method(counts: Counts, method: str) -> Counts:
    """The counts of a method, from the totals of the whole corpus. Words keep their row even with a count of zero."""
    first, most = counts.values[:, FIRST], counts.values[:, MOST]
    if method == "boost":  # Section 5.1: only the highest order changes.
        values = np.where((first > 0) & (counts.grams[:, -1] >= 0), most, first)[:, None]
    elif method == "new":  # Section 5.2
        values = np.where(first > 0, first, most)[:, None]
    elif method == "pooled":  # Section 5.3
        values = (first + most)[:, None]
    else:
        values = counts.values if method == "expected" else most[:, None]
    return Counts(counts.grams, values).where((values[:, 0] > 0) | (first + most == 0) & (counts.sizes == 1))


@kernel
def _count(paths: Array, weights: Array, words: Array, order: int, columns: int, work: CountWork) -> int:
    count = first = 0
    while first < len(paths):
        last, bound = first, 0
        while last < len(paths) and paths[last].line == paths[first].line:
            bound, last = bound + (paths[last].last - paths[last].first + 2) * order, last + 1
        size = 64
        while size < 2 * bound:
            size *= 2
        if size > len(work.cells):
            raise Full("cells")
        work.cells[:size] = -1
        for number in range(first, last):
            sentence = words[paths[number].first : paths[number].last]
            for start in range(-1, len(sentence) + 1):
                _make_room(count + order, columns, work)
                node = -1
                for at in range(start, min(start + order, len(sentence) + 1)):
                    word = START if at < 0 else STOP if at == len(sentence) else sentence[at]
                    node = _find(work.cells[:size], node, word, count, work.found)
                    tally = work.tallies[node * columns : (node + 1) * columns]
                    if node == count:
                        tally[:], count = 0.0, count + 1
                    _observe(work.found[node], tally, number, number == first, weights[number])
        first = last
    return count


@inline
def _make_room(grams: int, columns: int, work: CountWork) -> None:
    if grams > len(work.found):
        raise Full("found")
    if grams * columns > len(work.tallies):
        raise Full("tallies")


@inline
def _find(cells: Array, parent: int, word: int, count: int, found: Array) -> int:
    """The index of an n-gram, which is `count` if it is new."""
    at = np.int64(hash_pair(parent + 1, word, len(cells)))
    while cells[at] >= 0 and (found[cells[at]].parent != parent or found[cells[at]].word != word):
        at = (at + 1) & (len(cells) - 1)
    if cells[at] < 0:
        cells[at], gram = count, found[count]
        gram.parent, gram.word, gram.path, gram.size = parent, word, -1, found[parent].size + 1 if parent >= 0 else 1
    return cells[at]


@inline
def _observe(gram: Any, tally: Array, path: int, best: bool, weight: float) -> None:
    gram.times = gram.times + 1 if gram.path == path else 1
    gram.path, times = path, gram.times
    if len(tally) != UNCERTAIN:
        tally[FIRST] += best
        tally[MOST] = max(tally[MOST], times)
        return
    tally[MEAN] += weight
    if times == 1:
        tally[ANY] = min(tally[ANY] + weight, 1.0)
    elif times <= 5:
        tally[ANY + times - 1] = max(tally[ANY + times - 1] - weight, 0.0)
    if times <= 4:
        tally[ANY + times] += weight


@kernel
def _spell_out(found: Array, grams: Array) -> None:
    for row, gram in enumerate(found):
        for column in range(gram.size - 1):
            grams[row, column] = grams[gram.parent, column]
        grams[row, gram.size - 1] = gram.word
