"""The parts of a converting model."""

from dataclasses import dataclass

import numpy as np

from multigram.errors import require
from multigram.fst.acceptor import Acceptor
from multigram.fst.arcs import check_costs
from multigram.fst.arrays import Array, within
from multigram.fst.cascade import Cascade
from multigram.fst.first_use import cached_property
from multigram.fst.lexicon import FOLD, Lexicon
from multigram.grammars.pinyin.homophones import character_lexicon
from multigram.grammars.pinyin.reader import PinyinReader
from multigram.lm.classes import ClassBigram
from multigram.lm.memm.model import Memm

_NO_FOLDS = np.zeros(0, FOLD)


@dataclass(frozen=True)
class Converter:
    """H ∘ M ∘ T ∘ G. A word that has several labels, as in a class HMM, is listed once for each."""

    reader: PinyinReader
    words: list[str]
    labels: Array  # int32 [words]
    costs: Array  # float32 [layers, words]: -log P(word | label)
    lexicon: Lexicon  # from syllables
    entry_words: Array  # int32 [entries]
    acceptor: Acceptor
    last_labels: Array | None = None  # int32 [states]: the label that leads to each, if it tells the word
    bigram: ClassBigram | None = None
    memm: Memm | None = None

    def __post_init__(self) -> None:
        labels, entries = len(self.acceptor.priors), len(self.lexicon.labels)
        require(self.labels.shape == (len(self.words),) and within(self.labels, 0, labels), "a word has no label")
        require(self.costs.shape == (self.acceptor.layers, len(self.words)), "a word has no cost")
        require(self.entry_words.shape == (entries,) and within(self.entry_words, 0, len(self.words)), "bad entries")
        check_costs(self.costs)
        if self.bigram or self.memm:
            last = self.last_labels
            require(
                last is not None and last.shape == (self.acceptor.states,) and within(last, 0, labels), "bad states"
            )
        require(not self.bigram or len(self.bigram.classes) == labels, "the classes do not fit the words")
        require(not self.memm or (len(self.memm.commonest), len(self.memm.sounds)) == (labels, entries), "bad C-MEMM")
        _ = self.phonetic

    @cached_property
    def phonetic(self) -> tuple[Cascade, Array]:
        """The cascade that reads syllables, and the word of each of its entries."""
        return Cascade(self.lexicon, self.acceptor, _NO_FOLDS), self.entry_words

    @cached_property
    def written(self) -> tuple[Cascade, Array]:
        """The cascade that reads characters, and the word of each of its entries."""
        lexicon, entry_words = character_lexicon(self.words, self.labels, self.costs)
        return Cascade(lexicon, self.acceptor, _NO_FOLDS), entry_words
