"""The Viterbi search: a word lattice ∘ G on the fly, and its best path.

A node of the trellis is a position with a state of G; a link is an edge read from one node. Of two paths that cost the
same, the one whose last differing edge comes first in the lattice wins, so ties break alike in every run.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from multigram.fst.acceptor import AcceptorTables, step
from multigram.fst.arcs import hash_pair
from multigram.fst.arrays import Array, record
from multigram.fst.jit.kernels import Full, Scratch, index, inline, kernel, run
from multigram.fst.jit.lanes import prefetch, prefetch_at
from multigram.fst.lattice import EDGE, PATH, Lattice, Paths, Rescorer

# score: the best path's cost so far, which came from `source` by `edge`. link: the newest link in, or -1.
NODE = record(score="f8", state="i4", source="i4", edge="i4", link="i4")
# previous: the link before it into the same node. share: its part of the probability that reaches that node.
LINK = record(cost="f8", share="f8", source="i4", edge="i4", previous="i4")
# The nodes of a position; those above the limit are pruned. recent: the states of its last four edges, 16 bits each.
PLACE = record(first="i4", last="i4", limit="f8", recent="i8")
_AHEAD = 8  # edges, between asking for a label's tables and using them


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
    count = run(find_best_paths, (acceptor, lattice, float(beam), paths, steps), TRELLIS)
    return Paths(paths[:count], steps[: paths[count - 1]["last"] if count else 0])


@kernel
def find_best_paths(
    acceptor: AcceptorTables, lattice: Lattice, beam: float, paths: Array, steps: Array, work: Trellis
) -> int:
    """Fill `paths` and `steps`, and return the number of lines that have a path."""
    count = used = 0
    for line in range(len(paths)):
        final = compose(acceptor, lattice, line, beam, False, work)
        if final >= 0:
            path = paths[count]
            path.line, path.first, path.cost = line, used, work.nodes[final].score
            used += _trace(work.nodes, final, lattice.edges, steps[used:])
            path.last = used
            count += 1
    return count


@inline
def _trace(nodes: Array, final: int, edges: Array, steps: Array) -> int:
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
    places[0].first, places[0].last, places[0].limit, places[0].recent = 0, 1, np.inf, 0
    links = 0 if linked else -1
    for place in places[1 : length + 1]:
        place.first, place.last, place.limit, place.recent = 0, 0, np.inf, 0
    plain = len(acceptor.costs) > 0 and not linked and not len(lattice.rescorer.rows)
    if len(acceptor.costs):
        _warm(acceptor, lattice.edges[lattice.firsts[line] : lattice.firsts[line + 1]], origin, places)
    place = places[0]
    for number in range(lattice.firsts[line], lattice.firsts[line + 1]):
        edge, count = lattice.edges[index(number)], place.last
        before, place = places[index(edge.start - origin)], places[index(edge.end - origin)]
        place.first, place.last = place.first if place.last else count, count
        if plain:
            _read_best(acceptor, edge, number, before, place, beam, work)
        else:
            if not len(acceptor.costs):
                _warm_label(acceptor, lattice.edges[index(min(number + _AHEAD, len(lattice.edges) - 1))].label)
            links = _read_all(acceptor, edge, number, before, place, beam, lattice.rescorer, links, work)
    return place.last - 1 if places[length].first < places[length].last else -1


@inline
def _warm(acceptor: AcceptorTables, edges: Array, origin: int, places: Array) -> None:
    """Start loading most of the cells of G that a line will read. The matrix outgrows the cache."""
    for edge in edges:
        recent, place = places[index(edge.start - origin)].recent, places[index(edge.end - origin)]
        base, label = edge.layer * acceptor.states, index(edge.label)
        for shift in (0, 16, 32, 48):
            prefetch(acceptor.costs[index(base + (recent >> shift & 0xFFFF)), label:])
        place.recent = place.recent << 16 | acceptor.targets[label] & 0xFFFF


@inline
def _warm_label(acceptor: AcceptorTables, label: int) -> None:
    """Where G is a large n-gram model, start loading a word's unigram arc and the state that it leads to."""
    prefetch_at(acceptor.floors, label)
    prefetch_at(acceptor.exits, label + 1)
    if len(acceptor.firsts):
        prefetch_at(acceptor.slots, label)
        prefetch_at(acceptor.firsts, label + 1)
    else:
        prefetch_at(acceptor.slots, np.int64(hash_pair(0, label, len(acceptor.slots))))


@inline
def _read_best(
    acceptor: AcceptorTables, edge: Any, number: int, before: Any, place: Any, beam: float, work: Trellis
) -> None:
    """Where G is a matrix, an edge leads to one state from every node, and only its best source matters."""
    base, label = edge.layer * acceptor.states, index(edge.label)
    best, chosen = np.inf, 0
    for source in range(before.first, before.last):
        node = work.nodes[index(source)]
        score = node.score + (np.float64(acceptor.costs[index(base + node.state), label]) + edge.cost)
        chosen, best = source if score < best else chosen, score if score < best else best
    if best < place.limit:
        _arrive(place, acceptor.targets[label], best, chosen, number, beam, work)


@inline
def _read_all(
    acceptor: AcceptorTables,
    edge: Any,
    number: int,
    before: Any,
    place: Any,
    beam: float,
    rescorer: Rescorer,
    links: int,
    work: Trellis,
) -> int:
    """Extend every node at the start of an edge. `links` counts the links made, or is -1 if none are wanted."""
    floor, limit = acceptor.floors[edge.label], before.limit
    for source in range(before.first, before.last):
        score, state = work.nodes[index(source)].score, work.nodes[index(source)].state
        if score > limit:
            continue
        row, room = edge.layer * acceptor.states + state, place.limit - score - edge.cost
        if len(rescorer.rows):
            other = rescorer.table[index(rescorer.rows[number]), index(rescorer.contexts[index(state)])]
            other += rescorer.extras[number]
            if _least_combined(floor, other, rescorer.share) > room:
                continue
            cost, target = step(acceptor, row, edge.label)
            if _least_combined(cost, other, rescorer.share) > room:
                continue
            cost = _combined(cost, other, rescorer.share)
        elif floor > room:
            continue
        else:
            cost, target = step(acceptor, row, edge.label)
        cost += edge.cost
        if score + cost < place.limit:
            node = _arrive(place, target, score + cost, source, number, beam, work)
            if links >= 0:
                if links == len(work.links):
                    raise Full("links")
                link = work.links[index(links)]
                link.cost, link.source, link.edge, link.previous = cost, source, number, node.link
                node.link, links = links, links + 1
    return links


@inline
def _arrive(place: Any, state: int, score: float, source: int, edge: int, beam: float, work: Trellis) -> Any:
    """Offer a path to the node of a state, which is made if need be, and return that node."""
    nodes, slot = work.nodes, work.slots[index(state)]
    if not (place.first <= slot < place.last and nodes[index(slot)].state == state):
        slot = work.slots[index(state)] = place.last
        if slot == len(nodes):
            raise Full("nodes")
        node = nodes[index(slot)]
        node.score, node.state, node.link = np.inf, state, -1
        place.last += 1
    node = nodes[index(slot)]
    if score < node.score:
        node.score, node.source, node.edge = score, source, edge
        place.limit = score + beam if score + beam < place.limit else place.limit
    return node


@inline
def _combined(cost: float, other: float, share: float) -> float:
    """A cost in G together with the rescorer's."""
    if share == 0:
        return cost + other
    return -math.log((1 - share) * math.exp(-cost) + share * math.exp(-other))


@inline
def _least_combined(cost: float, other: float, share: float) -> float:
    """A lower bound on `_combined` that needs no logarithm."""
    return cost + other if share == 0 else min(cost, other)
