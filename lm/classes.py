"""A class bigram over the words of an n-gram model, as a second opinion on the edges of a lattice."""

from dataclasses import dataclass

import numpy as np

from multigram.fst.arrays import Array, cost_of, sum_by, within
from multigram.fst.errors import require
from multigram.fst.lattice import Coupling

_STRENGTH = 2.0  # Witten-Bell's weight of the class unigram, for each distinct class seen after a class.


@dataclass(frozen=True)
class ClassBigram:
    """P(word | previous) = P(class | previous class) P(word | class) (Brown et al. 1992). Class 0 is the boundary."""

    classes: Array  # int32 [words]
    transitions: Array  # float32 [class, previous class]: costs
    members: Array  # float32 [words]: costs

    def __post_init__(self) -> None:
        size = len(self.transitions)
        require(self.transitions.dtype == np.float32 and self.transitions.shape == (size, size), "bad class bigram")
        require(self.classes.dtype == np.int32 and self.classes.ndim == 1, "the word classes have the wrong type")
        require(self.members.dtype == np.float32 and self.members.shape == self.classes.shape, "bad class members")
        require(within(self.classes, 0, size), "a word has no class")

    def coupling(self, labels: Array, contexts: Array, share: float) -> Coupling:
        """Interpolation with the word model, for edges with these labels. `contexts` is the class of each state."""
        return Coupling(self.transitions, self.classes[labels], self.members[labels], contexts, share)


def class_transitions(stream: Array, size: int) -> Array:
    """[class, previous class]: smoothed costs from a stream of classes."""
    counts = np.bincount(stream * np.int64(size) + np.roll(stream, 1), minlength=size * size).reshape(size, size)
    unigram = (counts.sum(axis=1, keepdims=True) + 0.5) / (len(stream) + 0.5 * size)
    strength = _STRENGTH * (counts > 0).sum(axis=0) + 1
    return cost_of((counts + strength * unigram) / (counts.sum(axis=0) + strength)).astype(np.float32)


def estimate_class_bigram(stream: Array, classes: Array, weights: Array) -> ClassBigram:
    """From a stream of words with 0 between sentences, each word's class, and its weight within that class."""
    size = int(classes.max()) + 1
    members = cost_of(weights / sum_by(classes, weights, size)[classes]).astype(np.float32)
    return ClassBigram(classes.astype(np.int32), class_transitions(classes[stream], size), members)
