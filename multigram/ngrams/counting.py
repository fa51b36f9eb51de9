"""Counting n-grams over a stream of text: a map over shards, and a sum."""

import logging
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from multigram.files.lines import batches
from multigram.files.streams import STANDARD, Source
from multigram.files.wordlist import read_wordlist
from multigram.fst.arrays import Array, table
from multigram.fst.errors import DataError
from multigram.fst.lattice import PATH
from multigram.lm.counts import Counts, check_order
from multigram.lm.fields import BLANKS, distinct_texts, split_fields
from multigram.lm.segmentations import apply_method, check_method, count_paths
from multigram.lm.spill import summed
from multigram.lm.words import SPECIAL, UNKNOWN, Numbering, distinct_slices, escaped
from multigram.parallel import Runner
from multigram.segmentation.search import Decoder, check_nbest

DEFAULT_MEMORY = 1 << 30
_SHARD = 1_500_000  # characters, counted once for each segmentation
_LOG = logging.getLogger("multigram")


@dataclass(frozen=True)
class Counter:
    """How to count. Without a decoder, the text is taken to be cut into words."""

    decoder: Decoder | None
    order: int = 3
    nbest: int = 1
    method: str = "multiple"
    vocabulary: tuple[str, ...] | None = None  # escaped; all other words count as <unk>

    def __post_init__(self) -> None:
        check_order(self.order)
        check_nbest(self.nbest)
        check_method(self.method)

    @property
    def uncertain(self) -> bool:
        """Whether segmentations are weighed. A single one is certain."""
        return self.method == "expected" and self.nbest > 1 and self.decoder is not None


def read_vocabulary(sources: Iterable[Source], encoding: str | None, decoder: Decoder | None) -> tuple[str, ...]:
    """The words of some lexicons as counts hold them. Special words that they list are passed over."""
    words = []
    for source in sources:
        # Without a model there is no language, but a list in an alphabet with case is one whose words hold spaces.
        entries = read_wordlist(source, encoding, spaced=True)
        cased = 2 * sum(entry.word.lower() != entry.word.upper() for entry in entries) > len(entries)
        if not (decoder.segmenter.language.spaced if decoder else cased) and source != STANDARD:
            entries = read_wordlist(source, encoding, spaced=False)
        words += [entry.word for entry in entries]
    if not (words := [escaped(word) for word in words if word not in SPECIAL]):
        raise DataError("the vocabulary has no words; it needs one on each line")
    return tuple(words)


def count_shard(counter: Counter, lines: list[str]) -> tuple[list[str], Counts, int]:
    """The words of a shard, counts over their indices, and the number of lines that had no path."""
    texts, items, paths = _segmentations(counter, lines)
    numbering = Numbering(counter.vocabulary or ())
    if counter.vocabulary is None:
        numbers = numbering.numbers(map(escaped, texts))
    else:
        numbers = np.array([numbering.get(escaped(text), UNKNOWN) for text in texts], np.int32)
    counts = count_paths(paths, numbers[items], counter.order, counter.uncertain)
    return list(numbering) if counter.vocabulary is None else [], counts, len(lines) - len(np.unique(paths["line"]))


def _segmentations(counter: Counter, lines: list[str]) -> tuple[list[str], Array, Array]:
    joined = "\n".join(lines)
    if counter.decoder is None:
        fields, bounds = split_fields(joined, BLANKS + "\u200b\ufeff")
        texts, items = distinct_texts(fields)
        return texts, items, table(PATH, line=np.arange(len(lines)), first=bounds[:-1], last=bounds[1:], posterior=1)
    text = counter.decoder.segmenter.read(lines)
    paths, steps = (
        counter.decoder.nbest(text, counter.nbest, False) if counter.nbest > 1 else counter.decoder.best(text)
    )
    return *distinct_slices(joined, text.units["start"][steps["start"]], text.units["end"][steps["end"] - 1]), paths


def count_text(
    counter: Counter, lines: Iterable[str], numbering: Numbering, runner: Runner, memory: int = DEFAULT_MEMORY
) -> Iterator[Counts]:
    """The counts of the method in sorted pieces. `numbering` takes in the words."""
    method = "multiple" if counter.method == "expected" and not counter.uncertain else counter.method
    try:
        with tempfile.TemporaryDirectory(prefix="multigram-") as folder:
            for piece in summed(count_shards(counter, lines, numbering, runner), memory, Path(folder)):
                yield apply_method(piece, method)
    except OSError as error:
        raise DataError(f"{tempfile.gettempdir()}: cannot spill counts: {error.strerror}; set TMPDIR") from None


def count_shards(counter: Counter, lines: Iterable[str], numbering: Numbering, runner: Runner) -> Iterator[Counts]:
    """The counts of each shard before any method is applied, over the numbers of `numbering`."""
    closed = numbering.numbers(Numbering(counter.vocabulary or ()))
    size = _SHARD // max(counter.nbest, 5)
    pathless, counts = 0, None
    for words, counts, lost in runner.map(count_shard, counter, batches(lines, size)):
        numbers = np.append(numbering.numbers(words) if words else closed, np.int32(-1))
        pathless += lost
        yield Counts(numbers[counts.grams], counts.values)
    if counts is None:
        raise DataError("there is no text to count")
    if counter.vocabulary:
        grams = np.full((len(closed), counter.order), -1, np.int32)
        grams[:, 0] = closed
        yield Counts(grams, np.zeros((len(closed), counts.values.shape[1])))
    if pathless:
        _LOG.warning("%d lines have no path through the model and were left out", pathless)
