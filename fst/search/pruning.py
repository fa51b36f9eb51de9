"""Beam pruning of a word lattice before it meets G, by look-ahead costs: each label's prior stands in for G."""

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import index, inline, kernel
from multigram.fst.lattice import Lattice


def regrets(edges: Array, bounds: Array, priors: Array | None = None) -> Array:
    """How much more than its line's best path the best one through each edge costs. It is infinite if there is none.

    The edges are sorted by end, and line i goes from position `bounds[i]` to `bounds[i + 1]`. With `priors`, each edge
    also costs that of its label.
    """
    found = edges["cost"].astype(np.float64)
    if priors is not None:
        found += priors.take(edges["label"])
    _regrets(edges, bounds, np.empty(2 * (bounds[-1] + 1)), found)
    return found


def pruned(lattice: Lattice, priors: Array, beam: float) -> Lattice:
    """The edges on a path that is within `beam` of its line's best."""
    kept = np.flatnonzero(regrets(lattice.edges, lattice.bounds, priors) <= min(beam, np.finfo(float).max))
    return Lattice(lattice.edges.take(kept), np.searchsorted(kept, lattice.firsts), lattice.bounds)


@kernel
def _regrets(edges: Array, bounds: Array, distances: Array, found: Array) -> None:
    last = 0
    for line in range(len(bounds) - 1):
        first = last
        while last < len(edges) and edges[index(last)].end <= bounds[line + 1]:
            last += 1
        set_regrets(edges[first:last], bounds[line], bounds[line + 1], distances, found[first:last])


@inline
def set_regrets(edges: Array, origin: int, end: int, distances: Array, costs: Array) -> None:
    """Turn the cost of each edge of one line into its regret. `distances` has room for twice the line's positions."""
    size = end - origin + 1
    forward, backward = distances[:size], distances[size : 2 * size]
    for position in range(size):
        forward[position] = backward[position] = np.inf
    forward[0] = backward[size - 1] = 0
    for at, edge in enumerate(edges):
        start, stop = index(edge.start - origin), index(edge.end - origin)
        forward[stop] = min(forward[stop], forward[start] + costs[at])
    for at in range(len(edges) - 1, -1, -1):
        start, stop = index(edges[at].start - origin), index(edges[at].end - origin)
        backward[start] = min(backward[start], backward[stop] + costs[at])
        through = forward[start] + costs[at] + backward[stop]
        costs[at] = through - forward[size - 1] if through < np.inf else np.inf
