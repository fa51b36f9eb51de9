"""Counting n-grams over a stream of text: a map over shards, and a sum."""

import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array
from multigram.io.lexicons.wordlist import read_wordlist
from multigram.io.lines import batches
from multigram.io.streams import STANDARD, Source
from multigram.lm.ngram import segmentations
from multigram.lm.ngram.counts import Counts
from multigram.lm.ngram.disk.spill import budget_of, summed
from multigram.lm.ngram.rows.parsing import WordReader
from multigram.lm.ngram.streams import stream_pieces
from multigram.lm.ngram.words import SPECIAL, START, UNKNOWN, Numbering, escaped
from multigram.ngrams.finer import FinerCuts
from multigram.ngrams.scratch import scratch_folder
from multigram.ngrams.shards import FINER, Counter, Shard, no_counts, searched_shard, split_shard
from multigram.parallel import Runner
from multigram.progress import progress
from multigram.segmentation.search.decoder import Decoder

DEFAULT_MEMORY = 1 << 30
_SHARD = 1_000_000  # characters, counted once for each segmentation
_SEARCH_WEIGHT = 4  # A search for fewer paths still takes about as much memory as so many segmentations.
_STREAM_GROWTH = 4  # The n-grams of a stream take about so many times its bytes.
_LOG = logging.getLogger("multigram")


def read_vocabulary(
    sources: Iterable[Source], encoding: str | None, decoder: Decoder | None, dict_format: str | None = None
) -> tuple[str, ...]:
    """The words of some lexicons as counts hold them. Special words that they list are passed over."""
    words = []
    for source in sources:
        entries = read_wordlist(
            source, encoding, decoder.segmenter.language.spaced if decoder else True, (), dict_format
        )
        # Without a model there is no language, but a list in an alphabet with case is one whose words hold spaces.
        cased = 2 * sum(entry.word.lower() != entry.word.upper() for entry in entries) > len(entries)
        if not (decoder or cased or source == STANDARD):
            entries = read_wordlist(source, encoding, spaced=False, dict_format=dict_format)
        words += [entry.word for entry in entries]
    if not (words := [escaped(word) for word in words if word not in SPECIAL]):
        raise DataError("the vocabulary has no words; it needs one on each line")
    return tuple(words)


def count_text(
    counter: Counter, lines: Iterable[str], numbering: Numbering, runner: Runner, memory: int | None = DEFAULT_MEMORY
) -> Iterator[Counts]:
    """The counts of the method in sorted pieces. `numbering` has taken in the words when the first piece comes.

    Without a limit on `memory`, the first best waits whole to be counted once, and only large tables go to the disk.
    """
    is_plain = counter.method == FINER or (counter.method == "expected" and not counter.uncertain)
    is_restricted = counter.first_words_only and counter.searched > 1 and counter.vocabulary is None
    counting, numbers = Counting(counter, numbering, runner, memory), None
    with scratch_folder() as folder:
        for piece in summed(counting.parts(lines), memory or DEFAULT_MEMORY, folder, counting.waiting()):
            if is_restricted:
                numbers = numbering.keep(counting.word_counts > 0) if numbers is None else numbers
                grams = numbers.take(piece.grams)
                piece = Counts(grams, piece.values).where(((grams >= 0) == (piece.grams >= 0)).all(axis=1))
            yield piece if is_plain else segmentations.apply_method(piece, counter.method)


class Counting:
    """One pass over a text, and for the method `finer` a second over its first best, which waits in TMPDIR."""

    def __init__(
        self, counter: Counter, numbering: Numbering, runner: Runner, memory: int | None = DEFAULT_MEMORY
    ) -> None:
        self._counter, self._numbering, self._runner = counter, numbering, runner
        self._closed = numbering.numbers(counter.closed_numbering)
        self.word_counts = np.zeros(len(numbering), np.int64)  # in the first best
        self._streams, self._budget = list[Array](), budget_of(memory) // _STREAM_GROWTH if memory else math.inf

    def parts(self, lines: Iterable[str]) -> Iterator[Counts]:
        """Tables whose sum, with what is then `waiting`, is the counts before any method is applied."""
        counter = self._counter
        shards = self._searched_shards(lines) if counter.decoder or counter.closed else self._split_shards(lines)
        if counter.method == FINER and counter.nbest > 1:
            with scratch_folder() as folder:
                saved: list[Path] = []
                yield from self._first_pass(_saving(shards, folder, saved))
                yield from self._second_pass(saved)
        else:
            yield from self._first_pass(shards)
        if counter.vocabulary:
            grams = np.full((len(self._closed), counter.order), -1, np.int32)
            grams[:, 0] = self._closed
            yield Counts(grams, np.zeros((len(grams), counter.columns)))

    def _first_pass(self, shards: Iterable[Shard]) -> Iterator[Counts]:
        pathless = 0
        for shard in shards:
            before, self.word_counts = self.word_counts, np.bincount(shard.stream, minlength=len(self._numbering))
            self.word_counts[: len(before)] += before
            pathless += shard.pathless
            if len(shard.counts.grams):
                yield shard.counts
            if not self._counter.uncertain:
                self._streams.append(shard.stream)
                if sum(stream.nbytes for stream in self._streams) >= self._budget:
                    yield from self.waiting()
        self._report(pathless)

    def _second_pass(self, streams: list[Path]) -> Iterator[Counts]:
        counter = self._counter

        cuts = FinerCuts(list(self._numbering), self.word_counts, counter.language, counter.nbest)
        with progress("cutting rare words", len(streams), " shards") as advance:
            for counts in self._runner.on_threads(
                lambda path: cuts.count(np.fromfile(path, np.int32), counter.order), streams
            ):
                advance(1)
                yield counts

    def waiting(self) -> Iterator[Counts]:
        """The counts of the first best that `parts` has not given yet, in sorted pieces."""
        if not any(map(len, self._streams)):
            return
        stream, columns = np.concatenate(self._streams), self._counter.columns
        self._streams.clear()
        for grams, values in stream_pieces(stream, self._counter.order, self._runner.on_threads):
            # What the first best has, the segmentation with the most has too.
            yield Counts(grams, values if columns == 1 else values.repeat(columns, axis=1))

    def _report(self, pathless: int) -> None:
        counts = self.word_counts
        if pathless:
            _LOG.warning("%d lines have no path through the model and were left out", pathless)
        if not counts.any():
            raise DataError("there is no text to count")
        words, distinct = counts[UNKNOWN:].sum(), np.count_nonzero(counts[len(SPECIAL) :])
        figures = {"sentences": counts[START], "units" if self._counter.units else "words": words, "distinct": distinct}
        figures |= {"<unk>": counts[UNKNOWN]} if self._counter.vocabulary else {}
        _LOG.info("%s", ", ".join(f"{name} {number:,}" for name, number in figures.items()))

    def _searched_shards(self, lines: Iterable[str]) -> Iterator[Shard]:
        size = _SHARD // max(self._counter.searched, _SEARCH_WEIGHT)
        for words, (stream, counts, pathless) in self._runner.map(searched_shard, self._counter, batches(lines, size)):
            numbers = np.append(self._numbering.numbers(words) if words else self._closed, np.int32(-1))  # -1 pads
            yield Shard(numbers.take(stream), Counts(numbers[counts.grams], counts.values), pathless)

    def _split_shards(self, lines: Iterable[str]) -> Iterator[Shard]:
        """A word becomes a string only where it first occurs in the whole text."""
        counter = self._counter

        def number_of(text: str) -> int:
            word = counter.word_of(text)
            return self._numbering[word] if counter.vocabulary is None or word in self._numbering else UNKNOWN

        reader = WordReader(number_of)
        for words, stream in self._runner.map(split_shard, replace(counter, vocabulary=None), batches(lines, _SHARD)):
            numbers = np.append(np.arange(len(SPECIAL), dtype=np.int32), reader.grams(words, 1))
            yield Shard(numbers.take(stream), no_counts(counter), 0)


def _saving(shards: Iterable[Shard], folder: Path, saved: list[Path]) -> Iterator[Shard]:
    for shard in shards:
        if len(shard.stream):
            saved.append(folder / str(len(saved)))
            saved[-1].write_bytes(shard.stream.data)
        yield shard
