"""Several n-gram models as one back-off model: static linear interpolation, as SRILM does it (Stolcke 2002).

The mixture lists every n-gram that any model lists, with the weighted sum of the models' probabilities. Its back-off
weights then make each context sum to one. A model gives nothing to a word that it does not know, and backs off from a
context that holds one, so the vocabularies may differ.
"""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, offsets
from multigram.lm.ngram.model import Links, NgramModel, normalising_backoffs, probability_of, stored_cost
from multigram.lm.ngram.words import SPECIAL, START, STOP, UNKNOWN, Numbering

_ROUNDS = 1000  # of EM, at most; two or three models settle within about fifty
_SETTLED = 1e-6  # Tuning stops when no weight moves by more.
_LOG = logging.getLogger("multigram")


def mix(models: Sequence[NgramModel], weights: Sequence[float] | None = None) -> NgramModel:
    """The mixture. Weights are scaled to sum to one, and are equal by default. A model of weight zero is left out."""
    shares = shares_of(weights, len(models))
    models, shares = [model for model, share in zip(models, shares) if share], shares[shares > 0]
    words, levels, places = _union(models)
    probabilities = [np.zeros(len(level.words)) for level in levels]
    for model, own_places, share in zip(models, places, shares):
        for total, own in zip(probabilities, _probabilities_in_union(model, own_places, levels)):
            total += share * own
    costs = [np.maximum(stored_cost(total), 0) for total in probabilities]
    backoffs = [
        normalising_backoffs(level.prefixes, own, lower[level.suffixes], len(lower))
        for level, own, lower in zip(levels[1:], costs[1:], costs)
    ]
    if not any(model.ends_sentences for model in models):
        costs[0][STOP] = 0
    return NgramModel(words, levels, costs, backoffs)


def shares_of(weights: Sequence[float] | None, models: int) -> Array:
    """The weights, checked and scaled to sum to one."""
    if weights is None:
        weights = [1.0] * models
    if len(weights) != models:
        raise DataError(f"give one weight for each of the {models} models, not {len(weights)}")
    if not all(0 <= weight < math.inf for weight in weights) or not any(weights):
        raise DataError("the weights must be numbers of zero or more, and not all zero")
    return np.array(weights) / sum(weights)


def tune_weights(models: Sequence[NgramModel], sentences: Iterable[Sequence[str]]) -> list[float]:
    """The weights under which some sentences are likeliest, by EM. Their words are spelt as the models spell them.

    Words that no model knows are left out, because `<unk>` stands for another set of words in each model.
    """
    numbering = Numbering()
    stream = numbering.numbers(word for words in sentences for word in (SPECIAL[START], *words, SPECIAL[STOP]))
    probabilities = np.stack([_probabilities_in_text(model, list(numbering), stream) for model in models], axis=1)
    known = probabilities.sum(axis=1) > 0
    _check_coverage(known[stream[stream != START] != STOP])
    probabilities, weights = probabilities[known], shares_of(None, len(models))
    for _ in range(_ROUNDS):
        before, weights = weights, weights * (probabilities.T @ (1 / (probabilities @ weights))) / len(probabilities)
        if np.abs(weights - before).max() < _SETTLED:
            break
    return weights.tolist()


def _check_coverage(known: Array) -> None:
    if not known.any():
        raise DataError("the models know no word of the text to tune on; it must be cut into words, as theirs was")
    if known.mean() < 0.5:
        _LOG.warning("the models know only %.0f%% of the text to tune on; is it cut into words?", 100 * known.mean())


def _probabilities_in_text(model: NgramModel, words: list[str], stream: Array) -> Array:
    """The probability of each word of a stream but START, and zero for one that the model lacks."""
    own_numbers = {word: number for number, word in enumerate(model.words)}
    stream = np.array([own_numbers.get(word, UNKNOWN) for word in words])[stream]
    predicted = stream[stream != START]
    lacking = (predicted == UNKNOWN) | ((predicted == STOP) & (not model.ends_sentences))
    return np.where(lacking, 0, probability_of(model.score(stream)[0]))


def _union(models: Sequence[NgramModel]) -> tuple[list[str], list[Links], list[list[Array]]]:
    """The words and n-grams of all models, and for each model and each of its orders, where its n-grams went."""
    numbering = Numbering()
    places = [[numbering.numbers(model.words)] for model in models]
    size = len(numbering)
    levels = [Links(np.zeros(size, np.int32), np.arange(size, dtype=np.int32), np.zeros(size, np.int32))]
    for at in range(1, max(model.order for model in models)):
        members = [(model.levels[at], own) for model, own in zip(models, places) if at < model.order]
        keys = [own[-1][level.prefixes] * np.int64(size) + own[0][level.words] for level, own in members]
        distinct, found = np.unique(np.concatenate(keys), return_inverse=True)
        suffixes = np.empty(len(distinct), np.int32)
        for (level, own), first in zip(members, offsets(list(map(len, keys)))):
            place = found[first : first + len(level.words)].astype(np.int32)
            suffixes[place] = own[-1][level.suffixes]
            own.append(place)
        levels.append(Links((distinct // size).astype(np.int32), (distinct % size).astype(np.int32), suffixes))
    return list(numbering), levels, places


def _probabilities_in_union(model: NgramModel, places: list[Array], levels: list[Links]) -> Iterator[Array]:
    """For each order, what one model gives to every n-gram of the union, by backing off where it lists none."""
    probabilities = np.zeros(len(levels[0].words))
    probabilities[places[0]] = probability_of(model.costs[0])
    probabilities[STOP] *= model.ends_sentences
    yield probabilities
    for at, level in enumerate(levels[1:], 1):
        backoffs = np.ones(len(probabilities))
        if at < model.order:
            backoffs[places[at - 1]] = probability_of(model.backoffs[at - 1])
        probabilities = backoffs[level.prefixes] * probabilities[level.suffixes]
        if at < model.order:
            probabilities[places[at]] = probability_of(model.costs[at])
        yield probabilities
