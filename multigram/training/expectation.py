"""The E-step: a map over shards of raw text, and a sum."""

from collections.abc import Iterable

import numpy as np

from multigram.files.lines import batches
from multigram.fst.arrays import sum_by
from multigram.lm.em import Statistics, total
from multigram.parallel import Runner
from multigram.segmentation.search import Decoder

SHARD = 50_000  # characters


def expect_shard(decoder: Decoder, lines: list[str]) -> Statistics:
    """Expected counts through all segmentations and taggings that the beam keeps."""
    text = decoder.segmenter.read(lines)
    lattice = decoder.lattice(text, decoder.beam)
    found = decoder.engine.expect(lattice, decoder.beam)
    layers, entries = decoder.segmenter.cascade.lexicon.costs.shape
    cells = lattice.edges["layer"] * (entries + 1) + lattice.edges["entry"] + 1  # END, which is entry -1, falls off.
    counts = sum_by(cells, found.posteriors, layers * (entries + 1)).reshape(layers, -1)[:, 1:]
    reached = np.isfinite(found.totals)
    units = int((np.diff(text.bounds) - 1)[reached].sum())
    return Statistics(
        found.totals[reached].sum(), units, int((~reached).sum()), counts, found.transitions, found.counts
    )


def expect_corpus(decoder: Decoder, lines: Iterable[str], runner: Runner) -> Statistics:
    """The statistics of a stream of lines."""
    return total(runner.map(expect_shard, decoder, batches(lines, SHARD)))
