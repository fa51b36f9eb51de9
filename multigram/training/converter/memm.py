"""Giving a converter a C-MEMM: the classes of its words, and the examples for its maximum-entropy model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.conversion.converter import Converter
from multigram.errors import DataError
from multigram.fst.arrays import Array, offsets, ranges, sum_by
from multigram.fst.lexicon import Lexicon
from multigram.grammars.lexicon import build_trie, walk
from multigram.grammars.pinyin.homophones import entries_in
from multigram.grammars.pinyin.readings import pronouncer
from multigram.grammars.pinyin.syllables import bases_of
from multigram.io.lexicons.entries import Entry
from multigram.lm.classes import class_transitions, pairs_of
from multigram.lm.clustering import induce_classes
from multigram.lm.memm.maxent import ITERATIONS, train_maxent
from multigram.lm.memm.model import Memm, Window
from multigram.lm.ngram.words import START, STOP
from multigram.progress import progress
from multigram.training.converter.clauses import Clauses
from multigram.training.converter.estimation import Sources

_BOUNDARY, _OTHER = range(2)  # the class of a clause's ends, and that of words that have none
_CLUSTERS = 200  # Training takes time in proportion to the classes, and finer ones convert no better.
_RARE = 16  # A word seen less often takes the cluster of its kind.


class Membership(NamedTuple):
    """Pairs of a word and one of its classes, sorted by word, and the class of every running word."""

    words: Array  # [pairs]
    classes: Array  # [pairs]
    shares: Array  # [pairs]: P(class | word)
    stream: Array

    @property
    def commonest(self) -> Array:
        """The likeliest class of each word."""
        ranked, result = np.argsort(self.shares, kind="stable"), np.zeros(self.words[-1] + 1, np.int32)
        result[self.words[ranked]] = self.classes[ranked]
        return result


def hard_classes(classes: Array, clauses: Clauses) -> Membership:
    """One class for each word."""
    classes = np.where(np.isin(np.arange(len(classes)), (STOP, START)), _BOUNDARY, classes)
    return Membership(np.arange(len(classes)), classes, np.ones(len(classes)), classes[clauses.stream])


def thesaurus_classes(thesaurus: list[Entry], clauses: Clauses) -> Membership:
    """A word with several senses goes to its first."""
    codes = {code: number for number, code in enumerate(sorted({entry.tags[0] for entry in thesaurus}), _OTHER + 1)}
    known = {entry.word: codes[entry.tags[0]] for entry in thesaurus}
    return hard_classes(np.array([known.get(word, _OTHER) for word in clauses.words]), clauses)


def tag_classes(clauses: Clauses) -> Membership:
    """Soft classes from the tags of the corpus."""
    stream = _tag_stream(clauses)
    unseen = np.setdiff1d(np.arange(len(clauses.words)), clauses.stream)
    words = np.concatenate([clauses.stream, unseen]).astype(np.int64)
    classes = np.concatenate([stream, np.where(unseen == START, _BOUNDARY, _OTHER)])
    pairs, counts = np.unique(words << 32 | classes, return_counts=True)
    return Membership(pairs >> 32, pairs & 0xFFFFFFFF, counts / np.bincount(words)[pairs >> 32], stream)


def _tag_stream(clauses: Clauses) -> Array:
    """The class of every running word. Only the tags that occur get one."""
    spoken = clauses.stream != STOP
    used = [tag for tag in np.unique(clauses.tags[spoken]).tolist() if clauses.tag_names[tag]]
    if not used:
        raise DataError("classes from tags need --tagged text; without it use --memm clusters")
    classes = np.full(len(clauses.tag_names), _OTHER)
    classes[used] = _OTHER + 1 + np.arange(len(used))
    return np.where(spoken, classes[clauses.tags], _BOUNDARY)


def membership_of(kind: str, sources: Sources, clauses: Clauses, thesaurus: list[Entry]) -> Membership:
    """The classes that `--memm` names."""
    if kind == "thesaurus":
        return thesaurus_classes(thesaurus, clauses)
    if kind == "clusters":
        return hard_classes(induce_classes(sources.pairs, sources.kinds, _CLUSTERS, _RARE), clauses)
    return tag_classes(clauses) if kind == "soft" else hard_classes(tag_classes(clauses).commonest, clauses)


def with_memm(
    converter: Converter, sources: Sources, clauses: Clauses, members: Membership, template: int, jobs: int = 1
) -> Converter:
    """The converter with a C-MEMM trained on the clauses."""
    size, sounds = int(members.classes.max()) + 1, _sounds_of(converter)
    features, answers = _windows(clauses, sounds.trie).features(template), members.stream[clauses.stream != STOP]
    with progress("maximum entropy", ITERATIONS, "it") as advance:
        maxent = train_maxent(features, answers, size, jobs, advance)
    senses = _senses_of(converter.lexicon, members, sources.word_weights())
    memm = Memm(
        maxent,
        template,
        class_transitions(pairs_of(members.stream), size),
        members.commonest,
        sounds.numbers.astype(np.int32),
        sounds.openers.astype(np.int32),
        offsets(np.bincount(senses.entries)),
        senses.classes.astype(np.int32),
        _emission_probabilities(senses, sounds.numbers).astype(np.float32),
    )
    return replace(converter, memm=memm)


class _Sounds(NamedTuple):
    """The toneless syllables of the lexicon's entries, numbered from 1."""

    trie: Array  # its states number the sounds
    numbers: Array  # [entries]
    openers: Array  # [entries]: the first syllable


def _sounds_of(converter: Converter) -> _Sounds:
    entries = entries_in(converter.lexicon, converter.entry_words)
    syllables, bounds = bases_of(entries.units) + 1, offsets(entries.sizes)
    return _Sounds(*build_trie(syllables, bounds), syllables[bounds[:-1]])


class _Senses(NamedTuple):
    """Every entry of the lexicon in each class of its word."""

    entries: Array
    words: Array
    classes: Array
    counts: Array  # smoothed: C(c, o, s) of equation 17


def _senses_of(lexicon: Lexicon, members: Membership, word_counts: Array) -> _Senses:
    bounds = np.searchsorted(members.words, np.arange(len(word_counts) + 1))
    pairs, entries = ranges(bounds[lexicon.labels], bounds[lexicon.labels + 1])
    entry_counts = word_counts[lexicon.labels] * np.exp(-lexicon.costs[0])
    counts = entry_counts[entries] * members.shares[pairs]
    return _Senses(entries, lexicon.labels[entries], members.classes[pairs], counts)


def _emission_probabilities(senses: _Senses, sounds: Array) -> Array:
    """p(s | c, o), equation 17: a word's share among the words of its class that sound alike.

    Of a word's readings that differ only in tone, the likeliest has the count of all, and so it stands for them.
    """
    _, groups = np.unique(sounds[senses.entries] << 32 | senses.classes, return_inverse=True)
    rivals, places = np.unique(groups << 32 | senses.words, return_inverse=True)
    counts = np.zeros(len(rivals))
    np.maximum.at(counts, places, senses.counts)
    totals = sum_by(rivals >> 32, counts, groups.max() + 1)
    return counts[places] / totals[groups]


def _windows(clauses: Clauses, trie: Array) -> Window:
    """The context of every running word. The end of a clause is syllable 0, and so is all that lies beyond it."""
    characters, bounds = clauses.characters()
    syllables = np.where(characters > 0, bases_of(pronouncer().read_all(characters).astype(np.int64)) + 1, 0)
    spoken = clauses.stream != STOP
    first, last = bounds[:-1][spoken], bounds[1:][spoken]

    def two_from(places: Array, step: int) -> tuple[Array, Array]:
        near = syllables[places]
        return near, np.where(near > 0, syllables.take(places + step, mode="wrap"), 0)

    sounds = np.maximum(walk(trie, syllables, bounds)[spoken], 0)
    return Window(sounds, syllables[first], *two_from(first - 1, -1), *two_from(last, 1))
