"""How wide a line's beam must be to hold its N best paths. It is guessed, and then widened if the guess was wrong."""

import numpy as np

from multigram.fst.arrays import Array, offsets
from multigram.fst.engine import EXACT
from multigram.fst.lattice import FREE, SPACE, Paths, Text

_LOOKAHEAD_ERROR = 3.0  # nats. A path this near the edge of the beam may have lost to pruning.
# The N-th path lies behind the best by about _PER_LOG_N * log N, and further in a line with few places to go astray.
# Both numbers were fitted on dev, so that most lines are searched once.
_PER_LOG_N, _FEW_CHOICES = 2.5, 12.0
_STEP = 2.0  # Lines whose beams are this close are searched together.
_WIDENING = 1.5  # for a line that had too few paths
_WIDEST = 60.0  # Past this, an exact search is no slower.
_AMPLE_CHOICES = 10  # A line with this many has more segmentations than may be asked for.


class NBestBeams:
    """The beam of each line of a batch, and the lines that are still to be searched."""

    def __init__(self, text: Text, n: int, tags: bool, least: float) -> None:
        gaps = text.units["gap"]
        choices = np.diff(offsets((gaps == FREE) | (gaps == SPACE))[text.bounds])
        self._n, self._step = n, _STEP * (n > 1)
        self._most_paths = np.minimum(n if tags else 2 ** np.minimum(choices, _AMPLE_CHOICES), np.full(len(choices), n))
        behind = _PER_LOG_N * np.log(n) + _FEW_CHOICES / np.sqrt(choices + 1) * (n > 1)
        self._beams = np.maximum(least, _LOOKAHEAD_ERROR + behind)
        self.waiting = np.arange(len(choices))

    def take(self) -> tuple[Array, float]:
        """The waiting lines with the narrowest beams, and one beam for them all."""
        beams = self._beams[self.waiting]
        beam = float(beams.min()) + self._step
        taken, self.waiting = self.waiting[beams <= beam], self.waiting[beams > beam]
        return taken, beam

    def settle(self, lines: Array, beam: float, found: Paths) -> Array:
        """Say which of the lines have all their paths. The others wait again, with wider beams."""
        bounds = np.searchsorted(found.paths["line"], np.arange(len(lines) + 1))
        costs, counts = np.append(found.paths["cost"], 0), np.diff(bounds)
        complete, last_regret = counts >= self._most_paths[lines], costs[bounds[1:] - 1] - costs[bounds[:-1]]
        needed = np.where(complete, last_regret + _LOOKAHEAD_ERROR, _WIDENING * beam)
        self._beams[lines] = np.where(needed < _WIDEST, needed, EXACT)
        exhausted = (counts == self._most_paths[lines]) & (counts < self._n)
        done = (self._beams[lines] <= beam) | exhausted
        self.waiting = np.union1d(self.waiting, lines[~done])
        return done
