"""Word classes by the exchange algorithm (Kneser and Ney 1993), which raises the likelihood of a class bigram."""

import math
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, offsets
from multigram.fst.jit.kernels import inline, kernel
from multigram.lm.classes import Pairs, pairs_of

_PASSES = 8
_SETTLED = 0.01  # Stop once a pass moves under this share of the words.
_LEVEL_RATIO = 4
_RARE, _SIZES = 3, 4  # For `induce_names`, rare words are of one kind if they have the same length, up to this.


class _Neighbours(NamedTuple):
    """One side's neighbours of every word, other than itself."""

    bounds: Array  # [words + 1]
    words: Array  # [bigrams]
    counts: Array  # [bigrams]
    by_class: Array  # [classes]: scratch, the current word's counts
    present: Array  # [classes]: scratch, the classes where `by_class` is not zero


class _State(NamedTuple):
    assigned: Array  # [words]
    frequency: Array  # [words]
    repeats: Array  # [words]: how often a word follows itself
    pairs: Array  # [classes, classes]
    sizes: Array  # [classes]
    xlogx: Array  # x log x for small counts


def cluster(stream: Array, words: int, classes: int) -> Array:
    """A class from 1 to `classes` for each word of a stream. Word 0 is the sentence boundary, and alone in class 0."""
    return cluster_pairs(pairs_of(stream), words, classes)


def cluster_pairs(bigrams: Pairs, words: int, classes: int) -> Array:
    """As `cluster`, from the counts of pairs of words."""
    (left, right, counts), frequency = bigrams, bigrams.frequencies(words)
    ranked = np.argsort(-frequency[1:], kind="stable") + 1
    assigned = np.zeros(words, np.int64)
    assigned[ranked] = np.minimum(np.arange(words - 1), classes - 1) + 1

    pairs = np.zeros((classes + 1, classes + 1), np.int64)
    np.add.at(pairs, (assigned[left], assigned[right]), counts)
    small = np.arange(1 << 16, dtype=float)
    repeats = np.bincount(left, counts * (left == right), words).astype(np.int64)
    state = _State(assigned, frequency, repeats, pairs, pairs.sum(axis=0), small * np.log(np.maximum(small, 1)))
    after, before = (_neighbours(a, b, counts, words, classes) for a, b in ((left, right), (right, left)))
    for _ in range(_PASSES):
        if _exchange(ranked[frequency[ranked] > 0], after, before, state) < _SETTLED * words:
            break
    return assigned


def induce_classes(bigrams: Pairs, kinds: Array, classes: int, rare: int) -> Array:
    """As `cluster`, but words seen fewer than `rare` times have little context, and go with others of their kind."""
    words = len(kinds)
    items = np.where(bigrams.frequencies(words) < rare, words + kinds, np.arange(words))
    items[0] = 0
    return cluster_pairs(bigrams.renamed(items), words + int(kinds.max()) + 1, classes)[items]


def induce_names(stream: Array, sizes: Array, classes: int) -> list[str]:
    """A class name for each word, such as `c2.5.17`, whose leading parts are coarser classes."""
    fine = induce_classes(pairs_of(stream), np.minimum(sizes, _SIZES), classes, _RARE)
    middle = cluster(fine[stream], classes + 1, max(classes // _LEVEL_RATIO, 1))
    top = cluster(middle[fine[stream]], middle.max() + 1, max(classes // _LEVEL_RATIO**2, 1))
    names = [f"c{top[middle[label]]}.{middle[label]}.{label}" for label in range(classes + 1)]
    return [names[label] for label in fine.tolist()]


def induced_parents(names: list[str]) -> dict[str, str]:
    """The hierarchy that `induce_names` wrote into its names."""
    return {child: child.rpartition(".")[0] for name in names for child in (name, name.rpartition(".")[0])}


def _neighbours(owners: Array, others: Array, counts: Array, words: int, classes: int) -> _Neighbours:
    kept = np.flatnonzero(owners != others)
    kept = kept[np.argsort(owners[kept], kind="stable")]
    scratch = np.zeros((2, classes + 1), np.int64)
    return _Neighbours(offsets(np.bincount(owners[kept], minlength=words)), others[kept], counts[kept], *scratch)


@kernel
def _exchange(ranked: Array, after: _Neighbours, before: _Neighbours, state: _State) -> int:
    """Move each word to the class where it does most good, and return how many moved."""
    moved = 0
    for word in ranked:
        following = after.present[: _gather(after, word, state.assigned)]
        preceding = before.present[: _gather(before, word, state.assigned)]
        old = best = state.assigned[word]
        _shift(word, old, -1, following, preceding, after.by_class, before.by_class, state)
        most = _gain(word, old, following, preceding, after.by_class, before.by_class, state) + 1e-9
        for candidate in range(1, len(state.sizes)):
            gain = _gain(word, candidate, following, preceding, after.by_class, before.by_class, state)
            if gain > most:
                best, most = candidate, gain
        _shift(word, best, 1, following, preceding, after.by_class, before.by_class, state)
        state.assigned[word] = best
        moved += best != old
    return moved


@inline
def _gather(side: _Neighbours, word: int, assigned: Array) -> int:
    side.by_class[:] = 0
    size = 0
    for at in range(side.bounds[word], side.bounds[word + 1]):
        label = assigned[side.words[at]]
        if not side.by_class[label]:
            side.present[size] = label
            size += 1
        side.by_class[label] += side.counts[at]
    return size


@inline
def _shift(
    word: int, label: int, sign: int, following: Array, preceding: Array, after: Array, before: Array, state: _State
) -> None:
    for other in following:
        state.pairs[label, other] += sign * after[other]
    for other in preceding:
        state.pairs[other, label] += sign * before[other]
    state.pairs[label, label] += sign * state.repeats[word]
    state.sizes[label] += sign * state.frequency[word]


@inline
def _gain(
    word: int, label: int, following: Array, preceding: Array, after: Array, before: Array, state: _State
) -> float:
    """The change in log likelihood if the word, now in no class, joins one."""
    gain = _growth(state, state.pairs[label, label], after[label] + before[label] + state.repeats[word])
    for other in following:
        if other != label:
            gain += _growth(state, state.pairs[label, other], after[other])
    for other in preceding:
        if other != label:
            gain += _growth(state, state.pairs[other, label], before[other])
    return gain - 2 * _growth(state, state.sizes[label], state.frequency[word])


@inline
def _growth(state: _State, count: int, more: int) -> float:
    total = count + more
    if total < len(state.xlogx):
        return state.xlogx[total] - state.xlogx[count]
    return total * math.log(total) - count * math.log(max(count, 1))
