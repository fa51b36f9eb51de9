"""I ∘ M ∘ T on the fly, for strings.

The known words of a line come first, with the look-ahead cost of getting to each position and on from it. Unknown words
are scored only where they could then compete. Last, the edges are kept through which a path stays within the beam.
"""

from typing import Any

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, copy_of
from multigram.fst.jit import lanes
from multigram.fst.jit.kernels import Full, index, inline, kernel, run
from multigram.fst.lattice import Lattice, Text, add_edge
from multigram.fst.search.known_words import known_spans
from multigram.fst.search.oov_words import spell, unknown_spans
from multigram.fst.search.spans import EXPAND_WORK, SLACK, UNKNOWN, Expander, ExpandWork, lesser


def expand(expander: Expander, text: Text, beam: float, spread: float) -> Lattice:
    """The word lattice of each line. An edge is also dropped if it is `spread` worse than its span's best."""
    firsts = np.zeros(len(text.bounds), np.int64)
    run(expand_lines, (expander, text.scored(), float(beam), float(spread), firsts), EXPAND_WORK)
    return Lattice(copy_of(EXPAND_WORK.arrays.edges[: firsts[-1]]), firsts, text.bounds)


@kernel
def expand_lines(expander: Expander, text: Text, beam: float, spread: float, firsts: Array, work: ExpandWork) -> None:
    """Fill `work.edges`, and `firsts` with the bounds of each line's. Every unit must have a score."""
    for line in range(len(firsts) - 1):
        start, end, count = text.bounds[line], text.bounds[line + 1], firsts[line]
        units = text.units[start:end]
        for kept in work.kept[: _keep_spans(expander, units, text.scores[start:end], beam, spread, work)]:
            count = _add_edges(expander, units, work.spans[index(kept.span)], kept.ceiling, start, count, work)
        firsts[line + 1] = add_edge(end - 1, end, END, -1, text.units[end - 1].layer, 0.0, count, work.edges)


@inline
def _keep_spans(expander: Expander, units: Array, scores: Array, beam: float, spread: float, work: ExpandWork) -> int:
    """Fill `work.spans` for one line, and `work.kept` with those within the beam. Return the number kept."""
    if len(units) > len(work.reach):
        raise Full("reach")
    length, reach = len(units) - 1, work.reach
    for place in reach[: len(units)]:
        place.forward = place.backward = np.inf
    known = work.known[: known_spans(expander, units, scores, work)]
    unknown = work.unknown[
        : unknown_spans(expander, units, scores, _measure(known, length, reach) + beam + SLACK, work)
    ]
    size = len(known) + len(unknown)
    if size >= len(work.spans):
        raise Full("spans")
    if size >= len(work.kept):
        raise Full("kept")
    spans = work.spans[:size]
    _merge(known, unknown, spans)
    limit, count = _measure(spans, length, reach) + beam + SLACK, 0
    for at, span in enumerate(spans):
        around, kept = reach[index(span.start)].forward + reach[index(span.end)].backward, work.kept[index(count)]
        kept.span, kept.ceiling = at, lesser(limit - around, span.lookahead + spread)
        count += (around + span.lookahead <= limit) & (around < np.inf)
    for kept in work.kept[:count]:
        span = spans[index(kept.span)]
        if span.state != UNKNOWN:
            entry = index(expander.lexicon.finals[index(span.state)].first)
            lanes.prefetch(expander.lexicon.labels[entry:])
            lanes.prefetch(expander.lexicon.costs[index(units[index(span.start)].layer), entry:])
    return count


@inline
def _measure(spans: Array, length: int, reach: Array) -> float:
    """Lower the costs forward and backward to what the spans allow, and return that of the whole line."""
    reach[0].forward = reach[length].backward = 0.0
    for at in range(len(spans)):  # The two directions share a loop so that each runs while the other waits.
        ahead, behind = spans[at], spans[index(len(spans) - 1 - at)]
        there, back = reach[index(ahead.end)], reach[index(behind.start)]
        there.forward = lesser(there.forward, reach[index(ahead.start)].forward + ahead.lookahead)
        back.backward = lesser(back.backward, reach[index(behind.end)].backward + behind.lookahead)
    return reach[0].backward


@inline
def _merge(known: Array, unknown: Array, spans: Array) -> None:
    taken = 0
    for at, span in enumerate(unknown):
        while taken < len(known) and known[index(taken)].end <= span.end:
            spans[index(taken + at)] = known[index(taken)]
            taken += 1
        spans[index(taken + at)] = span
    for at in range(taken, len(known)):
        spans[at + len(unknown)] = known[at]


@inline
def _add_edges(
    expander: Expander, units: Array, span: Any, ceiling: float, origin: int, count: int, work: ExpandWork
) -> int:
    lexicon, layer = expander.lexicon, index(units[index(span.start)].layer)
    start, end = origin + span.start, origin + span.end
    if span.state == UNKNOWN:
        costs = lanes.shift(spell(expander, units, span.start, span.end), span.cost)
        lanes.store(work.column, costs)
        fitting = lanes.below(lanes.plus(costs, expander.oov.openings[layer]), ceiling)
        while fitting:
            entry, fitting = lanes.lowest_bit(fitting), fitting & (fitting - 1)
            cost = work.column[entry] + lexicon.costs[layer, entry]
            count = add_edge(start, end, lexicon.labels[entry], entry, layer, cost, count, work.edges)
    else:
        final = lexicon.finals[index(span.state)]
        for entry in range(final.first, final.last):
            cost, label = span.cost + final.cost + lexicon.costs[layer, index(entry)], lexicon.labels[index(entry)]
            add_edge(start, end, label, entry, layer, cost, count, work.edges)
            count += cost + expander.priors[index(label)] < ceiling
    return count
