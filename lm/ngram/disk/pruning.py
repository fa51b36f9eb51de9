"""What `pruning.prune` does, for a model that lies on disk."""

from collections.abc import Iterator

import numpy as np

from multigram.fst.arrays import Array
from multigram.lm.ngram.counts import Counts, end_to_end
from multigram.lm.ngram.disk.model import LOWER, PROBABILITY, DiskModel, costs_in
from multigram.lm.ngram.disk.spill import Lookup, Run, Sorter, Store, by_context, merged_pieces
from multigram.lm.ngram.model import normalising_backoffs
from multigram.lm.ngram.pruning import check_limits, word_context_costs, worth_of

_DIGIT = 16  # bits of a worth that one pass over all of them settles


def prune_on_disk(model: DiskModel, store: Store, threshold: float | None = None, size: int | None = None) -> DiskModel:
    """The model without the n-grams worth less than `threshold`, and with at most `size`, its words included."""
    check_limits(threshold, size, len(model.words))
    if len(model.probabilities) == 1 or (not threshold and size is None):
        return model
    worths = _raised_by_longer(_worths(model, store), store)
    least, ties = (0.0, sum(model.sizes)) if size is None else _least_of_best(worths, size - len(model.words))
    pruned = DiskModel(model.words, model.probabilities[:1], [])
    for probabilities, own in zip(model.probabilities[1:], worths):
        kept, lookup = store.run(), Lookup(own.drain())
        for piece in probabilities.drain():
            worth = lookup.values(piece.grams)
            chosen, tied = worth > least, np.flatnonzero(worth == least)[:ties]
            chosen[tied], ties = True, ties - len(tied)
            kept.append(piece.where(chosen & (worth >= (threshold or 0))))
        if len(kept):
            pruned.probabilities.append(kept)
            pruned.backoffs.append(store.run(_backoffs(kept)))
    return pruned


def _worths(model: DiskModel, store: Store) -> list[Run]:
    """For each order from 2, what each n-gram is worth by itself."""
    words, values = end_to_end(list(model.probabilities[0].pieces()))
    as_context, worths = store.run([Counts(words, word_context_costs(costs_in(values, PROBABILITY))[:, None])]), []
    for probabilities in model.probabilities[1:]:
        lookup, as_context = Lookup(as_context.drain()), store.run()
        worths.append(store.run())
        for (grams, values), contexts, context_of in by_context(probabilities.pieces()):
            costs, context_costs = costs_in(values, PROBABILITY), lookup.values(contexts)
            worth = worth_of(context_of, costs, costs_in(values, LOWER), context_costs)
            worths[-1].append(Counts(grams, worth[:, None]))
            if probabilities is not model.probabilities[-1]:
                as_context.append(Counts(grams, (context_costs[context_of] + costs)[:, None]))
    return worths


def _raised_by_longer(worths: list[Run], store: Store) -> list[Run]:
    """An n-gram is worth at least as much as any that needs it."""
    raised = worths[-1:]
    for own in worths[-2::-1]:
        parts = Sorter(store, greatest=True)
        for grams, values in raised[0].pieces():
            parts.add(Counts(grams[:, :-1], values))
            parts.add(Counts(grams[:, 1:], values))
        raised.insert(0, store.run(merged_pieces([own.drain(), parts.drain()], greatest=True)))
    return raised


def _least_of_best(worths: list[Run], count: int) -> tuple[float, int]:
    """The least worth among the `count` greatest, and how many of those are worth just that.

    Numbers that are not negative sort as their bits do. So each pass counts the values of the next digit among the
    worths that have the digits found so far.
    """
    count = min(count, sum(map(len, worths)))
    if not count:
        return np.inf, 0
    found = 0
    for shift in range(64 - _DIGIT, -1, -_DIGIT):
        histogram = np.zeros(1 << _DIGIT, np.int64)
        for bits in _bits(worths):
            digits = (bits >> shift) - (found << _DIGIT)
            histogram += np.bincount(digits[(digits >= 0) & (digits < len(histogram))], minlength=len(histogram))
        at_least = np.cumsum(histogram[::-1])[::-1]
        digit = int(np.flatnonzero(at_least >= count)[-1])
        found, count = found << _DIGIT | digit, count - int(at_least[digit] - histogram[digit])
    return float(np.int64(found).view(np.float64)), count


def _bits(worths: list[Run]) -> Iterator[Array]:
    return (np.abs(piece.values[:, 0]).view(np.int64) for run in worths for piece in run.pieces())  # abs: for -0.0


def _backoffs(probabilities: Run) -> Iterator[Counts]:
    for (_, values), contexts, context_of in by_context(probabilities.pieces()):
        costs = normalising_backoffs(context_of, costs_in(values, PROBABILITY), costs_in(values, LOWER), len(contexts))
        yield Counts(contexts, costs.astype(float)[:, None])
