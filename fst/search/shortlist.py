"""Pruning a word lattice before it meets G, by what its words cost out of context."""

import numpy as np

from multigram.fst.arrays import Array, copy_of
from multigram.fst.jit.kernels import index, kernel
from multigram.fst.lattice import Lattice


def shortlist(lattice: Lattice, priors: Array, beam: float) -> Lattice:
    """The edges on a path that is within `beam` of its line's best, when each label costs its prior."""
    edges, firsts = copy_of(lattice.edges), np.zeros_like(lattice.firsts)
    forward, backward = np.empty((2, lattice.bounds[-1] + 1))
    _shortlist(lattice, priors, float(beam), forward, backward, edges, firsts)
    return Lattice(edges[: firsts[-1]], firsts, lattice.bounds)


@kernel
def _shortlist(
    lattice: Lattice, priors: Array, beam: float, forward: Array, backward: Array, kept: Array, firsts: Array
) -> None:
    count = 0
    for line in range(len(firsts) - 1):
        origin, end = lattice.bounds[line], lattice.bounds[line + 1]
        edges = lattice.edges[lattice.firsts[line] : lattice.firsts[line + 1]]
        for position in range(origin, end + 1):
            forward[position] = backward[position] = np.inf
        forward[origin] = backward[end] = 0
        for edge in edges:
            through = forward[index(edge.start)] + edge.cost + priors[index(edge.label)]
            forward[index(edge.end)] = min(forward[index(edge.end)], through)
        for edge in edges[::-1]:
            through = backward[index(edge.end)] + edge.cost + priors[index(edge.label)]
            backward[index(edge.start)] = min(backward[index(edge.start)], through)
        for edge in edges:
            through = forward[index(edge.start)] + edge.cost + priors[index(edge.label)] + backward[index(edge.end)]
            kept[count] = edge
            count += through <= forward[end] + beam and through < np.inf
        firsts[line + 1] = count
