"""A class bigram over the words of an n-gram model, as a second opinion on the edges of a lattice."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multigram.errors import require
from multigram.fst.arrays import Array, cost_of, sum_by, within
from multigram.fst.lattice import Rescorer

_STRENGTH = 0.5  # Witten-Bell's weight of the class unigram, for each distinct class seen after a class.
_UNSEEN = 0.5  # added to the count of every class
_GROUPS_SHARE = 0.5  # of the bigrams over groups of classes, together; chosen on dev
_UNLISTED = 40.0  # the cost of a word that is in no class: far above any in a word model


class Pairs(NamedTuple):
    """How often each word follows each other. Word 0 is the boundary on either side."""

    left: Array
    right: Array
    counts: Array  # int64

    def frequencies(self, words: int) -> Array:
        """How often each word occurs."""
        return np.bincount(self.right, self.counts, words).astype(np.int64)

    def renamed(self, names: Array) -> "Pairs":
        """With `names[word]` for each word. Pairs that become equal are summed."""
        keys, places = np.unique(names[self.left].astype(np.int64) << 32 | names[self.right], return_inverse=True)
        return Pairs(keys >> 32, keys & 0xFFFFFFFF, np.bincount(places, self.counts).astype(np.int64))


def pairs_of(stream: Array) -> Pairs:
    """From a stream of words with 0 after each sentence."""
    keys, counts = np.unique(np.roll(stream, 1).astype(np.int64) << 32 | stream, return_counts=True)
    return Pairs(keys >> 32, keys & 0xFFFFFFFF, counts)


@dataclass(frozen=True)
class ClassBigram:
    """P(word | previous) = P(class | previous class) P(word | class) (Brown et al. 1992). Class 0 is the boundary."""

    classes: Array  # int32 [words]
    transitions: Array  # float32 [class, previous class]: costs
    members: Array  # float32 [words]: costs
    scope: float = 1.0  # the part of the word model that comes from the same text; the bigram's share shrinks with it

    def __post_init__(self) -> None:
        size = len(self.transitions)
        require(self.transitions.dtype == np.float32 and self.transitions.shape == (size, size), "bad class bigram")
        require(self.classes.dtype == np.int32 and self.classes.ndim == 1, "the word classes have the wrong type")
        require(self.members.dtype == np.float32 and self.members.shape == self.classes.shape, "bad class members")
        require(within(self.classes, 0, size), "a word has no class")
        require(0 < self.scope <= 1, "the class bigram has no share")

    def rescorer(self, labels: Array, contexts: Array, share: float) -> Rescorer:
        """Interpolation with the word model, for edges with these labels. `contexts` is the class of each state."""
        return Rescorer(self.transitions, self.classes[labels], self.members[labels], contexts, share * self.scope)

    def diluted(self, words: int, scope: float) -> "ClassBigram":
        """For a mixture of `words` words, of which the present word model makes up `scope`.

        The bigram never predicts the added words. As a context they are of the largest class, that of rare words.
        """
        added = words - len(self.classes)
        classes = np.append(self.classes, np.full(added, np.bincount(self.classes).argmax(), np.int32))
        members = np.append(self.members, np.full(added, _UNLISTED, np.float32))
        return ClassBigram(classes, self.transitions, members, self.scope * scope)


def class_transitions(pairs: Pairs, size: int) -> Array:
    """[class, previous class]: smoothed costs from pairs of classes."""
    counts = np.bincount(pairs.right * size + pairs.left, pairs.counts, size * size).reshape(size, size)
    unigram = (counts.sum(axis=1, keepdims=True) + _UNSEEN) / (counts.sum() + _UNSEEN * size)
    strength = _STRENGTH * (counts > 0).sum(axis=0) + 1
    return cost_of((counts + strength * unigram) / (counts.sum(axis=0) + strength)).astype(np.float32)


def transitions_through(groups: Array, pairs: Pairs) -> Array:
    """[class, previous class]: P(group | previous group) P(class | group), where `groups` has each class's group."""
    between = np.exp(-class_transitions(pairs.renamed(groups), int(groups.max()) + 1))
    counts = pairs.frequencies(len(groups)) + _UNSEEN
    return between[np.ix_(groups, groups)] * (counts / np.bincount(groups, counts)[groups])[:, None]


def estimate_class_bigram(pairs: Pairs, classes: Array, weights: Array, groupings: Sequence[Array] = ()) -> ClassBigram:
    """From pairs of words, each word's class, and its weight within that class.

    `groupings` each put the classes into fewer groups. Their bigrams err in different ways, and are averaged in.
    """
    size, pairs = int(classes.max()) + 1, pairs.renamed(classes)
    members = cost_of(weights / sum_by(classes, weights, size)[classes]).astype(np.float32)
    transitions = class_transitions(pairs, size)
    if groupings:
        coarse = np.mean([transitions_through(groups, pairs) for groups in groupings], axis=0)
        transitions = cost_of((1 - _GROUPS_SHARE) * np.exp(-transitions) + _GROUPS_SHARE * coarse).astype(np.float32)
    return ClassBigram(classes.astype(np.int32), transitions, members)
