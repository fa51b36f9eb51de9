"""Learning discriminative weights: two conditional random fields (Lafferty, McCallum and Pereira 2001), by AdaGrad.

The *lattice CRF* is over the word lattice of a class HMM, and learns what must be added to that model's costs. The
*character CRF* is over the places of units, and must explain the text by itself. The lattice CRF is the more accurate
on text like its corpus, and the character CRF holds up better on other text, so a model takes the sum of both.

The loss of a line is the cost of its right path plus the logarithm of the sum over all paths. Its gradient is thus each
feature's count on the right path less its expected count.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arrays import Array, record
from multigram.fst.jit.kernels import index, inline, kernel, run
from multigram.fst.jit.lanes import add_rows, store_all
from multigram.fst.lattice import CUT, GLUE, SCORE, Text
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S
from multigram.lm.crf.features import (
    CUT_FEATURES,
    FEATURE_WORK,
    LIST_FEATURES,
    NOTHING,
    TEXT_FEATURES,
    UNTAGGED_FEATURES,
    WORD_FEATURES,
    Context,
    FeatureWork,
    cut_features,
    describe_word,
    list_features,
    note_of,
    survey,
    text_features,
    unit_features,
)
from multigram.lm.crf.scoring import NO_COSTS, set_score

WORD = record(start="i4", end="i4", tag="i4", known="b1")  # Positions run on through the batch.
_NEGLIGIBLE = 2e-3  # An error this small changes no weight. Most units and words are soon so sure.
_FIRST_SQUARE = 0.3  # Starts AdaGrad's sums, so that a first small error does not make a full step.


class Table:
    """Weights in training. A feature is a row, and row NOTHING stays zero."""

    def __init__(self, rows: int, columns: int, rate: float) -> None:
        self.weights, self.gradient, self._squares = np.zeros((3, rows, columns), np.float32)
        self._rate = rate

    def add_gradient(self, features: Array, errors: Array) -> None:
        """Item i has the rows `features[i]`, and `errors[i]` is the loss's gradient in each of its costs."""
        _add_gradient(features, errors, self.gradient)

    def descend(self, features: Array, errors: Array) -> None:
        """One step of AdaGrad (Duchi, Hazan and Singer 2011)."""
        wrong = _wrong_items(errors)
        features, errors = features[wrong], errors[wrong]
        self.add_gradient(features, errors)
        _step(features.ravel(), self.gradient, self._squares, self._rate, self.weights)


class Described(NamedTuple):
    """The features of a batch's units."""

    rows: Array  # int32 [units, features]; NOTHING for an END
    notes: Array  # int32 [units]


def describe_units(context: Context, text: Text) -> Described:
    """The features that scoring would add up."""
    size = len(text.units)
    found = Described(np.full((size, unit_features(context.lists.size)), NOTHING, np.int32), np.zeros(size, np.int32))
    run(_describe_units, (context, text, found), FEATURE_WORK)
    return found


def describe_words(context: Context, text: Text, notes: Array, words: Array, slots: int) -> Array:
    """int32 [words, features]: where the weights of each WORD lie among the `slots`."""
    features = np.empty((len(words), WORD_FEATURES), np.int32)
    _describe_words(context, text, notes, words, slots - 1, features)
    return features


def unit_costs(table: Table, rows: Array) -> Array:
    """float32 [units, 4]: the cost of each place."""
    costs = np.empty((len(rows), 4), np.float32)
    _unit_costs(table.weights, rows, costs)
    return costs


def word_costs(table: Table, features: Array) -> Array:
    """float32 [words]."""
    costs = np.zeros(len(features), np.float32)
    _word_costs(table.weights, features, costs)
    return costs


def scores_of(costs: Array) -> Array:
    """The costs of places as the scores of a weighted I."""
    scores = np.empty(len(costs), SCORE)
    _set_scores(costs, scores)
    return scores


def place_counts(words: Array, counts: Array, size: int) -> Array:
    """float32 [units, 4]: how often some words, each with a count, put each unit in each place."""
    places = np.zeros((size, 4), np.float32)
    _count_places(words, counts, places)
    return places


def bmes_posteriors(costs: Array, units: Array) -> Array:
    """float32 [units, 4]: the probability of each place, over all ways to cut the lines that their gaps allow."""
    posteriors = np.empty_like(costs)
    _bmes_posteriors(costs, units, np.empty(len(units) + 1), posteriors)
    return posteriors


def drop_features(features: Array, probability: float, seed: int) -> None:
    """Leave out some features at random, so that none comes to rely on the others (Srivastava et al. 2014)."""
    _drop(features.ravel(), int(probability * (1 << 16)), seed)


def drop_word_features(features: Array, words: Array, probability: float, seed: int) -> None:
    """The same for words. All words that start together lose the same features, so that they stay comparable."""
    _drop_by_start(features, words, int(probability * (1 << 16)), seed)


def netted(words: Array, gradients: Array, found: int) -> Array:
    """float32 [words, 1]: the gradients, where each right word takes over that of its equals in the first `found`.

    Both runs of words are sorted by end. The two nearly cancel for most words, which then need no step.
    """
    errors = gradients.astype(np.float32)
    _net(words, found, errors)
    return errors[:, None]


def _wrong_items(errors: Array) -> Array:
    wrong = np.empty(len(errors), np.int64)
    return wrong[: _find_wrong(errors, wrong)]


@kernel
def _describe_units(context: Context, text: Text, found: Described, work: FeatureWork) -> None:
    for line in range(len(text.bounds) - 1):
        origin, size = text.bounds[line], text.bounds[line + 1] - text.bounds[line] - 1
        survey(context, text.units[origin : origin + size], work)
        for at in range(size):
            rows = found.rows[origin + at]
            store_all(rows, 0, text_features(work, at))
            for number in range(context.lists.size):
                store_all(rows, TEXT_FEATURES + number * LIST_FEATURES, list_features(context, work, at, number))
            if context.lists.size:
                store_all(rows, len(rows) - CUT_FEATURES, cut_features(context, work, at))
            found.notes[origin + at] = note_of(context, work, at)


@kernel
def _describe_words(context: Context, text: Text, notes: Array, words: Array, mask: int, features: Array) -> None:
    line = 0
    for number, word in enumerate(words):
        while word.start >= text.bounds[line + 1]:
            line += 1
        while word.start < text.bounds[line]:
            line -= 1
        origin = text.bounds[line]
        units = text.units[origin : text.bounds[line + 1]]
        hashes = describe_word(context, units, notes[word.start], word.start - origin, word.end - origin, word.known)
        store_all(features[number], 0, hashes)
        for at in range(WORD_FEATURES):
            features[number, at] = features[number, at] + (word.tag if at >= UNTAGGED_FEATURES else 0) & mask


@kernel
def _unit_costs(weights: Array, rows: Array, costs: Array) -> None:
    for at in range(len(rows)):
        sums = NO_COSTS
        for row in rows[at]:
            sums = add_rows(sums, weights, (row,))
        costs[at, 0], costs[at, 1], costs[at, 2], costs[at, 3] = sums


@kernel
def _word_costs(weights: Array, features: Array, costs: Array) -> None:
    for word in range(len(features)):
        for slot in features[word]:
            costs[word] += weights[index(slot), 0]


@kernel
def _set_scores(costs: Array, scores: Array) -> None:
    for at in range(len(costs)):
        set_score(scores[at], costs[at], 0)


@kernel
def _count_places(words: Array, counts: Array, places: Array) -> None:
    for number, word in enumerate(words):
        places[word.start, BMES_S if word.end - word.start == 1 else BMES_B] += counts[number]
        for at in range(word.start + 1, word.end):
            places[at, BMES_E if at == word.end - 1 else BMES_M] += counts[number]


@kernel
def _bmes_posteriors(costs: Array, units: Array, cuts: Array, posteriors: Array) -> None:
    """Forward and backward over two states: a cut before a unit, or none. `cuts` is the forward share of the first."""
    cuts[0] = 1.0
    for at in range(len(units)):
        alone, first, middle, last = _probabilities(costs, units, at)
        posteriors[at, BMES_S], posteriors[at, BMES_B] = alone * cuts[at], first * cuts[at]
        posteriors[at, BMES_M], posteriors[at, BMES_E] = middle * (1 - cuts[at]), last * (1 - cuts[at])
        ending = alone * cuts[at] + last * (1 - cuts[at])
        cuts[at + 1] = ending / (ending + first * cuts[at] + middle * (1 - cuts[at]))
    cut = 1.0
    for at in range(len(units) - 1, -1, -1):
        row = posteriors[at]
        ending, going = row[BMES_S] + row[BMES_E] + 1e-30, row[BMES_B] + row[BMES_M] + 1e-30
        row[BMES_S], row[BMES_E] = cut * row[BMES_S] / ending, cut * row[BMES_E] / ending
        row[BMES_B], row[BMES_M] = (1 - cut) * row[BMES_B] / going, (1 - cut) * row[BMES_M] / going
        cut = min(row[BMES_S] + row[BMES_B], 1.0)


@inline
def _probabilities(costs: Array, units: Array, at: int) -> tuple[float, float, float, float]:
    """The weight of each place of a unit, or zero if the gap after it forbids that place."""
    row, gap = costs[at], units[min(at + 1, len(units) - 1)].gap
    least, ends, goes = min(row[0], row[1], row[2], row[3]), gap != GLUE, gap != CUT
    return (
        math.exp(max(least - row[BMES_S], -25.0)) * ends,
        math.exp(max(least - row[BMES_B], -25.0)) * goes,
        math.exp(max(least - row[BMES_M], -25.0)) * goes,
        math.exp(max(least - row[BMES_E], -25.0)) * ends,
    )


@kernel
def _drop(features: Array, threshold: int, seed: int) -> None:
    for at in range(len(features)):
        features[at] = NOTHING if _noise(seed, at) < threshold else features[at]


@kernel
def _drop_by_start(features: Array, words: Array, threshold: int, seed: int) -> None:
    for number, word in enumerate(words):
        for at in range(features.shape[1]):
            dropped = _noise(-seed, word.start * features.shape[1] + at) < threshold
            features[number, at] = NOTHING if dropped else features[number, at]


@inline
def _noise(seed: int, number: int) -> Any:
    """16 random bits."""
    bits = (np.uint64(seed) * np.uint64(0x100000001B3) + np.uint64(number)) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64((bits ^ bits >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93) >> np.uint64(48))


@kernel
def _net(words: Array, found: int, errors: Array) -> None:
    at = found
    for number, word in enumerate(words[:found]):
        while at < len(words) - 1 and words[at].end < word.end:
            at += 1
        right = words[at]
        if (right.start, right.end, right.tag, right.known) == (word.start, word.end, word.tag, word.known):
            errors[at], errors[number] = errors[at] + errors[number], 0.0


@kernel
def _find_wrong(errors: Array, wrong: Array) -> int:
    count = 0
    for item in range(len(errors)):
        worst = 0.0
        for error in errors[item]:
            worst = max(worst, abs(error))
        wrong[count] = item
        count += worst > _NEGLIGIBLE
    return count


@kernel
def _add_gradient(features: Array, errors: Array, gradient: Array) -> None:
    for item in range(len(features)):
        for row in features[item]:
            for column in range(errors.shape[1]):
                gradient[index(row), column] += errors[item, column]


@kernel
def _step(rows: Array, gradient: Array, squares: Array, rate: float, weights: Array) -> None:
    for row in rows:
        for column in range(gradient.shape[1]):
            summed, gradient[index(row), column] = gradient[index(row), column], 0.0
            if summed != 0 and row != NOTHING:
                squares[index(row), column] += summed * summed
                weights[index(row), column] -= rate * summed / math.sqrt(squares[index(row), column] + _FIRST_SQUARE)
