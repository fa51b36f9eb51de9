"""How text is counted, and the part of that work which threads or a cluster share: from some lines to their words."""

import reprlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, code_points
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import CUT, SPACE, Paths, Text
from multigram.grammars.languages.language import Language, language_named
from multigram.grammars.speech.spoken import MARKER, PAUSE, spoken
from multigram.io.text.sentences import split_sentences
from multigram.limits import MAX_COUNT_ORDER, MAX_LINE
from multigram.lm.ngram import segmentations
from multigram.lm.ngram.counts import UNCERTAIN, Counts, check_order
from multigram.lm.ngram.rows.parsing import Phrases, distinct_texts, distinct_words, split_fields
from multigram.lm.ngram.streams import stream_of
from multigram.lm.ngram.words import BYTE_ORDER_MARK, SPECIAL, UNKNOWN, Numbering, distinct_slices, escaped
from multigram.ngrams.closed import ClosedVocabulary
from multigram.ngrams.sentences import SEPARATORS, unwrapped
from multigram.results import Forbidden
from multigram.segmentation.search.decoder import Decoder, check_nbest

FINER = "finer"  # the counting method whose further segmentations are those of `finer.FinerCuts`
_LONGEST_WORD = MAX_LINE // (MAX_COUNT_ORDER + 1)  # so that a line of counts can be read back
_FIRST_STAND_IN = 0xF0000  # A marker is searched as one character for private use, of which spoken text has none.


@dataclass(frozen=True)
class Counter:
    """How to count. Without a decoder, the text is taken to be cut into words."""

    decoder: Decoder | None
    order: int = 3
    nbest: int = 1
    method: str = "multiple"
    vocabulary: tuple[str, ...] | None = None  # escaped; all other words count as <unk>
    closed: bool = False  # The text is cut again, into the words of the vocabulary.
    spoken: bool = False
    units: bool = False  # Each unit is a word. It needs no decoder.
    first_words_only: bool = False  # N-grams with a word that no first best has are left out.
    language_code: str = "zh"  # where there is no decoder

    def __post_init__(self) -> None:
        check_order(self.order)
        check_nbest(self.nbest)
        if self.method != FINER:
            segmentations.check_method(self.method)

    @property
    def language(self) -> Language:
        """That of the text."""
        return self.decoder.segmenter.language if self.decoder else language_named(self.language_code)

    @property
    def searched(self) -> int:
        """How many segmentations of a line a search must find."""
        return self.nbest if self.method != FINER and (self.decoder or self.closed) else 1

    @property
    def uncertain(self) -> bool:
        """Whether segmentations are weighed. A single one is certain."""
        return self.method == "expected" and self.searched > 1

    @property
    def columns(self) -> int:
        """How many numbers a count has before the method is applied."""
        return UNCERTAIN if self.uncertain else 2 if self.searched > 1 else 1

    @cached_property
    def closed_numbering(self) -> Numbering:
        """The numbers of the vocabulary, if there is one."""
        return Numbering(map(self._in_spoken_case, self.vocabulary or ()))

    @cached_property
    def closed_vocabulary(self) -> ClosedVocabulary:
        """The same words, indexed for cutting text into them."""
        return ClosedVocabulary(list(self.closed_numbering), self.language)

    def word_of(self, text: str) -> str:
        """A word of the text as it is counted, if the vocabulary has it."""
        if len(text) > _LONGEST_WORD:
            raise DataError(f"a word has more than {_LONGEST_WORD:,} characters; is the text cut into words?")
        if self.spoken and text.lower() in ("<unk>", "[unk]"):
            return SPECIAL[UNKNOWN]
        return escaped(self._in_spoken_case(text))

    def _in_spoken_case(self, word: str) -> str:
        """Capitals are not heard. They stay in markers, and in the foreign words of a script that has none."""
        return word.lower() if self._folds_case and not MARKER.fullmatch(word) else word

    @cached_property
    def _folds_case(self) -> bool:
        return self.spoken and self.language.spaced


class Shard(NamedTuple):
    """What some lines hold."""

    stream: Array  # The first best of each line. It is counted later, with many others, unless counts are uncertain.
    counts: Counts  # all that the stream does not tell
    pathless: int  # lines


def searched_shard(counter: Counter, lines: list[str]) -> tuple[list[str], Shard]:
    """For raw text or a closed cut. Word numbers index the words that are returned, or else the vocabulary."""
    cuts, pathless = None, 0
    if counter.decoder:
        words, numbers, (paths, steps), cuts, pathless = _search_placed(counter, counter.decoder, lines)
        stream = segmentations.first_best_stream(paths, numbers)
    else:
        fields, bounds = split_fields(_cut_text(counter, lines), SEPARATORS)
        words, numbers = _numbered(counter, *distinct_texts(fields))
        stream = _stream_of_lines(numbers, bounds)
    if not len(stream):
        return [], Shard(stream, no_counts(counter), pathless)
    if counter.vocabulary is not None:
        own = np.array([counter.closed_numbering.get(word, UNKNOWN) for word in words], np.int32)
        if counter.closed:
            cuts = np.zeros(len(stream), bool) if cuts is None else segmentations.first_best_stream(paths, cuts) == CUT
            paths, steps = counter.closed_vocabulary.recut(words, own, stream, cuts, counter.searched)
        words, numbers = [], steps["entry"].copy() if counter.closed else own.take(numbers)
        stream = segmentations.first_best_stream(paths, numbers)
    if counter.uncertain:
        return words, Shard(stream, segmentations.count_expected(paths, numbers, counter.order), pathless)
    if counter.searched == 1:
        return words, Shard(stream, no_counts(counter), pathless)
    return words, Shard(stream, segmentations.count_beyond_first(paths, steps, numbers, counter.order), pathless)


def split_shard(counter: Counter, lines: list[str]) -> tuple[Phrases, Array]:
    """For text that needs no search: its distinct words, and its stream, in which they follow the special ones."""
    fields, bounds = split_fields(_cut_text(counter, lines), SEPARATORS)
    words, items = distinct_words(fields)
    return words, _stream_of_lines(items + np.int32(len(SPECIAL)), bounds)


def no_counts(counter: Counter) -> Counts:
    """An empty table."""
    return Counts(np.zeros((0, counter.order), np.int32), np.zeros((0, counter.columns)))


def _stream_of_lines(words: Array, bounds: Array) -> Array:
    sentences = np.flatnonzero(np.diff(bounds))
    return stream_of(words, bounds[sentences], bounds[sentences + 1])


def _cut_text(counter: Counter, lines: list[str]) -> str:
    """Sentences in which white space parts the words that are to be counted."""
    text, language = unwrapped("\n".join(lines)), counter.language
    if counter.spoken:
        text = _read_out(text.split("\n"), language)
    if not counter.units:
        return text

    def parted(text: str) -> str:
        return "\n".join(" ".join(language.units(line)) for line in language.restored(text).split("\n"))

    parts = MARKER.split(text) if counter.spoken else [text]
    parts[::2] = map(parted, parts[::2])
    return " ".join(parts)


def _read_out(lines: list[str], language: Language) -> str:
    return spoken("\n".join(sentence for line in lines for sentence in split_sentences(line)), language.code)


def _search_placed(counter: Counter, decoder: Decoder, lines: list[str]) -> tuple[list[str], Array, Paths, Array, int]:
    """If a rule forbids a line, find it by halves: reading the text out may have parted the lines."""
    try:
        return _search(counter, decoder, lines)
    except Forbidden as error:
        if len(lines) == 1:
            raise DataError(f"{getattr(lines[0], 'place', reprlib.repr(lines[0]))}: {error}") from None
        for half in (lines[: len(lines) // 2], lines[len(lines) // 2 :]):
            _search_placed(counter, decoder, half)
        raise


def _search(counter: Counter, decoder: Decoder, lines: list[str]) -> tuple[list[str], Array, Paths, Array, int]:
    """The distinct words, each step's among them, the paths, the gap before each step, and the lines without a path."""
    lines, markers = [line.replace(BYTE_ORDER_MARK, " ") for line in lines], dict[str, str]()
    if counter.spoken:
        said = _read_out(lines, counter.language)
        lines = MARKER.sub(lambda m: markers.setdefault(m[0], chr(_FIRST_STAND_IN + len(markers))), said).split("\n")
    text, whole = decoder.segmenter.read(lines), "\n".join(lines)
    if counter.spoken:
        _cut_at_pauses(text, whole)
    n = 1 if counter.closed else counter.searched
    paths, steps = decoder.nbest(text, n, False) if n > 1 else decoder.best(text, tags=False)
    pathless, paths = len(lines) - len(np.unique(paths["line"])), paths[paths["last"] > paths["first"]]

    chosen, choices = segmentations.distinct_steps(paths, steps)
    starts, ends = text.units["start"][steps["start"][chosen]], text.units["end"][steps["end"][chosen] - 1]
    texts, items = distinct_slices(whole, starts, ends)
    stood_for = {stand_in: marker for marker, stand_in in markers.items()}
    words, numbers = _numbered(counter, [stood_for.get(text, text) for text in texts], items)
    gaps = text.units["gap"].take(steps["start"])
    gaps[gaps == SPACE] = CUT
    return words, numbers.take(choices) if len(paths) else numbers, Paths(paths, steps), gaps, pathless


def _cut_at_pauses(text: Text, whole: str) -> None:
    """Where spaces part only syllables, a word could otherwise reach over a pause."""
    pauses = np.flatnonzero(code_points(whole) == ord(PAUSE))
    text.units["gap"][np.searchsorted(text.units["start"], pauses)] = CUT


def _numbered(counter: Counter, texts: list[str], items: Array) -> tuple[list[str], Array]:
    """A shard's words, and the number of each of the `items`, which are indices into `texts`."""
    words = [*SPECIAL, *map(counter.word_of, texts)]
    if len(set(words)) < len(words):  # Texts such as `a b` and `a_b` are one word.
        return list(numbering := Numbering(words)), numbering.numbers(words[len(SPECIAL) :]).take(items)
    return words, items + np.int32(len(SPECIAL))
