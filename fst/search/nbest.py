"""The N best distinct paths: A* over a trellis that is determinised as the search goes (Mohri and Riley 2002).

Two edges are the same step if they share their span and their key, so the keys decide what is distinct: one key for all
entries gives segmentations, a key for each tag gives taggings. The search runs from the end of the line to its start,
because the forward scores are then an exact heuristic. A *suffix* is a sequence of steps; its *members* are the nodes
that it can start from; *regret* is cost above the best path's. Most paths soon rejoin the best one, and are finished
by copying it once no further detour could make the list.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.acceptor import AcceptorTables
from multigram.fst.arrays import Array, copy_of, record
from multigram.fst.jit.kernels import Full, Scratch, index, inline, kernel, run
from multigram.fst.lattice import EDGE, PATH, Lattice, Paths
from multigram.fst.search.forward_backward import forward
from multigram.fst.search.viterbi import TRELLIS, Trellis, compose

# mass: the posterior of the suffix's paths through the node. Its best one goes on by `edge` to member `next`.
MEMBER = record(regret="f8", mass="f8", node="i4", edge="i4", next="i4")
# A suffix of the best path. size: its number of members. branch: the least regret of a branch off it.
STAGE = record(branch="f8", size="i4")
# A node where the best path's suffix has no other member, so that a path which gets there alone can only follow it or
# branch off it. steps: how many of the best path lie before the node, or 0 if it is no funnel. detour: the least regret
# of a branch off those. mass: that of the best path's member.
FUNNEL = record(detour="f8", mass="f8", steps="i4")
# A suffix yet to be opened: one step before the suffix whose members are `first:last`.
BRANCH = record(regret="f8", step="i4", first="i4", last="i4")
_UNDERFLOW = 1e-250
TIE = 1e-9  # The least regret of a link that lost in the trellis, so that the first path is the trellis's best.


class NBestWork(NamedTuple):
    """Scratch arrays."""

    sums: Array  # float64 [nodes]
    names: Array  # int32 [edges of the line]: the first edge that is the same step
    seats: Array  # int32 [nodes or edges of the line]: the member or branch that one has, if it is still valid
    stages: Array  # STAGE [steps of the best path], from the end of the line
    funnels: Array  # FUNNEL [nodes]
    members: Array  # MEMBER
    branches: Array  # BRANCH: those of the current suffix
    heap: Array  # BRANCH: all others
    paths: Array  # PATH: the result
    steps: Array  # EDGE: the result


NBEST_WORK = Scratch(NBestWork, np.float64, np.int32, np.int32, STAGE, FUNNEL, MEMBER, BRANCH, BRANCH, PATH, EDGE)


def nbest_paths(acceptor: AcceptorTables, lattice: Lattice, keys: Array, n: int, beam: float) -> Paths:
    """Up to `n` paths for each line. Each costs as its best variant does, and its posterior sums over its variants."""
    count = run(_nbest_paths, (acceptor, lattice, keys, n, float(beam)), NBEST_WORK, TRELLIS)
    paths = copy_of(NBEST_WORK.arrays.paths[:count])
    return Paths(paths, copy_of(NBEST_WORK.arrays.steps[: paths["last"][-1] if count else 0]))


@kernel
def _nbest_paths(
    acceptor: AcceptorTables, lattice: Lattice, keys: Array, n: int, beam: float, work: NBestWork, trellis: Trellis
) -> int:
    count = 0
    for line in range(len(lattice.bounds) - 1):
        final = compose(acceptor, lattice, line, beam, True, trellis)
        if final < 0:
            continue
        base, stop = lattice.firsts[line], lattice.firsts[line + 1]
        if max(final + 1, stop - base) > len(work.seats):
            raise Full("seats")
        forward(trellis, final, work.sums)
        _name_steps(lattice.edges[base:stop], keys, work.names)
        count = _search(trellis, lattice.edges, base, line, final, n, count, work)
    return count


@inline
def _search(
    trellis: Trellis, edges: Array, base: int, line: int, final: int, n: int, count: int, work: NBestWork
) -> int:
    """Append the paths of one line to the `count` in `work`, and return the new count."""
    members, heap, best, cost = work.members, work.heap, count, trellis.nodes[final].score
    members[0].regret, members[0].mass, members[0].node, members[0].edge, members[0].next = 0.0, 1.0, final, -1, -1
    first, last, waiting, stages = 0, 1, 0, 0
    while members[first].node:
        step, waiting, detour = _branch(trellis, base, first, last, waiting, np.inf, work)
        if stages == len(work.stages):
            raise Full("stages")
        work.stages[stages].branch, work.stages[stages].size, stages = detour, last - first, stages + 1
        first, last = last, _open(trellis, base, step, first, last, last, work)
    count = _add_path(edges, line, cost, first, 0, best, count, work)
    whole, bound = _mark_funnels(first, stages, final, work), _bound(heap, waiting, n - 1)
    while waiting and count - best < n:
        step, parent_first, parent_last = heap[0].step, heap[0].first, heap[0].last
        waiting, shared = _pop(heap, waiting), 0
        first, last = last, _open(trellis, base, step, parent_first, parent_last, last, work)
        while members[first].node:
            member, funnel = members[first], work.funnels[members[first].node]
            if last - first == 1 and funnel.steps > 0 and member.regret + funnel.detour > bound + TIE:
                member.mass, shared = member.mass * (whole / funnel.mass), funnel.steps
                break
            step, waiting, _ = _branch(trellis, base, first, last, waiting, bound, work)
            first, last = last, _open(trellis, base, step, first, last, last, work)
        count = _add_path(edges, line, cost, first, shared, best, count, work)
    return count


@inline
def _mark_funnels(start: int, stages: int, final: int, work: NBestWork) -> float:
    """Walk the best path from its first member, and return that member's mass."""
    if final >= len(work.funnels):
        raise Full("funnels")
    for funnel in work.funnels[: final + 1]:
        funnel.steps = 0
    at, steps, detour = work.members[start].next, 1, np.inf
    while at > 0:
        member, stage = work.members[at], work.stages[stages - steps]
        detour = min(detour, stage.branch)
        if stage.size == 1 and member.mass > _UNDERFLOW:
            funnel = work.funnels[member.node]
            funnel.detour, funnel.mass, funnel.steps = detour, member.mass, steps
        at, steps = member.next, steps + 1
    return work.members[start].mass


@inline
def _bound(heap: Array, size: int, rank: int) -> float:
    """The regret of the branch of that rank, from 1, which no path on the list can exceed."""
    if not 0 < rank <= size or size + rank > len(heap):
        return np.inf
    for taken in range(rank):
        heap[size + taken] = heap[0]
        _pop(heap, size - taken)
    for taken in range(rank):
        _push(heap, size - rank + taken, heap[size + taken])
    return heap[size + rank - 1].regret


@inline
def _name_steps(edges: Array, keys: Array, names: Array) -> None:
    if len(edges) > len(names):
        raise Full("names")
    first = 0  # of the edges that end here
    for i in range(len(edges)):
        edge = edges[i]
        first = i if edge.end != edges[first].end else first
        same = i - 1 if i > first and _same_step(edges[i - 1], edge, keys) else first
        while not _same_step(edges[same], edge, keys):
            same += 1
        names[i] = names[same] if same < i else i


@inline
def _same_step(one: Any, other: Any, keys: Array) -> bool:
    if one.start != other.start or min(one.entry, other.entry) < 0:
        return one.start == other.start and one.entry == other.entry
    return keys[one.entry] == keys[other.entry]


@inline
def _regret(trellis: Trellis, link: Any, target: int) -> float:
    """How much more the best path into a node costs if it must come by this link."""
    node = trellis.nodes[index(target)]
    won = (link.edge == node.edge) & (link.source == node.source)
    return 0.0 if won else max(trellis.nodes[index(link.source)].score + link.cost - node.score, TIE)


@inline
def _branch(
    trellis: Trellis, base: int, first: int, last: int, waiting: int, bound: float, work: NBestWork
) -> tuple[int, int, float]:
    """Find the steps that can come before a suffix, and put all but the best on the heap if they are within the bound.

    Return the best step, the size of the heap, and the least regret of the others.
    """
    branches, count, best = work.branches, 0, 0
    for member in work.members[first:last]:
        at = trellis.nodes[member.node].link
        while at >= 0:
            link = trellis.links[index(at)]
            step = work.names[index(link.edge - base)]
            seat = work.seats[step]
            if not (seat < count and branches[seat].step == step):
                if count == len(branches):
                    raise Full("branches")
                seat = work.seats[step] = count
                branch = branches[seat]
                branch.regret, branch.step, branch.first, branch.last = np.inf, step, first, last
                count += 1
            branches[seat].regret = min(branches[seat].regret, member.regret + _regret(trellis, link, member.node))
            if branches[seat].regret < branches[best].regret:
                best = seat
            at = link.previous
    detour = np.inf
    for seat in range(count):
        if seat != best:
            detour = min(detour, branches[seat].regret)
            if branches[seat].regret <= bound:
                waiting = _push(work.heap, waiting, branches[seat])
    return branches[best].step, waiting, detour


@inline
def _open(trellis: Trellis, base: int, step: int, first: int, last: int, used: int, work: NBestWork) -> int:
    """Append the members of the suffix that puts `step` before members `first:last`, and return where they end."""
    members, count = work.members, used
    for parent in range(first, last):
        at = trellis.nodes[members[parent].node].link
        while at >= 0:
            link = trellis.links[index(at)]
            at = link.previous
            if work.names[index(link.edge - base)] != step:
                continue
            seat = work.seats[link.source]
            if not (used <= seat < count and members[seat].node == link.source):
                if count == len(members):
                    raise Full("members")
                seat = work.seats[link.source] = count
                members[seat].regret, members[seat].mass, members[seat].node = np.inf, 0.0, link.source
                count += 1
            member, regret = members[seat], members[parent].regret + _regret(trellis, link, members[parent].node)
            member.mass += members[parent].mass * link.share
            if regret < member.regret:
                member.regret, member.edge, member.next = regret, link.edge, parent
    return count


@inline
def _add_path(
    edges: Array, line: int, cost: float, at: int, shared: int, best: int, count: int, work: NBestWork
) -> int:
    """Append the path that has the first `shared` steps of path `best` and goes on from member `at`."""
    if count == len(work.paths):
        raise Full("paths")
    path, member = work.paths[count], work.members[at]
    path.line, path.cost, path.posterior = line, cost + member.regret, min(member.mass, 1.0)
    path.first = work.paths[count - 1].last if count else 0
    path.last = path.first + shared
    if path.last > len(work.steps):
        raise Full("steps")
    for step in range(shared):
        work.steps[index(path.first + step)] = work.steps[index(work.paths[best].first + step)]
    while member.next > 0:
        if path.last == len(work.steps):
            raise Full("steps")
        work.steps[path.last] = edges[member.edge]
        path.last += 1
        member = work.members[member.next]
    return count + 1


@inline
def _push(heap: Array, size: int, branch: Any) -> int:
    if size == len(heap):
        raise Full("heap")
    at = size
    while at and heap[(at - 1) // 2].regret > branch.regret:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = branch
    return size + 1


@inline
def _pop(heap: Array, size: int) -> int:
    size -= 1
    at, child = 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1].regret < heap[child].regret
        if heap[child].regret >= heap[size].regret:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[size]
    return size
