"""An n-gram model that lies on disk, one sorted run for each order."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.lm.ngram.arpa import Rows
from multigram.lm.ngram.disk.spill import Lookup, Run
from multigram.lm.ngram.model import stored_cost
from multigram.lm.ngram.rows.printing import ROWS_AT_ONCE

PROBABILITY, LOWER = range(2)  # Columns: the probability of an n-gram, and that of its suffix.


class DiskModel(NamedTuple):
    """Every prefix and suffix of an n-gram is in the model."""

    words: list[str]
    probabilities: list[Run]  # for each order
    backoffs: list[Run]  # for each order but the last: the back-off cost of those n-grams that are contexts

    @property
    def sizes(self) -> list[int]:
        """The number of n-grams of each order."""
        return list(map(len, self.probabilities))

    def rows(self) -> Iterator[Rows]:
        """The n-grams in the order of an ARPA file."""
        for at, run in enumerate(self.probabilities):
            backoffs = Lookup(self.backoffs[at].pieces()) if at < len(self.backoffs) else None
            for grams, values in (part for piece in run.pieces() for part in piece.slices(ROWS_AT_ONCE)):
                weights = None if backoffs is None else backoffs.values(grams).astype(np.float32)
                yield Rows(grams, costs_in(values, PROBABILITY), weights)


def costs_in(values: Array, column: int) -> Array:
    """A column of probabilities as the costs that a model in memory would hold."""
    return np.maximum(stored_cost(values[:, column]), 0)
