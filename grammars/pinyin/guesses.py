"""Guesses at what a stretch of keys stands for, and how they are found and pruned.

A guess runs between two *places*. Place 2k lies before key k. The odd places serve two letters that were swapped across
the end of a syllable: one guess ends between them and the next starts there, and no other guess can join either.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, code_points, joined, offsets, ranges, record, table
from multigram.fst.engine import NO_LIMITS
from multigram.fst.lattice import Graph
from multigram.fst.lexicon import Lexicon
from multigram.fst.search.matching import match_graph, matcher_of
from multigram.fst.search.pruning import regrets
from multigram.grammars.lexicon import build_lexicon, build_trie
from multigram.grammars.pinyin.keys import APOSTROPHE, LETTER, Keys, before
from multigram.grammars.pinyin.syllables import TYPED_TONES

# base: the number of the syllable, or KEPT. tone: the one that was typed, or 0.
GUESS = record(start="i4", end="i4", base="i4", tone="i4", cost="f4")
KEPT = -1  # The keys stay as they were typed.
NO_GUESSES = np.zeros(0, GUESS)


def guesses_over(first: Array, last: Array, base: ArrayLike, cost: ArrayLike = 0) -> Array:
    """Guesses for the keys `first:last`."""
    return table(GUESS, start=2 * first, end=2 * last, base=base, cost=cost)


def first_keys(guesses: Array) -> Array:
    """The first key of each guess."""
    return guesses["start"] >> 1


def next_keys(guesses: Array) -> Array:
    """The key after each guess."""
    return guesses["end"] >> 1


def count_in(guesses: Array, flags: Array) -> Array:
    """How many flagged keys each guess covers."""
    so_far = offsets(flags)
    return so_far[next_keys(guesses)] - so_far[first_keys(guesses)]


def covered(guesses: Array, keys: Keys) -> Array:
    """Flags the keys that some guess covers."""
    flags = np.zeros(len(keys.codes), bool)
    flags[ranges(first_keys(guesses), next_keys(guesses))[0]] = True
    return flags


def with_apostrophes(guesses: Array, keys: Keys) -> Array:
    """Let each guess take in the apostrophe before it, if there is one."""
    guesses["start"] -= 2 * before((keys.codes == APOSTROPHE) & (keys.kinds == LETTER))[first_keys(guesses)]
    return guesses


def regrets_of(guesses: Array, costs: Array, keys: Keys) -> Array:
    """How much more than the cheapest way through the keys the cheapest through each guess costs, at these costs."""
    order = np.argsort(guesses["end"], kind="stable")
    priced = guesses.take(order)
    priced["cost"] = costs[order]
    result = np.empty(len(guesses))
    result[order] = regrets(priced, np.array([0, 2 * len(keys.codes)]))
    return result


def key_arcs(keys: Keys, flags: Array) -> Array:
    """I for the flagged keys: an arc for each, between its places."""
    chosen = np.flatnonzero(flags)
    return table(ARC, source=2 * chosen, label=keys.codes[chosen], target=2 * chosen + 2)


class Speller:
    """Finds the guesses that a lexicon over keys allows. Its labels are `1 + base * TYPED_TONES + tone`."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._matcher = matcher_of(lexicon, np.zeros(lexicon.labels.max(initial=0) + 1, np.float32))

    @staticmethod
    def of_table(spellings: Sequence[str], bases: ArrayLike, costs: ArrayLike) -> "Speller":
        """From strings of keys, with the base of each and its cost: one row of costs, or a second for `--fuzzy`."""
        arcs, ends = build_trie(code_points("".join(spellings)), offsets(list(map(len, spellings))))
        order = np.argsort(ends, kind="stable")
        labels = 1 + TYPED_TONES * np.broadcast_to(bases, len(spellings))
        layers = np.broadcast_to(costs, (2, len(spellings)))
        return Speller(build_lexicon(arcs, ends[order], labels[order], np.ascontiguousarray(layers[:, order])))

    def find(self, keys: Keys, arcs: Array, fuzzy: bool = False) -> Array:
        """The guesses along some arcs between places. None reaches over white space."""
        if not len(arcs):
            return NO_GUESSES
        bounds = 2 * np.append(np.flatnonzero(keys.spaced), len(keys.codes))
        graph = Graph(arcs, bounds, np.full(bounds[-1] + 1, fuzzy, np.int32))
        edges = match_graph(self._matcher, graph, *NO_LIMITS).edges
        base, tone = np.divmod(edges["label"] - 1, TYPED_TONES)
        return table(GUESS, start=edges["start"], end=edges["end"], base=base, tone=tone, cost=edges["cost"])


def together(*parts: Array) -> Array:
    """Several tables of guesses as one."""
    return joined(list(parts))
