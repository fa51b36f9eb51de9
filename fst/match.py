"""I ∘ M ∘ T on the fly, for graphs of candidates."""

from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arcs import find_arc, hash_pair
from multigram.fst.arrays import Array, copy_of, record
from multigram.fst.jit import Full, Scratch, inline, kernel, run
from multigram.fst.lanes import prefetch
from multigram.fst.lattice import EDGE, Graph, Lattice, add_edge
from multigram.fst.lexicon import LexiconTables

TOKEN = record(start="i4", state="i4", cost="f4")  # A word in progress.


class MatchWork(NamedTuple):
    """Scratch arrays."""

    tokens: Array  # TOKEN, grouped by position
    held: Array  # int64 [positions of the line + 1]: bounds of each position's tokens
    ranks: Array  # float32: a heap of the best costs so far
    edges: Array  # EDGE: the result


MATCH_WORK = Scratch(MatchWork, TOKEN, np.int64, np.float32, EDGE)


def match(lexicon: LexiconTables, priors: Array, graph: Graph, words: int, tokens: int) -> Lattice:
    """The word lattice of each line. Several paths of the graph through one word give several edges.

    Between any two positions it keeps at most `words` edges and `tokens` words in progress.
    """
    firsts = np.zeros(len(graph.bounds), np.int64)
    entering = np.searchsorted(graph.arcs["target"], np.arange(graph.bounds[-1] + 2))
    run(_match, (lexicon, priors, graph, entering, (words, tokens), firsts), MATCH_WORK)
    return Lattice(copy_of(MATCH_WORK.arrays.edges[: firsts[-1]]), firsts, graph.bounds)


@kernel
def _match(
    lexicon: LexiconTables,
    priors: Array,
    graph: Graph,
    entering: Array,
    limits: tuple[int, int],
    firsts: Array,
    work: MatchWork,
) -> None:
    most_words, most_tokens = limits
    count = 0
    for line in range(len(firsts) - 1):
        origin, length = graph.bounds[line], graph.bounds[line + 1] - graph.bounds[line]
        if length + 2 > len(work.held):
            raise Full("held")
        work.held[0] = work.held[1] = 0
        for at in range(length + 1):
            end, live = origin + at, work.held[at]
            arcs = graph.arcs[entering[end] : entering[end + 1 if at else end]]
            earliest = end
            for arc in arcs:
                if arc.label == END:
                    count = add_edge(arc.source, end, END, -1, graph.layers[arc.source], arc.cost, count, work.edges)
                    continue
                for token in work.tokens[work.held[arc.source - origin] : work.held[arc.source - origin + 1]]:
                    earliest = min(earliest, token.start)
                    prefetch(lexicon.slots[hash_pair(token.state, arc.label, len(lexicon.slots))])
            # Tokens stay sorted by start, so that those of one span lie together.
            for start in range(earliest, end):
                first, live = live, _advance(lexicon, arcs, origin, start, live, work)
                tokens = work.tokens[first:live]
                count = _add_words(lexicon, priors, tokens, end, graph.layers[start], most_words, count, work)
                live = first + _keep_best(tokens, most_tokens, work.ranks)
            for root in lexicon.roots:
                live = _add_token(end, root, 0.0, live, work.tokens)
            work.held[at + 1] = live
        firsts[line + 1] = count


@inline
def _add_token(start: int, state: int, cost: float, live: int, tokens: Array) -> int:
    if live == len(tokens):
        raise Full("tokens")
    tokens[live].start, tokens[live].state, tokens[live].cost = start, state, cost
    return live + 1


@inline
def _advance(lexicon: LexiconTables, arcs: Array, origin: int, start: int, live: int, work: MatchWork) -> int:
    """Move the words that began at `start` over the arcs that enter one position."""
    source = first = last = -1
    for arc in arcs:
        if arc.source != source:
            source = arc.source
            first, last = _begun_at(work.tokens, work.held[source - origin], work.held[source - origin + 1], start)
        for token in work.tokens[first:last]:
            found = find_arc(lexicon.slots, token.state, arc.label)
            if found.source >= 0:
                live = _add_token(start, found.target, token.cost + arc.cost + found.cost, live, work.tokens)
    return live


@inline
def _begun_at(tokens: Array, first: int, stop: int, start: int) -> tuple[int, int]:
    while first < stop and tokens[first].start < start:
        first += 1
    last = first
    while last < stop and tokens[last].start == start:
        last += 1
    return first, last


@inline
def _add_words(
    lexicon: LexiconTables, priors: Array, tokens: Array, end: int, layer: int, most: int, count: int, work: MatchWork
) -> int:
    """Add an edge for each of the `most` likeliest entries that the tokens of one span complete."""
    first, ranked = count, 0
    for token in tokens:
        final = lexicon.finals[token.state]
        for label in lexicon.labels[final.first : final.last]:
            prefetch(priors[label:])
    for token in tokens:
        final = lexicon.finals[token.state]
        for entry in range(final.first, final.last):
            cost, label = token.cost + final.cost + lexicon.costs[layer, entry], lexicon.labels[entry]
            if cost < np.inf and (ranked < most or cost + priors[label] < work.ranks[0]):
                ranked = _rank(cost + priors[label], ranked, most, work.ranks)
                count = add_edge(token.start, end, label, entry, layer, cost, count, work.edges)
    kept = first
    for i in range(first, count):
        if ranked < most or work.edges[i].cost + priors[work.edges[i].label] <= work.ranks[0]:
            work.edges[kept] = work.edges[i]
            kept += 1
    return kept


@inline
def _keep_best(tokens: Array, most: int, ranks: Array) -> int:
    """Move the `most` cheapest tokens to the front, and return how many there are."""
    if len(tokens) <= most:
        return len(tokens)
    ranked = ties = kept = 0
    for token in tokens:
        if ranked < most or token.cost < ranks[0]:
            ranked = _rank(token.cost, ranked, most, ranks)
    for i in range(most):
        ties += ranks[i] == ranks[0]
    for i in range(len(tokens)):
        if tokens[i].cost < ranks[0] or (tokens[i].cost == ranks[0] and ties > 0):
            ties -= tokens[i].cost == ranks[0]
            tokens[kept] = tokens[i]
            kept += 1
    return kept


@inline
def _rank(cost: float, size: int, most: int, heap: Array) -> int:
    """Put a cost on a max-heap, in place of its top if it holds `most` already. Return its size."""
    if size < most:
        if size == len(heap):
            raise Full("ranks")
        at = size
        while at and heap[(at - 1) // 2] < cost:
            heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
        heap[at] = cost
        return size + 1
    at, child = 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] > heap[child]
        if heap[child] <= cost:
            break
        heap[at], at, child = heap[child], child, 2 * child + 1
    heap[at] = cost
    return size
