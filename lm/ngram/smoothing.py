"""Interpolated n-gram models from counts: modified Kneser-Ney (Chen and Goodman 1998) and Witten-Bell.

In each context, every n-gram gets a *share* of its own, and the *weight* that is left goes to the next lower order:

    P(word | context) = share + weight * P(word | context without its first word)

For uncertain counts the discounts and what they take are expectations, which is expected Kneser-Ney (Zhang and Chiang
2014). For certain ones the result is KenLM's (Heafield et al. 2013). `disk.smoothing` applies the same formulas to
counts that do not fit in memory.
"""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, sum_by
from multigram.fst.jit.kernels import inline, kernel
from multigram.limits import SMOOTHINGS
from multigram.lm.ngram.counts import ANY, MEAN, UNCERTAIN, Counts, as_uncertain, check_order, count_events, is_whole
from multigram.lm.ngram.levels import Levels
from multigram.lm.ngram.model import Links, NgramModel, link, stored_cost
from multigram.lm.ngram.rows import Mapper
from multigram.lm.ngram.words import START

KNESER_NEY = SMOOTHINGS[0]
FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
_ROWS_AT_ONCE = 1 << 16
_LOG = logging.getLogger("multigram")


class Base(NamedTuple):
    """What the unigrams are interpolated with, where that is not the uniform distribution."""

    probabilities: Array  # [words]
    share: float  # the least part of the unigram distribution that it gets


class Discounts(NamedTuple):
    """What an n-gram that has been seen gives to the lower order: a part of its count, or an addition to it."""

    once: float
    twice: float
    oftener: float
    added: float = 0.0


WITTEN_BELL = Discounts(0.0, 0.0, 0.0, added=1.0)


def estimate(
    counts: Counts,
    words: list[str],
    order: int | None = None,
    smoothing: str = KNESER_NEY,
    cutoffs: Sequence[float] = (),
    base: Base | None = None,
    warn: bool = True,
) -> NgramModel:
    """An n-gram whose count is at most its order's cut-off is left to its back-off."""
    check_smoothing(smoothing)
    levels = _levels(counts, len(words), order)
    del counts
    return estimate_levels(levels, words, smoothing, cutoffs, base, warn)


def estimate_levels(
    counts: Levels,
    words: list[str],
    smoothing: str = KNESER_NEY,
    cutoffs: Sequence[float] = (),
    base: Base | None = None,
    warn: bool = True,
    mapper: Mapper = map,
) -> NgramModel:
    """The same for counts that are linked already. It uses up their values."""
    levels, values = counts
    kept = _survivors(levels, values, cutoffs)
    if smoothing == KNESER_NEY:
        _adjust(levels, values)
    values[0][START] = 0

    lower, costs, backoffs = uniform(len(words)) if base is None else base.probabilities, [], []
    for at, level in enumerate(levels):
        discounts = discounts_of(smoothing, count_of_counts(values[0]), at + 1, warn)
        shares, weights = share_out(values.pop(0), kept[at], level.prefixes, len(lower) if at else 1, discounts)
        if base is not None and not at and weights[0] < base.share:
            shares, weights = shares * (1 - base.share) / (1 - weights[0]), np.array([base.share])
        costs.append(
            _interpolate(shares, weights, lower, level if at else level._replace(suffixes=level.words), mapper)
        )
        backoffs.append(stored_cost(weights))
        lower = shares
    return NgramModel(words, levels, costs, backoffs[1:]).keeping(kept)


def _interpolate(shares: Array, weights: Array, lower: Array, level: Links, mapper: Mapper) -> Array:
    """Make the shares probabilities, in place, and return their costs."""

    def costs_from(first: int) -> Array:
        rows = slice(first, first + _ROWS_AT_ONCE)
        shares[rows] += weights.take(level.prefixes[rows]) * lower.take(level.suffixes[rows])
        return np.maximum(stored_cost(shares[rows]), 0)

    return np.concatenate(list(mapper(costs_from, range(0, len(shares), _ROWS_AT_ONCE))))


def check_smoothing(smoothing: str) -> None:
    """Refuse a smoothing that does not exist."""
    if smoothing not in SMOOTHINGS:
        raise DataError(f"there is no smoothing {smoothing!r}; choose one of {', '.join(SMOOTHINGS)}")


def order_of_model(wanted: int | None, longest: int) -> int:
    """The order to estimate, from counts whose longest n-grams have `longest` words."""
    check_order(order := wanted or longest)
    if order > longest:
        _LOG.warning("the counts have no n-grams longer than %d, so the model has that order", longest)
    return min(order, longest)


def cutoff_of_each_order(cutoffs: Sequence[float], order: int) -> list[float]:
    """The given ones belong to the highest orders."""
    if len(cutoffs) > order or min(cutoffs, default=0) < 0:
        raise DataError(f"--cutoff takes up to {order} counts here, none below zero")
    return [0.0] * (order - len(cutoffs)) + list(cutoffs)


def uniform(words: int) -> Array:
    """What lies under the unigrams. START is never predicted."""
    return (np.arange(words) != START) / (words - 1)


def presence(values: Array) -> Array:
    """The probability that each count is above zero."""
    return values[:, ANY] if values.shape[1] == UNCERTAIN else values[:, MEAN] > 0


def fill_in(values: Array, as_prefix: Array, as_suffix: Array) -> None:
    """An n-gram that was not listed occurs as often as the longer ones that it opens, or as those that it closes."""
    missing = values[:, MEAN] == 0
    implied = np.maximum(as_prefix[missing], as_suffix[missing])[:, None]
    values[missing] = as_uncertain(implied) if values.shape[1] == UNCERTAIN else implied


def count_of_counts(values: Array) -> Array:
    """How many of the counts are 1, 2, 3 and 4, or are expected to be."""
    if values.shape[1] == UNCERTAIN:
        return values[:, ANY + 1 :].sum(axis=0)
    return np.array([np.count_nonzero(values == count) for count in range(1, 5)], float)


def discounts_of(smoothing: str, counts_of_counts: Array, order: int, warn: bool = True) -> Discounts:
    """Those of Kneser-Ney are by equation 26 of Chen and Goodman, if the counts give any that make sense.

    With `warn`, they are logged.
    """
    if smoothing != KNESER_NEY:
        return WITTEN_BELL
    n1, n2, n3, n4 = counts_of_counts.tolist()
    if min(n1, n2, n3) >= 1e-6:
        y = n1 / (n1 + 2 * n2)
        found = 1 - 2 * y * n2 / n1, 2 - 3 * y * n3 / n2, 3 - 4 * y * n4 / n3
        if min(found) > 0:
            if warn:
                _LOG.info("order %d: the discounts are %.3f, %.3f and %.3f", order, *found)
            return Discounts(*found)
    if warn:
        _LOG.warning(
            "order %d: the text is too small or too repetitive to estimate discounts; using %s, %s and %s",
            *(order, *FALLBACK_DISCOUNTS),
        )
    return Discounts(*FALLBACK_DISCOUNTS)


def share_out(values: Array, kept: Array, contexts: Array, size: int, discounts: Discounts) -> tuple[Array, Array]:
    """The share of each n-gram, and the weight of each of `size` contexts. One that is not `kept` has no share."""
    shares, (totals, weights) = np.empty(len(values)), np.zeros((2, size))
    _share_out(
        np.ascontiguousarray(values), kept, contexts.astype(np.int32, copy=False), discounts, shares, totals, weights
    )
    return shares, weights


@kernel
def _share_out(
    values: Array, kept: Array, contexts: Array, discounts: Discounts, shares: Array, totals: Array, weights: Array
) -> None:
    for row, context in enumerate(contexts):
        count = values[row, MEAN]
        seen, once, twice = _probabilities(values, row)
        taken = discounts.once * once + discounts.twice * twice + discounts.oftener * (seen - once - twice)
        shares[row] = count - min(max(taken, 0.0), count) if kept[row] else 0.0
        weights[context] += count - shares[row] + discounts.added * seen
        totals[context] += count + discounts.added * seen
    for row, context in enumerate(contexts):
        shares[row] /= totals[context] or 1.0
    for context, total in enumerate(totals):
        weights[context] = weights[context] / total if total else 1.0


@inline
def _probabilities(values: Array, row: int) -> tuple[float, float, float]:
    """That a count is above zero, that it is 1 and that it is 2."""
    if values.shape[1] == UNCERTAIN:
        return values[row, ANY], values[row, ANY + 1], values[row, ANY + 2]
    count = values[row, MEAN]
    return 1.0 * (count > 0), 1.0 * (count == 1), 1.0 * (count == 2)


def _levels(counts: Counts, words: int, order: int | None) -> Levels:
    """Those of merged counts, which may lack the parts of their n-grams."""
    if not counts.values[:, MEAN].any():
        raise DataError("there are no counts to estimate from; count some text first")
    whole = is_whole(counts.values)
    tables = [counts.of_order(size) for size in range(1, order_of_model(order, counts.longest) + 1)]
    levels, places = link([table.grams for table in tables], words)
    values = [np.zeros((len(level.words), 1 if whole else UNCERTAIN)) for level in levels]
    for rows, place, table in zip(values, places, tables):
        rows[place] = table.values if whole else as_uncertain(table.values)
    for rows, above, longer in zip(values[-2::-1], levels[::-1], values[::-1]):
        if not rows[:, MEAN].all():
            fill_in(rows, *(sum_by(side, longer[:, MEAN], len(rows)) for side in (above.prefixes, above.suffixes)))
    return Levels(levels, values)


def _adjust(levels: list[Links], values: list[Array]) -> None:
    """Below the highest order, count the distinct words before an n-gram, unless it opens a sentence."""
    opening = levels[0].words == START
    for at, above in enumerate(levels[1:]):
        if at:
            opening = opening.take(levels[at].prefixes)
        present = presence(values[at + 1])
        if values[at].shape[1] == UNCERTAIN:
            extensions = count_events(above.suffixes, np.ascontiguousarray(present), len(opening))
        else:
            extensions = np.zeros((len(opening), 1))
            _count_present(above.suffixes, present, extensions)
        values[at] = np.where(opening[:, None], values[at], extensions)


@kernel
def _count_present(groups: Array, present: Array, counts: Array) -> None:
    for row in range(len(groups)):
        counts[groups[row], 0] += present[row]


def _survivors(levels: list[Links], values: list[Array], cutoffs: Sequence[float]) -> list[Array]:
    """Every word stays, and so do the parts of an n-gram that does."""
    kept = [rows[:, MEAN] > limit for rows, limit in zip(values, cutoff_of_each_order(cutoffs, len(levels)))]
    kept[0][:] = True
    for at in range(len(levels) - 1, 1, -1):
        if not kept[at - 1].all():
            kept[at - 1][levels[at].prefixes[kept[at]]] = kept[at - 1][levels[at].suffixes[kept[at]]] = True
    return kept
