"""What passes between the stages of a search: inputs, word lattices, paths and expected counts.

Each holds a batch of lines. Positions run on through the batch: line i goes from `bounds[i]` to `bounds[i + 1]`, and
its last step is always one that reads END.
"""

from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, code_points, offsets, ranges, record
from multigram.fst.jit.kernels import Full, index, inline

# The gap before a unit. A word may cross a FREE gap or end there, must cross GLUE and must end at a CUT; only a word
# that holds a space crosses SPACE. The last three are also the unit labels that stand for them in I.
FREE, SPACE, GLUE, CUT = range(4)

UNIT = record(label="i4", gap="i4", layer="i4", start="i4", end="i4")  # start, end: code points into the batch
EDGE = record(start="i4", end="i4", label="i4", entry="i4", layer="i4", cost="f4")  # entry -1: END
PATH = record(line="i4", first="i4", last="i4", cost="f8", posterior="f8")
# What a unit adds to the cost of its word under each BMES tag. In the middle of a word it adds nothing.
# note: whatever the model that scored the unit wants to remember of it. The engines do not read it.
SCORE = record(single="f4", begin="f4", end="f4", note="i4")
UNSCORED = np.zeros(0, SCORE)
_UNWRITTEN = code_points("")


class Text(NamedTuple):
    """I for strings. Unit p lies between positions p and p + 1."""

    units: Array  # UNIT; each line starts at a CUT and closes with an END unit after a CUT
    bounds: Array  # int64 [lines + 1]
    scores: Array = UNSCORED  # SCORE [units] if I is weighted
    codes: Array = _UNWRITTEN  # the code points of the batch as it was written, which the engines do not read

    def select(self, lines: Array) -> "Text":
        """Some of the lines. Their offsets still point into the whole batch."""
        first, last = self.bounds[lines], self.bounds[lines + 1]
        return self.take(ranges(first, last)[0], offsets(last - first))

    def take(self, positions: Array, bounds: Array) -> "Text":
        """Some of the units, as lines with the given bounds."""
        scores = self.scores.take(positions) if len(self.scores) else UNSCORED
        return Text(self.units.take(positions), bounds, scores, self.codes)

    def scored(self) -> "Text":
        """The text with a score for every unit, which is zero if I has no weights."""
        return self if len(self.scores) else self._replace(scores=np.zeros(len(self.units), SCORE))


class Graph(NamedTuple):
    """I for weighted candidates. An arc labelled END passes through M as it is."""

    arcs: Array  # ARC, sorted by target, with source < target
    bounds: Array  # int64 [lines + 1]
    layers: Array  # int32 [positions]


class Rescorer(NamedTuple):
    """A second opinion on each edge, which depends on the class of the state of G that the edge leaves.

    Its cost is `table[rows[edge], contexts[state]] + extras[edge]`. With a share of zero it is added to the cost in G;
    otherwise the two are mixed as probabilities, and it gets that share.
    """

    table: Array  # float32 [rows, classes]
    rows: Array  # int32 [edges]; empty when there is no rescorer
    extras: Array  # float32 [edges]
    contexts: Array  # int32 [states]
    share: float


NO_RESCORER = Rescorer(
    np.zeros((0, 0), np.float32), np.zeros(0, np.int32), np.zeros(0, np.float32), np.zeros(0, np.int32), 0.0
)


class Lattice(NamedTuple):
    """I ∘ M ∘ T with one edge for each word and label."""

    edges: Array  # EDGE, sorted by end
    firsts: Array  # int64 [lines + 1]: bounds of each line's edges
    bounds: Array  # int64 [lines + 1]
    rescorer: Rescorer = NO_RESCORER


class Paths(NamedTuple):
    """Paths in order of line, then of cost. A line with no path has none here."""

    paths: Array  # PATH: its edges are `steps[first:last]`, without the closing END
    steps: Array  # EDGE


class Expectation(NamedTuple):
    """The result of forward and reverse shortest distance over the log semiring."""

    totals: Array  # float64 [lines]: -log of the sum over all paths, infinite if there is none
    posteriors: Array  # float64 [edges]
    transitions: Array  # int64: `row of G * labels + label`, sorted
    counts: Array  # float64, one for each transition


@inline
def word_score(scores: Array, start: int, end: int) -> float:
    """What a weighted I adds to the cost of a word."""
    opening = scores[index(start)]
    single, several = opening.single, opening.begin + scores[index(end - 1)].end
    return single if end - start == 1 else several


@inline
def add_edge(start: int, end: int, label: int, entry: int, layer: int, cost: float, count: int, edges: Array) -> int:
    """Write edge number `count`, and return the new count."""
    if count == len(edges):
        raise Full("edges")
    edge = edges[count]
    edge.start, edge.end, edge.label, edge.entry, edge.layer, edge.cost = start, end, label, entry, layer, cost
    return count + 1
