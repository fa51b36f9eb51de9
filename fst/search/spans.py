"""What the passes of `fst.search.expansion` share: their tables, their scratch arrays, and spans.

A *span* is a stretch of a line that may be a word. Its *look-ahead* cost is that of its best entry, with the label's
prior in place of G. The passes are flat loops that append by adding a comparison to a count, because a branch that
depends on the text is mispredicted so often that it would cost more than the work.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arcs import ARC, find_arc
from multigram.fst.arrays import Array, record
from multigram.fst.cascade import Cascade
from multigram.fst.jit.kernels import Scratch, inline, kernel
from multigram.fst.lattice import EDGE, SCORE, SPACE, UNIT
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S, WIDTH, LexiconTables

GROWING = record(start="i4", end="i4", state="i4", cost="f4")  # A string that the lexicon has read so far.
# state: where the word ends in the lexicon, or UNKNOWN. cost: the part that all of its entries share. ceiling: once the
# span is kept, the look-ahead cost that its edges must stay under.
SPAN = record(start="i4", end="i4", state="i4", cost="f4", lookahead="f4", ceiling="f4")
UNKNOWN = -1
# For `sure_words`. behind: the part of a gap's margin that comes from the right. piece: that of the unit after the gap.
PLACE = record(margin="f4", behind="f4", piece="i4")
# state, lookahead: the word's, if it is a common one. inner_margin: the least against a cut inside it.
PIECE = record(hash="u8", start="i4", end="i4", state="i4", lookahead="f4", inner_margin="f4", sure="b1")
COMMON_WORD = record(hash="u8", state="i4", lookahead="f4")
ENDING = record(end="i4", several="b1")  # Where an unknown word may end, and whether it may have several units.
REACH = record(  # What is known of a position.
    forward="f8",  # the look-ahead cost of getting here
    backward="f8",  # and of going on from here to the end of the line
    inside="f8",  # a floor on the cost of getting here in the middle of an unknown word
    fallback="i4",  # the start of the unknown word to here that is among the known spans, or -1
)
# For sorting spans by end. size: how many end here. shortest: the latest start among them. free: the place after theirs
# in the sorted order that are still to be filled.
BUCKET = record(size="i4", shortest="i4", free="i4")
# lookahead: of the word that ends in a state. keys: bit `key % 32` is set for each key that may lead on.
OUTLOOK = record(lookahead="f4", keys="u4")
SLACK = 1e-3  # Keeps rounding from pruning the very path that the beam is measured from.
_HUGE = 1e4


class OovTables(NamedTuple):
    """An `OovModel` with the bounds that let most unknown words be dropped before they are scored."""

    spelling: Array  # float32 [rows, 4, WIDTH]
    lengths: Array  # float32 [longest + 1, WIDTH]
    openings: Array  # float32 [layers, WIDTH]: the entry's cost and its label's prior; infinite if unused
    shares: Array  # float32 [4, WIDTH]: opening and length, shared among places so as never to exceed a word's own
    floors: Array  # float32 [rows]: the least that a word of one unit costs, in any column


class Expander(NamedTuple):
    """The tables that expansion reads."""

    lexicon: LexiconTables
    oov: OovTables
    priors: Array  # float32 [labels]
    folds: Array  # FOLD [unit labels]
    first_arcs: Array  # ARC [unit labels, branches]: the arcs that leave the roots; source -1 where there is none
    outlooks: Array  # OUTLOOK [states, layers]
    common_words: Array  # COMMON_WORD, each in the one slot that its hash names: see `sure_words`


class ExpandWork(NamedTuple):
    """Scratch arrays."""

    growing: Array  # GROWING
    unsorted: Array  # SPAN: known words, by length
    buckets: Array  # BUCKET [positions of the line]
    known: Array  # SPAN, by end
    endings: Array  # ENDING
    unknown: Array  # SPAN, by end
    spans: Array  # SPAN, by end: known and unknown together
    kept: Array  # SPAN, by end: those within the beam
    reach: Array  # REACH [positions of the line]
    column: Array  # float32 [WIDTH]: one span's spelling costs
    edges: Array  # EDGE: the result
    places: Array  # PLACE [positions of the line]
    pieces: Array  # PIECE
    sure: Array  # SPAN, by end
    doubtful_units: Array  # UNIT, whose start is its position in the whole line
    doubtful_scores: Array  # SCORE


_LATTICE_TYPES = GROWING, SPAN, BUCKET, SPAN, ENDING, SPAN, SPAN, SPAN, REACH, np.float32, EDGE
EXPAND_WORK = Scratch(ExpandWork, *_LATTICE_TYPES, PLACE, PIECE, SPAN, UNIT, SCORE)


def expander_of(cascade: Cascade) -> Expander:
    """Index a cascade for expansion, as yet without common words."""
    lexicon, priors = cascade.lexicon, cascade.acceptor.priors
    first_arcs = np.empty((len(cascade.folds), len(lexicon.roots)), ARC)
    outlooks = np.zeros((len(lexicon.finals), len(lexicon.costs)), OUTLOOK)
    _tabulate(lexicon.tables, lexicon.arcs, priors, first_arcs, outlooks)
    common_words = np.zeros(0, COMMON_WORD)
    return Expander(lexicon.tables, _oov_tables(cascade), priors, cascade.folds, first_arcs, outlooks, common_words)


def _oov_tables(cascade: Cascade) -> OovTables:
    lexicon, oov, size = cascade.lexicon, cascade.oov, cascade.oov.size
    openings = np.full((len(lexicon.costs), WIDTH), np.inf, np.float32)
    openings[:, :size] = lexicon.costs[:, :size] + cascade.acceptor.priors[lexicon.labels[:size]]
    lengths = np.minimum(oov.lengths, _HUGE)
    slope = np.min((lengths[2:-1] - lengths[1]) / np.arange(1, oov.longest - 1)[:, None], axis=0, initial=_HUGE)
    opening, shares = openings.min(axis=0), np.empty((4, WIDTH), np.float32)
    shares[BMES_S], shares[BMES_M] = opening + lengths[0], np.minimum(slope, lengths[-1])
    shares[BMES_B] = shares[BMES_E] = (opening + lengths[1]) / 2
    floors = (oov.spelling[:, BMES_S] + shares[BMES_S]).min(axis=1)
    return OovTables(oov.spelling, oov.lengths, openings, shares, floors)


@kernel
def _tabulate(lexicon: LexiconTables, arcs: Array, priors: Array, first_arcs: Array, outlooks: Array) -> None:
    for key in range(len(first_arcs)):
        for branch, root in enumerate(lexicon.roots):
            first_arcs[key, branch] = find_arc(lexicon.slots, root, key)
    for layer, costs in enumerate(lexicon.costs):
        for state, final in enumerate(lexicon.finals):
            least = np.inf
            for entry in range(final.first, final.last):
                least = min(least, costs[entry] + priors[lexicon.labels[entry]])
            outlooks[state, layer].lookahead = final.cost + least
        for arc in arcs:
            outlooks[arc.source, layer].keys |= 0xFFFFFFFF if arc.label == SPACE else 1 << (arc.label & 31)


@inline
def set_span(span: Any, start: int, end: int, state: int, cost: float, lookahead: float) -> None:
    """Fill in a SPAN."""
    span.start, span.end, span.state, span.cost, span.lookahead = start, end, state, cost, lookahead


@inline
def lesser(first: float, second: float) -> float:
    """One instruction, where `min` would look out for NaN."""
    return first if first < second else second


@inline
def greater(first: float, second: float) -> float:
    """The same for `max`."""
    return first if first > second else second
