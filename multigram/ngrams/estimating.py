"""From counts to an ARPA file, in memory or on disk."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from multigram.io.streams import Source
from multigram.lm.ngram.counts import Counts
from multigram.lm.ngram.disk.model import DiskModel
from multigram.lm.ngram.disk.pruning import prune_on_disk
from multigram.lm.ngram.disk.smoothing import estimate_on_disk
from multigram.lm.ngram.disk.spill import Store
from multigram.lm.ngram.levels import levels_of_sorted
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.pruning import prune
from multigram.lm.ngram.smoothing import KNESER_NEY, estimate, estimate_levels, order_of_model
from multigram.lm.ngram.words import Numbering
from multigram.ngrams.files import count_pieces, read_counts, write_arpa
from multigram.ngrams.scratch import scratch_folder
from multigram.parallel import Runner


class Estimation(NamedTuple):
    """How to make a model of counts."""

    order: int | None = None
    smoothing: str = KNESER_NEY
    cutoffs: Sequence[float] = ()
    threshold: float | None = None  # of pruning
    size: int | None = None  # to prune to


def estimate_files(
    sources: Sequence[Source], target: Source, how: Estimation, encoding: str | None = None, memory: int | None = None
) -> list[int]:
    """Write the model of the sum of some count files, and return its number of n-grams of each order."""
    numbering = Numbering()
    if memory is not None:
        return _estimate_on_disk(count_pieces(sources, encoding, numbering), numbering, target, how, memory)
    model = estimate(read_counts(sources, encoding, numbering), list(numbering), how.order, how.smoothing, how.cutoffs)
    return _written(target, prune(model, how.threshold, how.size))


def estimate_counted(
    pieces: Iterator[Counts], numbering: Numbering, target: Source, how: Estimation, memory: int | None, jobs: int
) -> list[int]:
    """The same for the pieces of `counting.count_text`."""
    if memory is not None:
        return _estimate_on_disk(pieces, numbering, target, how, memory)
    pieces, mapper = chain([next(pieces)], pieces), Runner(jobs).on_threads  # The first completes `numbering`.
    levels = levels_of_sorted(pieces, len(numbering), mapper)
    order_of_model(how.order, len(levels.links))
    model = estimate_levels(levels, list(numbering), how.smoothing, how.cutoffs, mapper=mapper)
    return _written(target, prune(model, how.threshold, how.size))


def _estimate_on_disk(
    pieces: Iterable[Counts], numbering: Numbering, target: Source, how: Estimation, memory: int
) -> list[int]:
    with scratch_folder() as folder:
        store = Store(folder, memory)
        on_disk = estimate_on_disk(pieces, numbering, store, how.order, how.smoothing, how.cutoffs)
        return _written(target, prune_on_disk(on_disk, store, how.threshold, how.size))


def _written(target: Source, model: NgramModel | DiskModel) -> list[int]:
    sizes = (f"{size:,} {order}-grams" for order, size in enumerate(model.sizes, 1))
    logging.getLogger("multigram").info("writing %s", ", ".join(sizes))
    write_arpa(target, model)
    return model.sizes
