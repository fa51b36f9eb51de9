"""The recipe of the default converter.

Its sources are People's Daily, product reviews, which bring the everyday language that a newspaper lacks, and the
dictionaries. Both texts are cut afresh into the dictionary's words, or the sources would split a word's probability
between their ways of cutting it.
"""

from collections import Counter

import numpy as np

from multigram.conversion.building.dictionaries import dictionary_of
from multigram.conversion.building.mixing import unigram_model
from multigram.conversion.converter import Converter
from multigram.grammars.languages.zh import LANGUAGE
from multigram.io.lexicons.entries import Entry
from multigram.io.packaged import PEOPLES_DAILY, packaged_file, review_lines
from multigram.io.text.corpus import read_corpus
from multigram.lm.ngram.interpolation import mix, tune_weights
from multigram.lm.ngram.model import NgramModel
from multigram.progress import progress
from multigram.training.converter.clauses import DictionaryCutter
from multigram.training.converter.counting import tally_of
from multigram.training.converter.estimation import ANY_DOMAIN, sources_of, train_converter

HELD_EVERY = 100  # lines. About 10,000 words of each text are plenty for three weights.


def build_converter() -> Converter:
    """Train it from installed data."""
    with progress("default converter", 4, "step") as advance:
        news, news_words = _peoples_daily()
        dictionary = dictionary_of(news_words, installed=True)
        listed = unigram_model(dictionary)
        advance(1)
        cutter, texts = DictionaryCutter(listed), [news, review_lines()]
        held_out = [cutter.cut(lines[::HELD_EVERY]).sentences() for lines in texts]
        kept = [[line for number, line in enumerate(lines) if number % HELD_EVERY] for lines in texts]
        sources = sources_of([tally_of(cutter.cut(lines)) for lines in kept], dictionary, ANY_DOMAIN)
        advance(1)
        models = [*map(sources.ngrams, range(len(texts))), listed]
        mixture = mix(models, source_weights(models, held_out))
        advance(1)
        return train_converter(sources, mixture)


def _peoples_daily() -> tuple[list[str], list[Entry]]:
    """Its lines, and its words as a lexicon."""
    lines, counts = [], Counter[str]()
    for sentence in read_corpus(packaged_file(*PEOPLES_DAILY), LANGUAGE, None, tagged=True):
        lines.append("".join(sentence.words))
        counts.update(sentence.words)
    return lines, [Entry(word, count) for word, count in counts.items()]


def source_weights(models: list[NgramModel], held_out: list[list[list[str]]]) -> list[float]:
    """The mean of the weights that suit each text's held-out clauses, with its own model and without it.

    Without it, the text stands for a domain that no source covers, as much of what users type is.
    """
    trials = []
    for own, clauses in enumerate(held_out):
        trials.append(tune_weights(models, clauses))
        without_own = tune_weights(models[:own] + models[own + 1 :], clauses)
        trials.append([*without_own[:own], 0.0, *without_own[own:]])
    return np.mean(trials, axis=0).tolist()
