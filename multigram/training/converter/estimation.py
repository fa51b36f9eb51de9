"""Estimating a converter from counts and a dictionary: a word n-gram over clauses, and a class bigram beside it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.conversion.building.dictionaries import Dictionary
from multigram.conversion.building.models import converter_over
from multigram.conversion.converter import Converter
from multigram.fst.arrays import Array
from multigram.grammars.pinyin.readings import Reading
from multigram.lm.classes import Pairs, estimate_class_bigram
from multigram.lm.clustering import cluster_pairs, induce_classes
from multigram.lm.ngram.counts import Counts, merge
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.smoothing import Base, estimate
from multigram.lm.ngram.words import START, STOP, Numbering
from multigram.training.converter.counting import Tally, seen_readings

_CLASSES = 600  # Twice as many were no better on dev.
_GROUPS = 30, 60, 120, 240  # Grouping the classes so many ways gains 0.2 points of characters over any one clustering.
_RARE = 8  # A word seen less often takes the class of its kind.
_SUFFIXES = 150  # So many of the commonest last characters of long words, such as 县 and 站, each make a kind.
_LONG = 3  # characters
_DISCOUNT = 0.5  # from each word's count within its class
_TINY = 1e-9  # the count of a word that the texts lack


class Reliance(NamedTuple):
    """How far a model leans on the dictionary rather than on its text. Both settings were chosen on dev."""

    unigram_share: float  # the dictionary's part of the unigram distribution
    class_weight: float  # within a class, the dictionary's weight where the text's is one


SAME_DOMAIN = Reliance(0.5, 0.6)  # What is typed is like the text.
ANY_DOMAIN = Reliance(0.8, 8.0)


class Sources(NamedTuple):
    """Texts and a dictionary over one vocabulary."""

    words: list[str]
    texts: list[Counts]
    pairs: Pairs  # of all the texts
    base: Array  # [words]: the dictionary's probabilities
    kinds: Array  # [words]: equal for words that look alike
    readings: dict[str, Counter[Reading]]
    reliance: Reliance

    def word_weights(self) -> Array:
        """A smoothed count for each word."""
        counts = self.pairs.frequencies(len(self.words))
        return np.maximum(counts - _DISCOUNT, _TINY) + self.base * (self.reliance.class_weight * counts.sum())

    def ngrams(self, text: int = 0, order: int | None = None) -> NgramModel:
        """Kneser-Ney, with the dictionary in place of the uniform distribution under the unigrams."""
        base = Base(self.base, self.reliance.unigram_share)
        return estimate(self.texts[text], self.words, order, base=base, warn=False)


def sources_of(tallies: Sequence[Tally], dictionary: Dictionary, reliance: Reliance = SAME_DOMAIN) -> Sources:
    """The words keep the numbers that they have in the first tally."""
    numbering = Numbering(tallies[0].words)
    texts = [tallies[0].counts, *(merge([tally.counts_over(numbering)]) for tally in tallies[1:])]
    listed = numbering.numbers(dictionary.probabilities)
    words, base = list(numbering), np.bincount(listed, list(dictionary.probabilities.values()), len(numbering))
    tags = dictionary.tags | {word: tag for tally in tallies for word, tag in tally.tags.items()}
    readings = seen_readings(tallies)
    for word, given in dictionary.readings.items():
        readings[word] = readings.get(word, Counter()) + given
    return Sources(words, texts, _pairs(texts), base, _kinds(words, tags), readings, reliance)


def _pairs(texts: list[Counts]) -> Pairs:
    bigrams = merge([counts.where(counts.sizes == 2) for counts in texts])
    left, right = bigrams.grams[:, :2].T.astype(np.int64)
    return Pairs(np.where(left == START, STOP, left), right, bigrams.values[:, 0].astype(np.int64))


def _kinds(words: list[str], tags: dict[str, str]) -> Array:
    """Words are of one kind if they have the same length, and the same suffix or else the same tag."""
    suffixes = dict(Counter(word[-1] for word in words if len(word) >= _LONG).most_common(_SUFFIXES))

    def kind(word: str) -> str:
        has_suffix = word[-1] in suffixes and len(word) >= (_LONG if word in tags else 2)
        return f"{word[-1] if has_suffix else tags.get(word, '')} {min(len(word), _LONG)}"

    return Numbering().numbers(map(kind, words))


def train_converter(sources: Sources, model: NgramModel | None = None) -> Converter:
    """With a bigram over induced classes. The word model is that of the first text, unless one is given."""
    converter = converter_over(model or sources.ngrams(), sources.readings)
    classes = induce_classes(sources.pairs, sources.kinds, _CLASSES, _RARE)
    pairs, size = sources.pairs.renamed(classes), int(classes.max()) + 1
    groupings = [cluster_pairs(pairs, size, groups) for groups in _GROUPS if groups < size]
    return replace(converter, bigram=estimate_class_bigram(sources.pairs, classes, sources.word_weights(), groupings))
