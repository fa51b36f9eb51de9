"""The public face of a model."""

import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, overload

from multigram.errors import DataError
from multigram.fst.engine_names import engine_named
from multigram.fst.first_use import cached_property
from multigram.io.lexicons.entries import Entry, merged
from multigram.io.lexicons.given_words import Dictionaries, entry_of_item, latest, read_entries
from multigram.io.lines import batches
from multigram.io.streams import Source
from multigram.parts import Parts
from multigram.results import Change, Forbidden, Path, Score, Transcript, Word, best_words
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.search.word_rules import Rules
from multigram.speech.weights import FRAME_SHIFT, CorrectionWeights, DecodingWeights
from multigram.storage.container import write_container

if TYPE_CHECKING:
    import pynini

    from multigram.conversion.search import Conversion
    from multigram.speech.correction.corrector import Corrector
    from multigram.speech.decoding.assembly import FrameDecoders, TokenList
    from multigram.training.corpora.spool import Corpus

Result = TypeVar("Result")
_BATCH = 8000  # characters
_PINYIN_BATCH = 32_000  # Reading pinyin has a fixed cost of a few milliseconds for each batch.


def _each(function: Callable[[list[str]], list[Result]], text: str | Iterable[str], size: int = _BATCH) -> Any:
    """The result for one string, or a list of results for many."""
    if isinstance(text, str):
        return function([text])[0]
    results: list[Result] = []
    for batch in batches(_strings(text, "text"), size):
        try:
            results += function(batch)
        except Forbidden as error:
            raise DataError(f"the text at index {len(results) + error.line}: {error}") from None
    return results


def _strings(items: Any, name: str) -> Iterator[str]:
    """The items, each checked to be a string. A missing value in a table of texts arrives as None or NaN."""
    if isinstance(items, bytes | bytearray):
        raise TypeError(f"the {name} must be a string, not bytes")
    if not isinstance(items, Iterable):
        raise TypeError(f"the {name} must be a string, not {reprlib.repr(items)}")
    for index, item in enumerate(items):
        if not isinstance(item, str):
            raise TypeError(f"the {name} at index {index} must be a string, not {reprlib.repr(item)}")
        yield item


def _line(text: object) -> str:
    if not isinstance(text, str):
        raise TypeError(f"the text must be one string, not {reprlib.repr(text)}")
    return text


@dataclass(frozen=True, eq=False)
class Core:
    """A model's parts with the options that they were loaded with. `Model` and the commands are two faces of it."""

    parts: Parts
    entries: list[Entry]  # of user dictionaries, as given: a word may occur again
    engine: str
    beam: float | None
    listed: list[Entry] = field(default_factory=list)  # of lexicons, which are only evidence
    generative: bool = False
    join_names: bool = False
    rules: tuple[bytes, ...] = ()  # acceptors, as `io.rules` stores them

    def __post_init__(self) -> None:
        engine_named(self.engine)

    def __reduce__(self) -> tuple[Any, ...]:
        """The searches are left out. They are made again when first needed."""
        return Core, tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def decoder(self) -> Decoder:
        """The search for words, with the user's own among them."""
        segmenter = self.parts.segmenter.generative if self.generative else self.parts.segmenter
        if self.listed:
            from multigram.segmentation.vocabulary.listed_words import with_lexicon

            segmenter = with_lexicon(segmenter, merged(self.listed))
        if entries := latest(self.entries):
            from multigram.segmentation.vocabulary.user_words import with_user_words

            segmenter = with_user_words(segmenter, entries)
        removed = tuple(entry.word for entry in entries if entry.removes)
        return Decoder(segmenter, self.engine, self.beam, Rules(removed, self.join_names, self.rules))

    def adapted(self, corpus: "Corpus", jobs: int) -> "Core":
        """The same options with a segmenter that has learnt from raw text."""
        from multigram.parallel import Runner
        from multigram.training.adaptation.adapting import adapted

        with Runner(jobs) as runner:
            segmenter = adapted(self.parts.segmenter, corpus, runner, self.engine)
        return replace(self, parts=self.parts.with_segmenter(segmenter))

    @cached_property
    def scoring_decoder(self) -> Decoder:
        """The search for probabilities of the text. Prices that make up for discriminative weights would spoil them."""
        if self.parts.segmenter.weights and (self.entries or self.listed) and not self.generative:
            return replace(self, generative=True).decoder
        return self.decoder

    @cached_property
    def _conversions(self) -> "dict[tuple[str | None, bool], Conversion]":
        return {}

    def conversion(self, method: str | None, spoken: bool = False) -> "Conversion":
        """The search from pinyin to characters. If it is for `spoken` input, the user's words are hot words."""
        if (key := (method, spoken and bool(self.entries))) not in self._conversions:
            from multigram.conversion.search import conversion_of

            entries = latest(self.entries)
            self._conversions[key] = conversion_of(self.parts, method, entries, self.engine, self.beam, spoken)
        return self._conversions[key]

    @cached_property
    def corrector(self) -> "Corrector":
        """The search from a transcript to what was more likely said."""
        from multigram.speech.correction.corrector import Corrector

        return Corrector(self.conversion(None, spoken=True))

    @cached_property
    def frame_decoders(self) -> "FrameDecoders":
        """The searches from a recogniser's frames to words."""
        from multigram.speech.decoding.assembly import FrameDecoders

        conversion = partial(self.conversion, None, spoken=True)
        return FrameDecoders(self.parts.ngrams, conversion, latest(self.entries), self.engine, self.beam)


class Model:
    """Made by `multigram.load` or `multigram.train`. It may be shared between threads, and pickled.

    A method that takes a string also takes many, and then returns a list with the result for each.
    """

    def __init__(self, core: Core) -> None:
        self._core = core

    def __repr__(self) -> str:
        return f"<multigram.Model on the {self._core.engine} engine>"

    @property
    def language(self) -> str:
        """The code of its language."""
        return self._core.parts.segmenter.language.code

    @property
    def tags(self) -> list[str]:
        """The tags that it can give."""
        return list(self._core.decoder.segmenter.tags)

    @property
    def universal_tags(self) -> dict[str, str]:
        """The universal part of speech (UPOS) of each tag that has one."""
        from multigram.io.universal_tags import universal_tags

        return universal_tags(self.tags, self.language)

    @overload
    def segment(self, text: str) -> list[str]: ...  # type: ignore[overload-overlap]
    @overload
    def segment(self, text: Iterable[str]) -> list[list[str]]: ...
    def segment(self, text: str | Iterable[str]) -> Any:
        """The words, which are slices of the text."""
        return self._core.decoder.cut_line(text) if isinstance(text, str) else _each(self._core.decoder.cut, text)

    @overload
    def tag(self, text: str) -> list[Word]: ...  # type: ignore[overload-overlap]
    @overload
    def tag(self, text: Iterable[str]) -> list[list[Word]]: ...
    def tag(self, text: str | Iterable[str]) -> Any:
        """The words with their tags and offsets."""
        return self._core.decoder.tag_line(text) if isinstance(text, str) else _each(self._core.decoder.tag, text)

    @overload
    def search_words(self, text: str) -> list[Word]: ...  # type: ignore[overload-overlap]
    @overload
    def search_words(self, text: Iterable[str]) -> list[list[Word]]: ...
    def search_words(self, text: str | Iterable[str]) -> Any:
        """For a search index: each word, preceded by the other words that a query may be cut into there."""
        decoder = self._core.decoder
        return decoder.index_line(text) if isinstance(text, str) else _each(decoder.index_words, text)

    def tag_words(self, words: Sequence[str]) -> list[Word]:
        """Tags for words that are given. Offsets are into the words joined by single spaces."""
        if isinstance(words, str) or not all(
            map(self._core.decoder.segmenter.language.pieces, _strings(words, "word"))
        ):
            raise DataError("tag_words takes a list of words, none of them blank")
        text = self._core.decoder.segmenter.read_words([list(words)])
        return best_words(self._core.decoder.analyses([" ".join(words)], text, self._core.decoder.best(text))[0])

    @overload
    def nbest(self, text: str, n: int, *, tags: bool = False) -> list[Path]: ...  # type: ignore[overload-overlap]
    @overload
    def nbest(self, text: Iterable[str], n: int, *, tags: bool = False) -> list[list[Path]]: ...
    def nbest(self, text: str | Iterable[str], n: int, *, tags: bool = False) -> Any:
        """The `n` best segmentations, each with its best tagging, or with `tags` the `n` best tagged ones."""
        return _each(lambda lines: self._core.decoder.analyse(lines, n, tags), text, _BATCH // max(n, 1))

    @overload
    def score(self, text: str) -> Score: ...  # type: ignore[overload-overlap]
    @overload
    def score(self, text: Iterable[str]) -> list[Score]: ...
    def score(self, text: str | Iterable[str]) -> Any:
        """The log probability of the text."""
        decoder = self._core.scoring_decoder
        return _each(lambda lines: decoder.scores(decoder.segmenter.read(lines)), text)

    @overload
    def convert(  # type: ignore[overload-overlap]
        self,
        text: str,
        *,
        fuzzy: bool = False,
        method: str | None = None,
        scheme: str = "pinyin",
        traditional: bool = False,
    ) -> str: ...
    @overload
    def convert(
        self,
        text: Iterable[str],
        *,
        fuzzy: bool = False,
        method: str | None = None,
        scheme: str = "pinyin",
        traditional: bool = False,
    ) -> list[str]: ...
    def convert(
        self,
        text: str | Iterable[str],
        *,
        fuzzy: bool = False,
        method: str | None = None,
        scheme: str = "pinyin",
        traditional: bool = False,
    ) -> Any:
        """Pinyin as characters. Whatever is not pinyin stays as it is."""
        return _each(
            lambda lines: self._core.conversion(method).texts(lines, fuzzy, scheme, traditional), text, _PINYIN_BATCH
        )

    def conversions(
        self,
        text: str,
        n: int,
        *,
        fuzzy: bool = False,
        method: str | None = None,
        scheme: str = "pinyin",
        traditional: bool = False,
    ) -> list[Path]:
        """The `n` best distinct conversions of one line of pinyin."""
        return self._core.conversion(method).convert([_line(text)], n, fuzzy, scheme, traditional)[0]

    def choose(
        self,
        candidates: "Sequence[Any] | pynini.Fst",
        n: int = 1,
        *,
        method: str | None = None,
        traditional: bool = False,
    ) -> list[Path]:
        """The `n` best texts from weighted characters or syllables for each position, or from an acyclic machine."""
        from multigram.conversion.candidates import from_fst, from_positions

        lattice = from_fst(candidates) if hasattr(candidates, "arc_type") else from_positions(candidates)
        return self._core.conversion(method).choose([lattice], n, traditional)[0]

    def decode(
        self,
        log_probs: Any,
        tokens: "TokenList",
        *,
        blank: str | int | None = None,
        lexicon: Source | None = None,
        scale: float = DecodingWeights.scale,
        bonus: float = DecodingWeights.bonus,
        traditional: bool = False,
    ) -> str:
        """The text of one utterance, from the output of a CTC model.

        Args:
            log_probs: Frames by tokens, as an array or a tensor: log probabilities, probabilities or logits.
            tokens: The names of the columns: a list, a mapping to their numbers, or a tokens.txt or vocab.json.
            blank: The blank's name or number, if it has none of the usual names.
            lexicon: Kaldi's lexicon.txt, for tokens such as phones. It needs a model with an n-gram model.
            scale: The weight of the recogniser beside the language model.
            bonus: Nats for each character, or for each word of a language with spaces.
            traditional: Whether to write Traditional characters.

        Raises:
            DataError: The matrix has another shape than the tokens or holds a NaN, or no word can be spelt.
        """
        decoder, weights = self._core.frame_decoders.of(tokens, blank, lexicon), DecodingWeights(scale, bonus)
        return decoder.decode(decoder.segments_in(log_probs), weights, traditional=traditional)[0].text

    def transcripts(
        self,
        log_probs: Any,
        tokens: "TokenList",
        n: int = 1,
        *,
        frame_shift: float = FRAME_SHIFT,
        blank: str | int | None = None,
        lexicon: Source | None = None,
        scale: float = DecodingWeights.scale,
        bonus: float = DecodingWeights.bonus,
        traditional: bool = False,
    ) -> list[Transcript]:
        """As `decode`, but the `n` best distinct texts, with each word's times and confidence.

        `frame_shift` is the seconds from one frame to the next.
        """
        decoder, weights = self._core.frame_decoders.of(tokens, blank, lexicon), DecodingWeights(scale, bonus)
        return decoder.decode(decoder.segments_in(log_probs), weights, n, frame_shift, traditional)

    @overload
    def correct(self, text: str, *, boldness: float = 0.0) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def correct(self, text: Iterable[str], *, boldness: float = 0.0) -> list[str]: ...
    def correct(self, text: str | Iterable[str], *, boldness: float = 0.0) -> Any:
        """A transcript with the characters mended that sound right and are written wrong. All else stays in its place.

        `boldness` is taken off the price of each change, in nats. Below zero there are fewer changes.
        """
        weights = CorrectionWeights(boldness)
        return _each(lambda lines: [found.text for found in self._core.corrector.correct(lines, weights)], text)

    def corrections(self, text: str, *, boldness: float = 0.0) -> list[Change]:
        """The changes that `correct` makes to one text, each with its confidence."""
        return self._core.corrector.correct([_line(text)], CorrectionWeights(boldness), confidences=True)[0].changes

    def correct_hypotheses(
        self,
        hypotheses: Sequence[Any],
        *,
        boldness: float = 0.0,
        scale: float = CorrectionWeights.scale,
        bonus: float = CorrectionWeights.bonus,
    ) -> str:
        """The best text from a recogniser's N best of one utterance, which may take characters from several.

        Args:
            hypotheses: Texts, `(text, score)` pairs, or mappings with those two keys. A score is a log probability.
            boldness: As for `correct`.
            scale: The weight of the scores beside the language model.
            bonus: Nats for each character of a hypothesis.

        Raises:
            DataError: A hypothesis has no text, or its score is not a number.
        """
        from multigram.speech.correction.hypotheses import hypotheses_of

        return self._core.corrector.choose([hypotheses_of(hypotheses)], CorrectionWeights(boldness, scale, bonus))[
            0
        ].text

    def lattice(self, text: str, *, beam: float | None = None, strings: bool = False) -> "pynini.Fst":
        """The likely analyses of a line, with every cost that `segment` counts. In a notebook it shows as a picture.

        Args:
            text: One line.
            beam: How many nats behind the best a path may lie; by default, the model's beam.
            strings: Give an acceptor of ordinary strings, in which spaces part the words.

        Returns:
            Without `strings`, a transducer from words to tags, with symbol tables.

        Raises:
            DataError: The line is too long, or the beam is negative.
        """
        from multigram.segmentation.lattices import lattice_fst

        decoder = self._core.decoder
        return lattice_fst(decoder, _line(text), decoder.beam if beam is None else beam, strings)

    def acceptor(self, text: str) -> "pynini.Fst":
        """I for a line, ready to compose with M."""
        from multigram.segmentation.machines import text_fst

        return text_fst(self._core.decoder.segmenter, _line(text))

    def machines(self, *, pinyin: bool = False) -> "dict[str, pynini.Fst]":
        """U, M, T and G with their symbol tables. With `pinyin`, the converter's H, HM and G."""
        from multigram.conversion.machines import converter_fsts
        from multigram.segmentation.machines import segmenter_fsts

        return (
            converter_fsts(self._core.conversion(None).converter)
            if pinyin
            else segmenter_fsts(self._core.decoder.segmenter)
        )

    def with_words(
        self, user_dict: Dictionaries, *, encoding: str | None = None, dict_format: str | None = None
    ) -> "Model":
        """A model that also has these words, given as to `load`. This one stays as it is."""
        return self._with_entries(
            read_entries(user_dict, "user_dict", encoding, self._core.parts.conventions, dict_format)
        )

    def without_words(self, words: str | Iterable[str]) -> "Model":
        """A model that never gives these words, as if each had the count 0. This one stays as it is."""
        given = enumerate([words] if isinstance(words, str) else _strings(words, "word"))
        return self._with_entries([entry_of_item((word, 0), f"words[{index}]") for index, word in given])

    def with_rule(self, rule: "pynini.Fst | Source") -> "Model":
        """A model whose segmentations also obey a rule. This one stays as it is.

        Args:
            rule: A weighted acceptor, or its file, over ordinary strings in which spaces part the words. What it costs
                a segmentation, in nats, is added to the model's cost. One that it rejects is never given.

        Raises:
            DataError: The machine is not such an acceptor, or its file cannot be read.
        """
        from multigram.io.rules import stored_rule

        return Model(replace(self._core, rules=(*self._core.rules, stored_rule(rule))))

    def adapt(self, texts: str | Iterable[str], *, jobs: int = 1) -> "Model":
        """Learn the new words of raw text, as `train -m MODEL --raw` does.

        Args:
            texts: Lines or documents, such as those that are to be segmented. An iterator is read once.
            jobs: The number of threads.

        Returns:
            A model with those words and with this one's options. `save` keeps them. This one stays as it is.

        Raises:
            DataError: The model is a word n-gram model.
        """
        from multigram.training.corpora.spool import rereadable

        documents = [texts] if isinstance(texts, str) else _strings(texts, "text")
        with rereadable(line for document in documents for line in document.splitlines()) as corpus:
            return Model(self._core.adapted(corpus, jobs))

    def _with_entries(self, entries: list[Entry]) -> "Model":
        return Model(replace(self._core, entries=[*self._core.entries, *entries]))

    def save(self, path: Source) -> None:
        """Write the model file. User dictionaries are not part of it."""
        write_container(path, self._core.parts.sections())
