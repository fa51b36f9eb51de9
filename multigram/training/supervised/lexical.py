"""The model that a lexicon alone gives, which is also where EM starts (Law and Chan 1996, section 4.1)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, cost_of, sum_by
from multigram.grammars.alphabet import CAPITAL, DIGIT, LATIN, LETTER
from multigram.grammars.languages.language import Language
from multigram.grammars.lexicon import count_occurrences
from multigram.grammars.vocabulary import Vocabulary
from multigram.io.lexicons.entries import Entry
from multigram.lm.hmm.hierarchy import coarser_names, hierarchy_of
from multigram.lm.hmm.oov import INSIDE
from multigram.lm.hmm.positional import Positional
from multigram.lm.hmm.transitions import UNSMOOTHED, Smoothing, Transitions
from multigram.segmentation.segmenter import Segmenter
from multigram.training.supervised.assembly import Classes, Guesser, Sample, assemble, estimate_guesser

UNTAGGED = "X"
_NOVELTY = 0.003  # the share of running words that are taken to be missing from the lexicon; tuned on dev
_ADDED = 0.5  # to every count, as in the paper
_SENTENCE = 20  # words, until EM knows better
# Tuned on the dev sets of all four languages, each with its training words and with a published list.
_PRODUCTIVITY_POWER = 0.5  # A missing count is this power of the number of listed words that hold the word.
_SURCHARGE = 1.0  # nats for each letter of an unknown word of several units, if the list has no counts
_FOREIGN_SURCHARGE = 9.0  # the same for a digit, a Latin letter or a syllable without a capital, with or without counts
_NAME_SHARE = 0.5  # of the units of unknown words of several units, the share that are capitalised
# The weight of the first, middle and last units of people's names in lower case. That of the middle is high, since most
# names have one and few listed words do.
_PLAIN_NAME_WEIGHTS = 0.25, 3.0, 0.25


def start_from_lexicon(
    language: Language,
    lexicon: list[Entry],
    order: int,
    parents: Mapping[str, str] | None,
    smoothing: Smoothing,
    positional: Positional,
) -> Segmenter:
    """A word's count is shared equally among its classes, plus 0.5, and every state predicts classes by frequency.

    With no smoothing that is all, as in the paper. Otherwise what the list cannot show is filled in.
    """
    spellings = [entry.word for entry in lexicon]
    vocabulary = Vocabulary(language, spellings)
    pairs = [(at, tag) for at, entry in enumerate(lexicon) for tag in entry.tags or [UNTAGGED]]
    words = np.array([at for at, _ in pairs])
    tags, labels = np.unique(np.array([tag for _, tag in pairs], object), return_inverse=True)
    classes = Classes(["</s>", *tags], ["", *tags], hierarchy_of(coarser_names(list(tags), parents)))

    frequencies = np.array([entry.frequency or 0.0 for entry in lexicon])
    uncounted = smoothing != UNSMOOTHED and _lacks_counts(lexicon)
    if uncounted:
        frequencies = np.maximum(frequencies, _guessed_counts(vocabulary))
    senses = np.bincount(words)[words]
    counts = frequencies[words] / senses + _ADDED
    examples = Sample(words, labels + 1, 1 / senses)
    novel = examples._replace(weights=examples.weights * (_NOVELTY * counts.sum() / len(lexicon)))
    guesser = estimate_guesser(vocabulary, novel, examples, len(classes.names), language.longest)
    if smoothing != UNSMOOTHED:
        guesser = _deferring_to_list(guesser, vocabulary, frequencies + _ADDED if uncounted else None)
        guesser = _joining_names(guesser, vocabulary, examples) if language.spaced else guesser

    usage = sum_by(labels + 1, counts, len(classes.names))
    usage[END] = usage.sum() / _SENTENCE
    nowhere = np.full((len(usage), order), -1, np.int32)
    transitions = Transitions(nowhere, np.arange(len(usage), dtype=np.int32), positional.spread(usage))
    known = Sample(words, labels + 1, positional.spread(counts))
    return assemble(vocabulary, spellings, classes, guesser, known, transitions, smoothing, positional, complete=True)


def _lacks_counts(lexicon: list[Entry]) -> bool:
    """Whether most words have no count, or all have the same."""
    given = [entry.frequency for entry in lexicon if entry.frequency is not None]
    return 2 * len(given) < len(lexicon) or len(set(given)) == 1


def _guessed_counts(vocabulary: Vocabulary) -> Array:
    """A word that is part of many others is likely to be common itself."""
    keys = vocabulary.alphabet.keys[vocabulary.labels]
    return count_occurrences(vocabulary.trie, keys, vocabulary.bounds)[vocabulary.words] ** _PRODUCTIVITY_POWER


def _deferring_to_list(guesser: Guesser, vocabulary: Vocabulary, guessed_counts: Array | None) -> Guesser:
    """Make unknown words of several units dearer, so that they do not take the place of listed ones.

    Without counts even the commonest word is about as rare as the list is long, and spelling it out would be cheaper.
    So each letter costs more, and never less than it does as a word. The probabilities then sum to less than one.
    """
    alphabet, spelling = vocabulary.alphabet, guesser.oov.spelling.copy()
    letters = alphabet.letters & (not alphabet.language.spaced)
    spelling[np.ix_(np.isin(alphabet.kinds, (LETTER, LATIN, DIGIT)) & ~letters, INSIDE)] += _FOREIGN_SURCHARGE
    if guessed_counts is not None:
        spelling[np.ix_(letters, INSIDE)] += _SURCHARGE
        single = (vocabulary.sizes == 1) & ~vocabulary.titled
        inside = np.ix_(vocabulary.labels[vocabulary.bounds[:-1][single]], INSIDE)
        as_word = np.log(guessed_counts.sum() / guessed_counts[single])
        spelling[inside] = np.maximum(spelling[inside], as_word[:, None, None])
    return guesser._replace(oov=replace(guesser.oov, spelling=spelling))


def _joining_names(guesser: Guesser, vocabulary: Vocabulary, examples: Sample) -> Guesser:
    """A list holds few names, but most new words of several units are runs of capitalised ones.

    They go to the class that has the most such words. So do the names of people that are typed without capitals.
    """
    opened, spelling = guesser.classes[: guesser.oov.size], guesser.oov.spelling.copy()
    names = examples.where(vocabulary.titled[examples.spellings]).by_class(len(guesser.punctuation))
    column = np.where(guesser.punctuation, -1, names)[opened].argmax()
    capitals = vocabulary.alphabet.kinds == CAPITAL
    any_capital = (capitals / capitals.sum())[:, None]
    probabilities = np.exp(-spelling[:, INSIDE, column].astype(float))
    probabilities = (1 - _NAME_SHARE) * probabilities + _NAME_SHARE * any_capital
    if people := vocabulary.alphabet.language.names:
        for place, shares in enumerate((people.first, people.middle, people.last)):
            for unit in shares.keys() & vocabulary.alphabet.labels.keys():
                probabilities[vocabulary.alphabet.labels[unit], place] += _PLAIN_NAME_WEIGHTS[place] * shares[unit]
    spelling[:, INSIDE, column] = cost_of(probabilities)
    return guesser._replace(oov=replace(guesser.oov, spelling=spelling))
