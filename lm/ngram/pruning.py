"""Entropy pruning (Stolcke 1998): leave to the back-off those n-grams whose loss changes the model least.

The *worth* of an n-gram is the share by which the model's perplexity on its own text would rise without it. Every word
stays, and so do the prefix and the suffix of an n-gram that stays, which KenLM and G both count on.
"""

from dataclasses import replace

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, offsets
from multigram.lm.ngram.model import NgramModel, normalising_backoffs, probability_of, unlisted_mass
from multigram.lm.ngram.words import START, STOP


def prune(model: NgramModel, threshold: float | None = None, size: int | None = None) -> NgramModel:
    """The model without the n-grams worth less than `threshold`, and with at most `size`, its words included."""
    check_limits(threshold, size, len(model.words))
    if model.order == 1 or (not threshold and size is None):
        return model
    worths = np.concatenate(_worths(model))
    chosen = worths >= (threshold or 0)
    if size is not None:
        chosen &= _best(worths, size - len(model.words))
    kept = [np.ones(len(model.words), bool), *np.split(chosen, offsets(model.sizes[1:])[1:-1])]
    return _renormalised(model.keeping(kept))


def check_limits(threshold: float | None, size: int | None, words: int) -> None:
    """Refuse limits that no model with so many words can meet."""
    if threshold is not None and not threshold >= 0:
        raise DataError(f"the threshold of pruning must be zero or more, not {threshold}")
    if size is not None and size < words:
        raise DataError(f"pruning keeps all {words:,} words, so it cannot reach {size:,} n-grams; allow more")


def worth_of(contexts: Array, costs: Array, lower_costs: Array, context_costs: Array) -> Array:
    """The worth of all the n-grams of some contexts, by section 3 of the paper.

    Each n-gram has a context, a cost, and the cost of its suffix. `context_costs` say how rarely each context occurs.
    """
    own, lower = probability_of(costs), probability_of(lower_costs)
    left, lower_left = (unlisted_mass(contexts, side, len(context_costs))[contexts] for side in (own, lower))
    log_backoff, new_log_backoff = np.log(left / lower_left), np.log((left + own) / (lower_left + lower))
    change_for_word = own * (new_log_backoff - lower_costs + costs)
    change_for_unlisted = left * (new_log_backoff - log_backoff)
    entropy = -probability_of(context_costs)[contexts] * (change_for_word + change_for_unlisted)
    return np.expm1(np.maximum(entropy, 0))


def word_context_costs(costs: Array) -> Array:
    """How rarely each word is a context. A sentence starts as often as one ends."""
    context_costs = costs.astype(np.float64)
    context_costs[START] = costs[STOP]
    return context_costs


def _worths(model: NgramModel) -> list[Array]:
    """For each order from 2. An n-gram is worth at least as much as any that needs it."""
    worths, context_costs = [], word_context_costs(model.costs[0])
    for level, costs, lower in zip(model.levels[1:], model.costs[1:], model.costs):
        worths.append(worth_of(level.prefixes, costs, lower[level.suffixes], context_costs))
        context_costs = context_costs[level.prefixes] + costs
    for level, own, shorter in zip(model.levels[:1:-1], worths[::-1], worths[-2::-1]):
        np.maximum.at(shorter, level.prefixes, own)
        np.maximum.at(shorter, level.suffixes, own)
    return worths


def _best(worths: Array, count: int) -> Array:
    """A mask of the `count` greatest. Among equals the earlier win, and so an n-gram wins over those that need it."""
    if not 0 < count < len(worths):
        return np.full(len(worths), count > 0)
    least = np.partition(worths, -count)[-count]
    chosen = worths > least
    chosen[np.flatnonzero(worths == least)[: count - chosen.sum()]] = True
    return chosen


def _renormalised(model: NgramModel) -> NgramModel:
    """With new back-off weights, and without the orders that have lost every n-gram."""
    levels = [level for level in model.levels if len(level.words)]
    backoffs = [
        normalising_backoffs(level.prefixes, costs, lower[level.suffixes], len(lower))
        for level, costs, lower in zip(levels[1:], model.costs[1:], model.costs)
    ]
    return replace(model, levels=levels, costs=model.costs[: len(levels)], backoffs=backoffs)
