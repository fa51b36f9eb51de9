"""I ∘ M ∘ T on the fly, for graphs of candidates.

A *token* is a word in progress: where it began, the state of the lexicon that it has reached, and what that cost. A
*span* is a pair of positions. An entry's *look-ahead* cost is its own plus its label's prior: its cost out of context.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, copy_of, record
from multigram.fst.jit.kernels import Full, Scratch, index, inline, kernel, run
from multigram.fst.jit.lanes import prefetch
from multigram.fst.lattice import EDGE, Graph, Lattice, add_edge
from multigram.fst.lexicon import Lexicon

TOKEN = record(start="i4", state="i4", cost="f4")
# A state's arcs end where the next state's begin. outlook: the least look-ahead cost of an entry that it can still
# reach.
STATE = record(first_arc="i4", first_entry="i4", last_entry="i4", outlook="f4")
# cost: of ending the word and taking the entry, in the layer where that is least. prior: of the label.
ENTRY = record(number="i4", label="i4", cost="f4", prior="f4")


class Matcher(NamedTuple):
    """A lexicon laid out for graphs, which offer many labels at once and want only the likeliest entries."""

    arcs: Array  # ARC, by source and then label
    states: Array  # STATE [states + 1]
    entries: Array  # ENTRY: those of each state, the likeliest first
    roots: Array  # int32 [branches]
    surcharges: Array  # float32 [layers, entries]: what each layer adds to the least cost; empty if there is one layer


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
    states, entries = np.zeros(len(lexicon.finals) + 1, STATE), np.zeros(len(lexicon.labels), ENTRY)
    least, surcharges = lexicon.costs.min(axis=0), lexicon.costs[:0]
    if len(lexicon.costs) > 1:
        surcharges = lexicon.costs - np.where(np.isfinite(least), least, 0)
    matcher = Matcher(arcs, states, entries, lexicon.roots, surcharges)
    _index(matcher, lexicon.finals, lexicon.labels, least, priors)
    return matcher


def match_graph(matcher: Matcher, graph: Graph, words: int, tokens: int, spread: float) -> Lattice:
    """The word lattice of each line. Several paths of the graph through one word give several edges.

    In each span it keeps the `words` likeliest edges as far as they are within `spread` of the best, and the `tokens`
    tokens that can lead to the likeliest.
    """
    arcs, firsts = graph.arcs, np.zeros(len(graph.bounds), np.int64)
    if not _in_order(arcs):
        graph = graph._replace(arcs=arcs.take(np.lexsort((arcs["label"], arcs["source"], arcs["target"]))))
    run(_match, (matcher, graph, words, tokens, float(spread), firsts), MATCH_WORK)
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
def _index(matcher: Matcher, finals: Array, labels: Array, costs: Array, priors: Array) -> None:
    """Fill the states and entries. A trie's arcs lead to higher states, so one pass backwards finds each outlook."""
    arcs, states, entries, first_arc = matcher.arcs, matcher.states, matcher.entries, len(matcher.arcs)
    states[-1].first_arc = first_arc
    for number in range(len(finals) - 1, -1, -1):
        final, state, outlook = finals[number], states[number], np.inf
        for entry in range(final.first, final.last):
            cost, prior = final.cost + costs[entry], priors[labels[entry]]
            slot = entries[_make_room(entries, final.first, entry, cost + prior)]
            slot.number, slot.label, slot.cost, slot.prior = entry, labels[entry], cost, prior
            outlook = min(outlook, cost + prior)
        while first_arc and arcs[first_arc - 1].source == number:
            first_arc -= 1
            outlook = min(outlook, arcs[first_arc].cost + states[arcs[first_arc].target].outlook)
        state.first_arc, state.first_entry, state.last_entry, state.outlook = (
            first_arc,
            final.first,
            final.last,
            outlook,
        )


@inline
def _make_room(entries: Array, first: int, last: int, lookahead: float) -> int:
    """One step of an insertion sort, which suits states that mostly have one entry. Return the free place."""
    while last > first and entries[last - 1].cost + entries[last - 1].prior > lookahead:
        entries[last] = entries[last - 1]
        last -= 1
    return last


@kernel
def _match(
    matcher: Matcher, graph: Graph, most_words: int, most_tokens: int, spread: float, firsts: Array, work: MatchWork
) -> None:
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
                edges = _add_words(matcher, span, end, graph.layers[start], most_words, spread, edges, work)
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
def _add_words(
    matcher: Matcher, span: Array, end: int, layer: int, most: int, spread: float, edges: int, work: MatchWork
) -> int:
    """Add an edge for each of the `most` likeliest entries that the tokens of one span complete."""
    states, held, ceiling = matcher.states, 0, np.inf
    for token in span:
        prefetch(matcher.entries[states[token.state].first_entry :])
        prefetch(matcher.arcs[states[token.state].first_arc :])
    for token in span:  # Find the worst look-ahead cost that makes the cut.
        for entry in matcher.entries[states[token.state].first_entry : states[token.state].last_entry]:
            least = token.cost + entry.cost + entry.prior
            if least > ceiling or (held == most and least >= work.heap[0]):
                break
            lookahead = _cost_in(layer, matcher, token, entry) + entry.prior
            ceiling = min(ceiling, lookahead + spread)
            if lookahead < (work.heap[0] if held == most else np.inf):
                held = _hold(lookahead, held, most, work.heap)
    if not held:
        return edges
    ceiling = min(ceiling, work.heap[0])
    for token in span:
        for entry in matcher.entries[states[token.state].first_entry : states[token.state].last_entry]:
            if token.cost + entry.cost + entry.prior > ceiling:
                break
            cost = _cost_in(layer, matcher, token, entry)
            if cost + entry.prior <= ceiling:
                edges = add_edge(token.start, end, entry.label, entry.number, layer, cost, edges, work.edges)
    return edges


@inline
def _cost_in(layer: int, matcher: Matcher, token: Any, entry: Any) -> float:
    cost = token.cost + entry.cost
    return cost + matcher.surcharges[layer, entry.number] if len(matcher.surcharges) else cost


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
