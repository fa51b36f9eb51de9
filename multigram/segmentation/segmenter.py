"""The parts of a segmenting model."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from multigram.errors import DataError, require
from multigram.fst.arrays import Array, code_points, within
from multigram.fst.cascade import Cascade
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import Text
from multigram.grammars.languages.language import Language
from multigram.grammars.position import set_layers
from multigram.grammars.units import Reader
from multigram.lm.crf.scoring import weighted
from multigram.lm.crf.weights import Scorer, Weights
from multigram.storage.container import refusing
from multigram.storage.hmm import hmm_section, read_hmm
from multigram.storage.items import part, strings

if TYPE_CHECKING:
    from multigram.lm.hmm.model import Hmm
    from multigram.lm.ngram.model import NgramModel


@dataclass(frozen=True)
class Segmenter:
    """The entries of its lexicon are the OOV model's, then the patterns', then those of words."""

    reader: Reader
    cascade: Cascade
    tags: list[str]
    entry_tags: Array  # int32 [entries]: indices into `tags`
    guessed: int  # the number of entries before those of words
    details: Mapping[str, Any]  # what segmenting does not need, so that a stored model can leave it unread
    weights: Weights | None = None  # discriminative ones, which are added to the costs of the cascade

    def __post_init__(self) -> None:
        require(len(self.cascade.folds) == len(self.reader.alphabet), "the alphabet does not fit the machines")
        require(self.entry_tags.dtype == np.int32, "the tags have the wrong type")
        require(self.entry_tags.shape == self.cascade.lexicon.labels.shape, "the tags do not fit the lexicon")
        require(within(self.entry_tags, 0, len(self.tags)), "an entry has no tag")
        labels = len(self.cascade.acceptor.priors)
        require(not self.weights or len(self.weights.label_tags) == labels, "the weights do not fit the classes")

    @property
    def language(self) -> Language:
        """The language of its alphabet."""
        return self.reader.alphabet.language

    @cached_property
    def spellings(self) -> list[str]:
        """For each entry, its word as most often written, or a name in angle brackets."""
        return self._strings("spellings", len(self.entry_tags))

    @cached_property
    def classes(self) -> list[str]:
        """The name of each label of G."""
        return self._strings("classes", len(self.cascade.acceptor.priors))

    @cached_property
    def hmm(self) -> "Hmm":
        """The counts behind the weights."""
        if "hmm" not in self.details:
            raise DataError("this needs a class HMM, and the model is a word n-gram")
        with refusing(self.details):
            hmm = read_hmm(part(self.details, "hmm"))
            require(len(hmm.entry_classes) <= len(self.entry_tags), "the counts do not fit the lexicon")
            require(hmm.classes == len(self.cascade.acceptor.priors), "the counts do not fit the classes")
            return hmm

    @cached_property
    def ngrams(self) -> "NgramModel | None":
        """The word n-gram model that is its G, if it has one."""
        if "ngrams" not in self.details:
            return None
        from multigram.storage.ngrams import read_ngrams

        with refusing(self.details):
            return read_ngrams(part(self.details, "ngrams"), self.classes)

    def _strings(self, name: str, size: int) -> list[str]:
        with refusing(self.details):
            found = strings(self.details, name)
            require(len(found) == size, f"the {name} do not fit the machines")
            return found

    def read(self, lines: list[str]) -> Text:
        """I for lines of raw text."""
        return self._prepared(self.reader.read(lines), lines, by_words=False)

    def read_words(self, sentences: list[list[str]]) -> Text:
        """I for sentences that are cut into words."""
        return self._prepared(self.reader.read_words(sentences), map(" ".join, sentences), by_words=True)

    def read_cut(self, lines: list[str]) -> Text:
        """I for lines in which white space parts words."""
        return self._prepared(self.reader.read_cut(lines), lines, by_words=True)

    def _prepared(self, text: Text, lines: Iterable[str], by_words: bool) -> Text:
        text = text._replace(codes=code_points("\n".join(lines)))
        if self.cascade.acceptor.layers > 1:
            set_layers(text.units, self.reader.alphabet.stops, self.cascade.acceptor.layers, by_words)
        return weighted(self.scorer, text) if self.scorer else text

    def with_hmm(self, hmm: "Hmm") -> "Segmenter":
        """The same words and classes, weighted by other counts, which may overrule any gap that was sure before."""
        cascade = replace(
            self.cascade, lexicon=replace(self.cascade.lexicon, costs=hmm.emission_costs()), acceptor=hmm.acceptor()
        )
        weights = self.weights and replace(self.weights, sure_share=math.inf)
        return replace(self, cascade=cascade, weights=weights, details={**self.details, "hmm": hmm_section(hmm)})

    @cached_property
    def generative(self) -> "Segmenter":
        """The model without discriminative weights, whose costs are probabilities of the text."""
        return replace(self, weights=None) if self.weights else self

    @cached_property
    def scorer(self) -> Scorer | None:
        """The discriminative weights, indexed for this alphabet."""
        alphabet = self.reader.alphabet
        return self.weights.scorer(alphabet.keys, alphabet.kinds, self.cascade.oov.size) if self.weights else None

    def __reduce__(self) -> tuple[Any, ...]:
        """Workers get the machines and none of the details."""
        return Segmenter, (self.reader, self.cascade, self.tags, self.entry_tags, self.guessed, {}, self.weights)
