"""Discriminative weights as a model holds them.

Weights for *units* say how well each unit fits the start, the middle or the end of a word. They make I a weighted
machine, so they are known before any word is looked up, and steer its pruning. Weights for *words* say how well a word
and its tag fit between their neighbours. They are added to the edges that are left.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from multigram.errors import require
from multigram.fst.arrays import Array, Indexed, within
from multigram.fst.first_use import cached_property
from multigram.lm.crf.features import KINDS, Context, table_rows
from multigram.lm.crf.lists import BRANCH, MAX_LISTS, Lists, index_branches

WORD_STEP = 1 / 32  # nats: a weight for words is a whole number of these
_LARGEST = 10_000


class Scorer(NamedTuple):
    """`Weights` as kernels see them, for one alphabet."""

    context: Context
    units: Array
    words: Array
    label_tags: Array
    novelty: float
    unknown_entries: int  # The first entries of the lexicon are for unknown words.


@dataclass(frozen=True)
class Weights(Indexed):
    """They are keyed by the labels of units and of G, so they stay valid when a model gains units or words."""

    branches: Array  # BRANCH: the trie of listed words and of pairs
    singles: Array  # uint32 [keys]
    lists: int
    pairs: int
    units: Array  # float32 [rows, 4]: what a feature adds to the cost of ALONE, FIRST, MIDDLE and LAST
    words: Array  # int8 [a power of two]: hashed by feature and tag
    label_tags: Array  # int32 [labels of G]
    novelty: float  # nats that are taken off the cost of an unknown word of several units
    # The weights for units alone may settle a gap where their margin is this share of the beam: see `sure_words`.
    sure_share: float = field(default=math.inf, kw_only=True)

    def __post_init__(self) -> None:
        require(self.branches.dtype == BRANCH and self.singles.dtype == np.uint32, "the word lists have the wrong type")
        require(0 <= self.lists <= MAX_LISTS and self.pairs >= 0, "the word lists are miscounted")
        require(within(self.branches["source"], 0, 1 << 31), "a listed word leaves its trie")
        require(self.units.shape == (table_rows(len(self.singles), self.pairs), 4), "the weights do not fit the units")
        require(len(self.words) > 0 and len(self.words) & len(self.words) - 1 == 0, "bad weights for words")
        require(self.sure_share > 0, "the margin of sure words is not above zero")
        require(within(self.units, -_LARGEST, _LARGEST) and abs(self.novelty) < _LARGEST, "a weight is not a number")

    @cached_property
    def _lists(self) -> Lists:
        return Lists(index_branches(self.branches), self.singles, self.lists)

    def context(self, keys: Array, kinds: Array) -> Context:
        """For an alphabet. A unit that came after training counts as the reserved label of its kind."""
        keys = np.where(keys < len(self.singles), keys, kinds).astype(np.int32)
        require(within(keys, 0, len(self.singles)), "the weights do not fit the alphabet")
        # Labels below those of the kinds stand for no unit.
        return Context(keys, np.clip(kinds - 3, 0, KINDS - 1).astype(np.int32), self._lists, self.pairs)

    def scorer(self, keys: Array, kinds: Array, unknown_entries: int) -> Scorer:
        """The tables that scoring reads."""
        return Scorer(
            self.context(keys, kinds), self.units, self.words, self.label_tags, float(self.novelty), unknown_entries
        )


def no_scorer() -> Scorer:
    """A stand-in of the same type, for a kernel that also serves models without weights."""
    labels, lists = np.zeros(0, np.int32), Lists(np.zeros(0, BRANCH), np.zeros(0, np.uint32), 0)
    return Scorer(Context(labels, labels, lists, 0), np.zeros((0, 4), np.float32), np.zeros(0, np.int8), labels, 0.0, 0)
