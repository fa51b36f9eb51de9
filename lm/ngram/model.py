"""A back-off word n-gram model, as ARPA files hold it, and as G."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import FAILURE, Acceptor
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, cost_of, locate, offsets, sum_by
from multigram.fst.first_use import cached_property
from multigram.fst.jit.kernels import kernel
from multigram.lm.ngram.rows.hashing import KeyIndex, index_of
from multigram.lm.ngram.rows.sorting import sorting
from multigram.lm.ngram.words import START, STOP

NEVER = 99 * np.log(10)  # ARPA's cost for what cannot happen
_LEAST_MASS = 1e-7  # Costs have seven digits, so a smaller remainder of a sum of probabilities is rounding.


class Links(NamedTuple):
    """The n-grams of one order, sorted. Order 1 has every word, and the empty n-gram, numbered 0, below it."""

    prefixes: Array  # int32: the n-gram one order down that lacks the last word
    words: Array  # int32: the last word
    suffixes: Array  # int32: the n-gram one order down that lacks the first word


def link(tables: list[Array], words: int) -> tuple[list[Links], list[Array]]:
    """Link tables of n-grams, one for each order from 1. Also return where each of their rows went.

    Prefixes and suffixes that the tables lack are added.
    """
    given = [len(grams) for grams in tables]
    tables = list(tables)
    if (linked := _link(tables, words)) is None:
        for order in range(len(tables) - 1, 1, -1):
            tables[order - 1] = np.concatenate([tables[order - 1], tables[order][:, :-1], tables[order][:, 1:]])
        linked = _link(tables, words)
    assert linked is not None
    return linked[0], [places[:size] for places, size in zip(linked[1], given)]


def _link(tables: list[Array], words: int) -> tuple[list[Links], list[Array]] | None:
    """None if a prefix or a suffix is missing."""
    nothing = np.zeros(words, np.int32)
    levels, places = [Links(nothing, np.arange(words, dtype=np.int32), nothing)], [tables[0][:, 0]]
    indexes: list[KeyIndex] = []  # for each order from 2
    for grams in tables[1:]:
        prefixes = grams[:, 0]
        for known, column in zip(indexes, grams.T[1:]):
            prefixes = known.find(keys_of(prefixes, column))
        if prefixes.min(initial=0) < 0:
            return None
        prefixes, last, place = _distinct(prefixes, grams[:, -1])
        suffixes = indexes[-1].find(keys_of(levels[-1].suffixes[prefixes], last)) if indexes else last
        if suffixes.min(initial=0) < 0:
            return None
        levels.append(Links(prefixes, last, suffixes))
        places.append(place)
        if len(levels) < len(tables):
            indexes.append(index_of(keys_of(prefixes, last)))
    return levels, places


def keys_of(prefixes: Array, words: Array) -> Array:
    """One number for each n-gram, which sorts as the n-grams do."""
    keys = np.left_shift(prefixes, 32, dtype=np.int64)
    keys |= words
    return keys


def _distinct(prefixes: Array, words: Array) -> tuple[Array, Array, Array]:
    """The distinct pairs, sorted, and the place of each given pair among them."""
    keys = keys_of(prefixes, words)
    if (keys[1:] > keys[:-1]).all():
        return np.ascontiguousarray(prefixes), np.ascontiguousarray(words), np.arange(len(keys), dtype=np.int32)
    order = sorting(np.stack([prefixes, words], axis=1))
    keys, places = keys[order], np.empty(len(keys), np.int32)
    is_first = np.append(True, keys[1:] != keys[:-1])
    places[order] = np.cumsum(is_first, dtype=np.int32) - 1
    keys = keys[is_first]
    return (keys >> 32).astype(np.int32), keys.astype(np.int32), places


def probability_of(costs: Array) -> Array:
    """The probabilities that costs stand for, in double precision."""
    return np.exp(-costs.astype(np.float64))


def stored_cost(probabilities: Array) -> Array:
    """Probabilities or back-off weights as a model holds them."""
    return np.minimum(cost_of(probabilities), NEVER).astype(np.float32)


def unlisted_mass(contexts: Array, probabilities: Array, size: int) -> Array:
    """For each of `size` contexts, the probability that its listed words leave to all the others."""
    return np.maximum(1 - sum_by(contexts, probabilities, size), _LEAST_MASS)


def normalising_backoffs(contexts: Array, costs: Array, lower_costs: Array, size: int) -> Array:
    """The back-off cost that makes each context sum to one, from the costs of its n-grams and of their suffixes."""
    left, lower_left = (unlisted_mass(contexts, probability_of(side), size) for side in (costs, lower_costs))
    return stored_cost(left / lower_left)


@dataclass(frozen=True)
class NgramModel:
    """Costs are negative natural logarithms. Every prefix and suffix of an n-gram is in the model."""

    words: list[str]  # the special ones first
    levels: list[Links]
    costs: list[Array]  # for each level
    backoffs: list[Array]  # for each level but the last

    @property
    def order(self) -> int:
        """The length of the longest n-grams."""
        return len(self.levels)

    @property
    def sizes(self) -> list[int]:
        """The number of n-grams of each order."""
        return [len(level.words) for level in self.levels]

    @property
    def ends_sentences(self) -> bool:
        """Whether STOP has a probability. A model that was made without it lets a sentence end for nothing."""
        return bool(self.costs[0][STOP] > 0)

    def keeping(self, kept: list[Array]) -> "NgramModel":
        """The n-grams that a mask for each order chooses, with their weights as they are.

        The masks must keep every word, and the prefix and the suffix of whatever they keep.
        """
        if all(mask.all() for mask in kept):
            return self
        levels, numbers = [], np.zeros(1, np.int32)
        for (prefixes, words, suffixes), mask in zip(self.levels, kept):
            levels.append(Links(numbers[prefixes[mask]], words[mask], numbers[suffixes[mask]]))
            numbers = np.cumsum(mask, dtype=np.int32) - 1
        costs = [column[mask] for column, mask in zip(self.costs, kept)]
        backoffs = [column[mask] for column, mask in zip(self.backoffs, kept)]
        return NgramModel(self.words, levels, costs, backoffs)

    def grams(self, order: int, rows: Array) -> Array:
        """[rows, order]: the words of some n-grams."""
        columns = []
        for level in reversed(self.levels[:order]):
            columns.append(level.words[rows])
            rows = level.prefixes[rows]
        return np.stack(columns[::-1], axis=1)

    def score(self, stream: Array) -> tuple[Array, Array]:
        """For each word of sentences that are wrapped in START and STOP: its cost, and the order that supplied it."""
        nodes, size = stream.astype(np.int64), len(self.words)
        costs, orders = self.costs[0][nodes].astype(float), np.ones(len(stream), int)
        for order, level in enumerate(self.levels[1:], 2):
            contexts = np.where(stream == START, -1, np.roll(nodes, 1))
            nodes = locate(level.prefixes * np.int64(size) + level.words, contexts * size + stream)
            costs[contexts >= 0] += self.backoffs[order - 2][contexts[contexts >= 0]]
            costs[nodes >= 0], orders[nodes >= 0] = self.costs[order - 1][nodes[nodes >= 0]], order
        return costs[stream != START], orders[stream != START]

    @property
    def last_words(self) -> Array:
        """For each state of `acceptor`, the word that led there."""
        return np.concatenate([[START], *(level.words for level in self.levels[:-1])])

    def acceptor(self) -> Acceptor:
        """G. Its labels are word numbers, and its states the empty n-gram and then all but the longest."""
        return self._acceptor

    @cached_property
    def _acceptor(self) -> Acceptor:
        """A segmenter and a converter share it, in memory and in their file. Its arcs are sorted."""
        firsts = offsets([1, *self.sizes[:-1]])  # For each length from 0, the state of its first n-gram.
        start = 1 + START if self.order > 1 else 0
        arcs, count = np.empty(sum(self.sizes), ARC), 0
        failures = np.empty(firsts[-1], FAILURE)
        failures[0] = -1, 0
        for at, level in enumerate(self.levels):
            targets = firsts[at] + level.suffixes
            if at < self.order - 1:
                own = failures[firsts[at + 1] : firsts[at + 2]]
                own["target"], own["cost"] = targets, self.backoffs[at]
                targets = np.arange(firsts[at + 1], firsts[at + 2])
            count = _add_arcs(firsts[at], level.prefixes, level.words, targets, self.costs[at], start, arcs, count)
        return Acceptor(arcs[:count], failures, np.minimum(self.costs[0], NEVER).astype(np.float32), start)


@kernel
def _add_arcs(
    first: int, prefixes: Array, words: Array, targets: Array, costs: Array, start: int, arcs: Array, count: int
) -> int:
    """An arc for each n-gram of one order. None reads START, and STOP leads back to the start."""
    for row, word in enumerate(words):
        if word != START:
            arc, count = arcs[count], count + 1
            arc.source, arc.label, arc.cost = first + prefixes[row], word, costs[row]
            arc.target = start if word == STOP else targets[row]
    return count
