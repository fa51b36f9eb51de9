"""What `smoothing.estimate` does, for counts that do not fit in memory. Only the words are held there.

In memory, an n-gram reaches its prefix and its suffix by links. On disk it reaches them by sorting, after Heafield et
al. (2013). A pass down from the highest order sends each n-gram's count to its two parts, which settles the adjusted
counts and what the cut-offs keep. A pass up then gives each n-gram the probability of its suffix.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array
from multigram.limits import MAX_COUNT_ORDER
from multigram.lm.ngram import smoothing as formulas
from multigram.lm.ngram.counts import MEAN, UNCERTAIN, Counts, as_uncertain, is_whole, merge
from multigram.lm.ngram.disk.model import DiskModel
from multigram.lm.ngram.disk.spill import Lookup, Run, Sorter, Store, by_context, merged_pieces
from multigram.lm.ngram.model import stored_cost
from multigram.lm.ngram.words import START, Numbering

_PROGRAM_BYTES = 160 << 20  # Python, NumPy and numba
_WORD_BYTES = 300  # a word's string, its place in the dictionaries, and its row in the tables of words


class Evidence(NamedTuple):
    """What is known of some n-grams, from the count files and from the n-grams that are one word longer."""

    listed: Array  # [rows, columns]: the count in the files
    extensions: Array  # [rows, columns]: the count of distinct words that come before it
    as_prefix: Array  # [rows, 1]: the sum of the counts of the n-grams that it opens
    as_suffix: Array  # the same for those that it closes
    needed_by: Array  # [rows, 1]: how many of both the cut-offs keep

    @staticmethod
    def split(values: Array) -> "Evidence":
        """The columns of a table by name. They are views."""
        columns = (values.shape[1] - 3) // 2
        return Evidence(*np.hsplit(values, np.cumsum([columns, columns, 1, 1])))

    @staticmethod
    def table(grams: Array, columns: int, **known: Array) -> Counts:
        """A table with some of the columns filled in."""
        values = np.zeros((len(grams), 2 * columns + 3))
        for name, column in known.items():
            getattr(Evidence.split(values), name)[:] = column.reshape(len(grams), -1)
        return Counts(grams, values)


class Adjusted(NamedTuple):
    """The result of the pass down, for one order."""

    counts: Run  # the count to smooth and, in a last column, whether the n-gram is kept
    count_of_counts: Array


def estimate_on_disk(
    counts: Iterable[Counts],
    numbering: Numbering,
    store: Store,
    order: int | None = None,
    smoothing: str = formulas.KNESER_NEY,
    cutoffs: Sequence[float] = (),
) -> DiskModel:
    """The counts may come in any order, and `numbering` must be complete when the last have come. It is rearranged."""
    formulas.check_smoothing(smoothing)
    listed, columns = _sort_by_order(counts, numbering, order, store)
    words = list(numbering)
    store.leave_room(_PROGRAM_BYTES + _WORD_BYTES * len(words))
    orders = _pass_down(listed, columns, len(words), smoothing, cutoffs, store)
    model = DiskModel(words, [], [])
    for size, adjusted in enumerate(orders, 1):
        discounts = formulas.discounts_of(smoothing, adjusted.count_of_counts, size)
        backoffs = store.run()
        shared = _shared_out(adjusted.counts, discounts, backoffs if size > 1 else None)
        if size == 1:
            model.probabilities.append(
                store.run(_interpolated(piece, formulas.uniform(len(words))) for piece in shared)
            )
        else:
            model.probabilities.append(_with_lower_order(shared, model.probabilities[-1], store))
            model.backoffs.append(backoffs)
    return model


def _sort_by_order(
    counts: Iterable[Counts], numbering: Numbering, order: int | None, store: Store
) -> tuple[list[Iterator[Counts]], int]:
    """The sorted counts of each order of the model, and the number of columns that a count is to have.

    Words are numbered as their unigrams stand, as in memory. So sorting must wait until all counts have come.
    """
    unsorted, longest, whole = [store.run() for _ in range(order or MAX_COUNT_ORDER)], 0, True
    for piece in counts:
        longest, whole = max(longest, piece.longest), whole and is_whole(piece.values)
        for size, run in enumerate(unsorted[: piece.longest], 1):
            run.append(piece.of_order(size))
    if not longest:
        raise DataError("there are no counts to estimate from; count some text first")
    unigrams = [piece.grams[:, 0] for piece in unsorted[0].pieces()]
    numbers = numbering.put_first(np.concatenate([np.zeros(0, np.int32), *unigrams]))
    tables = [_sorted(run, numbers, store) for run in unsorted[: formulas.order_of_model(order, longest)]]
    if whole:
        return tables, 1
    return [(Counts(grams, as_uncertain(values)) for grams, values in table) for table in tables], UNCERTAIN


def _sorted(unsorted: Run, numbers: Array, store: Store) -> Iterator[Counts]:
    """A table with its words renumbered. It is sorted when its first piece is asked for."""
    sorter = Sorter(store)
    for grams, values in unsorted.drain():
        sorter.add(Counts(numbers.take(grams), values))
    yield from sorter.drain()


def _pass_down(
    listed: list[Iterator[Counts]], columns: int, words: int, smoothing: str, cutoffs: Sequence[float], store: Store
) -> list[Adjusted]:
    """For each order from 1."""
    limits, orders = formulas.cutoff_of_each_order(cutoffs, len(listed)), list[Adjusted]()
    from_longer = Sorter(store)
    for size in range(len(listed), 0, -1):
        if size == 1:
            from_longer.add(
                Evidence.table(np.arange(words, dtype=np.int32)[:, None], columns, needed_by=np.ones(words))
            )
        own = (Evidence.table(grams, columns, listed=values) for grams, values in listed[size - 1])
        pieces, from_longer = merged_pieces([own, from_longer.drain()]), Sorter(store)
        adjusting = smoothing == formulas.KNESER_NEY and size < len(listed)
        run, count_of_counts = store.run(), np.zeros(4)
        for grams, values in pieces:
            evidence = Evidence.split(values)
            formulas.fill_in(evidence.listed, evidence.as_prefix[:, 0], evidence.as_suffix[:, 0])
            kept = (evidence.listed[:, MEAN] > limits[size - 1]) | (evidence.needed_by[:, 0] > 0)
            if size > 1:
                _tell_parts(grams, evidence.listed, kept, from_longer)
            counts = _counts_to_smooth(grams, evidence, adjusting)
            count_of_counts += formulas.count_of_counts(counts)
            run.append(Counts(grams, np.column_stack([counts, kept])))
        from_longer.spill()
        orders.insert(0, Adjusted(run, count_of_counts))
    return orders


def _tell_parts(grams: Array, counts: Array, kept: Array, parts: Sorter) -> None:
    """Send the evidence of some n-grams to their prefixes and to their suffixes."""
    columns, means = counts.shape[1], counts[:, MEAN]
    present = formulas.presence(counts).astype(float)[:, None]
    extensions = as_uncertain(present) if columns == UNCERTAIN else present
    parts.add(merge([Evidence.table(grams[:, :-1], columns, as_prefix=means, needed_by=kept)]))
    parts.add(Evidence.table(grams[:, 1:], columns, extensions=extensions, as_suffix=means, needed_by=kept))


def _counts_to_smooth(grams: Array, evidence: Evidence, adjusting: bool) -> Array:
    """An n-gram that opens a sentence has no word before it, and keeps its count. START itself is never predicted."""
    opening = grams[:, :1] == START
    counts = np.where(opening, evidence.listed, evidence.extensions) if adjusting else evidence.listed
    return np.where(opening, 0, counts) if grams.shape[1] == 1 else counts


def _shared_out(adjusted: Run, discounts: formulas.Discounts, backoffs: Run | None) -> Iterator[Counts]:
    """Each kept n-gram with its share and its context's weight. The weights also go to `backoffs`, as costs."""
    for (grams, values), contexts, context_of in by_context(adjusted.drain()):
        kept = values[:, -1] > 0
        shares, weights = formulas.share_out(values[:, :-1], kept, context_of, len(contexts), discounts)
        if backoffs is not None:
            backoffs.append(Counts(contexts, stored_cost(weights).astype(float)[:, None]))
        yield Counts(grams, np.column_stack([shares, weights[context_of]])).where(kept)


def _with_lower_order(shared: Iterator[Counts], lower: Run, store: Store) -> Run:
    """Sort the n-grams by their suffixes, to read the lower order beside them, and then sort them back."""
    by_suffix, by_prefix, suffixes = Sorter(store), Sorter(store), Lookup(lower.pieces())
    for grams, values in shared:
        by_suffix.add(Counts(np.roll(grams, -1, axis=1), values))
    for grams, values in by_suffix.drain():
        by_prefix.add(_interpolated(Counts(np.roll(grams, 1, axis=1), values), suffixes.values(grams[:, :-1])))
    return store.run(by_prefix.drain())


def _interpolated(shared: Counts, lower: Array) -> Counts:
    shares, weights = shared.values.T
    return Counts(shared.grams, np.column_stack([shares + weights * lower, lower]))
