"""Pruning by the scores in I, before any word is looked up.

The scores by themselves are a BMES tagger, whose best tagging cuts a line into *pieces*. A gap's *margin* is how much
better the best tagging with a cut there is than the best without. A piece is a *sure word* if the lexicon knows it, and
the margins at its ends and inside it are wide. Only the stretches between sure words, which are *doubtful*, need a
lattice.
"""

import numpy as np

from multigram.fst.arcs import find_arc, hash_pair
from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import Full, index, inline
from multigram.fst.jit.lanes import prefetch
from multigram.fst.lattice import CUT, FREE, GLUE, SPACE, word_score
from multigram.fst.search.known_words import advance, grow
from multigram.fst.search.spans import Expander, ExpandWork, lesser, set_span

_INNER_SHARE = 0.4  # of the margin that a cut needs. So much will do against a cut, since the word must be known too.
# The cascade most often overrules a cut to join a rare word, or a single unit, to its neighbour. So a cut needs more
# margin beside those: some for each nat that the word costs above the usual, up to the cost of an unknown one.
_PER_NAT, _USUAL_COST, _UNKNOWN_COST, _FOR_ONE_UNIT = 0.1, 8.0, 14.0, 0.5
_TRAINED_BRANCHES = 2  # of the lexicon: patterns and words. The scores know nothing of those that were added later.
_CERTAIN = np.float32(1e4)
_BOUNDS = np.zeros((4, 2), np.float32)  # on the margin of each kind of gap
_BOUNDS[[FREE, SPACE, GLUE, CUT]] = np.array([(-1, 1), (-1, 1), (-1, -1), (1, 1)]) * _CERTAIN


@inline
def part_line(expander: Expander, units: Array, scores: Array, margin: float, work: ExpandWork) -> tuple[int, int]:
    """Fill `work.sure`, and make one line of the doubtful pieces. Return the numbers of sure words and of its units."""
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
    if len(units) * expander.first_arcs.shape[1] >= len(work.growing):
        raise Full("growing")
    _set_margins(units, scores, work.places)
    for branch in range(_TRAINED_BRANCHES, expander.first_arcs.shape[1]):
        _doubt_words(expander, units, branch, work.places)
    pieces = work.pieces[: _find_pieces(work.places[: len(units)], margin, work.pieces)]
    _look_up(expander, units, pieces, work)
    return _sure_spans(expander, units, scores, pieces, margin, work), _doubtful_line(units, scores, work)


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
    low = _BOUNDS[index(gap), 0]
    return lesser(margin if margin > low else low, _BOUNDS[index(gap), 1])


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
def _find_pieces(places: Array, margin: float, pieces: Array) -> int:
    """Number the piece of each unit too. One with a doubtful gap inside starts with too many readings to be sure."""
    count, start, doubted = 0, 0, False
    for at in range(1, len(places)):
        piece, own = pieces[index(count)], places[index(at)].margin
        piece.start, piece.end, piece.readings = start, at, 2 * doubted
        piece.state, piece.cost = 0, 0.0  # a root, where no word ends
        places[index(at - 1)].piece, cut = count, own > 0
        doubted = (doubted | (own > -_INNER_SHARE * margin)) & (not cut)
        count, start = count + cut, at if cut else start
    return count


@inline
def _look_up(expander: Expander, units: Array, pieces: Array, work: ExpandWork) -> None:
    """Count the branches that read each piece as a word. As in `known_words`, all grow together."""
    live, growing, slots = 0, work.growing, expander.lexicon.slots
    for piece in pieces:
        fold = expander.folds[index(units[index(piece.start)].label)]
        for branch in range(min(expander.first_arcs.shape[1], _TRAINED_BRANCHES)):
            arc = expander.first_arcs[index(fold.key), branch]
            grow(growing[index(live)], piece.start, piece.start + 1, arc.target, arc.cost + fold.cost)
            live += arc.source >= 0
    while live:
        going = 0
        for word in growing[:live]:
            start, end, state, cost = word.start, word.end, word.state, word.cost
            piece = pieces[index(work.places[index(start)].piece)]
            goes_on = end < piece.end
            read = (not goes_on) & (expander.outlooks[index(state * (not goes_on)), 0].lookahead < np.inf)
            piece.state, piece.cost = state if read else piece.state, cost if read else piece.cost
            piece.readings += read
            key = expander.folds[index(units[index(end)].label)].key
            prefetch(slots[hash_pair(state, key, len(slots)) * np.uint64(goes_on)])
            grow(growing[index(going)], start, end, state, cost)
            going += goes_on
        live = advance(expander, units, growing[:going])


@inline
def _sure_spans(expander: Expander, units: Array, scores: Array, pieces: Array, margin: float, work: ExpandWork) -> int:
    """Fill `work.sure`, and leave one reading to just those pieces. Each takes its need off the margins at its ends."""
    count, places = 0, work.places
    for piece in pieces:
        cost = lesser(piece.cost + expander.outlooks[index(piece.state), 0].lookahead, _UNKNOWN_COST)
        need = _PER_NAT * (cost - _USUAL_COST) + _FOR_ONE_UNIT * (piece.end - piece.start == 1)
        places[index(piece.start)].margin -= need
        places[index(piece.end)].margin -= need
    for piece in pieces:
        start, end, state = piece.start, piece.end, index(piece.state)
        cost = piece.cost + word_score(scores, start, end)
        lookahead = cost + expander.outlooks[state, index(units[index(start)].layer)].lookahead
        set_span(work.sure[index(count)], start, end, state, cost, lookahead)
        prefetch(expander.lexicon.finals[state])
        piece.readings *= lesser(places[index(start)].margin, places[index(end)].margin) > margin
        count += piece.readings == 1
    return count


@inline
def _doubtful_line(units: Array, scores: Array, work: ExpandWork) -> int:
    count, after_sure = 0, True
    for at in range(len(units) - 1):
        unit, sure = work.doubtful_units[index(count)], work.pieces[index(work.places[at].piece)].readings == 1
        unit.label, unit.layer, unit.start = units[at].label, units[at].layer, at
        unit.gap = CUT if after_sure else units[at].gap
        work.doubtful_scores[index(count)] = scores[at]
        count, after_sure = count + (not sure), sure
    work.doubtful_units[index(count)] = units[len(units) - 1]
    return count + 1
