"""Pruning by the scores in I, before any word is looked up.

The scores by themselves are a BMES tagger, whose best tagging cuts a line into *pieces*. A gap's *margin* is how much
better the best tagging with a cut there is than the best without. A piece is a *sure word* if it is a common word of
the lexicon, and the margins at its ends and inside it are wide. Only the stretches between sure words, which are
*doubtful*, need a lattice.
"""

from typing import Any

import numpy as np

from multigram.fst.arcs import find_arc
from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import Full, index, inline, kernel
from multigram.fst.jit.lanes import prefetch
from multigram.fst.lattice import CUT, FREE, GLUE, SPACE, word_score
from multigram.fst.search.spans import COMMON_WORD, Expander, ExpandWork, greater, lesser, set_span

_INNER_SHARE = 0.4  # of the margin that a cut needs. So much will do against a cut, since the word must be known too.
# The cascade most often overrules a cut to join a rare word, or a single unit, to its neighbour. So a cut needs more
# margin beside those: some for each nat that the word costs above the usual, up to the cost of an unknown one.
_PER_NAT, _USUAL_COST, _UNKNOWN_COST, _FOR_ONE_UNIT = np.array([0.1, 8, 14, 0.5], np.float32)
_TRAINED_BRANCHES = 2  # of the lexicon: patterns and words. The scores know nothing of those that were added later.
_SLOT_BITS = 18  # of the table of common words. Of those that share a slot, the likeliest stays.
_NO_UNITS = np.uint64(0xD6E8FEB86659FD93)  # the hash of the empty string
_CERTAIN: Any = np.float32(1e4)
# Tables in place of choices between floats, which would be compiled as branches.
_ONE_IF, _FLOOR_IF = np.array([[0, 1], [-_CERTAIN, _CERTAIN]], np.float32)
_BOUNDS = np.zeros((4, 2), np.float32)  # on the margin of each kind of gap
_BOUNDS[[FREE, SPACE, GLUE, CUT]] = np.array([(-1, 1), (-1, 1), (-1, -1), (1, 1)]) * _CERTAIN


def with_common_words(expander: Expander, arcs: Array) -> Expander:
    """The tables with the words that may be sure: those of the trained trie that no pattern reads too.

    A positional model has none.
    """
    table, states = np.zeros(1 << _SLOT_BITS, COMMON_WORD), len(expander.lexicon.finals)
    table["lookahead"] = np.inf
    if len(expander.lexicon.roots) >= _TRAINED_BRANCHES and len(expander.lexicon.costs) == 1:
        _enter_words(expander, arcs, np.zeros(states, np.uint64), np.full(states, -1, np.int32), table)
    return expander._replace(common_words=table)


@kernel
def _enter_words(expander: Expander, arcs: Array, hashes: Array, pattern_states: Array, table: Array) -> None:
    """A trie's arcs come after those that lead to them, so one pass spells every word."""
    lexicon = expander.lexicon
    hashes[lexicon.roots[1]], pattern_states[lexicon.roots[1]] = _NO_UNITS, lexicon.roots[0]
    for arc in arcs:
        if hashes[arc.source] and arc.cost + expander.folds[arc.label].cost == 0:
            hashes[arc.target], matched = _hashed(hashes[arc.source], arc.label), pattern_states[arc.source]
            if matched >= 0:
                matched = pattern_states[arc.target] = find_arc(lexicon.slots, matched, arc.label).target
            slot, lookahead = _slot(table, hashes[arc.target]), expander.outlooks[arc.target, 0].lookahead
            if lookahead < slot.lookahead and (matched < 0 or expander.outlooks[matched, 0].lookahead == np.inf):
                slot.hash, slot.state, slot.lookahead = hashes[arc.target], arc.target, lookahead


@inline
def _hashed(before: Any, label: int) -> Any:
    """The hash of a string that has grown by a unit. It has 64 bits, so equal hashes are taken for equal strings."""
    return (before ^ before >> np.uint64(29) ^ np.uint64(label)) * np.uint64(0x9E3779B97F4A7C15)


@inline
def _slot(table: Array, hashed: Any) -> Any:
    return table[hashed >> np.uint64(64 - _SLOT_BITS)]


@inline
def part_line(expander: Expander, units: Array, scores: Array, margin: float, work: ExpandWork) -> tuple[int, int]:
    """Fill `work.sure`, and make one line of the doubtful pieces. Return the numbers of sure words and of its units.

    The expander must have its common words.
    """
    if len(units) > len(work.places):
        raise Full("places")
    if len(units) > len(work.pieces):
        raise Full("pieces")
    if len(units) > len(work.sure):
        raise Full("sure")
    if len(units) > len(work.doubtful_units):
        raise Full("doubtful_units")
    if len(units) > len(work.doubtful_scores):
        raise Full("doubtful_scores")
    _set_margins(units, scores, work.places)
    for branch in range(_TRAINED_BRANCHES, expander.first_arcs.shape[1]):
        _doubt_words(expander, units, branch, work.places)
    pieces = work.pieces[: _find_pieces(expander.common_words, units, work.places, work.pieces)]
    _look_up(expander.common_words, pieces, work.places)
    return _sure_spans(scores, pieces, margin, work), _doubtful_line(units, scores, work)


@inline
def _set_margins(units: Array, scores: Array, places: Array) -> None:
    """Viterbi forward and backward over two states, a cut or none, of which only the difference is kept."""
    ahead, behind, length = _CERTAIN, _CERTAIN, len(units) - 1
    for at in range(1, length):  # The two directions share a loop so that each runs while the other waits.
        score = scores[index(at - 1)]
        ahead = _bounded(lesser(score.begin, ahead) - lesser(score.single, ahead + score.end), units[index(at)].gap)
        score, back = scores[index(length - at)], index(length - at)
        behind = _bounded(lesser(score.end, behind) - lesser(score.single, behind + score.begin), units[back].gap)
        places[index(at)].margin, places[back].behind = ahead, behind
    for place in places[1:length]:
        place.margin += place.behind
    places[0].margin = places[length].margin = _CERTAIN


@inline
def _bounded(margin: float, gap: int) -> float:
    return lesser(greater(margin, _BOUNDS[index(gap), 0]), _BOUNDS[index(gap), 1])


@inline
def _doubt_words(expander: Expander, units: Array, branch: int, places: Array) -> None:
    """Take away the margins in and around each word of one branch."""
    slots, folds = expander.lexicon.slots, expander.folds
    for start in range(len(units) - 1):
        state, end = expander.first_arcs[index(folds[index(units[start].label)].key), branch].target, start + 1
        while state >= 0:
            if expander.outlooks[index(state), 0].lookahead < np.inf:
                for place in places[max(start, 1) : min(end + 1, len(units) - 1)]:
                    place.margin = 0
            unit = units[index(end)]
            if unit.gap == SPACE:
                state = find_arc(slots, state, SPACE).target
            state = find_arc(slots, state, folds[index(unit.label)].key).target if unit.gap != CUT else -1
            end += 1


@inline
def _find_pieces(common_words: Array, units: Array, places: Array, pieces: Array) -> int:
    """Number the piece of each unit too. A space inside a piece leaves it no margin."""
    count, start, hashed, inner = 0, 0, _NO_UNITS, _CERTAIN
    for at in range(1, len(units)):
        piece, margin = pieces[index(count)], places[index(at)].margin
        hashed, cut = _hashed(hashed, units[index(at - 1)].label), margin > 0
        piece.hash, piece.start, piece.end, piece.inner_margin = hashed, start, at, inner
        places[index(at - 1)].piece = count
        against = -margin * _ONE_IF[index(units[index(at)].gap != SPACE)]
        inner = greater(lesser(inner, against), _FLOOR_IF[index(cut)])
        count, start, hashed = count + cut, at if cut else start, _NO_UNITS if cut else hashed
    for piece in pieces[:count]:
        prefetch(_slot(common_words, piece.hash))
    return count


@inline
def _look_up(common_words: Array, pieces: Array, places: Array) -> None:
    """Each piece also takes off the margins at its ends what it needs beyond the usual."""
    for piece in pieces:
        word = _slot(common_words, piece.hash)
        piece.sure, piece.state, piece.lookahead = word.hash == piece.hash, word.state, word.lookahead
        cost = lesser(word.lookahead + _UNKNOWN_COST * _ONE_IF[index(word.hash != piece.hash)], _UNKNOWN_COST)
        need = _PER_NAT * (cost - _USUAL_COST) + _FOR_ONE_UNIT * _ONE_IF[index(piece.end - piece.start == 1)]
        places[index(piece.start)].margin -= need
        places[index(piece.end)].margin -= need


@inline
def _sure_spans(scores: Array, pieces: Array, margin: float, work: ExpandWork) -> int:
    count, places = 0, work.places
    for piece in pieces:
        start, end, score = piece.start, piece.end, word_score(scores, piece.start, piece.end)
        set_span(work.sure[index(count)], start, end, piece.state, score, score + piece.lookahead)
        outer = lesser(places[index(start)].margin, places[index(end)].margin)
        piece.sure = sure = piece.sure & (outer > margin) & (piece.inner_margin >= _INNER_SHARE * margin)
        count += sure
    return count


@inline
def _doubtful_line(units: Array, scores: Array, work: ExpandWork) -> int:
    count, after_sure = 0, True
    for at in range(len(units) - 1):
        unit, sure = work.doubtful_units[index(count)], work.pieces[index(work.places[at].piece)].sure
        unit.label, unit.layer, unit.start = units[at].label, units[at].layer, at
        unit.gap = CUT if after_sure else units[at].gap
        work.doubtful_scores[index(count)] = scores[at]
        count, after_sure = count + (not sure), sure
    work.doubtful_units[index(count)] = units[len(units) - 1]
    return count + 1
