"""I ∘ M ∘ T on the fly, for strings.

Three passes over a line: find the spans that can be words and the rough cost of reaching each position, with priors in
place of G; find the rough cost of finishing; keep the edges through which a path stays within the beam.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arcs import find_arc
from multigram.fst.arrays import Array, record
from multigram.fst.cascade import Cascade
from multigram.fst.jit import Full, Scratch, inline, kernel, run, vectorised
from multigram.fst.lattice import CUT, EDGE, GLUE, SPACE, Lattice, Text, add_edge
from multigram.fst.lexicon import ALONE, FIRST, LAST, MIDDLE, WIDTH, LexiconTables

TOKEN = record(start="i4", state="i4", cost="f4")  # A word in progress.
SPAN = record(start="i4", end="i4", state="i4", cost="f4", rough="f4")  # state -1: an unknown word
REACH = record(forward="f8", backward="f8")
SLACK = 1e-3  # Keeps rounding from pruning the very path that the beam is measured from.


class Expander(NamedTuple):
    """The tables that expansion reads."""

    lexicon: LexiconTables
    priors: Array  # float32 [labels]
    folds: Array  # FOLD [unit labels]
    spelling: Array  # float32 [rows, 4, WIDTH]
    lengths: Array  # float32 [longest + 1, WIDTH]
    openings: Array  # float32 [layers, WIDTH]: the entry's cost and its label's prior; infinite if unused
    floors: Array  # float32 [rows, 4]: lower bounds that, summed over a word's units, bound its rough cost


class ExpandWork(NamedTuple):
    """Scratch arrays."""

    tokens: Array  # TOKEN
    spans: Array  # SPAN
    reach: Array  # REACH [positions of the line]
    column: Array  # float32 [WIDTH]: one span's spelling costs
    edges: Array  # EDGE: the result


EXPAND_WORK = Scratch(ExpandWork, TOKEN, SPAN, REACH, np.float32, EDGE)


def expander_of(cascade: Cascade) -> Expander:
    """Index a cascade for expansion."""
    lexicon, closure, priors = cascade.lexicon, cascade.closure, cascade.acceptor.priors
    openings = np.full((len(lexicon.costs), WIDTH), np.inf, np.float32)
    openings[:, : closure.size] = lexicon.costs[:, : closure.size] + priors[lexicon.labels[: closure.size]]
    shared = np.zeros((4, WIDTH), np.float32)
    shared[ALONE] = openings.min(axis=0) + closure.lengths[0]
    shared[LAST] = openings.min(axis=0) + closure.lengths[1:-1].min(axis=0)
    floors = (closure.spelling + shared)[:, :, : closure.size].min(axis=2, initial=np.inf)
    return Expander(lexicon.tables, priors, cascade.folds, closure.spelling, closure.lengths, openings, floors)


def expand(expander: Expander, text: Text, beam: float) -> Lattice:
    """The word lattice of each line."""
    firsts = np.zeros(len(text.bounds), np.int64)
    run(_expand, (expander, text, float(beam), firsts), EXPAND_WORK)
    return Lattice(EXPAND_WORK.arrays.edges[: firsts[-1]].copy(), firsts, text.bounds)


@kernel
def _expand(expander: Expander, text: Text, beam: float, firsts: Array, work: ExpandWork) -> None:
    for line in range(len(firsts) - 1):
        start, end = text.bounds[line], text.bounds[line + 1]
        firsts[line + 1] = expand_line(expander, text.units[start:end], start, beam, firsts[line], work)


@inline
def expand_line(expander: Expander, units: Array, origin: int, beam: float, count: int, work: ExpandWork) -> int:
    """Append the edges of a line that starts at position `origin` to the `count` in `work`; return the new count."""
    if len(units) > len(work.reach):
        raise Full("reach")
    spans = work.spans[: _find_spans(expander, units, beam, work)]
    length = len(units) - 1
    work.reach[length].backward = 0.0
    for i in range(len(spans) - 1, -1, -1):
        span = spans[i]
        here = work.reach[span.start]
        here.backward = min(here.backward, span.rough + work.reach[span.end].backward)
    limit = work.reach[0].backward + beam + SLACK
    for span in spans:
        around = work.reach[span.start].forward + work.reach[span.end].backward
        if around + span.rough <= limit and around < np.inf:
            count = _add_edges(expander, units, span, origin, limit - around, count, work)
    return add_edge(origin + length, origin + length + 1, END, -1, units[length].layer, 0.0, count, work.edges)


@inline
def _find_spans(expander: Expander, units: Array, beam: float, work: ExpandWork) -> int:
    lexicon, tokens = expander.lexicon, work.tokens
    work.reach[0].forward, work.reach[0].backward = 0.0, np.inf
    live = count = 0
    for at in range(len(units) - 1):
        gap = units[at].gap
        if gap == CUT:
            live = 0
        elif gap == SPACE:
            live = _advance(lexicon.slots, tokens, live, SPACE, 0.0)
        if gap != GLUE:
            if live + len(lexicon.roots) > len(tokens):
                raise Full("tokens")
            for root in lexicon.roots:
                tokens[live].start, tokens[live].state, tokens[live].cost = at, root, 0.0
                live += 1
        fold = expander.folds[units[at].label]
        live = _advance(lexicon.slots, tokens, live, fold.key, fold.cost)
        work.reach[at + 1].forward = work.reach[at + 1].backward = np.inf
        if units[at + 1].gap != GLUE:
            if count + live + len(expander.lengths) > len(work.spans):
                raise Full("spans")
            count = _known_spans(expander, units, at + 1, live, count, work)
            count = _unknown_spans(expander, units, at + 1, beam, count, work)
    return count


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
def _known_spans(expander: Expander, units: Array, end: int, live: int, count: int, work: ExpandWork) -> int:
    lexicon = expander.lexicon
    for i in range(live):
        token = work.tokens[i]
        final = lexicon.finals[token.state]
        layer = units[token.start].layer
        best = np.float32(np.inf)
        for entry in range(final.first, final.last):
            best = min(best, lexicon.costs[layer, entry] + expander.priors[lexicon.labels[entry]])
        if best < np.inf:
            cost = token.cost + final.cost
            count = _add_span(token.start, end, token.state, cost, cost + best, count, work)
    return count


@inline
def _unknown_spans(expander: Expander, units: Array, end: int, beam: float, count: int, work: ExpandWork) -> int:
    """Add the unknown words that end at `end`. Most fail on their floor, before any column is scored."""
    floors, longest = expander.floors, len(expander.lengths) - 1
    tail = np.float32(0.0)
    for start in range(end - 1, -1, -1):
        row, gap, last = expander.folds[units[start].label].row, units[start].gap, start == end - 1
        if gap != GLUE:
            room = work.reach[end].forward + beam - work.reach[start].forward
            if tail + floors[row, ALONE if last else FIRST] < room:
                _spell(expander, units, start, end, work.column)
                rough = _least_sum(work.column, expander.openings[units[start].layer])
                if rough < room:
                    count = _add_span(start, end, -1, 0.0, rough, count, work)
            if gap in (SPACE, CUT) or end - start >= longest:
                break
        tail += floors[row, LAST if last else MIDDLE]
    return count


@vectorised
def _spell(expander: Expander, units: Array, start: int, end: int, column: Array) -> None:
    """The cost of the span as an unknown word, in every column."""
    lengths, spelling, folds, size = expander.lengths, expander.spelling, expander.folds, end - start
    longest = len(lengths) - 1
    opening = spelling[folds[units[start].label].row, FIRST if size > 1 else ALONE]
    _set_sum(column, lengths[min(size, longest) - 1], opening)
    for at in range(start + 1, end):
        _add_to(column, spelling[folds[units[at].label].row, MIDDLE if at < end - 1 else LAST])
    for _ in range(size - longest):
        _add_to(column, lengths[longest])


@vectorised
def _set_sum(column: Array, first: Array, second: Array) -> None:
    for k in range(WIDTH):
        column[k] = first[k] + second[k]


@vectorised
def _add_to(column: Array, costs: Array) -> None:
    for k in range(WIDTH):
        column[k] += costs[k]


@vectorised
def _least_sum(first: Array, second: Array) -> float:
    least = first[0] + second[0]
    for k in range(WIDTH):
        total = first[k] + second[k]
        least = total if total < least else least
    return least


@inline
def _add_span(start: int, end: int, state: int, cost: float, rough: float, count: int, work: ExpandWork) -> int:
    span = work.spans[count]
    span.start, span.end, span.state, span.cost, span.rough = start, end, state, cost, rough
    work.reach[end].forward = min(work.reach[end].forward, work.reach[start].forward + span.rough)
    return count + 1


@inline
def _add_edges(
    expander: Expander, units: Array, span: Any, origin: int, room: float, count: int, work: ExpandWork
) -> int:
    """Add the span's entries whose rough cost is within `room`."""
    lexicon, layer = expander.lexicon, units[span.start].layer
    start, end = origin + span.start, origin + span.end
    if span.state < 0:
        _spell(expander, units, span.start, span.end, work.column)
        for entry in range(WIDTH):
            if work.column[entry] + expander.openings[layer, entry] < room:
                cost = work.column[entry] + lexicon.costs[layer, entry]
                count = add_edge(start, end, lexicon.labels[entry], entry, layer, cost, count, work.edges)
    else:
        for entry in range(lexicon.finals[span.state].first, lexicon.finals[span.state].last):
            cost, label = span.cost + lexicon.costs[layer, entry], lexicon.labels[entry]
            if cost + expander.priors[label] < room:
                count = add_edge(start, end, label, entry, layer, cost, count, work.edges)
    return count
