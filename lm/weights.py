"""Discriminative weights, and the costs that they add to a lattice.

Weights for *units* say how well each unit fits the start, the middle or the end of a word. They make I a weighted
machine, so they are known before any word is looked up, and steer its pruning. Weights for *words* say how well a word
and its tag fit between their neighbours. They are added to the edges that are left.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arrays import Array, Indexed, within
from multigram.fst.errors import require
from multigram.fst.jit import index, inline, kernel, run
from multigram.fst.lanes import prefetch, sum_rows
from multigram.fst.lattice import SCORE, Lattice, Text
from multigram.fst.lexicon import ALONE, FIRST, LAST, MIDDLE
from multigram.lm.features import (
    FEATURE_WORK,
    KINDS,
    UNTAGGED_FEATURES,
    Context,
    FeatureWork,
    describe_unit,
    describe_word,
    note_of,
    pair_row,
    survey,
    table_rows,
)
from multigram.lm.lists import BRANCH, MAX_LISTS, Lists, index_branches

WORD_STEP = 1 / 32  # nats: a weight for words is a whole number of these
_LARGEST = 10_000
_AHEAD = 12  # units, between asking for the rows of a pair and using them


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

    def __post_init__(self) -> None:
        require(self.branches.dtype == BRANCH and self.singles.dtype == np.uint32, "the word lists have the wrong type")
        require(0 <= self.lists <= MAX_LISTS and self.pairs >= 0, "the word lists are miscounted")
        require(within(self.branches["source"], 0, 1 << 31), "a listed word leaves its trie")
        require(self.units.shape == (table_rows(len(self.singles), self.pairs), 4), "the weights do not fit the units")
        require(len(self.words) > 0 and len(self.words) & len(self.words) - 1 == 0, "bad weights for words")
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


def weighted(scorer: Scorer, text: Text) -> Text:
    """The text with the score of each unit."""
    text = text._replace(scores=np.empty(len(text.units), SCORE))
    run(score_units, (scorer, text), FEATURE_WORK)
    return text


@kernel
def score_units(scorer: Scorer, text: Text, work: FeatureWork) -> None:
    """Fill `text.scores`."""
    context = scorer.context
    for line in range(len(text.bounds) - 1):
        origin, size = text.bounds[line], text.bounds[line + 1] - text.bounds[line] - 1
        survey(context, text.units[origin : origin + size], work)
        for at in range(size):
            prefetch(scorer.units[index(pair_row(context, work.seen[index(min(at + _AHEAD, size))].pair))])
            costs = sum_rows(scorer.units, work.rows, describe_unit(context, work, size, at, work.rows))
            set_score(text.scores[index(origin + at)], costs, note_of(context, work, size, at))
        set_score(text.scores[origin + size], (0.0, 0.0, 0.0, 0.0), 0)


@inline
def set_score(score: Any, costs: Any, note: int) -> None:
    """Every path gives each unit one place, so only the differences between its places matter."""
    score.alone, score.first = costs[ALONE] - costs[MIDDLE], costs[FIRST] - costs[MIDDLE]
    score.last, score.note = costs[LAST] - costs[MIDDLE], note


@kernel
def score_words(scorer: Scorer, text: Text, lattice: Lattice) -> None:
    """Add the weights for words to the cost of each edge."""
    words, mask = scorer.words, len(scorer.words) - 1
    for line in range(len(text.bounds) - 1):
        origin, stop = text.bounds[line], lattice.firsts[line + 1] - 1
        units, number = text.units[origin : text.bounds[line + 1]], lattice.firsts[line]
        while number < stop:
            head = lattice.edges[index(number)]
            known, note = head.entry >= scorer.unknown_entries, text.scores[index(head.start)].note
            features = describe_word(scorer.context, units, note, head.start - origin, head.end - origin, known)
            shared, bonus = 0, scorer.novelty * ((not known) & (head.end - head.start > 1))
            for at in range(UNTAGGED_FEATURES):
                shared += words[index(features[at] & mask)]
            while number < stop and _same_word(head, lattice.edges[index(number)], scorer.unknown_entries):
                edge, steps = lattice.edges[index(number)], shared
                tag = scorer.label_tags[index(edge.label)]
                for at in range(UNTAGGED_FEATURES, len(features)):
                    steps += words[index(features[at] + tag & mask)]
                edge.cost += steps * WORD_STEP - bonus
                number += 1


@inline
def _same_word(one: Any, other: Any, unknown_entries: int) -> bool:
    same_source = (one.entry >= unknown_entries) == (other.entry >= unknown_entries)
    return (one.start == other.start) & (one.end == other.end) & same_source
