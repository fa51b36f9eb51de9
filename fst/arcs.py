"""Deterministic arcs in a flat table, and the hash index through which kernels follow them."""

from typing import Any

import numpy as np

from multigram.errors import require
from multigram.fst.arrays import Array, record, within
from multigram.fst.jit.kernels import inline, kernel

ARC = record(source="i4", label="i4", target="i4", cost="f4")


def check_arcs(arcs: Array, sources: int, labels: int, targets: int) -> None:
    """Refuse arcs that leave their machine."""
    require(arcs.dtype == ARC and arcs.ndim == 1, "an arc table has the wrong type")
    require(within(arcs["source"], 0, sources) and within(arcs["target"], 0, targets), "an arc leaves its machine")
    require(within(arcs["label"], 0, labels), "an arc has an unknown label")
    check_costs(arcs["cost"])


def check_costs(costs: Array) -> None:
    """Refuse NaN and costs so far below zero that sums of them would stop being numbers."""
    require(not costs.size or costs.min() > -1e6, "a weight is not a number")


def index_arcs(arcs: Array) -> Array:
    """The arcs scattered over a hash table that is at most half full. Empty slots have source and target -1."""
    slots = np.full(4 << (2 * len(arcs)).bit_length(), -1, np.int32).view(ARC)
    _scatter(arcs, slots)
    return slots


@inline
def hash_pair(first: int, second: int, size: int) -> Any:
    """A slot in a table whose size is a power of two."""
    key = (np.uint64(first) << np.uint64(32)) + np.uint64(second)
    return (key * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(36)) & np.uint64(size - 1)


@inline
def find_arc(slots: Array, state: int, label: int) -> Any:
    """The arc that leaves `state` with `label`, or the empty slot where it would be."""
    at = hash_pair(state, label, len(slots))
    while True:
        arc = slots[at]
        if (arc.source == state and arc.label == label) or arc.source < 0:
            return arc
        at = (at + np.uint64(1)) & np.uint64(len(slots) - 1)


@kernel
def _scatter(arcs: Array, slots: Array) -> None:
    for arc in arcs:
        slot = find_arc(slots, arc.source, arc.label)
        slot.source, slot.label, slot.target, slot.cost = arc.source, arc.label, arc.target, arc.cost
