"""A word lattice ∘ G on the fly, and its best path.

A node of the trellis is a position with a state of G; a link is an edge read from one node. Of two paths that cost the
same, the one whose last differing edge comes first in the lattice wins, so ties break alike in every run.
"""

import math
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import AcceptorTables, step
from multigram.fst.arrays import Array, record
from multigram.fst.jit import Full, Scratch, inline, kernel, run
from multigram.fst.lattice import EDGE, PATH, Lattice, Paths

# score: the best path's cost so far, which came from `source` by `edge`. link: the newest link in, or -1.
NODE = record(score="f8", state="i4", source="i4", edge="i4", link="i4")
# previous: the link before it into the same node. share: its part of the probability that reaches that node.
LINK = record(cost="f8", share="f8", source="i4", edge="i4", previous="i4")
PLACE = record(first="i4", last="i4", limit="f8")  # The nodes of a position; those above the limit are pruned.


class Trellis(NamedTuple):
    """Scratch arrays for one line. Node 0 is the start, and nodes are in topological order."""

    nodes: Array  # NODE
    links: Array  # LINK
    places: Array  # PLACE [positions of the line]
    slots: Array  # int32 [states]: the node that a state has at the current position, if it is still valid


TRELLIS = Scratch(Trellis, NODE, LINK, PLACE, np.int32)


def best_paths(acceptor: AcceptorTables, lattice: Lattice, beam: float) -> Paths:
    """The cheapest path of each line. Posteriors are left at zero."""
    paths, steps = np.zeros(len(lattice.bounds) - 1, PATH), np.empty(lattice.bounds[-1], EDGE)
    count = run(_best_paths, (acceptor, lattice, float(beam), paths, steps), TRELLIS)
    return Paths(paths[:count], steps[: paths[count - 1]["last"] if count else 0])


@kernel
def _best_paths(acceptor: AcceptorTables, lattice: Lattice, beam: float, paths: Array, steps: Array, work: Trellis) -> int:
    count = used = 0
    for line in range(len(paths)):
        final = compose(acceptor, lattice, line, beam, False, work)
        if final >= 0:
            path = paths[count]
            path.line, path.first, path.cost = line, used, work.nodes[final].score
            used += trace(work.nodes, final, lattice.edges, steps[used:])
            path.last = used
            count += 1
    return count


@inline
def trace(nodes: Array, final: int, edges: Array, steps: Array) -> int:
    """Copy the edges of the best path to `steps`, without the closing END, and return their number."""
    count, node = 0, nodes[final].source
    while node:
        count, node = count + 1, nodes[node].source
    node = nodes[final].source
    for at in range(count - 1, -1, -1):
        steps[at], node = edges[nodes[node].edge], nodes[node].source
    return count


@inline
def compose(acceptor: AcceptorTables, lattice: Lattice, line: int, beam: float, linked: bool, work: Trellis) -> int:
    """Build the trellis of one line, with its links if `linked`. Return the final node, or -1 if no path gets there."""
    origin, length = lattice.bounds[line], lattice.bounds[line + 1] - lattice.bounds[line]
    if length >= len(work.places):
        raise Full("places")
    if acceptor.states > len(work.slots):
        raise Full("slots")
    nodes, places = work.nodes, work.places
    nodes[0].score, nodes[0].state, nodes[0].link = 0.0, acceptor.start, -1
    places[0].first, places[0].last, places[0].limit = 0, 1, np.inf
    count, links, index = 1, 0, lattice.firsts[line]
    for at in range(1, length + 1):
        place = places[at]
        place.first, place.last, place.limit = count, count, np.inf
        while index < lattice.firsts[line + 1] and lattice.edges[index].end == origin + at:
            links = _read_edge(acceptor, lattice, index, origin, beam, links if linked else -1, work)
            index += 1
        count = place.last
    return count - 1 if places[length].first < count else -1


@inline
def _read_edge(
    acceptor: AcceptorTables, lattice: Lattice, index: int, origin: int, beam: float, links: int, work: Trellis
) -> int:
    """Extend every node at the start of an edge. `links` counts the links made, or is -1 if none are wanted."""
    nodes, edge = work.nodes, lattice.edges[index]
    before, place = work.places[edge.start - origin], work.places[edge.end - origin]
    coupling, floor = lattice.coupling, acceptor.floors[edge.label]
    for source in range(before.first, before.last):
        score, state = nodes[source].score, nodes[source].state
        if score > before.limit:
            continue
        row = edge.layer * acceptor.states + state
        if len(coupling.rows):
            other = coupling.table[coupling.rows[index], coupling.contexts[state]] + coupling.extras[index]
            room = place.limit - score - edge.cost
            if _least_combined(floor, other, coupling.share) > room:
                continue
            cost, target = step(acceptor, row, edge.label)
            if _least_combined(cost, other, coupling.share) > room:
                continue
            cost = _combined(cost, other, coupling.share)
        elif score + edge.cost + floor > place.limit:
            continue
        else:
            cost, target = step(acceptor, row, edge.label)
        cost += edge.cost
        score += cost
        if not score < place.limit:
            continue
        slot = work.slots[target]
        if not (place.first <= slot < place.last and nodes[slot].state == target):
            slot = work.slots[target] = place.last
            if slot == len(nodes):
                raise Full("nodes")
            nodes[slot].score, nodes[slot].state, nodes[slot].link = np.inf, target, -1
            place.last += 1
        node = nodes[slot]
        if score < node.score:
            node.score, node.source, node.edge = score, source, index
            place.limit = min(place.limit, score + beam)
        if links >= 0:
            if links == len(work.links):
                raise Full("links")
            link = work.links[links]
            link.cost, link.source, link.edge, link.previous = cost, source, index, node.link
            node.link = links
            links += 1
    return links


@inline
def _combined(cost: float, other: float, share: float) -> float:
    """A cost in G together with the coupling's."""
    if share == 0:
        return cost + other
    return -math.log((1 - share) * math.exp(-cost) + share * math.exp(-other))


@inline
def _least_combined(cost: float, other: float, share: float) -> float:
    """A lower bound on `_combined` that needs no logarithm."""
    return cost + other if share == 0 else min(cost, other)
