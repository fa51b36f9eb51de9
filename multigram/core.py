"""What stands behind a `Model` and behind each command: the parts, the options, and the searches over them."""

from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from multigram.fst.engine_names import engine_named
from multigram.fst.first_use import cached_property
from multigram.io.lexicons.entries import Entry, merged
from multigram.io.lexicons.given_words import latest
from multigram.parts import Parts
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.search.word_rules import Rules

if TYPE_CHECKING:
    from multigram.conversion.search import Conversion
    from multigram.speech.correction.corrector import Corrector
    from multigram.speech.decoding.assembly import FrameDecoders
    from multigram.training.corpora.spool import Corpus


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
