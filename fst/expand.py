"""I ∘ M ∘ T on the fly, for strings.

The known words of a line come first, with the rough cost of getting to each position and on from it. Unknown words are
scored only where they could then compete. Last, the edges are kept through which a path stays within the beam.
"""

from typing import Any

import numpy as np

from multigram.fst import lanes
from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, copy_of
from multigram.fst.jit import Full, index, inline, kernel, run
from multigram.fst.known import known_spans
from multigram.fst.lattice import Lattice, Text, add_edge
from multigram.fst.spans import EXPAND_WORK, SLACK, Expander, ExpandWork, lesser
from multigram.fst.unknown import spell, unknown_spans


def expand(expander: Expander, text: Text, beam: float, spread: float) -> Lattice:
    """The word lattice of each line. An edge is also dropped if it is `spread` worse than its span's best."""
    firsts = np.zeros(len(text.bounds), np.int64)
    run(_expand, (expander, text, float(beam), float(spread), firsts), EXPAND_WORK)
    return Lattice(copy_of(EXPAND_WORK.arrays.edges[: firsts[-1]]), firsts, text.bounds)


@kernel
def _expand(expander: Expander, text: Text, beam: float, spread: float, firsts: Array, work: ExpandWork) -> None:
    for line in range(len(firsts) - 1):
        start, end = text.bounds[line], text.bounds[line + 1]
        firsts[line + 1] = expand_line(expander, text.units[start:end], start, beam, spread, firsts[line], work)


@inline
def expand_line(
    expander: Expander, units: Array, origin: int, beam: float, spread: float, count: int, work: ExpandWork
) -> int:
    """Append the edges of a line that starts at position `origin` to the `count` in `work`; return the new count."""
    if len(units) > len(work.reach):
        raise Full("reach")
    length, reach = len(units) - 1, work.reach
    known = work.known[: known_spans(expander, units, work)]
    unknown = work.loose[: unknown_spans(expander, units, _measure(known, length, reach) + beam + SLACK, work)]
    if len(known) + len(unknown) >= len(work.spans):
        raise Full("spans")
    spans = work.spans[: len(known) + len(unknown)]
    _merge(known, unknown, spans)
    limit, kept = _measure(spans, length, reach) + beam + SLACK, 0
    for span in spans:
        around = reach[index(span.start)].forward + reach[index(span.end)].backward
        rough, spans[index(kept)] = span.rough, span
        # From here on `rough` is the most that an edge may cost.
        spans[index(kept)].rough = lesser(limit - around, rough + spread)
        kept += (around + rough <= limit) & (around < np.inf)
    for span in spans[:kept]:
        if span.state >= 0:
            entry = index(expander.lexicon.finals[index(span.state)].first)
            lanes.prefetch(expander.lexicon.labels[entry:])
            lanes.prefetch(expander.lexicon.costs[index(units[index(span.start)].layer), entry:])
    for span in spans[:kept]:
        count = _add_edges(expander, units, span, origin, count, work)
    return add_edge(origin + length, origin + length + 1, END, -1, units[length].layer, 0.0, count, work.edges)


@inline
def _measure(spans: Array, length: int, reach: Array) -> float:
    """Lower the costs forward and backward to what the spans allow, and return that of the whole line."""
    reach[0].forward = reach[length].backward = 0.0
    for at in range(len(spans)):  # The two directions share a loop so that each runs while the other waits.
        ahead, behind = spans[at], spans[index(len(spans) - 1 - at)]
        there, back = reach[index(ahead.end)], reach[index(behind.start)]
        there.forward = lesser(there.forward, reach[index(ahead.start)].forward + ahead.rough)
        back.backward = lesser(back.backward, reach[index(behind.end)].backward + behind.rough)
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
def _add_edges(expander: Expander, units: Array, span: Any, origin: int, count: int, work: ExpandWork) -> int:
    lexicon, layer = expander.lexicon, index(units[index(span.start)].layer)
    start, end, room = origin + span.start, origin + span.end, span.rough
    if span.state < 0:
        costs = spell(expander, units, span.start, span.end)
        lanes.store(work.column, costs)
        fitting = lanes.below(lanes.plus(costs, expander.closure.openings[layer]), room)
        while fitting:
            entry, fitting = lanes.lowest_bit(fitting), fitting & (fitting - 1)
            cost = work.column[entry] + lexicon.costs[layer, entry]
            count = add_edge(start, end, lexicon.labels[entry], entry, layer, cost, count, work.edges)
    else:
        final = lexicon.finals[index(span.state)]
        for entry in range(final.first, final.last):
            cost, label = span.cost + final.cost + lexicon.costs[layer, index(entry)], lexicon.labels[index(entry)]
            add_edge(start, end, label, entry, layer, cost, count, work.edges)
            count += cost + expander.priors[index(label)] < room
    return count
