"""Non-stationary HMMs (Xiao, Liu and Wang 2005): probabilities that depend on the relative position in the sentence.

Every variant is a factor over the bins that multiplies the stationary count of an event, after which each distribution
is normalised as usual. With one bin all factors are 1, which is the stationary model.

An event's statistics are a row of numbers that add up over a corpus: its count in each bin or, for a VNSHMM, its count
and the sums of its positions and of their squares, whatever the number of bins.
"""

from dataclasses import dataclass

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, sum_by
from multigram.limits import MAX_BINS, POSITIONAL_KINDS

KINDS = POSITIONAL_KINDS
_TINY = 1e-9


@dataclass(frozen=True)
class Positional:
    """How position is modelled."""

    kind: str = "nshmm"
    bins: int = 1
    strength: float = 100.0  # smoothed: the observations that an event is given from its context's profile
    alpha: float = 3.0  # vnshmm: equation 2, with position measured from 0 to 1
    beta: float = 0.3

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise DataError(f"there is no positional model {self.kind!r}; choose one of {', '.join(KINDS)}")
        if not (isinstance(self.bins, int) and 1 <= self.bins <= MAX_BINS):
            raise DataError(f"the number of bins must be from 1 to {MAX_BINS}, not {self.bins}")
        if not (self.strength >= 0 and 0 <= self.alpha <= 100 and self.beta > 0):
            raise DataError("the strength and alpha must not be negative, and beta must be above zero")

    @property
    def statistics(self) -> Array:
        """[bins, columns]: what one observation in each bin adds to an event's row."""
        return self._times[:, None] ** np.arange(3) if self.kind == "vnshmm" else np.eye(self.bins)

    def spread(self, counts: Array) -> Array:
        """Rows for counts that have no position."""
        return counts[:, None] * self.statistics.mean(axis=0)

    def totals(self, rows: Array) -> Array:
        """The count of each event."""
        return rows[:, 0] if self.kind == "vnshmm" else rows.sum(axis=1)

    def factors(self, rows: Array, contexts: Array) -> Array:
        """[events, bins]: how much likelier each event is in each bin than its context makes it on the whole."""
        if self.bins == 1:
            return np.ones((len(rows), 1))
        if self.kind == "vnshmm":
            return self._bell(rows)
        profiles = sum_by(contexts, rows, contexts.max(initial=0) + 1) + _TINY
        expected = (profiles / profiles.sum(axis=1, keepdims=True))[contexts]
        strength = self.strength if self.kind == "smoothed" else _TINY
        return (rows + strength * expected) / ((rows.sum(axis=1, keepdims=True) + strength + _TINY**2) * expected)

    @property
    def _times(self) -> Array:
        return (np.arange(self.bins) + 0.5) / self.bins

    def _bell(self, rows: Array) -> Array:
        """Equation 2, divided by its mean over the bins. The printed equation 3 would cancel the stationary p."""
        mean, square = (rows[:, 1:] / np.maximum(rows[:, :1], _TINY)).T[:, :, None]
        exponents = self.alpha * np.maximum(square - mean**2, 0) / ((self._times - mean) ** 2 + self.beta)
        weights = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        return weights / weights.mean(axis=1, keepdims=True)


STATIONARY = Positional()
