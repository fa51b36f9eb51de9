"""A model of sentences as a model of clauses: every *break*, such as a comma, ends one clause and starts the next.

A clause ends with the summed probability of all breaks. Its first words have the average of their probabilities after
each break, weighted by how often the break comes before them. Both are exact in the interpolated form

    P(word | context) = excess(context, word) + backoff(context) P(word | shorter context),

where the excess is zero for n-grams that are not listed, because that form is linear in what is summed and averaged.
"""

from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, sum_by
from multigram.lm.ngram.model import Links, NgramModel, probability_of, stored_cost
from multigram.lm.ngram.words import START, STOP

_LEAST_BREAKS = 0.02  # of the running words. With fewer and no STOP, the model's text had its punctuation removed.
_TINY = 1e-300


class _Merged(NamedTuple):
    """Where the n-grams of one order went."""

    rows: Array  # the new n-gram of each, or -1 if it has a break inside
    contexts: Array  # the same where it serves as a context, or -1 if it cannot
    joint: Array  # the probability of meeting each


def clause_model(model: NgramModel, breaks: Array) -> NgramModel:
    """`breaks` flags the words that are breaks, beside START and STOP. They keep their numbers, and never occur."""
    breaks = breaks.copy()
    breaks[[START, STOP]] = False
    unigrams = probability_of(model.costs[0])
    if not breaks.any() or (not model.ends_sentences and unigrams[breaks].sum() < _LEAST_BREAKS):
        return model
    breaks[[START, STOP]] = True
    unigrams[START], unigrams[STOP] = 0, unigrams[STOP] * model.ends_sentences

    below = _merged_words(unigrams, breaks)
    levels, probabilities, backoffs = [model.levels[0]], [sum_by(below.rows, unigrams, len(breaks))], []
    lower = unigrams
    for level, costs, backoff_costs in zip(model.levels[1:], model.costs[1:], model.backoffs):
        own, backoff = probability_of(costs), probability_of(backoff_costs)
        excess = own - backoff[level.prefixes] * lower[level.suffixes]
        links, merged = _merged_level(level, own, below, breaks)
        weights = _weights_in_context(below, len(probabilities[-1]))
        backoffs.append(_averaged(backoff, weights, below.contexts, len(probabilities[-1])))
        kept = merged.rows >= 0
        excess = sum_by(merged.rows[kept], (weights[level.prefixes] * excess)[kept], len(links.words))
        probabilities.append(np.clip(excess + backoffs[-1][links.prefixes] * probabilities[-1][links.suffixes], 0, 1))
        levels.append(links)
        below, lower = merged, own
    return NgramModel(model.words, levels, list(map(stored_cost, probabilities)), list(map(stored_cost, backoffs)))


def _merged_words(unigrams: Array, breaks: Array) -> _Merged:
    """A break is predicted as STOP, and is START as a context. A sentence starts as often as one ends."""
    words, joint = np.arange(len(breaks)), unigrams.copy()
    contexts = np.where(breaks, START, words)
    contexts[STOP], joint[START] = -1, unigrams[STOP]
    return _Merged(np.where(breaks, STOP, words), contexts, joint)


def _merged_level(level: Links, probabilities: Array, below: _Merged, breaks: Array) -> tuple[Links, _Merged]:
    prefixes = below.contexts[level.prefixes]
    kept = np.flatnonzero((prefixes >= 0) & (level.words != START))
    keys = prefixes[kept].astype(np.int64) << 32 | np.where(breaks[level.words], STOP, level.words)[kept]
    keys, first, places = np.unique(keys, return_index=True, return_inverse=True)
    columns = keys >> 32, keys & 0xFFFFFFFF, below.rows[level.suffixes[kept[first]]]
    rows = np.full(len(prefixes), -1)
    rows[kept] = places
    merged = _Merged(rows, np.where(breaks[level.words], -1, rows), below.joint[level.prefixes] * probabilities)
    return Links(*(column.astype(np.int32) for column in columns)), merged


def _weights_in_context(merged: _Merged, size: int) -> Array:
    """The share of each old context in the new one that it joins."""
    joint = np.where(merged.contexts >= 0, np.maximum(merged.joint, _TINY), 0)
    contexts = np.maximum(merged.contexts, 0)
    return joint / np.maximum(sum_by(contexts, joint, size), _TINY)[contexts]


def _averaged(backoffs: Array, weights: Array, contexts: Array, size: int) -> Array:
    """The back-off weight of each new context, which is one where no old context went."""
    return 1 + sum_by(np.maximum(contexts, 0), weights * (backoffs - 1), size)
