"""Converters over the words of a model that exists already: an n-gram model or a class HMM."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from multigram.conversion.building.dictionaries import common_characters
from multigram.conversion.converter import Converter
from multigram.conversion.scripts import simplified_form
from multigram.errors import DataError
from multigram.fst.acceptor import Acceptor
from multigram.fst.arrays import Array, offsets
from multigram.grammars.alphabet import LETTER
from multigram.grammars.pinyin.homophones import lexicon_of, spoken_entries
from multigram.grammars.pinyin.reader import PinyinReader
from multigram.grammars.pinyin.readings import Reading, pronouncer
from multigram.grammars.pinyin.spelling import build_speller
from multigram.limits import MAX_WORD
from multigram.lm.hmm.oov import spelling_costs
from multigram.lm.ngram.model import NgramModel, probability_of
from multigram.lm.ngram.words import UNKNOWN
from multigram.segmentation.segmenter import Segmenter

Seen = Mapping[str, Mapping[Reading, int]]

_UNKNOWN_CHARACTER = 10.0  # -log P(character | <unk>): about 20,000 characters share it
_NOTICED_USAGE = 1e-5  # A character whose words make up less of the text than this is as good as unused.
_USAGE_POWER = 0.5  # A character that is common inside words is less common alone.
_VARIANT_COST = 15.0  # It keeps such a word out of lists too.
_GUESSES = 3  # classes in which a class HMM may take a lone character that it does not know; more only add entries
_FLAT_RANKS = 1000  # The Zipf-Mandelbrot offset: characters up to about this rank are equally likely.


@cache
def _reader() -> PinyinReader:
    return PinyinReader(pronouncer().syllables, build_speller(pronouncer().syllables))


def build_converter(words: list[str], labels: Array, costs: Array, acceptor: Acceptor, seen: Seen) -> Converter:
    """A converter for those of the words that can be read."""
    speaker = pronouncer()
    kept = [at for at, word in enumerate(words) if speaker.can_read(word) and len(word) <= MAX_WORD]
    words, labels, costs = [words[at] for at in kept], labels[kept].astype(np.int32), costs[:, kept].astype(np.float32)
    surcharges = _variant_costs(words, costs[0] + acceptor.priors[labels])
    lexicon, entry_words = lexicon_of(spoken_entries(words, seen, costs + surcharges), labels)
    return Converter(_reader(), words, labels, costs, lexicon, entry_words, acceptor)


def _variant_costs(words: list[str], priors: Array) -> Array:
    """Whoever types pinyin does not mean a word's Traditional form, if the model finds the Simplified one likelier."""
    text = "\n".join(words)
    forms = {ord(character): form for character in set(text) if (form := simplified_form(character)) != character}
    twins = {at: form for at, form in enumerate(text.translate(forms).split("\n")) if words and form != words[at]}
    least, costs = dict.fromkeys(twins.values(), np.inf), np.zeros(len(words), np.float32)
    for word, prior in zip(words, priors.tolist()):
        if word in least:
            least[word] = min(least[word], prior)
    costs[[at for at, form in twins.items() if least[form] <= priors[at]]] = _VARIANT_COST
    return costs


def converter_over(model: NgramModel, seen: Seen, first_label: int = 0) -> Converter:
    """A converter for the model's own words, from one of them on."""
    labels = np.arange(first_label, len(model.words))
    converter = build_converter(model.words[first_label:], labels, np.zeros((1, len(labels))), model.acceptor(), seen)
    return replace(converter, last_labels=model.last_words.astype(np.int32))


def require_chinese(model: NgramModel) -> None:
    """Refuse a model that has nothing to convert to."""
    if not any(map(pronouncer().can_read, model.words)):
        raise DataError("the n-gram model has no Chinese words; check its --encoding")


def converter_of_ngrams(model: NgramModel) -> Converter:
    """G is the model as it stands. A character that is no word of it counts as <unk>."""
    require_chinese(model)
    known = set(model.words)
    others = [character for character in common_characters() if character not in known]
    labels = np.concatenate([np.arange(len(model.words)), np.full(len(others), UNKNOWN)])
    costs = np.concatenate([np.zeros(len(model.words)), _unknown_character_costs(model, others)])[None]
    return build_converter([*model.words, *others], labels, costs, model.acceptor(), {})


def _unknown_character_costs(model: NgramModel, characters: list[str]) -> Array:
    """A character costs less the commoner the words that hold it."""
    usage: dict[str, float] = {}
    for word, probability in zip(model.words, probability_of(model.costs[0]).tolist()):
        for character in word:
            usage[character] = usage.get(character, 0) + probability
    usages = np.array([usage.get(character, 0) for character in characters])
    return _UNKNOWN_CHARACTER - _USAGE_POWER * np.log1p(usages / _NOTICED_USAGE)


def converter_of_hmm(segmenter: Segmenter) -> Converter:
    """Every word in every class, and lone characters as the OOV model spells them."""
    if segmenter.language.code != "zh":
        raise DataError(f"pinyin needs a Chinese model, and this one is for {segmenter.language.code!r}")
    cascade, characters = segmenter.cascade, common_characters()
    lexicon, spelt = cascade.lexicon, _spelling_costs(segmenter, characters)
    unknown = slice(cascade.oov.size)  # The first entries stand for unknown words, one for each class.
    out_of_context = spelt + lexicon.costs[0, unknown] + cascade.acceptor.priors[lexicon.labels[unknown]]
    guesses = np.argsort(out_of_context, axis=1, kind="stable")[:, :_GUESSES]
    words = [*segmenter.spellings, *(character for character in characters for _ in range(guesses.shape[1]))]
    labels = np.concatenate([lexicon.labels, lexicon.labels[guesses.ravel()]])
    guessed = lexicon.costs[:, guesses.ravel()] + np.take_along_axis(spelt, guesses, axis=1).ravel()
    return build_converter(words, labels, np.hstack([lexicon.costs, guessed]), cascade.acceptor, {})


def _spelling_costs(segmenter: Segmenter, characters: list[str]) -> Array:
    """[characters, classes]: each as an unknown word. Those that the model never saw share one probability by rank."""
    rows = segmenter.cascade.folds["row"][segmenter.reader.spell(characters)[0]]
    bounds = offsets(np.ones(len(characters), int))
    costs = spelling_costs(segmenter.cascade.oov, rows, bounds[:-1], bounds[1:])
    unseen = np.flatnonzero(rows == LETTER)
    total = np.log1p(len(unseen) / _FLAT_RANKS)  # of 1 / (rank + _FLAT_RANKS)
    costs[unseen] += np.log((np.arange(len(unseen)) + _FLAT_RANKS) * total)[:, None]
    return costs
