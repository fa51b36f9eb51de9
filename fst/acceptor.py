"""G: a deterministic acceptor with failure arcs. It holds a class HMM or a back-off n-gram alike."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from multigram.errors import require
from multigram.fst.arcs import check_arcs, check_costs, find_arc, index_arcs
from multigram.fst.arrays import Array, Indexed, record, table, within
from multigram.fst.first_use import cached_property
from multigram.fst.jit.kernels import index, inline, kernel

END = 0  # The label that ends a sentence. Its arcs lead back to the start state.
FAILURE = record(target="i4", cost="f4")
EXIT = record(target="i4", cost="f4", labels="u8")  # A FAILURE, and bit `label % 64` for each arc that the row has.
_MAX_CELLS = 20_000_000
_MAX_HASHED = 3_000_000  # arcs. More are searched as they stand, if sorted: a hash table would delay every start.
_LONGEST_CHAIN = 8  # of failure arcs; in an ARPA model each may lower a cost


class AcceptorTables(NamedTuple):
    """An `Acceptor` as kernels see it."""

    costs: Array  # float32 [layers * states, labels] with the failure arcs resolved, or empty
    targets: Array  # int32 [labels], beside `costs`
    slots: Array  # ARC, if there are no `costs`: hashed, or else sorted beside `firsts`
    firsts: Array  # int32 [layers * states + 1]: the bounds of each row's sorted arcs, or empty
    floors: Array  # float32 [labels]: no state reads a label for less
    exits: Array  # EXIT [layers * states], beside `slots`
    start: int
    states: int


@dataclass(frozen=True)
class Acceptor(Indexed):
    """Weights that depend on the position come as layers, which are copies of the states with their own arcs.

    State s of layer k is row `k * states + s`. Arcs leave rows and enter plain states; failure arcs join rows.
    """

    arcs: Array  # ARC
    failures: Array  # FAILURE [layers * states]; the target is an earlier row, or -1
    priors: Array  # float32 [labels]: a label's cost out of context, which guides pruning and nothing else
    start: int
    layers: int = 1

    def __post_init__(self) -> None:
        rows = len(self.failures)
        require(self.failures.dtype == FAILURE and self.failures.ndim == 1, "the failure arcs have the wrong type")
        require(self.priors.dtype == np.float32 and self.priors.ndim == 1, "the priors have the wrong type")
        require(self.layers > 0 and rows % self.layers == 0, "the layers differ in size")
        require(isinstance(self.start, int) and 0 <= self.start < self.states, "the start state is missing")
        targets = self.failures["target"]
        require(within(targets, -1, rows) and (targets < np.arange(rows)).all(), "the failure arcs form a cycle")
        check_arcs(self.arcs, rows, len(self.priors), self.states)
        require((self.arcs["target"][self.arcs["label"] == END] == self.start).all(), "a sentence does not end")
        check_costs(self.failures["cost"])
        require(np.isfinite(self.priors).all(), "a prior is not a number")

    @property
    def states(self) -> int:
        """The number of states in one layer."""
        return len(self.failures) // int(self.layers)

    @cached_property
    def tables(self) -> AcceptorTables:
        """The indexed form. Where the label alone decides the next state, as at first order, it is a plain matrix."""
        arcs, labels = self.arcs, len(self.priors)
        targets, small = np.zeros(labels, np.int32), len(self.failures) * labels <= _MAX_CELLS
        if small:
            targets[arcs["label"]] = arcs["target"]
        if not small or (targets[arcs["label"]] != arcs["target"]).any():
            costs, floors = np.empty((0, 0), np.float32), np.full(labels, np.inf, np.float32)
            firsts = np.empty(len(self.failures) + 1, np.int32)
            in_place = len(arcs) > _MAX_HASHED and _find_rows(arcs, firsts)
            slots, firsts = (arcs, firsts) if in_place else (index_arcs(arcs), firsts[:0])
            exits = table(EXIT, target=self.failures["target"], cost=self.failures["cost"])
            _summarise(arcs, floors, exits)
            floors = np.maximum(floors + _LONGEST_CHAIN * min(self.failures["cost"].min(), 0), 0)
        else:
            costs, slots = np.empty((len(self.failures), labels), np.float32), arcs[:0]
            firsts, floors, exits = np.zeros(0, np.int32), np.zeros(labels, np.float32), np.zeros(0, EXIT)
            _resolve(arcs, np.argsort(arcs["source"], kind="stable"), self.failures, costs)
        return AcceptorTables(costs, targets, slots, firsts, floors, exits, self.start, self.states)

    def follow(self, rows: Array, labels: Array) -> tuple[Array, Array]:
        """The cost of reading each label in each row, and the state that it leads to. The arguments broadcast."""
        rows, labels = np.broadcast_arrays(rows, labels)
        require(within(rows, 0, len(self.failures)) and within(labels, 0, len(self.priors)), "no such state or label")
        costs, targets = np.empty(rows.shape), np.empty(rows.shape, np.int64)
        _follow(
            self.tables, rows.astype(np.int64).ravel(), labels.astype(np.int64).ravel(), costs.ravel(), targets.ravel()
        )
        return costs, targets


@inline
def step(acceptor: AcceptorTables, row: int, label: int) -> tuple[float, int]:
    """Read one label, taking failure arcs until a state has it. The cost is infinite if none does."""
    if len(acceptor.costs):
        return acceptor.costs[row, label], acceptor.targets[label]
    cost = 0.0
    while row >= 0:
        way_out = acceptor.exits[index(row)]
        if way_out.labels >> np.uint64(label & 63) & np.uint64(1):
            arc = _bisect(acceptor, row, label) if len(acceptor.firsts) else find_arc(acceptor.slots, row, label)
            if arc.label == label:
                return cost + arc.cost, arc.target
        cost, row = cost + way_out.cost, way_out.target
    return np.inf, 0


@inline
def _bisect(acceptor: AcceptorTables, row: int, label: int) -> Any:
    """The arc with a label among the sorted arcs of a row, or another of them. The row must have some."""
    first, last = np.int64(acceptor.firsts[index(row)]), np.int64(acceptor.firsts[index(row + 1)])
    # Labels differ, so in a row that has nearly all of them, as the unigrams' does, few places can hold this one.
    first, last = max(first, last - (len(acceptor.floors) - label)), min(last, first + label + 1)
    size = last - first
    while size > 1:
        half = size >> 1
        first += half * (acceptor.slots[index(first + half)].label <= label)
        size -= half
    return acceptor.slots[index(first)]


@kernel
def _find_rows(arcs: Array, firsts: Array) -> bool:
    """Fill in the bounds of each row's arcs. False if they are not sorted by source and label, each pair once."""
    row, label = -1, -1
    for at, arc in enumerate(arcs):
        if arc.source < row or (arc.source == row and arc.label <= label):
            return False
        firsts[row + 1 : arc.source + 1] = at
        row, label = arc.source, arc.label
    firsts[row + 1 :] = len(arcs)
    return True


@kernel
def _follow(acceptor: AcceptorTables, rows: Array, labels: Array, costs: Array, targets: Array) -> None:
    for i in range(len(rows)):
        costs[i], targets[i] = step(acceptor, rows[i], labels[i])


@kernel
def _summarise(arcs: Array, floors: Array, exits: Array) -> None:
    for arc in arcs:
        floors[arc.label] = min(floors[arc.label], arc.cost)
        exits[arc.source].labels |= np.uint64(1) << np.uint64(arc.label & 63)


@kernel
def _resolve(arcs: Array, by_source: Array, failures: Array, costs: Array) -> None:
    done = 0
    for row in range(len(costs)):
        cells, shorter, escape = costs[row], failures[row].target, failures[row].cost
        for label in range(len(cells)):
            cells[label] = escape + costs[shorter, label] if shorter >= 0 else np.inf
        while done < len(arcs) and arcs[by_source[done]].source == row:
            cells[arcs[by_source[done]].label] = arcs[by_source[done]].cost
            done += 1
