"""Beam pruning of a word lattice before it meets G, by look-ahead costs: each label's prior stands in for G."""

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import index, kernel
from multigram.fst.lattice import Lattice


def regrets(edges: Array, bounds: Array, priors: Array | None = None) -> Array:
    """How much more than its line's best path the best one through each edge costs. It is infinite if there is none.

    The edges are sorted by end, and line i goes from position `bounds[i]` to `bounds[i + 1]`. With `priors`, each edge
    also costs that of its label.
    """
    found, (forward, backward) = edges["cost"].astype(np.float64), np.empty((2, bounds[-1] + 1))
    if priors is not None:
        found += priors.take(edges["label"])
    _regrets(edges, bounds, forward, backward, found)
    return found


def pruned(lattice: Lattice, priors: Array, beam: float) -> Lattice:
    """The edges on a path that is within `beam` of its line's best."""
    kept = np.flatnonzero(regrets(lattice.edges, lattice.bounds, priors) <= min(beam, np.finfo(float).max))
    return Lattice(lattice.edges.take(kept), np.searchsorted(kept, lattice.firsts), lattice.bounds)


@kernel
def _regrets(edges: Array, bounds: Array, forward: Array, backward: Array, found: Array) -> None:
    """`found` comes with the cost of each edge."""
    last = 0
    for line in range(len(bounds) - 1):
        origin, end, first = bounds[line], bounds[line + 1], last
        while last < len(edges) and edges[index(last)].end <= end:
            last += 1
        for position in range(origin, end + 1):
            forward[position] = backward[position] = np.inf
        forward[origin] = backward[end] = 0
        own, costs = edges[first:last], found[first:last]
        for at, edge in enumerate(own):
            forward[index(edge.end)] = min(forward[index(edge.end)], forward[index(edge.start)] + costs[at])
        for at in range(len(own) - 1, -1, -1):
            start = index(own[at].start)
            backward[start] = min(backward[start], backward[index(own[at].end)] + costs[at])
        for at, edge in enumerate(own):
            through = forward[index(edge.start)] + costs[at] + backward[index(edge.end)]
            costs[at] = through - forward[end] if through < np.inf else np.inf
