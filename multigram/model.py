"""The public face of a model."""

import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar, overload

from multigram.core import Core  # Released pickles look for it here.
from multigram.errors import DataError
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.given_words import Dictionaries, entry_of_item, read_entries
from multigram.io.lines import batches
from multigram.io.streams import Source
from multigram.results import Change, Forbidden, Path, Score, Transcript, Word, best_words
from multigram.speech.weights import FRAME_SHIFT, CorrectionWeights, DecodingWeights
from multigram.storage.container import write_container

if TYPE_CHECKING:
    import pynini

    from multigram.speech.decoding.assembly import TokenList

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
        """Cut text into words.

        Args:
            text: One line, or many.

        Returns:
            The words, which are slices of the line, without white space. For many lines, a list for each.

        Raises:
            TypeError: A text is not a string.
            DataError: A line is too long, or has no path.
        """
        return self._core.decoder.cut_line(text) if isinstance(text, str) else _each(self._core.decoder.cut, text)

    @overload
    def tag(self, text: str) -> list[Word]: ...  # type: ignore[overload-overlap]
    @overload
    def tag(self, text: Iterable[str]) -> list[list[Word]]: ...
    def tag(self, text: str | Iterable[str]) -> Any:
        """Cut text into words, and tag them.

        Returns:
            The words of `segment`, each as a `Word` with its tag and its offsets. It takes and raises what `segment`
            does.
        """
        return self._core.decoder.tag_line(text) if isinstance(text, str) else _each(self._core.decoder.tag, text)

    @overload
    def search_words(self, text: str) -> list[Word]: ...  # type: ignore[overload-overlap]
    @overload
    def search_words(self, text: Iterable[str]) -> list[list[Word]]: ...
    def search_words(self, text: str | Iterable[str]) -> Any:
        """The words under which a search index should hold the text.

        Returns:
            Each `Word` of `tag`, preceded by the others that a query may be cut into there: common words inside it,
            words of other likely cuts, and the parts of a Latin word. It takes and raises what `segment` does.
        """
        decoder = self._core.decoder
        return decoder.index_line(text) if isinstance(text, str) else _each(decoder.index_words, text)

    def tag_words(self, words: Sequence[str]) -> list[Word]:
        """Tag a sentence that is cut into words already.

        Returns:
            A `Word` for each. Offsets are into the words joined by single spaces.

        Raises:
            DataError: `words` is one string, or a word is blank.
        """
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
        """The likeliest analyses of a line.

        Args:
            text: One line, or many.
            n: How many are wanted, up to 1,000.
            tags: Let them differ in tags alone. Otherwise they are segmentations, each with its best tagging.

        Returns:
            At most `n` paths, the cheapest first, each with its cost and posterior. For many lines, a list for each.

        Raises:
            TypeError: A text is not a string.
            DataError: `n` is out of range, or the search would outgrow its limits.
        """
        return _each(lambda lines: self._core.decoder.analyse(lines, n, tags), text, _BATCH // max(n, 1))

    @overload
    def score(self, text: str) -> Score: ...  # type: ignore[overload-overlap]
    @overload
    def score(self, text: Iterable[str]) -> list[Score]: ...
    def score(self, text: str | Iterable[str]) -> Any:
        """How likely the generative model finds a line.

        Args:
            text: One line, or many.

        Returns:
            Natural log probabilities by the best path and over all paths, and the number of units. For many lines, a
            list.
        """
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
        """Convert pinyin to characters. Whatever is not pinyin stays as it is.

        Args:
            text: One line as it was typed, with or without tones and spaces, or many.
            fuzzy: Also take z for zh, in for ing and the like.
            method: `mixed`, `ngram`, `memm` or `hmm`; by default, the best that the model has.
            scheme: `pinyin`, or a layout of double pinyin: `xiaohe`, `ziranma` or `microsoft`.
            traditional: Write Traditional characters.

        Returns:
            The likeliest text. For many lines, a list.

        Raises:
            TypeError: A text is not a string.
            DataError: The model lacks the method, there is no such scheme, or a line is too long.
        """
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
        """The likeliest conversions of one line of pinyin.

        Returns:
            At most `n` paths with distinct texts, the cheapest first. The options and errors are those of `convert`.
        """
        return self._core.conversion(method).convert([_line(text)], n, fuzzy, scheme, traditional)[0]

    def choose(
        self,
        candidates: "Sequence[Any] | pynini.Fst",
        n: int = 1,
        *,
        method: str | None = None,
        traditional: bool = False,
    ) -> list[Path]:
        """Choose among the candidates of a recogniser of speech or of writing.

        Args:
            candidates: For each position its characters or syllables: a string or list of equally likely ones, or a
                mapping to their probabilities. Or an acyclic machine over characters.
            n: How many texts are wanted.
            method: As for `convert`.
            traditional: As for `convert`.

        Returns:
            At most `n` paths with distinct texts, the cheapest first.

        Raises:
            DataError: The candidates have another form, or the machine has a cycle.
        """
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

        weights = CorrectionWeights(boldness, scale, bonus)
        return self._core.corrector.choose([hypotheses_of(hypotheses)], weights)[0].text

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
        """I for one line: an acceptor of its units, ready to compose with M.

        Returns:
            The machine, with M's input symbols. It holds the discriminative weights for units, if the model has them.
        """
        from multigram.segmentation.machines import text_fst

        return text_fst(self._core.decoder.segmenter, _line(text))

    def machines(self, *, pinyin: bool = False) -> "dict[str, pynini.Fst]":
        """The machines of the cascade, for composing by hand.

        Args:
            pinyin: Give the converter's, and not the segmenter's.

        Returns:
            By name, with their symbol tables: U from ordinary strings to units, M to words, T to classes, and G. With
            `pinyin`: H from letters to syllables, HM to words, and G.
        """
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
        """A model that also has some words. This one stays as it is.

        Args:
            user_dict: A file, or a list of files and of `(word, count, tag…)` tuples, as for `load`.
            encoding: That of the files, where it cannot be told.
            dict_format: Their format, in place of the detected one.

        Raises:
            DataError: A file or an entry cannot be used.
        """
        return self._with_entries(
            read_entries(user_dict, "user_dict", encoding, self._core.parts.conventions, dict_format)
        )

    def without_words(self, words: str | Iterable[str]) -> "Model":
        """A model that never gives some words, as if each had the count 0. This one stays as it is.

        Args:
            words: One word, or many.

        Raises:
            DataError: A word is blank, or too long.
        """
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
        """Write the model file, without user dictionaries, rules or options.

        Args:
            path: Where. An older file stays whole until the new one is complete.

        Raises:
            DataError: The file cannot be written.
        """
        write_container(path, self._core.parts.sections())
