"""I ∘ M ∘ T on the fly, for strings.

The known words of a line come first, with the look-ahead cost of getting to each position and on from it. Unknown words
are scored only where they could then compete. Last, the edges are kept through which a path stays within the beam.

With a margin, all that is done only for the pieces of a line that the scores in I leave in doubt: see sure_words.py.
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
from multigram.fst.search.sure_words import part_line


def expand(expander: Expander, text: Text, beam: float, spread: float, margin: float) -> Lattice:
    """The word lattice of each line. An edge is also dropped if it is `spread` worse than its span's best."""
    firsts = np.zeros(len(text.bounds), np.int64)
    run(expand_lines, (expander, text.scored(), float(beam), float(spread), float(margin), firsts), EXPAND_WORK)
    return Lattice(copy_of(EXPAND_WORK.arrays.edges[: firsts[-1]]), firsts, text.bounds)


@kernel
def expand_lines(
    expander: Expander, text: Text, beam: float, spread: float, margin: float, firsts: Array, work: ExpandWork
) -> None:
    """Fill `work.edges`, and `firsts` with the bounds of each line's. Every unit must have a score."""
    for line in range(len(firsts) - 1):
        start, end, count = text.bounds[line], text.bounds[line + 1], firsts[line]
        units = searched = text.units[start:end]
        scores, sure = text.scores[start:end], 0
        if margin < np.inf:
            sure, size = part_line(expander, units, scores, margin, work)
            searched, scores = work.doubtful_units[:size], work.doubtful_scores[:size]
        spans = work.kept[: _keep_spans(expander, searched, scores, beam, spread, work)]
        if margin < np.inf:
            spans = work.spans[: _with_sure_words(spans, work.sure[:sure], lesser(beam + SLACK, spread), work)]
        if len(expander.lexicon.finals):
            for span in spans:
                _prefetch_entries(expander, span, units[index(span.start)].layer)
        for span in spans:
            count = _add_edges(expander, units, span, start, count, work)
        firsts[line + 1] = add_edge(end - 1, end, END, -1, text.units[end - 1].layer, 0.0, count, work.edges)


@inline
def _with_sure_words(doubtful: Array, sure: Array, beam: float, work: ExpandWork) -> int:
    """Fill `work.spans` with both, at their positions in the whole line, and return the count."""
    if len(doubtful) + len(sure) > len(work.spans):
        raise Full("spans")
    for span in doubtful:
        start = work.doubtful_units[index(span.start)].start
        span.start, span.end = start, start + span.end - span.start
    for span in sure:
        span.ceiling = span.lookahead + beam
    _merge(sure, doubtful, work.spans)
    return len(doubtful) + len(sure)


@inline
def _prefetch_entries(expander: Expander, span: Any, layer: int) -> None:
    entry = index(expander.lexicon.finals[index(max(span.state, 0))].first)
    lanes.prefetch(expander.lexicon.labels[entry:])
    lanes.prefetch(expander.lexicon.costs[index(layer), entry:])


@inline
def _keep_spans(expander: Expander, units: Array, scores: Array, beam: float, spread: float, work: ExpandWork) -> int:
    """Fill `work.kept` with the spans of one line that are within the beam, and return the count."""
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
    for span in spans:
        around = reach[index(span.start)].forward + reach[index(span.end)].backward
        span.ceiling = lesser(limit - around, span.lookahead + spread)
        work.kept[index(count)] = span
        count += (around + span.lookahead <= limit) & (around < np.inf)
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
    """Two lists of spans that are sorted by end, as one."""
    taken = 0
    for at, span in enumerate(unknown):
        while taken < len(known) and known[index(taken)].end <= span.end:
            spans[index(taken + at)] = known[index(taken)]
            taken += 1
        spans[index(taken + at)] = span
    for at in range(taken, len(known)):
        spans[at + len(unknown)] = known[at]


@inline
def _add_edges(expander: Expander, units: Array, span: Any, origin: int, count: int, work: ExpandWork) -> int:
    lexicon, layer = expander.lexicon, index(units[index(span.start)].layer)
    start, end = origin + span.start, origin + span.end
    ceiling = span.ceiling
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
