"""The costs that discriminative weights add to a text and to its lattice."""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import Full, Scratch, index, inline, kernel, run
from multigram.fst.jit.lanes import add_rows, prefetch_at, store_all
from multigram.fst.lattice import SCORE, Lattice, Text
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S
from multigram.lm.crf.features import (
    FEATURE_WORK,
    UNTAGGED_FEATURES,
    WORD_FEATURES,
    Context,
    FeatureWork,
    cut_features,
    describe_word,
    list_features,
    note_of,
    prefetch_rows,
    survey,
    text_features,
)
from multigram.lm.crf.lists import Lists
from multigram.lm.crf.weights import WORD_STEP, Scorer

# What a search is for. The less it needs, the fewer words are weighed.
ALL_PATHS = 0  # the costs of all paths
BEST_PATH = 1  # the best path and its cost
BEST_TAGS = 2  # the best path alone: an edge that every path takes cannot change their order
BEST_WORDS = 3  # its words alone, where G remembers one label: rival tags matter only near rival words

NO_COSTS = (np.float32(0),) * 4
# A long line is surveyed in windows, so that memory stays small. Each sees so far beyond its ends that the lists' cuts
# have long settled there.
_WINDOW, _OVERLAP = 4096, 64  # units
_AHEAD = 16  # units, between asking for the weights of a pair and using them
_USUAL_LISTS = 2
_TOGETHER = 16  # words whose weights are asked for before any is used


class WordWork(NamedTuple):
    """Scratch arrays for one line."""

    heads: Array  # int32: the first edge of each word that is to be weighed
    features: Array  # int32 [words, WORD_FEATURES], flat


WORD_WORK = Scratch(WordWork, np.int32, np.int32)


def weighted(scorer: Scorer, text: Text) -> Text:
    """The text with the score of each unit."""
    text = text._replace(scores=np.empty(len(text.units), SCORE))
    run(score_units, (scorer, text), FEATURE_WORK)
    return text


def weigh_words(scorer: Scorer, text: Text, lattice: Lattice, goal: int) -> None:
    """Add the weights for words to the cost of each edge that matters to the `goal`."""
    run(score_words, (scorer, text, lattice, goal), WORD_WORK)


@kernel
def score_units(scorer: Scorer, text: Text, work: FeatureWork) -> None:
    """Fill `text.scores`."""
    if scorer.context.lists.size == _USUAL_LISTS:  # With their number known, the compiler unrolls the loops over lists.
        _score_units(_with_lists(scorer, np.int64(_USUAL_LISTS)), text, work)
    else:
        _score_units(scorer, text, work)


@inline
def _with_lists(scorer: Scorer, size: Any) -> Scorer:
    own = scorer.context
    context = Context(own.keys, own.kinds, Lists(own.lists.slots, own.lists.singles, size), own.pairs)
    return Scorer(context, scorer.units, scorer.words, scorer.label_tags, scorer.novelty, scorer.unknown_entries)


@inline
def _score_units(scorer: Scorer, text: Text, work: FeatureWork) -> None:
    for line in range(len(text.bounds) - 1):
        origin, end = text.bounds[line], text.bounds[line + 1] - 1
        for first in range(origin, end, _WINDOW):
            low, high = max(first - _OVERLAP, origin), min(first + _WINDOW + _OVERLAP, end)
            survey(scorer.context, text.units[low:high], work)
            for at in range(min(_AHEAD, high - low)):
                prefetch_rows(scorer.units, work, at)
            for at in range(first - low, min(first + _WINDOW, end) - low):
                prefetch_rows(scorer.units, work, min(at + _AHEAD, high - low))
                set_score(
                    text.scores[index(low + at)], _unit_costs(scorer, work, at), note_of(scorer.context, work, at)
                )
        set_score(text.scores[end], NO_COSTS, 0)


@inline
def _unit_costs(scorer: Scorer, work: FeatureWork, at: int) -> Any:
    costs = add_rows(NO_COSTS, scorer.units, text_features(work, at))
    for number in range(scorer.context.lists.size):
        costs = add_rows(costs, scorer.units, list_features(scorer.context, work, at, number))
    return add_rows(costs, scorer.units, cut_features(scorer.context, work, at)) if scorer.context.lists.size else costs


@inline
def set_score(score: Any, costs: Any, note: int) -> None:
    """Every path gives each unit one place, so only the differences between its places matter."""
    score.single, score.begin = costs[BMES_S] - costs[BMES_M], costs[BMES_B] - costs[BMES_M]
    score.end, score.note = costs[BMES_E] - costs[BMES_M], note


@kernel
def score_words(scorer: Scorer, text: Text, lattice: Lattice, goal: int, work: WordWork) -> None:
    """The kernel of `weigh_words`. It changes nothing before it is sure of its room, as `run` may call it again."""
    for line in range(len(text.bounds) - 1):
        if lattice.firsts[line + 1] - lattice.firsts[line] >= len(work.heads):
            raise Full("heads")
    for line in range(len(text.bounds) - 2, -1, -1):  # Backwards, as each line is read, for the processor to foresee.
        edges = lattice.edges[lattice.firsts[line] : lattice.firsts[line + 1]]
        count = _find_heads(edges, scorer.unknown_entries, goal, work.heads)
        for first in range(0, count, _TOGETHER):
            heads = work.heads[first : min(first + _TOGETHER, count)]
            for at, head in enumerate(heads):
                _describe(scorer, text, line, edges[index(head)], work.features, at * WORD_FEATURES)
            for at, head in enumerate(heads):
                _add_weights(scorer, edges, head, work.features, at * WORD_FEATURES)


@inline
def _find_heads(edges: Array, unknown_entries: int, goal: int, heads: Array) -> int:
    """List the first edge of each word, from the end of a line. Its last edge reads END.

    An edge without a rival is on every path, so the stretches between such edges are decided each by itself.
    """
    count, earliest = 0, edges[len(edges) - 1].start  # the earliest start of the edges after this one
    settled, contested = 0, False  # the count before this stretch, and whether it can be cut in two ways
    for at in range(len(edges) - 2, -1, -1):
        edge, before = edges[index(at)], edges[index(max(at - 1, 0))]
        rivalled = (earliest < edge.end) | ((before.end > edge.start) & (at > 0))
        heads[index(count)], earliest = at, min(earliest, edge.start)
        count += ((at == 0) | (not _same_word(before, edge, unknown_entries))) & (rivalled | (goal < BEST_TAGS))
        contested |= (before.end == edge.end) & (before.start != edge.start)
        closes = (not rivalled) | (at == 0)
        count = settled if closes & (not contested) & (goal == BEST_WORDS) else count
        settled, contested = count if closes else settled, contested & (not closes)
    return count


@inline
def _describe(scorer: Scorer, text: Text, line: int, edge: Any, features: Array, first: int) -> None:
    origin, mask, tag = text.bounds[line], len(scorer.words) - 1, scorer.label_tags[index(edge.label)]
    units, note = text.units[origin : text.bounds[line + 1]], text.scores[index(edge.start)].note
    known = edge.entry >= scorer.unknown_entries
    hashes = describe_word(scorer.context, units, note, edge.start - origin, edge.end - origin, known)
    store_all(features, first, hashes)
    for at in range(WORD_FEATURES):
        prefetch_at(scorer.words, features[index(first + at)] + tag * (at >= UNTAGGED_FEATURES) & mask)


@inline
def _add_weights(scorer: Scorer, edges: Array, number: int, features: Array, first: int) -> None:
    """To the edge of that number, and to those that follow with the same word."""
    words, mask, head, shared = scorer.words, len(scorer.words) - 1, edges[index(number)], 0
    bonus = scorer.novelty * ((head.entry < scorer.unknown_entries) & (head.end - head.start > 1))
    for at in range(UNTAGGED_FEATURES):
        shared += words[index(features[index(first + at)] & mask)]
    while True:
        edge, steps = edges[index(number)], shared
        tag = scorer.label_tags[index(edge.label)]
        for at in range(UNTAGGED_FEATURES, WORD_FEATURES):
            steps += words[index(features[index(first + at)] + tag & mask)]
        edge.cost += steps * WORD_STEP - bonus
        number += 1
        if not _same_word(head, edges[index(number)], scorer.unknown_entries):
            return


@inline
def _same_word(one: Any, other: Any, unknown_entries: int) -> bool:
    same_source = (one.entry >= unknown_entries) == (other.entry >= unknown_entries)
    return (one.start == other.start) & (one.end == other.end) & same_source
