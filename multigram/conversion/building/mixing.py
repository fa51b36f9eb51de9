"""Converters from word n-gram models that were made elsewhere: alone, or mixed with a converter."""

import logging
from dataclasses import replace

import numpy as np

from multigram.conversion.building.dictionaries import Dictionary, dictionary_of
from multigram.conversion.building.models import Seen, converter_of_ngrams, converter_over, require_chinese
from multigram.conversion.converter import Converter
from multigram.errors import require
from multigram.fst.acceptor import Acceptor
from multigram.fst.arrays import Array, locate
from multigram.grammars.pinyin.homophones import Entries, entries_in, lexicon_of
from multigram.grammars.pinyin.readings import pronouncer
from multigram.grammars.pinyin.syllables import split_tone
from multigram.lm.ngram.boundaries import clause_model
from multigram.lm.ngram.interpolation import mix
from multigram.lm.ngram.model import NEVER, Links, NgramModel, stored_cost
from multigram.lm.ngram.words import SPECIAL, START, STOP, UNKNOWN, Numbering

# Both were chosen on dev with libime's trigram, and half or twice as much for the smaller part does about as well.
ARPA_SHARE = 0.7  # of an ARPA model, beside a converter
_DICTIONARY_SHARE = 0.1  # beside an ARPA model alone
_LOG = logging.getLogger("multigram")


def over_clauses(model: NgramModel) -> NgramModel:
    """Whatever a converter would pass through, such as punctuation, becomes the end of a clause."""
    require_chinese(model)
    breaks = ~np.fromiter(map(pronouncer().can_read, model.words), bool, len(model.words))
    breaks[UNKNOWN] = False
    return clause_model(model, breaks)


def unigram_model(dictionary: Dictionary) -> NgramModel:
    """The dictionary as an n-gram model. It has no opinion on where a clause ends."""
    words = list(Numbering(dictionary.probabilities))
    costs = stored_cost(np.concatenate([np.zeros(len(SPECIAL)), list(dictionary.probabilities.values())]))
    costs[STOP] = 0
    nothing = np.zeros(len(words), np.int32)
    return NgramModel(words, [Links(nothing, np.arange(len(words), dtype=np.int32), nothing)], [costs], [])


def converter_of_lm(model: NgramModel, dictionaries: bool = True) -> Converter:
    """What `--lm` alone converts with. The installed dictionaries supply the words that the model lacks."""
    if not dictionaries:
        return converter_of_ngrams(over_clauses(model))
    models = over_clauses(model), unigram_model(dictionary_of([], installed=True))
    return converter_over(mix(models, [1 - _DICTIONARY_SHARE, _DICTIONARY_SHARE]), {})


def mixed_converter(converter: Converter, model: NgramModel, share: float, seen: Seen | None = None) -> Converter:
    """The converter with `share` of its word model given to a model of clauses. Its own words keep their readings."""
    if converter.memm:
        _LOG.warning("a C-MEMM cannot be mixed with another model, and is left out")
    mixture = mix([ngrams_in(converter), model], [1 - share, share])
    added = converter_over(mixture, seen or {}, first_label=len(converter.acceptor.priors))
    labels = np.concatenate([converter.labels, added.labels])
    entries = _entries(converter).followed_by(_entries(added), len(converter.words))
    lexicon, entry_words = lexicon_of(entries, labels)
    return replace(
        added,
        words=[*converter.words, *added.words],
        labels=labels,
        costs=np.hstack([converter.costs, added.costs]),
        lexicon=lexicon,
        entry_words=entry_words,
        bigram=converter.bigram and converter.bigram.diluted(len(mixture.words), 1 - share),
    )


def _entries(converter: Converter) -> Entries:
    """Over the syllables of the installed pypinyin, which need not be those that the converter was built with."""
    entries, current = entries_in(converter.lexicon, converter.entry_words), pronouncer().syllables
    names = converter.reader.syllables.names()
    require(
        set(converter.reader.syllables.bases) <= set(current.bases), "the converter has syllables that pypinyin lacks"
    )
    labels = np.zeros(names[-1][0] + 1, np.int32)
    labels[[label for label, _ in names]] = [current.label(*split_tone(name)) for _, name in names]
    return entries._replace(units=labels[entries.units])


def ngrams_in(converter: Converter) -> NgramModel:
    """The word model behind a converter's G. A label that no word has gets a name that no other model knows."""
    names = [*SPECIAL, *(f" {label}" for label in range(len(SPECIAL), len(converter.acceptor.priors)))]
    for word, label in zip(converter.words[::-1], converter.labels[::-1].tolist()):
        if label >= len(SPECIAL):
            names[label] = word
    return _ngrams_of_acceptor(converter.acceptor, names)


def _ngrams_of_acceptor(acceptor: Acceptor, words: list[str]) -> NgramModel:
    """The inverse of `NgramModel.acceptor`: the n-grams of each order are the arcs from the states of the one below."""
    arcs = acceptor.arcs[np.lexsort((acceptor.arcs["label"], acceptor.arcs["source"]))]
    nothing, unigrams = np.zeros(len(words), np.int32), acceptor.priors.copy()
    unigrams[START] = NEVER
    levels, costs, backoffs = [Links(nothing, np.arange(len(words), dtype=np.int32), nothing)], [unigrams], []
    first = 1  # state
    while first < acceptor.states:
        last = first + len(levels[-1].words)
        require(first < last <= acceptor.states, "the converter's word model is not an n-gram model")
        own = arcs[slice(*np.searchsorted(arcs["source"], [first, last]))]
        levels.append(_linked(own["source"] - np.int32(first), own["label"].copy(), levels[-1]))
        costs.append(own["cost"].copy())
        backoffs.append(acceptor.failures["cost"][first:last])
        first = last
    return NgramModel(words, levels, costs, backoffs)


def _linked(prefixes: Array, words: Array, below: Links) -> Links:
    keys = below.prefixes.astype(np.int64) << 32 | below.words
    suffixes = locate(keys, below.suffixes[prefixes].astype(np.int64) << 32 | words)
    require((suffixes >= 0).all(), "the converter's word model is not an n-gram model")
    return Links(prefixes, words, suffixes.astype(np.int32))
