"""How hard a conversion searches: more for a list of texts, less for a line that would otherwise take too long."""

import math
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.engine import EXACT, Limits
from multigram.fst.lattice import Graph

# Many paths spell the same text, so a list of texts needs more paths than it has places, and a wider beam.
_PATHS_PER_TEXT, _SPARE_PATHS = 4, 8
_LIST_BEAM = 3.0  # on top of the logarithm of the list's length
_WORDS_PER_TEXT = 4  # in one span, since the context may favour a word that is far down by its frequency
_WIDENING = 2.5  # of the beam, each time that a list comes out short
LONGEST_RETRIED = 200  # characters. A longer line seldom lacks texts, and a wide beam over it takes seconds.

# A line with more arcs than this is *crowded*. That takes over a thousand initials, and a second or so to search.
_MOST_ARCS = 150_000
_LIST_SLOWDOWN = 4  # A search for several paths is about that much slower.
_CROWDED_BEAM, _CROWDED_LIMITS = 3.0, Limits(words=4, tokens=20)  # Initials then lose about one point of accuracy.


class Effort(NamedTuple):
    """The settings of one search."""

    paths: int | None  # None for the best path alone
    beam: float
    limits: Limits

    def for_list(self, texts: int) -> "Effort":
        """Enough for that many distinct texts, as a rule."""
        limits = self.limits._replace(words=max(self.limits.words, _WORDS_PER_TEXT * texts))
        return Effort(_PATHS_PER_TEXT * texts + _SPARE_PATHS, self.beam + _LIST_BEAM + math.log(texts), limits)

    def widened(self) -> "Effort":
        """For a list that came out short."""
        return self._replace(paths=_PATHS_PER_TEXT * (self.paths or 1), beam=_WIDENING * self.beam)

    def crowded(self, graph: Graph) -> Array:
        """Flags the lines that need `narrowed`. An exact search stays exact, however long it takes."""
        most = math.inf if self.beam == EXACT else _MOST_ARCS / (_LIST_SLOWDOWN if self.paths else 1)
        if len(graph.arcs) <= most:
            return np.zeros(len(graph.bounds) - 1, bool)
        return np.diff(np.searchsorted(graph.arcs["target"], graph.bounds, "right")) > most

    def narrowed(self) -> "Effort":
        """For a crowded line."""
        return Effort(self.paths, min(self.beam, _CROWDED_BEAM), _CROWDED_LIMITS)
