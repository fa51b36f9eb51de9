"""The parameters of an ergodic multigram HMM, as counts. Training changes the counts, and weights follow from them."""

from dataclasses import dataclass, replace

import numpy as np

from multigram.errors import DataError, require
from multigram.fst.acceptor import Acceptor
from multigram.fst.arrays import Array, cost_of, sum_by, within
from multigram.fst.first_use import cached_property
from multigram.lm.hmm.positional import STATIONARY, Positional
from multigram.lm.hmm.transitions import MAX_ORDER, Smoothing, States, Transitions, estimate_acceptor

_SHARED = 0.05  # The part of a stationary emission that every bin keeps, so that no word vanishes from a bin.


@dataclass(frozen=True)
class Hmm:
    """Emissions are tied to the current class: an entry of the lexicon is a word, or a kind of word, in a class."""

    hierarchy: Array  # int32 [MAX_ORDER - 1, classes]: row n maps the classes of level n to those of level n + 1
    entry_classes: Array  # int32 [entries]
    emissions: Array  # float64 [entries, columns], as `Positional` lays them out
    transitions: Transitions
    smoothing: Smoothing
    positional: Positional = STATIONARY
    complete: bool = False  # see `States`

    def __post_init__(self) -> None:
        histories, labels, counts = self.transitions
        if not 1 <= self.order <= MAX_ORDER:
            raise DataError(f"the order must be from 1 to {MAX_ORDER}, not {self.order}")
        columns = self.positional.statistics.shape[1]
        require(len(self.hierarchy) == MAX_ORDER - 1, "the hierarchy has the wrong depth")
        require(self.emissions.shape == (len(self.entry_classes), columns), "the emission counts have the wrong shape")
        require(counts.shape == (len(histories), columns) and labels.shape == counts.shape[:1], "bad transition counts")
        require(all(within(a, 0, self.classes) for a in (self.hierarchy, self.entry_classes, labels)), "no such class")
        require(within(histories, -1, self.classes), "a history has no such class")
        require(all(within(a, 0, 1 << 62) for a in (counts, self.emissions)), "a count is not a number")

    @property
    def order(self) -> int:
        """The number of classes in a history."""
        return self.transitions.histories.shape[1]

    @property
    def classes(self) -> int:
        """The number of classes, with the boundary."""
        return self.hierarchy.shape[1]

    @cached_property
    def states(self) -> States:
        """The states of `acceptor`."""
        return States(self.hierarchy, self.order, self.transitions, self.complete)

    def acceptor(self) -> Acceptor:
        """G."""
        return estimate_acceptor(self.states, self.transitions, self.smoothing, self.positional)

    def emission_costs(self) -> Array:
        """float32 [bins, entries]: -log P(entry | class)."""
        factors = self.positional.factors(self.emissions, self.entry_classes)
        if self.positional.bins > 1:
            factors = _SHARED + (1 - _SHARED) * factors
        counts = self.positional.totals(self.emissions)[:, None] * factors
        totals = sum_by(self.entry_classes, counts, self.classes)[self.entry_classes]
        probabilities = np.divide(counts, totals, out=np.zeros_like(counts), where=totals > 0)
        return np.ascontiguousarray(cost_of(probabilities).T, np.float32)

    def stationary(self) -> "Hmm":
        """The model without position."""
        counts = self.positional.totals(self.transitions.counts)[:, None]
        emissions = self.positional.totals(self.emissions)[:, None]
        return replace(
            self, emissions=emissions, transitions=self.transitions._replace(counts=counts), positional=STATIONARY
        )
