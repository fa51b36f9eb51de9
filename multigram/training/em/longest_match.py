"""The segmenter of Abate, Besacier and Seng (2010): a unigram model counted from longest matching."""

from collections.abc import Iterable

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.engine import EXACT, LazyEngine
from multigram.fst.lattice import Lattice
from multigram.io.lexicons.wordlist import Entry
from multigram.io.lines import batches
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.shards import SHARD


def longest_matches(lattice: Lattice, guessed: int) -> Array:
    """The edges that greedy matching takes: the longest word of the lexicon, or else the shortest unknown one."""
    edges = lattice.edges
    sizes = edges["end"] - edges["start"]
    ranked = np.argsort(np.where(edges["entry"] >= guessed, sizes, -sizes), kind="stable")
    chosen = np.zeros(lattice.bounds[-1], np.int64)
    chosen[edges["start"][ranked]] = ranked
    ends, taken, at = edges["end"][chosen].tolist(), [], 0
    while at < len(ends):
        taken.append(at)
        at = ends[at]
    return edges[chosen[taken]]


def counted_by_longest_match(segmenter: Segmenter, lines: Iterable[str]) -> list[Entry]:
    """The words of a segmenter that has one class, each with how often longest matching takes it."""
    engine, counts = LazyEngine(segmenter.cascade), np.zeros(len(segmenter.entry_tags))
    for batch in batches(lines, SHARD):
        entries = longest_matches(engine.expand(segmenter.read(batch), EXACT), segmenter.guessed)["entry"]
        counts += np.bincount(entries[entries >= 0], minlength=len(counts))
    return list(map(Entry, segmenter.spellings, counts.tolist()))[segmenter.guessed :]
