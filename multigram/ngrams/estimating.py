"""From count files to an ARPA file, in memory or on disk."""

from collections.abc import Sequence
from typing import NamedTuple

from multigram.io.streams import Source
from multigram.lm.ngram.disk.pruning import prune_on_disk
from multigram.lm.ngram.disk.smoothing import estimate_on_disk
from multigram.lm.ngram.disk.spill import Store
from multigram.lm.ngram.pruning import prune
from multigram.lm.ngram.smoothing import KNESER_NEY, estimate
from multigram.lm.ngram.words import Numbering
from multigram.ngrams.files import count_pieces, read_counts, write_arpa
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
) -> None:
    """Write the model of the sum of some count files. With a limit on `memory`, the tables lie on disk."""
    numbering, (order, smoothing, cutoffs, threshold, size) = Numbering(), how
    if memory is None:
        model = estimate(read_counts(sources, encoding, numbering), list(numbering), order, smoothing, cutoffs)
        write_arpa(target, prune(model, threshold, size))
        return
    with scratch_folder() as folder:
        store, pieces = Store(folder, memory), count_pieces(sources, encoding, numbering)
        on_disk = estimate_on_disk(pieces, numbering, store, order, smoothing, cutoffs)
        write_arpa(target, prune_on_disk(on_disk, store, threshold, size))
