"""The forward-backward algorithm: total probability and expected counts (Law and Chan 1996, 3.2 and 3.3)."""

import math
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import AcceptorTables
from multigram.fst.arcs import hash_pair
from multigram.fst.arrays import Array, record
from multigram.fst.jit.kernels import Full, Scratch, inline, kernel, run
from multigram.fst.lattice import Expectation, Lattice
from multigram.fst.search.viterbi import TRELLIS, Trellis, compose

TALLY = record(row="i4", label="i4", count="f8")  # Free while its count is zero.


class PosteriorWork(NamedTuple):
    """Scratch arrays."""

    sums: Array  # float64 [nodes]: the forward cost
    masses: Array  # float64 [nodes]: the posterior
    tally: Array  # TALLY, hashed


POSTERIOR_WORK = Scratch(PosteriorWork, np.float64, np.float64, TALLY)


def total_costs(acceptor: AcceptorTables, lattice: Lattice, beam: float) -> Array:
    """-log of each line's probability, summed over its paths."""
    return _run(acceptor, lattice, beam, np.zeros(0), False)


def edge_posteriors(acceptor: AcceptorTables, lattice: Lattice, beam: float) -> Array:
    """The expected use of every edge."""
    posteriors = np.zeros(len(lattice.edges))
    _run(acceptor, lattice, beam, posteriors, False)
    return posteriors


def expect(acceptor: AcceptorTables, labels: int, lattice: Lattice, beam: float) -> Expectation:
    """The expected use of every edge, and of every label in every row of G."""
    posteriors = np.zeros(len(lattice.edges))
    totals = _run(acceptor, lattice, beam, posteriors, True)
    tally = POSTERIOR_WORK.arrays.tally
    tally = tally[tally["count"] > 0]
    keys = tally["row"].astype(np.int64) * labels + tally["label"]
    order = np.argsort(keys)
    return Expectation(totals, posteriors, keys[order], tally["count"][order])


def _run(acceptor: AcceptorTables, lattice: Lattice, beam: float, posteriors: Array, tallied: bool) -> Array:
    totals = np.full(len(lattice.bounds) - 1, np.inf)
    run(_expect, (acceptor, lattice, float(beam), totals, posteriors, tallied), POSTERIOR_WORK, TRELLIS)
    return totals


@kernel
def _expect(
    acceptor: AcceptorTables,
    lattice: Lattice,
    beam: float,
    totals: Array,
    posteriors: Array,
    tallied: bool,
    work: PosteriorWork,
    trellis: Trellis,
) -> None:
    """Edges are counted unless `posteriors` is empty, and transitions if they are to be `tallied`."""
    posteriors[:] = 0.0
    if tallied:
        for cell in work.tally:
            cell.count = 0.0
    filled = 0
    for line in range(len(totals)):
        final = compose(acceptor, lattice, line, beam, True, trellis)
        if final >= 0:
            totals[line] = forward(trellis, final, work.sums)
            if len(posteriors):
                _reverse(trellis, final, posteriors, work.masses)
            if tallied:
                filled = _tally_transitions(trellis, final, lattice.edges, acceptor.states, filled, work)


@inline
def forward(trellis: Trellis, final: int, sums: Array) -> float:
    """Set the share of every link, and return the line's total cost."""
    if final >= len(sums):
        raise Full("sums")
    links = trellis.links
    sums[0] = 0.0
    for node in range(1, final + 1):
        newest = links[trellis.nodes[node].link]
        if newest.previous < 0:
            newest.share, sums[node] = 1.0, sums[newest.source] + newest.cost
            continue
        least, at = np.inf, trellis.nodes[node].link
        while at >= 0:
            least, at = min(least, sums[links[at].source] + links[at].cost), links[at].previous
        total, at = 0.0, trellis.nodes[node].link
        while at >= 0:
            links[at].share = math.exp(least - (sums[links[at].source] + links[at].cost))
            total, at = total + links[at].share, links[at].previous
        at = trellis.nodes[node].link
        while at >= 0:
            links[at].share /= total
            at = links[at].previous
        sums[node] = least - math.log(total)
    return sums[final]


@inline
def _reverse(trellis: Trellis, final: int, posteriors: Array, masses: Array) -> None:
    """Hand each node's posterior back over its links by their shares."""
    if final >= len(masses):
        raise Full("masses")
    masses[:final] = 0.0
    masses[final] = 1.0
    for node in range(final, 0, -1):
        at = trellis.nodes[node].link if masses[node] > 0 else -1
        while at >= 0:
            link = trellis.links[at]
            masses[link.source] += masses[node] * link.share
            posteriors[link.edge] += masses[node] * link.share
            at = link.previous


@inline
def _tally_transitions(
    trellis: Trellis, final: int, edges: Array, states: int, filled: int, work: PosteriorWork
) -> int:
    """Count each link for its row and label of G. Return the number of filled cells."""
    for node in range(final, 0, -1):
        at = trellis.nodes[node].link if work.masses[node] > 0 else -1
        while at >= 0:
            link = trellis.links[at]
            edge, state = edges[link.edge], trellis.nodes[link.source].state
            filled += _tally(work.tally, edge.layer * states + state, edge.label, work.masses[node] * link.share)
            if 2 * filled > len(work.tally):
                raise Full("tally")
            at = link.previous
    return filled


@inline
def _tally(tally: Array, row: int, label: int, count: float) -> bool:
    """Add to a cell, and say whether it was free."""
    at = hash_pair(row, label, len(tally))
    while tally[at].count > 0 and (tally[at].row != row or tally[at].label != label):
        at = (at + np.uint64(1)) & np.uint64(len(tally) - 1)
    cell = tally[at]
    free = cell.count == 0 and count > 0
    cell.row, cell.label, cell.count = row, label, cell.count + count
    return free
