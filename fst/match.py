"""I ∘ M ∘ T on the fly, for graphs of candidates.

A *token* is a word in progress: where it began, the state of the lexicon that it has reached, and what that cost. A
*span* is a pair of positions. An entry's *rough* cost is its own plus its label's prior: its cost out of context.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, copy_of, record
from multigram.fst.jit import Full, Scratch, index, inline, kernel, run
from multigram.fst.lanes import prefetch
from multigram.fst.lattice import EDGE, Graph, Lattice, add_edge
from multigram.fst.lexicon import Lexicon

TOKEN = record(start="i4", state="i4", cost="f4")
# first_arc: where the state's arcs begin; they end where the next state's do. outlook: the least rough cost of an entry
# that can be reached from the state.
STATE = record(first_arc="i4", outlook="f4")
RANKED = record(entry="i4", rough="f4")  # rough: in the layer where it is least


class Matcher(NamedTuple):
    """A lexicon laid out for graphs, which offer many labels at once and want only the likeliest entries."""

    arcs: Array  # ARC, by source and then label
    states: Array  # STATE [states + 1]
    finals: Array  # FINAL [states]
    ranked: Array  # RANKED [entries]: those of each state, the likeliest first
    roots: Array  # int32 [branches]
    labels: Array  # int32 [entries]
    costs: Array  # float32 [layers, entries]
    priors: Array  # float32 [labels]


class MatchWork(NamedTuple):
    """Scratch arrays."""

    tokens: Array  # TOKEN, by the position that they have reached and then by start
    token_bounds: Array  # int64 [positions of the line + 1]: of each position's tokens
    heap: Array  # float32: the best costs so far, with the worst of them on top
    edges: Array  # EDGE: the result


MATCH_WORK = Scratch(MatchWork, TOKEN, np.int64, np.float32, EDGE)


def matcher_of(lexicon: Lexicon, priors: Array) -> Matcher:
    """Index a lexicon. `priors` has the cost of each of its labels out of context."""
    arcs = _sorted_by(lexicon.arcs, lexicon.arcs["source"].astype(np.int64) << 32 | lexicon.arcs["label"])
    states, ranked = np.zeros(len(lexicon.finals) + 1, STATE), np.zeros(len(lexicon.labels), RANKED)
    matcher = Matcher(arcs, states, lexicon.finals, ranked, lexicon.roots, lexicon.labels, lexicon.costs, priors)
    _index(matcher)
    return matcher


def match_graph(matcher: Matcher, graph: Graph, words: int, tokens: int) -> Lattice:
    """The word lattice of each line. Several paths of the graph through one word give several edges.

    In each span it keeps the `words` likeliest edges, and the `tokens` tokens that can lead to the likeliest.
    """
    arcs, firsts = graph.arcs, np.zeros(len(graph.bounds), np.int64)
    if not _in_order(arcs):
        graph = graph._replace(arcs=arcs.take(np.lexsort((arcs["label"], arcs["source"], arcs["target"]))))
    run(_match, (matcher, graph, words, tokens, firsts), MATCH_WORK)
    return Lattice(copy_of(MATCH_WORK.arrays.edges[: firsts[-1]]), firsts, graph.bounds)


def _sorted_by(rows: Array, keys: Array) -> Array:
    return rows if (keys[1:] >= keys[:-1]).all() else rows.take(np.argsort(keys, kind="stable"))


@kernel
def _in_order(arcs: Array) -> bool:
    for at in range(1, len(arcs)):
        one, other = arcs[at - 1], arcs[at]
        if (one.target, one.source, one.label) > (other.target, other.source, other.label):
            return False
    return True


@kernel
def _index(matcher: Matcher) -> None:
    """Fill `states` and `ranked`. In a trie arcs lead to higher states, so one pass from the last finds each outlook."""
    arcs, states, first_arc = matcher.arcs, matcher.states, len(matcher.arcs)
    states[-1].first_arc = first_arc
    for state in range(len(matcher.finals) - 1, -1, -1):
        final = matcher.finals[state]
        _rank_entries(matcher, final.first, final.last)
        outlook = final.cost + matcher.ranked[final.first].rough if final.first < final.last else np.inf
        while first_arc and arcs[first_arc - 1].source == state:
            first_arc -= 1
            outlook = min(outlook, arcs[first_arc].cost + states[arcs[first_arc].target].outlook)
        states[state].first_arc, states[state].outlook = first_arc, outlook


@inline
def _rank_entries(matcher: Matcher, first: int, last: int) -> None:
    """An insertion sort, since most states have one entry."""
    ranked = matcher.ranked
    for entry in range(first, last):
        cost = matcher.costs[0, entry]
        for layer in range(1, len(matcher.costs)):
            cost = min(cost, matcher.costs[layer, entry])
        rough, at = cost + matcher.priors[matcher.labels[entry]], entry
        while at > first and ranked[at - 1].rough > rough:
            ranked[at] = ranked[at - 1]
            at -= 1
        ranked[at].entry, ranked[at].rough = entry, rough


@kernel
def _match(matcher: Matcher, graph: Graph, most_words: int, most_tokens: int, firsts: Array, work: MatchWork) -> None:
    edges = next_arc = 0
    for line in range(len(firsts) - 1):
        origin, length = graph.bounds[line], graph.bounds[line + 1] - graph.bounds[line]
        if length + 2 > len(work.token_bounds):
            raise Full("token_bounds")
        work.token_bounds[0] = 0
        work.token_bounds[1] = _begin_words(matcher, origin, 0, work.tokens)
        for end in range(origin + 1, origin + length + 1):
            first_arc, used = next_arc, work.token_bounds[end - origin]
            while next_arc < len(graph.arcs) and graph.arcs[next_arc].target <= end:
                next_arc += 1
            entering = graph.arcs[first_arc:next_arc]
            for arc in entering:
                if arc.label == END:
                    edges = add_edge(arc.source, end, END, -1, graph.layers[arc.source], arc.cost, edges, work.edges)
            start = _next_start(entering, origin, -1, work)
            while start < end:
                first, used = used, _advance(matcher, entering, origin, start, used, work)
                span = work.tokens[first:used]
                edges = _add_words(matcher, span, end, graph.layers[start], most_words, edges, work)
                used = first + _keep_promising(matcher, span, most_tokens, work.heap)
                start = _next_start(entering, origin, start, work)
            work.token_bounds[end - origin + 1] = _begin_words(matcher, end, used, work.tokens)
        firsts[line + 1] = edges


@inline
def _begin_words(matcher: Matcher, position: int, used: int, tokens: Array) -> int:
    for root in matcher.roots:
        used = _add_token(position, root, 0.0, used, tokens)
    return used


@inline
def _add_token(start: int, state: int, cost: float, used: int, tokens: Array) -> int:
    if used == len(tokens):
        raise Full("tokens")
    token = tokens[index(used)]
    token.start, token.state, token.cost = start, state, cost
    return used + 1


@inline
def _next_start(entering: Array, origin: int, previous: int, work: MatchWork) -> int:
    """The first start after `previous` among the tokens that these arcs can move. It is past them all if none is."""
    start, source = 1 << 31, -1
    for arc in entering:
        if arc.source != source and arc.label != END:
            source = arc.source
            for token in work.tokens[work.token_bounds[source - origin] : work.token_bounds[source - origin + 1]]:
                if token.start > previous:
                    start = min(start, token.start)
                    break
    return start


@inline
def _advance(matcher: Matcher, entering: Array, origin: int, start: int, used: int, work: MatchWork) -> int:
    """Move the tokens that began at `start` over the arcs that enter one position."""
    first = 0
    while first < len(entering):
        source, last = entering[first].source, first + 1
        while last < len(entering) and entering[last].source == source:
            last += 1
        for token in work.tokens[work.token_bounds[source - origin] : work.token_bounds[source - origin + 1]]:
            if token.start == start:
                used = _follow(matcher, token, entering[first:last], used, work.tokens)
        first = last
    return used


@inline
def _follow(matcher: Matcher, token: Any, offered: Array, used: int, tokens: Array) -> int:
    """Add a token for each offered arc that the token's state has too. Both lists are by label, so they leapfrog."""
    own = matcher.arcs[matcher.states[token.state].first_arc : matcher.states[token.state + 1].first_arc]
    at_own = at_offered = 0
    while at_own < len(own) and at_offered < len(offered):
        arc, offer = own[index(at_own)], offered[index(at_offered)]
        if arc.label < offer.label:
            at_own = _seek(own, at_own + 1, offer.label)
        elif offer.label < arc.label:
            at_offered = _seek(offered, at_offered + 1, arc.label)
        else:
            prefetch(matcher.finals[arc.target :])
            prefetch(matcher.states[arc.target :])
            used = _add_token(token.start, arc.target, token.cost + offer.cost + arc.cost, used, tokens)
            at_offered += 1
    return used


@inline
def _seek(arcs: Array, low: int, label: int) -> int:
    """The first arc from `low` on whose label is not below `label`."""
    size = len(arcs) - low
    if not size or arcs[index(low)].label >= label:
        return low
    while size > 1:
        half = size >> 1
        low += half if arcs[index(low + half)].label < label else 0
        size -= half
    return low + 1


@inline
def _add_words(matcher: Matcher, span: Array, end: int, layer: int, most: int, edges: int, work: MatchWork) -> int:
    """Add an edge for each of the `most` likeliest entries that the tokens of one span complete."""
    first, held, priors = edges, 0, matcher.priors
    for token in span:
        final = matcher.finals[token.state]
        for candidate in matcher.ranked[final.first : final.last]:
            if held == most and token.cost + final.cost + candidate.rough >= work.heap[0]:
                break
            label = matcher.labels[candidate.entry]
            cost = token.cost + final.cost + matcher.costs[layer, candidate.entry]
            if cost < np.inf and (held < most or cost + priors[label] < work.heap[0]):
                held = _hold(cost + priors[label], held, most, work.heap)
                edges = add_edge(token.start, end, label, candidate.entry, layer, cost, edges, work.edges)
    if edges - first <= most:
        return edges
    kept = first
    for at in range(first, edges):
        if work.edges[at].cost + priors[work.edges[at].label] <= work.heap[0]:
            work.edges[kept] = work.edges[at]
            kept += 1
    return kept


@inline
def _keep_promising(matcher: Matcher, span: Array, most: int, heap: Array) -> int:
    """Move to the front the `most` tokens with the best outlook, of those that can go on. Return how many there are."""
    states, going = matcher.states, 0
    for at in range(len(span)):
        if states[span[at].state].first_arc < states[span[at].state + 1].first_arc:
            span[going] = span[at]
            going += 1
    if going <= most:
        return going
    held = ties = kept = 0
    for token in span[:going]:
        promise = token.cost + states[token.state].outlook
        if held < most or promise < heap[0]:
            held = _hold(promise, held, most, heap)
    for at in range(most):
        ties += heap[at] == heap[0]
    for at in range(going):
        promise = span[at].cost + states[span[at].state].outlook
        if promise < heap[0] or (promise == heap[0] and ties > 0):
            ties -= promise == heap[0]
            span[kept] = span[at]
            kept += 1
    return kept


@inline
def _hold(cost: float, size: int, most: int, heap: Array) -> int:
    """Put a cost on a max-heap, in place of its top if it holds `most` already. Return its size."""
    if size < most:
        if size == len(heap):
            raise Full("heap")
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


def match(lexicon: Any, priors: Array, graph: Graph, words: int, tokens: int) -> Lattice:
    """`match_graph` for a lexicon's hashed tables, which it indexes anew."""
    arcs = lexicon.slots[lexicon.slots["source"] >= 0]
    plain = Lexicon(arcs, lexicon.finals, lexicon.roots, lexicon.labels, lexicon.costs)
    return match_graph(matcher_of(plain, priors), graph, words, tokens)
