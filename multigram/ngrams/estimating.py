"""From counts to an ARPA file, in memory or on disk."""

import logging
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from multigram.io.streams import Source
from multigram.lm.ngram.counts import Counts
from multigram.lm.ngram.disk.model import DiskModel
from multigram.lm.ngram.disk.pruning import prune_on_disk
from multigram.lm.ngram.disk.smoothing import estimate_on_disk
from multigram.lm.ngram.disk.spill import Store
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.pruning import prune
from multigram.lm.ngram.smoothing import KNESER_NEY, estimate
from multigram.lm.ngram.words import Numbering
from multigram.ngrams.files import count_pieces, gathered, write_arpa
from multigram.ngrams.scratch import scratch_folder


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
    return estimate_pieces(count_pieces(sources, encoding, numbering), numbering, target, how, memory)


def estimate_pieces(
    pieces: Iterable[Counts], numbering: Numbering, target: Source, how: Estimation, memory: int | None = None
) -> list[int]:
    """The same for tables over the numbers of `numbering`. With a limit on `memory`, they are kept on disk."""
    order, smoothing, cutoffs, threshold, size = how
    if memory is None:
        model = estimate(gathered(pieces, numbering), list(numbering), order, smoothing, cutoffs)
        return _written(target, prune(model, threshold, size))
    with scratch_folder() as folder:
        store = Store(folder, memory)
        on_disk = estimate_on_disk(pieces, numbering, store, order, smoothing, cutoffs)
        return _written(target, prune_on_disk(on_disk, store, threshold, size))


def _written(target: Source, model: NgramModel | DiskModel) -> list[int]:
    sizes = (f"{size:,} {order}-grams" for order, size in enumerate(model.sizes, 1))
    logging.getLogger("multigram").info("writing %s", ", ".join(sizes))
    write_arpa(target, model)
    return model.sizes
