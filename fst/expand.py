"""I ∘ M ∘ T on the fly, for strings.

Pruning goes by *rough* costs, which have each label's prior in place of G. The known words of a line come first, and
the rough cost of finishing from each position. Unknown words are scored only where they could then compete. Last, the
edges are kept through which a path stays within the beam.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst import lanes
from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC, find_arc
from multigram.fst.arrays import Array, record
from multigram.fst.cascade import Cascade
from multigram.fst.jit import Full, Scratch, inline, kernel, run
from multigram.fst.lattice import CUT, EDGE, FREE, GLUE, SPACE, Lattice, Text, add_edge
from multigram.fst.lexicon import ALONE, FIRST, LAST, MIDDLE, WIDTH, LexiconTables

TOKEN = record(start="i4", state="i4", cost="f4")  # A word in progress.
SPAN = record(start="i4", end="i4", state="i4", cost="f4", rough="f4")  # state -1: an unknown word
# The rough costs of getting to a position and on from it. inside: a floor for getting there in an unfinished unknown word.
REACH = record(forward="f8", backward="f8", inside="f8")
_HUGE = 1e4
SLACK = 1e-3  # Keeps rounding from pruning the very path that the beam is measured from.


class Expander(NamedTuple):
    """The tables that expansion reads."""

    lexicon: LexiconTables
    priors: Array  # float32 [labels]
    first_arcs: Array  # ARC [unit labels, branches]: the arcs that leave the roots; source -1 where there is none
    endings: Array  # float32 [states, layers]: the least rough cost of a word that ends in a state
    folds: Array  # FOLD [unit labels]
    spelling: Array  # float32 [rows, 4, WIDTH]
    lengths: Array  # float32 [longest + 1, WIDTH]
    openings: Array  # float32 [layers, WIDTH]: the entry's cost and its label's prior; infinite if unused
    floors: Array  # float32 [unit labels, 4]: lower bounds that, summed over a word's units, bound its rough cost


class ExpandWork(NamedTuple):
    """Scratch arrays."""

    tokens: Array  # TOKEN
    known: Array  # SPAN
    spans: Array  # SPAN
    reach: Array  # REACH [positions of the line]
    column: Array  # float32 [WIDTH]: one span's spelling costs
    edges: Array  # EDGE: the result


EXPAND_WORK = Scratch(ExpandWork, TOKEN, SPAN, SPAN, REACH, np.float32, EDGE)


def expander_of(cascade: Cascade) -> Expander:
    """Index a cascade for expansion."""
    lexicon, closure, priors = cascade.lexicon, cascade.closure, cascade.acceptor.priors
    openings = np.full((len(lexicon.costs), WIDTH), np.inf, np.float32)
    openings[:, : closure.size] = lexicon.costs[:, : closure.size] + priors[lexicon.labels[: closure.size]]
    # Share each column's opening and length among the places of a word, so that no word's shares exceed its own cost.
    lengths = np.minimum(closure.lengths, _HUGE)
    middle = np.min((lengths[2:-1] - lengths[1]) / np.arange(1, closure.longest - 1)[:, None], axis=0, initial=_HUGE)
    opening, shares = openings.min(axis=0), np.empty((4, WIDTH), np.float32)
    shares[ALONE], shares[MIDDLE] = opening + lengths[0], np.minimum(middle, lengths[-1])
    shares[FIRST] = shares[LAST] = (opening + lengths[1]) / 2
    floors = (closure.spelling + shares)[:, :, : closure.size].min(axis=2, initial=np.inf)[cascade.folds["row"]]
    first_arcs = np.empty((len(cascade.folds), len(lexicon.roots)), ARC)
    endings = np.empty((len(lexicon.finals), len(lexicon.costs)), np.float32)
    _tabulate(lexicon.tables, priors, first_arcs, endings)
    spelling = closure.spelling, closure.lengths, openings, floors
    return Expander(lexicon.tables, priors, first_arcs, endings, cascade.folds, *spelling)


@kernel
def _tabulate(lexicon: LexiconTables, priors: Array, first_arcs: Array, endings: Array) -> None:
    for key in range(len(first_arcs)):
        for branch, root in enumerate(lexicon.roots):
            first_arcs[key, branch] = find_arc(lexicon.slots, root, key)
    for state, final in enumerate(lexicon.finals):
        for layer, costs in enumerate(lexicon.costs):
            least = np.inf
            for entry in range(final.first, final.last):
                least = min(least, costs[entry] + priors[lexicon.labels[entry]])
            endings[state, layer] = final.cost + least


def expand(expander: Expander, text: Text, beam: float, spread: float) -> Lattice:
    """The word lattice of each line. An edge is also dropped if it is `spread` worse than its span's best."""
    firsts = np.zeros(len(text.bounds), np.int64)
    run(_expand, (expander, text, float(beam), float(spread), firsts), EXPAND_WORK)
    return Lattice(EXPAND_WORK.arrays.edges[: firsts[-1]].copy(), firsts, text.bounds)


@kernel
def _expand(expander: Expander, text: Text, beam: float, spread: float, firsts: Array, work: ExpandWork) -> None:
    for line in range(len(firsts) - 1):
        start, end = text.bounds[line], text.bounds[line + 1]
        firsts[line + 1] = expand_line(expander, text.units[start:end], start, beam, spread, firsts[line], work)


@inline
def expand_line(expander: Expander, units: Array, origin: int, beam: float, spread: float, count: int, work: ExpandWork) -> int:
    """Append the edges of a line that starts at position `origin` to the `count` in `work`; return the new count."""
    if len(units) > len(work.reach):
        raise Full("reach")
    length, known = len(units) - 1, _known_spans(expander, units, work)
    _measure_backward(work.known[:known], length, work.reach)
    spans = work.spans[: _all_spans(expander, units, work.known[:known], beam, work)]
    _measure_backward(spans, length, work.reach)
    limit = work.reach[0].backward + beam + SLACK
    for span in spans:
        around = work.reach[span.start].forward + work.reach[span.end].backward
        if around + span.rough <= limit and around < np.inf:
            count = _add_edges(expander, units, span, origin, _lesser(limit - around, span.rough + spread), count, work)
    return add_edge(origin + length, origin + length + 1, END, -1, units[length].layer, 0.0, count, work.edges)


@inline
def _measure_backward(spans: Array, length: int, reach: Array) -> None:
    reach[length].backward = 0.0
    for i in range(len(spans) - 1, -1, -1):
        span = spans[i]
        reach[span.start].backward = _lesser(reach[span.start].backward, span.rough + reach[span.end].backward)


@inline
def _known_spans(expander: Expander, units: Array, work: ExpandWork) -> int:
    """Find the lexicon's words. So that there is a path, a piece between two cuts that is none is taken as unknown."""
    lexicon, tokens = expander.lexicon, work.tokens
    live = count = piece = 0
    for at in range(len(units) - 1):
        gap, fold = units[at].gap, expander.folds[units[at].label]
        work.reach[at].backward = np.inf
        if gap == CUT:
            live = 0
        elif gap == SPACE:
            live = _advance(lexicon.slots, tokens, live, SPACE, 0.0)
        live = _advance(lexicon.slots, tokens, live, fold.key, fold.cost)
        if gap != GLUE:
            piece, live = at, _begin(expander.first_arcs[fold.key], at, fold.cost, live, tokens)
        if units[at + 1].gap != GLUE:
            if count + live >= len(work.known):
                raise Full("known")
            count = _end_words(expander, units, tokens[:live], at + 1, count, work.known)
            if not (count and work.known[count - 1].start == piece and work.known[count - 1].end == at + 1):
                _set_span(work.known[count], piece, at + 1, -1, 0.0, _score(expander, units, piece, at + 1))
                count += 1
    return count


@inline
def _begin(arcs: Array, start: int, cost: float, live: int, tokens: Array) -> int:
    if live + len(arcs) > len(tokens):
        raise Full("tokens")
    for arc in arcs:
        token = tokens[live]
        token.start, token.state, token.cost = start, arc.target, arc.cost + cost
        live += arc.source >= 0
    return live


@inline
def _advance(slots: Array, tokens: Array, live: int, key: int, cost: float) -> int:
    """Move the words in progress over one unit, and return how many survive."""
    kept = 0
    for i in range(live):
        token = tokens[i]
        arc = find_arc(slots, token.state, key)
        moved = tokens[kept]
        moved.start, moved.state, moved.cost = token.start, arc.target, token.cost + arc.cost + cost
        kept += arc.source >= 0
    return kept


@inline
def _end_words(expander: Expander, units: Array, tokens: Array, end: int, count: int, spans: Array) -> int:
    for token in tokens:
        ending = expander.endings[token.state, units[token.start].layer]
        _set_span(spans[count], token.start, end, token.state, token.cost, token.cost + ending)
        count += ending < np.inf
    return count


@inline
def _all_spans(expander: Expander, units: Array, known: Array, beam: float, work: ExpandWork) -> int:
    """Merge the known spans with the unknown ones that are within the beam, and measure the way forward."""
    reach, spans = work.reach, work.spans
    if len(known) + len(expander.lengths) > len(spans):
        raise Full("spans")
    reach[0].forward, reach[0].inside, best = 0.0, np.inf, reach[0].backward
    count = taken = 0
    for end in range(1, len(units)):
        before, here, floors = reach[end - 1], reach[end], expander.floors[units[end - 1].label]
        gap = units[end].gap
        inside = _lesser(before.forward + floors[FIRST], before.inside + floors[MIDDLE])
        here.inside, here.forward = inside if gap == FREE or gap == GLUE else np.inf, np.inf  # noqa: SIM109
        if gap == GLUE:
            continue
        spelt = -1
        while taken < len(known) and known[taken].end == end:
            span = known[taken]
            spans[count], spelt = span, span.start if span.state < 0 else -1
            here.forward = _lesser(here.forward, reach[span.start].forward + span.rough)
            count, taken = count + 1, taken + 1
        ceiling = best + beam + SLACK - here.backward if best + beam < np.inf else np.inf
        if _lesser(before.forward + floors[ALONE], before.inside + floors[LAST]) < ceiling:
            if count + len(known) - taken + len(expander.lengths) > len(spans):
                raise Full("spans")
            count = _unknown_spans(expander, units, end, spelt, ceiling, count, work)
        best = _lesser(best, here.forward + here.backward)
    return count


@inline
def _unknown_spans(
    expander: Expander, units: Array, end: int, spelt: int, ceiling: float, count: int, work: ExpandWork
) -> int:
    """Add the unknown words that reach `end` under the ceiling, but for the one from `spelt`, which is there already."""
    reach, start, longest = work.reach, end - 1, len(expander.lengths) - 1
    floors = expander.floors[units[start].label]
    floor, tail = floors[ALONE], floors[LAST]
    while True:
        before = reach[start].forward
        if before + floor < ceiling and start != spelt:
            rough = _score(expander, units, start, end)
            _set_span(work.spans[count], start, end, -1, 0.0, rough)
            count += before + rough < ceiling
            reach[end].forward = _lesser(reach[end].forward, before + rough if before + rough < ceiling else np.inf)
        if not reach[start].inside + tail < ceiling or (end - start >= longest and units[start].gap != GLUE):
            return count
        start -= 1
        floors = expander.floors[units[start].label]
        floor, tail = tail + floors[FIRST], tail + floors[MIDDLE]


@inline
def _lesser(first: float, second: float) -> float:
    """One instruction, where `min` would look out for NaN."""
    return first if first < second else second


@inline
def _score(expander: Expander, units: Array, start: int, end: int) -> float:
    """The rough cost of a span as an unknown word."""
    return lanes.least(lanes.plus(_spell(expander, units, start, end), expander.openings[units[start].layer]))


@inline
def _spell(expander: Expander, units: Array, start: int, end: int) -> Any:
    """The cost of a span as an unknown word, in every column."""
    lengths, spelling, folds, size = expander.lengths, expander.spelling, expander.folds, end - start
    longest = len(lengths) - 1
    costs = lanes.load(lengths[min(size, longest) - 1])
    costs = lanes.plus(costs, spelling[folds[units[start].label].row, FIRST if size > 1 else ALONE])
    for at in range(start + 1, end):
        costs = lanes.plus(costs, spelling[folds[units[at].label].row, MIDDLE if at < end - 1 else LAST])
    for _ in range(size - longest):
        costs = lanes.plus(costs, lengths[longest])
    return costs


@inline
def _set_span(span: Any, start: int, end: int, state: int, cost: float, rough: float) -> None:
    span.start, span.end, span.state, span.cost, span.rough = start, end, state, cost, rough


@inline
def _add_edges(
    expander: Expander, units: Array, span: Any, origin: int, room: float, count: int, work: ExpandWork
) -> int:
    """Add the span's entries whose rough cost is within `room`."""
    lexicon, layer = expander.lexicon, units[span.start].layer
    start, end = origin + span.start, origin + span.end
    if span.state < 0:
        costs = _spell(expander, units, span.start, span.end)
        lanes.store(work.column, costs)
        fitting = lanes.below(lanes.plus(costs, expander.openings[layer]), room)
        while fitting:
            entry, fitting = lanes.lowest_bit(fitting), fitting & (fitting - 1)
            cost = work.column[entry] + lexicon.costs[layer, entry]
            count = add_edge(start, end, lexicon.labels[entry], entry, layer, cost, count, work.edges)
    else:
        final = lexicon.finals[span.state]
        for entry in range(final.first, final.last):
            cost, label = span.cost + final.cost + lexicon.costs[layer, entry], lexicon.labels[entry]
            if cost + expander.priors[label] < room:
                count = add_edge(start, end, label, entry, layer, cost, count, work.edges)
    return count
