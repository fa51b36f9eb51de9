"""The E-step: a map over shards of raw text, and a sum."""

import logging
from collections.abc import Iterable

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import sum_by
from multigram.lm.hmm.em import Statistics, total
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.training.corpora.shards import SHARD as SHARD
from multigram.training.corpora.shards import map_shards

_LOG = logging.getLogger("multigram")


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
    return total(map_shards(expect_shard, decoder, lines, runner))


def expect_text(decoder: Decoder, lines: Iterable[str], runner: Runner) -> Statistics:
    """The same for the text that is learnt from, whose lines should all have a path."""
    statistics = expect_corpus(decoder, lines, runner)
    if not statistics.units:
        raise DataError("no line of the raw text has a path through the model; check --language and the lexicon")
    if statistics.pathless:
        _LOG.warning("%d lines have no path through the model and were left out", statistics.pathless)
    return statistics
