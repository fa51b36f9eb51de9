"""Pruning a lattice by its own costs."""

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import kernel


def regrets(edges: Array, length: int) -> Array:
    """How much more than the best path from 0 to `length` the best one through each edge costs. Edges are by end."""
    forward, backward = np.full((2, length + 1), np.inf)
    forward[0] = backward[length] = 0
    _measure(edges, forward, backward)
    return forward[edges["start"]] + edges["cost"] + backward[edges["end"]] - forward[length]


@kernel
def _measure(edges: Array, forward: Array, backward: Array) -> None:
    for edge in edges:
        forward[edge.end] = min(forward[edge.end], forward[edge.start] + edge.cost)
    for edge in edges[::-1]:
        backward[edge.start] = min(backward[edge.start], backward[edge.end] + edge.cost)
