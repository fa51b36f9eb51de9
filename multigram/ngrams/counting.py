"""Counting n-grams over a stream of text: a map over shards, and a sum."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array
from multigram.fst.first_use import cached_property
from multigram.io.lexicons.wordlist import read_wordlist
from multigram.io.lines import batches
from multigram.io.streams import STANDARD, Source
from multigram.limits import MAX_COUNT_ORDER, MAX_LINE
from multigram.lm.ngram import segmentations
from multigram.lm.ngram.counts import UNCERTAIN, Counts, check_order
from multigram.lm.ngram.disk.spill import budget_of, summed
from multigram.lm.ngram.rows.parsing import Phrases, WordReader, distinct_words, split_fields
from multigram.lm.ngram.streams import count_stream, stream_of
from multigram.lm.ngram.words import BYTE_ORDER_MARK, SPECIAL, UNKNOWN, Numbering, distinct_slices, escaped
from multigram.ngrams.scratch import scratch_folder
from multigram.ngrams.sentences import SEPARATORS, unwrapped
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder, check_nbest

DEFAULT_MEMORY = 1 << 30
_SHARD = 1_000_000  # characters, counted once for each segmentation
_SEARCH_WEIGHT = 4  # A search for fewer paths still takes about as much memory as so many segmentations.
_LONGEST_WORD = MAX_LINE // (MAX_COUNT_ORDER + 1)  # so that a line of counts can be read back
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
        segmentations.check_method(self.method)

    @property
    def uncertain(self) -> bool:
        """Whether segmentations are weighed. A single one is certain."""
        return self.method == "expected" and self.nbest > 1 and self.decoder is not None

    @property
    def columns(self) -> int:
        """How many numbers a count has before the method is applied."""
        return UNCERTAIN if self.uncertain else 2 if self.nbest > 1 and self.decoder is not None else 1

    @cached_property
    def closed_numbering(self) -> Numbering:
        """The numbers of the closed vocabulary."""
        return Numbering(self.vocabulary or ())


class Shard(NamedTuple):
    """What some lines hold."""

    stream: Array  # The first best of each line. It is counted later, with many others. Empty for uncertain counts.
    counts: Counts  # all that the stream does not tell
    pathless: int  # lines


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
    counter: Counter, lines: Iterable[str], numbering: Numbering, runner: Runner, memory: int = DEFAULT_MEMORY
) -> Iterator[Counts]:
    """The counts of the method in sorted pieces. `numbering` takes in the words."""
    method = "multiple" if counter.method == "expected" and not counter.uncertain else counter.method
    with scratch_folder() as folder:
        for piece in summed(count_shards(counter, lines, numbering, runner, memory), memory, folder):
            yield segmentations.apply_method(piece, method)


def count_shards(
    counter: Counter, lines: Iterable[str], numbering: Numbering, runner: Runner, memory: int = DEFAULT_MEMORY
) -> Iterator[Counts]:
    """Tables whose sum is the counts before any method is applied, over the numbers of `numbering`."""
    closed = numbering.numbers(counter.closed_numbering)
    shards = (_searched_shards if counter.decoder else _segmented_shards)(counter, lines, numbering, runner)
    # In real text, a word brings about one new n-gram for each order above 2.
    words_at_once = budget_of(memory) // (max(counter.order - 2, 1) * (4 * counter.order + 8 * counter.columns))
    streams, pathless, counted = list[Array](), 0, False
    for shard in shards:
        pathless, counted = pathless + shard.pathless, counted or len(shard.stream) + len(shard.counts.grams) > 0
        if len(shard.counts.grams):
            yield shard.counts
        streams.append(shard.stream)
        if sum(map(len, streams)) >= words_at_once:
            yield _count_streams(counter, streams)
    if pathless:
        _LOG.warning("%d lines have no path through the model and were left out", pathless)
    if not counted:
        raise DataError("there is no text to count")
    if streams:
        yield _count_streams(counter, streams)
    if counter.vocabulary:
        grams = np.full((len(closed), counter.order), -1, np.int32)
        grams[:, 0] = closed
        yield Counts(grams, np.zeros((len(closed), counter.columns)))


def _count_streams(counter: Counter, streams: list[Array]) -> Counts:
    """This empties the list. What the first best has, the segmentation with the most has too."""
    grams, values = count_stream(np.concatenate(streams), counter.order)
    streams.clear()
    return Counts(grams, values if counter.columns == 1 else values.repeat(counter.columns, axis=1))


def _searched_shards(counter: Counter, lines: Iterable[str], numbering: Numbering, runner: Runner) -> Iterator[Shard]:
    closed = numbering.numbers(counter.closed_numbering)
    size = _SHARD // max(counter.nbest, _SEARCH_WEIGHT)
    for words, (stream, counts, pathless) in runner.map(_search, counter, batches(lines, size)):
        numbers = np.append(numbering.numbers(words) if words else closed, np.int32(-1))  # -1 pads
        yield Shard(numbers.take(stream), Counts(numbers[counts.grams], counts.values), pathless)


def _search(counter: Counter, lines: list[str]) -> tuple[list[str], Shard]:
    """The part that threads or a cluster share. Word numbers index the words given, or else the closed vocabulary."""
    assert counter.decoder
    lines = [line.replace(BYTE_ORDER_MARK, " ") for line in lines]
    text = counter.decoder.segmenter.read(lines)
    paths, steps = (
        counter.decoder.nbest(text, counter.nbest, False) if counter.nbest > 1 else counter.decoder.best(text)
    )
    pathless, paths = len(lines) - len(np.unique(paths["line"])), paths[paths["last"] > paths["first"]]

    chosen, choices = segmentations.distinct_steps(paths, steps)
    starts, ends = text.units["start"][steps["start"][chosen]], text.units["end"][steps["end"][chosen] - 1]
    words, numbers = _numbered(counter, *distinct_slices("\n".join(lines), starts, ends))
    numbers = numbers.take(choices) if len(paths) else numbers
    if counter.uncertain:
        return words, Shard(numbers[:0], segmentations.count_expected(paths, numbers, counter.order), pathless)
    others = segmentations.count_beyond_first(paths, steps, numbers, counter.order)
    return words, Shard(segmentations.first_best_stream(paths, numbers), others, pathless)


def _numbered(counter: Counter, texts: list[str], items: Array) -> tuple[list[str], Array]:
    """A shard's words, and the number of each of the `items`, which are indices into `texts`."""
    if counter.vocabulary is not None:
        closed = counter.closed_numbering
        return [], np.array([closed.get(escaped(text), UNKNOWN) for text in texts], np.int32).take(items)
    words = [*SPECIAL, *map(_as_counted, texts)]
    if len(set(words)) < len(words):  # Texts such as `a b` and `a_b` are one word.
        return list(numbering := Numbering(words)), numbering.numbers(words[len(SPECIAL) :]).take(items)
    return words, items + np.int32(len(SPECIAL))


def _as_counted(word: str) -> str:
    if len(word) > _LONGEST_WORD:
        raise DataError(f"a word has more than {_LONGEST_WORD:,} characters; is the text cut into words?")
    return escaped(word)


def _segmented_shards(counter: Counter, lines: Iterable[str], numbering: Numbering, runner: Runner) -> Iterator[Shard]:
    """A word becomes a string only where it first occurs in the whole text."""

    def number_of(text: str) -> int:
        if counter.vocabulary is None:
            return numbering[_as_counted(text)]
        return numbering[word] if (word := escaped(text)) in counter.closed_numbering else UNKNOWN

    reader, nothing = WordReader(number_of), Counts(np.zeros((0, counter.order), np.int32), np.zeros((0, 1)))
    for words, stream in runner.map(_split, SEPARATORS, batches(lines, _SHARD)):
        numbers = np.append(np.arange(len(SPECIAL), dtype=np.int32), reader.grams(words, 1))
        yield Shard(numbers.take(stream), nothing, 0)


def _split(separators: str, lines: list[str]) -> tuple[Phrases, Array]:
    """The distinct words of some lines, and their stream, in which those are numbered after the special ones."""
    fields, bounds = split_fields(unwrapped("\n".join(lines)), separators)
    words, items = distinct_words(fields)
    sentences = np.flatnonzero(np.diff(bounds))
    return words, stream_of(items + np.int32(len(SPECIAL)), bounds[sentences], bounds[sentences + 1])
