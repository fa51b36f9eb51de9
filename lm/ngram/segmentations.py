"""N-gram counts from several segmentations of each sentence (Abate, Besacier and Seng 2010), and expected counts.

The paper's methods need two counts of an n-gram in a sentence: that in the first best, and the most in any one
segmentation. The first is a plain count of a stream. The second exceeds it only around the few places where another
segmentation differs, so only those are looked at.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arcs import hash_pair
from multigram.fst.arrays import Array, record
from multigram.fst.jit.kernels import Full, Scratch, index, inline, kernel, run
from multigram.limits import COUNTING_METHODS
from multigram.lm.ngram.counts import ANY, MEAN, UNCERTAIN, Counts, merge
from multigram.lm.ngram.streams import stream_of
from multigram.lm.ngram.words import START, STOP

# Columns of certain counts: in the first best, and in the segmentation that has the most. With one segmentation they
# are the same column.
FIRST, MOST = 0, -1

# An n-gram of some sentence: `word` before the n-gram `suffix`. `times` is its tally for `path`, the last to have it.
GRAM = record(suffix="i4", word="i4", size="i4", path="i4", times="i4")


class CountWork(NamedTuple):
    """Scratch arrays."""

    cells: Array  # int32: a hash table of indices into `found`, in which those of earlier sentences count as empty
    found: Array  # GRAM
    tallies: Array  # float64 [n-grams found * columns]


class Found(NamedTuple):
    """The part of `CountWork.found` that belongs to the current sentence."""

    first: int
    end: int


COUNT_WORK = Scratch(CountWork, np.int32, GRAM, np.float64)


def check_method(method: str) -> None:
    """Refuse a method that does not exist."""
    if method not in COUNTING_METHODS:
        raise DataError(f"there is no counting method {method!r}; choose one of {', '.join(COUNTING_METHODS)}")


def distinct_steps(paths: Array, steps: Array) -> tuple[Array, Array]:
    """Paths share most of their words. Return some steps, and for each step of a path, one of those with its span."""
    chosen, items = np.zeros((2, len(steps)), np.int32)
    latest = np.full(steps["start"].max(initial=0) + 1, -1, np.int32)
    return chosen[: _share_spans(paths, steps, latest, chosen, items)], items


def first_best_stream(paths: Array, words: Array) -> Array:
    """The stream of each line's first PATH over `words`."""
    best = paths[np.diff(paths["line"], prepend=-1) > 0]
    return stream_of(words, best["first"], best["last"])


def count_beyond_first(paths: Array, steps: Array, words: Array, order: int) -> Counts:
    """What the later paths of each line add to the columns FIRST, which is nothing, and MOST. It is not merged."""
    grams, gains = _collected(run(_count_gains, (paths, steps, words, order), COUNT_WORK), order, 1)
    return Counts(grams, np.hstack([np.zeros_like(gains), gains])).where(gains[:, 0] > 0)


def count_expected(paths: Array, words: Array, order: int) -> Counts:
    """Uncertain counts. The paths of a line exclude each other, and their posteriors are normalised."""
    weights = np.exp(paths["cost"][np.searchsorted(paths["line"], paths["line"])] - paths["cost"])
    exact = np.bincount(paths["line"], paths["posterior"])[paths["line"]] > 1e-200  # They underflow on very long lines.
    weights = np.where(exact, paths["posterior"], weights)
    weights /= np.bincount(paths["line"], weights)[paths["line"]]
    return merge([_collected(run(_count_weighted, (paths, weights, words, order), COUNT_WORK), order, UNCERTAIN)])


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
    result, counted = Counts(counts.grams, values), values[:, 0] > 0
    return result if counted.all() else result.where(counted | (first + most == 0) & (counts.sizes == 1))


def _collected(count: int, order: int, columns: int) -> Counts:
    """What a kernel has left in the scratch arrays."""
    grams = np.full((count, order), -1, np.int32)
    _spell_out(COUNT_WORK.arrays.found[:count], grams)
    return Counts(grams, COUNT_WORK.arrays.tallies[: count * columns].reshape(count, columns).copy())


@kernel
def _share_spans(paths: Array, steps: Array, latest: Array, chosen: Array, items: Array) -> int:
    """`latest` has, for each position, the last chosen step that starts there."""
    count = 0
    for path in paths:
        for at in range(path.first, path.last):
            step = steps[index(at)]
            item = latest[index(step.start)]
            if item < 0 or steps[index(chosen[index(item)])].end != step.end:
                chosen[count], latest[step.start], item = at, count, count
                count += 1
            items[index(at)] = item
    return count


@kernel
def _count_gains(paths: Array, steps: Array, words: Array, order: int, work: CountWork) -> int:
    """Tally, for each n-gram of each sentence, the most by which a path has it more often than the first best."""
    work.cells[:] = -1
    found, best = Found(0, 0), 0
    for number, path in enumerate(paths):
        if number == 0 or path.line != paths[best].line:
            found, best = Found(found.end, found.end), number
            continue
        # Losses come first, so that `times` only rises while its greatest value is being noted.
        found = _tally_own(paths[best], path, -1, number, steps, words, order, found, work)
        found = _tally_own(path, paths[best], 1, number, steps, words, order, found, work)
    return found.end


@inline
def _tally_own(
    path: Any, rival: Any, sign: int, number: int, steps: Array, words: Array, order: int, found: Found, work: CountWork
) -> Found:
    """Add `sign` for each n-gram of a path that holds a word which its rival does not have at that place."""
    beside, shared = rival.first, order  # `shared`: how many words in a row, up to this one, both have
    for at in range(path.first, path.last + 1):
        shared += 1
        if at < path.last:
            while beside < rival.last - 1 and steps[index(beside)].end < steps[index(at)].end:
                beside += 1
            if steps[index(beside)].start != steps[index(at)].start or steps[index(beside)].end != steps[index(at)].end:
                shared = 0
        if shared >= order:
            continue
        node = -1
        for size in range(1, min(order, at - path.first + 2) + 1):
            node, found = _find(node, _word_at(at + 1 - size, path, words), 1, found, work)
            if size > shared:
                gram = work.found[node]
                gram.times, gram.path = (gram.times if gram.path == number else 0) + sign, number
                work.tallies[node] = max(work.tallies[node], gram.times)
    return found


@kernel
def _count_weighted(paths: Array, weights: Array, words: Array, order: int, work: CountWork) -> int:
    work.cells[:] = -1
    found = Found(0, 0)
    for number, path in enumerate(paths):
        if number and path.line != paths[number - 1].line:
            found = Found(found.end, found.end)
        for at in range(path.first - 1, path.last + 1):
            node = -1
            for size in range(1, min(order, at - path.first + 2) + 1):
                node, found = _find(node, _word_at(at + 1 - size, path, words), UNCERTAIN, found, work)
                _observe(work.found[node], work.tallies[node * UNCERTAIN :], number, weights[number])
    return found.end


@inline
def _word_at(at: int, path: Any, words: Array) -> int:
    return START if at < path.first else STOP if at == path.last else words[index(at)]


@inline
def _find(suffix: int, word: int, columns: int, found: Found, work: CountWork) -> tuple[int, Found]:
    """The index of an n-gram of the current sentence. A new one gets tallies of zero."""
    cells, grams = work.cells, work.found
    at = np.int64(hash_pair(suffix + 1, word, len(cells)))
    while cells[at] >= found.first:
        if grams[cells[at]].suffix == suffix and grams[cells[at]].word == word:
            return np.int64(cells[at]), found  # type: ignore[return-value]
        at = (at + 1) & (len(cells) - 1)
    _check_room(found, columns, work)
    cells[at], gram = found.end, grams[found.end]
    gram.suffix, gram.word, gram.path, gram.size = suffix, word, -1, grams[suffix].size + 1 if suffix >= 0 else 1
    work.tallies[found.end * columns : (found.end + 1) * columns] = 0.0
    return found.end, Found(found.first, found.end + 1)


@inline
def _check_room(found: Found, columns: int, work: CountWork) -> None:
    if 2 * (found.end - found.first) > len(work.cells):
        raise Full("cells")
    if found.end == len(work.found):
        raise Full("found")
    if (found.end + 1) * columns > len(work.tallies):
        raise Full("tallies")


@inline
def _observe(gram: Any, tally: Array, path: int, weight: float) -> None:
    """One more occurrence in a path moves that path's weight from one count to the next."""
    gram.times = gram.times + 1 if gram.path == path else 1
    gram.path, times = path, gram.times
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
        grams[row, 0] = gram.word
        for column in range(1, gram.size):
            grams[row, column] = grams[gram.suffix, column - 1]
