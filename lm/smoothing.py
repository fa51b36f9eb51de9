"""Interpolated n-gram models from counts: modified Kneser-Ney (Chen and Goodman 1998) and Witten-Bell.

For uncertain counts the discounts and what they take are expectations, which is expected Kneser-Ney (Zhang and Chiang
2014). For certain ones the result is KenLM's (Heafield et al. 2013).
"""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, cost_of, sum_by
from multigram.fst.errors import DataError
from multigram.lm.counts import ANY, MEAN, UNCERTAIN, Counts, as_uncertain, check_order, count_events
from multigram.lm.ngram import NEVER, Links, NgramModel, link
from multigram.lm.words import START

SMOOTHINGS = ("kneser-ney", "witten-bell")
FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
_LOG = logging.getLogger("multigram")


class Base(NamedTuple):
    """What the unigrams are interpolated with, where that is not the uniform distribution."""

    chances: Array  # [words]
    share: float  # the least part of the unigram distribution that it gets


def estimate(
    counts: Counts,
    words: list[str],
    order: int | None = None,
    smoothing: str = "kneser-ney",
    cutoffs: Sequence[float] = (),
    base: Base | None = None,
    warn: bool = True,
) -> NgramModel:
    """`counts` must be merged. An n-gram whose count is at most its order's cut-off is left to its back-off."""
    levels, values = _levels(counts, len(words), order)
    del counts
    if smoothing not in SMOOTHINGS:
        raise DataError(f"there is no smoothing {smoothing!r}; choose one of {', '.join(SMOOTHINGS)}")
    kept = _survivors(levels, values, cutoffs)
    if smoothing == "kneser-ney":
        _adjust(levels, values)
    values[0][START] = 0

    lower = (np.arange(len(words)) != START) / (len(words) - 1) if base is None else base.chances
    costs, backoffs = [], []
    for at, level in enumerate(levels):
        contexts, means = len(levels[at - 1].words) if at else 1, values[at][:, MEAN]
        if smoothing == "kneser-ney":
            own, added = means - _discounted(values[at], at + 1, warn), np.zeros(contexts)
        else:
            own, added = means.copy(), sum_by(level.prefixes, _chance(values[at], 0), contexts)
        own *= kept[at]
        left = sum_by(level.prefixes, means - own, contexts) + added
        totals = sum_by(level.prefixes, own, contexts)
        if base is not None and not at:
            left = np.maximum(left, totals * base.share / (1 - base.share))
        left[left + totals == 0] = 1
        totals += left
        own += left[level.prefixes] * (lower[level.suffixes] if at else lower)
        own /= totals[level.prefixes]
        lower = own
        costs.append(np.clip(cost_of(own), 0, NEVER).astype(np.float32))
        backoffs.append(np.minimum(cost_of(left / totals), NEVER).astype(np.float32))
    return NgramModel(words, levels, costs, backoffs[1:]).keeping(kept)


def discounts(values: Array) -> tuple[float, float, float] | None:
    """D1, D2 and D3+ by equation 26 of Chen and Goodman, or None if the counts give none that make sense."""
    n1, n2, n3, n4 = (float(_chance(values, r).sum()) for r in range(1, 5))
    if min(n1, n2, n3) < 1e-6:
        return None
    y = n1 / (n1 + 2 * n2)
    found = 1 - 2 * y * n2 / n1, 2 - 3 * y * n3 / n2, 3 - 4 * y * n4 / n3
    return found if min(found) > 0 else None


def _levels(counts: Counts, words: int, order: int | None) -> tuple[list[Links], list[Array]]:
    sizes = counts.sizes
    if not counts.values[:, MEAN].any():
        raise DataError("there are no counts to estimate from; count some text first")
    longest = int(sizes.max())
    check_order(order := order or longest)
    if order > longest:
        _LOG.warning("the counts have no n-grams longer than %d, so the model has that order", longest)
    picks = [sizes == size for size in range(1, min(order, longest) + 1)]
    levels, places = link([counts.grams[:, :size].compress(pick, axis=0) for size, pick in enumerate(picks, 1)], words)
    whole = counts.values.shape[1] == 1 and (counts.values == np.rint(counts.values)).all()
    values = [np.zeros((len(level.words), 1 if whole else UNCERTAIN)) for level in levels]
    for rows, place, pick in zip(values, places, picks):
        given = counts.values.compress(pick, axis=0)
        rows[place] = given if whole else as_uncertain(given)
    for at in range(len(levels) - 2, -1, -1):  # An n-gram that was not listed occurs as often as its extensions.
        if (missing := values[at][:, MEAN] == 0).any():
            above, means = levels[at + 1], values[at + 1][:, MEAN]
            implied = np.maximum(*(sum_by(side, means, len(missing)) for side in (above.prefixes, above.suffixes)))
            values[at][missing] = implied[missing, None] if whole else as_uncertain(implied[missing, None])
    return levels, values


def _chance(values: Array, count: int) -> Array:
    """The chance of exactly `count`, or for 0, of any."""
    if values.shape[1] == UNCERTAIN:
        return values[:, ANY + count]
    return values[:, MEAN] == count if count else values[:, MEAN] > 0


def _adjust(levels: list[Links], values: list[Array]) -> None:
    """Below the highest order, count the distinct words before an n-gram, unless it opens a sentence."""
    opening = levels[0].words == START
    for at in range(len(levels) - 1):
        above, present = levels[at + 1], _chance(values[at + 1], 0)
        if values[at].shape[1] == UNCERTAIN:
            extensions = count_events(above.suffixes, np.ascontiguousarray(present), len(opening))
        else:
            extensions = sum_by(above.suffixes, present, len(opening))[:, None]
        values[at] = np.where(opening[:, None], values[at], extensions)
        opening = opening[above.prefixes]


def _discounted(values: Array, order: int, warn: bool) -> Array:
    found = discounts(values)
    if found is None and warn:
        _LOG.warning(
            "order %d: the text is too small or too repetitive to estimate discounts; using %s, %s and %s",
            *(order, *FALLBACK_DISCOUNTS),
        )
    one, two, more = found or FALLBACK_DISCOUNTS
    taken = more * _chance(values, 0) + (one - more) * _chance(values, 1) + (two - more) * _chance(values, 2)
    return np.clip(taken, 0, values[:, MEAN])


def _survivors(levels: list[Links], values: list[Array], cutoffs: Sequence[float]) -> list[Array]:
    """The cut-offs belong to the highest orders. Every word stays, and so do the parts of an n-gram that does."""
    if len(cutoffs) > len(levels) or min(cutoffs, default=0) < 0:
        raise DataError(f"--cutoff takes up to {len(levels)} counts here, none below zero")
    limits = [0.0] * (len(levels) - len(cutoffs)) + list(cutoffs)
    kept = [rows[:, MEAN] > limit for rows, limit in zip(values, limits)]
    kept[0][:] = True
    for at in range(len(levels) - 1, 1, -1):
        kept[at - 1][levels[at].prefixes[kept[at]]] = kept[at - 1][levels[at].suffixes[kept[at]]] = True
    return kept
