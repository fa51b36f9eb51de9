"""M and T as flat tables: which strings of units are words, and which labels of G each word may take.

An *entry* is one arc of T: a word with one of its labels. The OOV model owns the first entries.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multigram.errors import require
from multigram.fst.arcs import check_arcs, check_costs, index_arcs
from multigram.fst.arrays import Array, Indexed, record, within
from multigram.fst.first_use import cached_property
from multigram.fst.jit.lanes import WIDTH

FINAL = record(first="i4", last="i4", cost="f4")  # The entries of the word that ends in a state; none if equal.
FOLD = record(key="i4", row="i4", cost="f4")  # What the lexicon reads for a unit and at what cost; its spelling row.

# A unit's place in its word: single, at the beginning, in the middle, or at the end.
BMES_S, BMES_B, BMES_M, BMES_E = range(4)


class LexiconTables(NamedTuple):
    """A `Lexicon` as kernels see it."""

    slots: Array  # ARC, hashed
    finals: Array  # FINAL [states]
    roots: Array  # int32 [branches]
    labels: Array  # int32 [entries]
    costs: Array  # float32 [layers, entries]


@dataclass(frozen=True)
class Lexicon(Indexed):
    """A union of deterministic branches, such as a trie of words and an automaton of patterns."""

    arcs: Array  # ARC
    finals: Array  # FINAL [states]
    roots: Array  # int32 [branches]: start states, which no arc enters
    labels: Array  # int32 [entries]: the label of G
    costs: Array  # float32 [layers, entries]: -log P(word | label)

    def __post_init__(self) -> None:
        states, entries = len(self.finals), len(self.labels)
        require(self.finals.dtype == FINAL and self.finals.ndim == 1, "the final states have the wrong type")
        require(all(a.dtype == np.int32 and a.ndim == 1 for a in (self.roots, self.labels)), "bad lexicon labels")
        require(self.costs.dtype == np.float32 and self.costs.shape[1:] == (entries,), "bad lexicon costs")
        require(within(self.roots, 0, states), "a root of the lexicon is missing")
        first, last = self.finals["first"], self.finals["last"]
        require(all(within(a, 0, entries + 1) for a in (first, last, last - first)), "a word's entries are missing")
        check_arcs(self.arcs, states, 1 << 31, states)
        check_costs(self.costs)
        check_costs(self.finals["cost"])

    @cached_property
    def tables(self) -> LexiconTables:
        """The indexed form, built on first use."""
        return LexiconTables(index_arcs(self.arcs), self.finals, self.roots, self.labels, self.costs)

    def __or__(self, other: "Lexicon") -> "Lexicon":
        """The union. The entries of `other` follow ours, and if it has one layer that layer serves all of ours."""
        arcs, finals = other.arcs.copy(), other.finals.copy()
        arcs["source"] += len(self.finals)
        arcs["target"] += len(self.finals)
        finals["first"] += len(self.labels)
        finals["last"] += len(self.labels)
        return Lexicon(
            np.concatenate([self.arcs, arcs]),
            np.concatenate([self.finals, finals]),
            np.concatenate([self.roots, other.roots + len(self.finals)]),
            np.concatenate([self.labels, other.labels]),
            np.hstack([self.costs, np.broadcast_to(other.costs, (len(self.costs), len(other.labels)))]),
        )


@dataclass(frozen=True)
class OovModel:
    """The branch of M for unknown, or out-of-vocabulary (OOV), words.

    Column k spells the words of entry k, and all WIDTH are scored at once.

    A word of up to `longest` units may start and end at any cut. A longer one must open with a glued run that takes up
    the excess, so that a web address or a given word of any length has a path while the lattice stays linear.
    """

    spelling: Array  # float32 [rows, 4, WIDTH]: a unit's cost under each BMES tag
    lengths: Array  # float32 [longest + 1, WIDTH]: the costs of 1 to `longest` units, then of each further unit
    size: int  # columns in use

    def __post_init__(self) -> None:
        require(self.spelling.dtype == np.float32 and self.spelling.shape[1:] == (4, WIDTH), "bad spelling table")
        require(self.lengths.dtype == np.float32 and self.lengths.shape[1:] == (WIDTH,), "bad length table")
        require(isinstance(self.size, int) and 0 <= self.size <= WIDTH and self.longest >= 2, "bad OOV model")
        check_costs(self.spelling)
        check_costs(self.lengths)

    @property
    def longest(self) -> int:
        """The most units of a word that is not glued."""
        return len(self.lengths) - 1
