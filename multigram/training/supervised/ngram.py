"""A segmenter whose G is a word n-gram model."""

from typing import TYPE_CHECKING

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import cost_of
from multigram.fst.cascade import Cascade
from multigram.grammars.languages.language import Language, language_named
from multigram.grammars.lexicon import MAX_WORD, build_lexicon
from multigram.grammars.vocabulary import Vocabulary, folds_of
from multigram.io.streams import Source
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.words import SPECIAL, UNKNOWN, unescaped
from multigram.ngrams.files import read_arpa
from multigram.segmentation.segmenter import Segmenter
from multigram.storage.ngrams import ngrams_section
from multigram.training.supervised.assembly import Sample, estimate_guesser, guessed_names
from multigram.training.supervised.lexical import UNTAGGED

if TYPE_CHECKING:
    from multigram.conversion.converter import Converter


def parts_of_arpa(
    source: Source, encoding: str | None, language: str, dictionaries: bool = True
) -> tuple[Segmenter, "Converter | None"]:
    """What `train --lm` stores: a segmenter, and a converter too if the model has Chinese words."""
    model = read_arpa(source, encoding)
    segmenter = segmenter_of_ngrams(model, language_named(language))
    if language != "zh":
        return segmenter, None
    from multigram.conversion.building.mixing import converter_of_lm
    from multigram.grammars.pinyin.readings import pronouncer

    return segmenter, converter_of_lm(model, dictionaries) if any(map(pronouncer().can_read, model.words)) else None


def segmenter_of_ngrams(model: NgramModel, language: Language) -> Segmenter:
    """Its words are looked up exactly as written. The probability of <unk> is shared among all other spellings."""
    words = {
        label: language.restored(unescaped(word)) for label, word in enumerate(model.words) if label >= len(SPECIAL)
    }
    words = {label: word for label, word in words.items() if language.pieces(word) and len(word) <= MAX_WORD}
    if not words:
        raise DataError("the n-gram model has no words")
    spellings = list(words.values())
    vocabulary = Vocabulary(language, spellings, exact=True)
    examples = Sample(np.arange(len(words)), np.full(len(words), UNKNOWN), np.ones(len(words)))
    guesser = estimate_guesser(vocabulary, examples, examples, UNKNOWN + 1, language.longest)

    order = np.argsort(vocabulary.words, kind="stable")
    costs = cost_of(guesser.counts / guesser.counts.sum()).astype(np.float32)[None]
    guessing = vocabulary.pattern_lexicon(guesser.oov.size, guesser.patterns, guesser.classes.astype(np.int32), costs)
    known = build_lexicon(vocabulary.trie, vocabulary.words[order], np.array(list(words))[order], np.zeros(len(order)))
    cascade = Cascade(guessing | known, model.acceptor(), folds_of(vocabulary.alphabet), guesser.oov)
    names = [*guessed_names(language, guesser, [""] * len(SPECIAL)), *(spellings[at] for at in order.tolist())]
    details = {"spellings": names, "classes": model.words, "ngrams": ngrams_section(model)}
    return Segmenter(vocabulary.reader, cascade, [UNTAGGED], np.zeros(len(names), np.int32), len(costs[0]), details)
