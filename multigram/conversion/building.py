"""Converters over the words of a model that exists already: an n-gram model or a class HMM."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from multigram.conversion.converter import Converter
from multigram.fst.acceptor import Acceptor
from multigram.fst.arrays import Array, offsets
from multigram.fst.errors import DataError
from multigram.grammars.alphabet import LETTER
from multigram.grammars.homophones import phonetic_lexicon
from multigram.grammars.lexicon import MAX_WORD
from multigram.grammars.pinyin import PinyinReader
from multigram.grammars.readings import Reading, pronouncer
from multigram.grammars.spelling import build_speller
from multigram.grammars.unknown import spelling_costs
from multigram.lm.ngram import NgramModel
from multigram.lm.words import UNKNOWN
from multigram.segmentation.segmenter import Segmenter

Seen = Mapping[str, Mapping[Reading, int]]
_UNKNOWN_CHARACTER = 10.0  # -log P(character | <unk>)
_GUESSES = 3  # classes in which a class HMM may take a lone character that it does not know


@cache
def _reader() -> PinyinReader:
    return PinyinReader(pronouncer().syllables, build_speller(pronouncer().syllables))


def common_characters() -> list[str]:
    """The characters of Unicode's basic block that have a reading, simplified ones first."""
    characters = [character for character in pronouncer().usual if "\u4e00" <= character <= "\u9fff"]
    return sorted(characters, key=lambda character: not character.encode("gb2312", "ignore"))


def build_converter(words: list[str], labels: Array, costs: Array, acceptor: Acceptor, seen: Seen) -> Converter:
    """A converter for those of the words that can be read."""
    speaker = pronouncer()
    kept = [at for at, word in enumerate(words) if speaker.can_read(word) and len(word) <= MAX_WORD]
    words, labels, costs = [words[at] for at in kept], labels[kept].astype(np.int32), costs[:, kept].astype(np.float32)
    lexicon, entry_words = phonetic_lexicon((speaker.costs(word, seen.get(word, {})) for word in words), labels, costs)
    return Converter(_reader(), words, labels, costs, lexicon, entry_words, acceptor)


def converter_of_ngrams(model: NgramModel, seen: Seen | None = None) -> Converter:
    """A character that is no word of the model counts as <unk>, and costs less the commoner the words that hold it."""
    if not any(map(pronouncer().can_read, model.words)):
        raise DataError("the n-gram model has no Chinese words; check its --encoding")
    usage: dict[str, float] = {}
    for word, chance in zip(model.words, np.exp(-model.costs[0]).tolist()):
        for character in word:
            usage[character] = usage.get(character, 0) + chance
    known = set(model.words)
    others = [character for character in common_characters() if character not in known]
    extras = _UNKNOWN_CHARACTER - np.log1p(1e5 * np.array([usage.get(character, 0) for character in others])) / 2
    labels = np.concatenate([np.arange(len(model.words)), np.full(len(others), UNKNOWN)])
    costs = np.concatenate([np.zeros(len(model.words)), extras])[None]
    return build_converter([*model.words, *others], labels, costs, model.acceptor(), seen or {})


def converter_of_hmm(segmenter: Segmenter) -> Converter:
    """Every word in every class, and lone characters as the unknown-word closure spells them."""
    if segmenter.language.code != "zh":
        raise DataError(f"pinyin needs a Chinese model, and this one is for {segmenter.language.code!r}")
    cascade, characters = segmenter.cascade, common_characters()
    lexicon, rows = cascade.lexicon, cascade.folds["row"][segmenter.reader.spell(characters)[0]]
    bounds = offsets(np.ones(len(characters), int))
    spelt = spelling_costs(cascade.closure, rows, bounds[:-1], bounds[1:])
    unseen = np.flatnonzero(rows == LETTER)  # They share one row, and so its probability; the commoner get more.
    spelt[unseen] += np.log((np.arange(len(unseen)) + 1000) * np.log1p(len(unseen) / 1000))[:, None]
    size = cascade.closure.size
    rough = spelt + lexicon.costs[0, :size] + cascade.acceptor.priors[lexicon.labels[:size]]
    guesses = np.argsort(rough, axis=1, kind="stable")[:, :_GUESSES]
    words = [*segmenter.spellings, *(character for character in characters for _ in range(guesses.shape[1]))]
    labels = np.concatenate([lexicon.labels, lexicon.labels[guesses.ravel()]])
    guessed = lexicon.costs[:, guesses.ravel()] + np.take_along_axis(spelt, guesses, axis=1).ravel()
    return build_converter(words, labels, np.hstack([lexicon.costs, guessed]), cascade.acceptor, {})
