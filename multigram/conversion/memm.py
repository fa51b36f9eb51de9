"""Giving a converter a C-MEMM: the classes of its words, and the examples for its maximum-entropy model."""

from collections import Counter
from dataclasses import replace

import numpy as np

from multigram.conversion.converter import Converter
from multigram.conversion.training import Clauses, word_weights
from multigram.files.wordlist import Entry
from multigram.fst.arrays import Array, offsets, ranges, sum_by
from multigram.fst.errors import DataError
from multigram.fst.lexicon import Lexicon
from multigram.grammars.lexicon import build_trie, walk
from multigram.grammars.readings import pronouncer
from multigram.grammars.syllables import bases_of
from multigram.lm.classes import class_transitions
from multigram.lm.maxent import ITERATIONS, train_maxent
from multigram.lm.memm import Memm, Window
from multigram.lm.words import START, STOP
from multigram.progress import progress

_OTHER = 1  # the class of words that have none; 0 is the boundary


class Membership:
    """The classes of every word, with P(class | word), and of every running word."""

    def __init__(self, words: Array, classes: Array, shares: Array, stream: Array) -> None:
        self.words, self.classes, self.shares, self.stream = words, classes, shares, stream  # sorted by word

    @property
    def commonest(self) -> Array:
        """The likeliest class of each word."""
        ranked, result = np.argsort(self.shares, kind="stable"), np.zeros(self.words[-1] + 1, np.int32)
        result[self.words[ranked]] = self.classes[ranked]
        return result


def hard_classes(classes: Array, clauses: Clauses) -> Membership:
    """One class for each word."""
    classes = np.where(np.isin(np.arange(len(classes)), (STOP, START)), 0, classes)
    return Membership(np.arange(len(classes)), classes, np.ones(len(classes)), classes[clauses.stream])


def thesaurus_classes(thesaurus: list[Entry], clauses: Clauses) -> Membership:
    """A word with several senses goes to its first."""
    codes = {code: number for number, code in enumerate(sorted({entry.tags[0] for entry in thesaurus}), _OTHER + 1)}
    known = {entry.word: codes[entry.tags[0]] for entry in thesaurus}
    return hard_classes(np.array([known.get(word, _OTHER) for word in clauses.words]), clauses)


def tag_classes(clauses: Clauses) -> Membership:
    """Soft classes from the tags of the corpus."""
    tags = Counter(tag for sentence in clauses.sentences for tag in sentence.tags if tag)
    if not tags:
        raise DataError("classes from tags need --tagged text; without it use --memm clusters")
    numbers = {"": _OTHER} | {tag: number for number, tag in enumerate(sorted(tags), _OTHER + 1)}
    stream = np.array([n for sentence in clauses.sentences for n in (*map(numbers.__getitem__, sentence.tags), 0)])
    unseen = np.setdiff1d(np.arange(len(clauses.words)), clauses.stream)
    words = np.concatenate([clauses.stream, unseen]).astype(np.int64)
    pairs, counts = np.unique(words << 32 | np.append(stream, np.where(unseen == START, 0, _OTHER)), return_counts=True)
    return Membership(pairs >> 32, pairs & 0xFFFFFFFF, counts / np.bincount(words)[pairs >> 32], stream)


def membership_of(kind: str, converter: Converter, clauses: Clauses, thesaurus: list[Entry]) -> Membership:
    """The classes that `--memm` names."""
    if kind == "thesaurus":
        return thesaurus_classes(thesaurus, clauses)
    if kind == "clusters" and converter.bigram:
        return hard_classes(converter.bigram.classes, clauses)
    return tag_classes(clauses) if kind == "soft" else hard_classes(tag_classes(clauses).commonest, clauses)


def with_memm(
    converter: Converter, clauses: Clauses, kind: str, thesaurus: list[Entry], template: int, jobs: int = 1
) -> Converter:
    """The converter with a C-MEMM trained on the clauses."""
    members, lexicon = membership_of(kind, converter, clauses, thesaurus), converter.lexicon
    size = int(members.classes.max()) + 1
    syllables, bounds = _entry_syllables(lexicon)
    trie, sounds = build_trie(syllables, bounds)
    spoken = clauses.stream != STOP
    with progress("maximum entropy", ITERATIONS, "it") as advance:
        maxent = train_maxent(_windows(clauses, trie).features(template), members.stream[spoken], size, jobs, advance)

    # Equation 17, with smoothed counts. Of a word's readings with one sound, the likeliest has the chance of all.
    owned = np.searchsorted(members.words, np.arange(len(clauses.words) + 1))
    pairs, entry = ranges(owned[lexicon.labels], owned[lexicon.labels + 1])
    counts = (word_weights(clauses)[lexicon.labels] * np.exp(-lexicon.costs[0]))[entry] * members.shares[pairs]
    _, group = np.unique(sounds[entry] * size + members.classes[pairs], return_inverse=True)
    _, first, same = np.unique(
        group * len(clauses.words) + lexicon.labels[entry], return_index=True, return_inverse=True
    )
    best = np.zeros(len(first))
    np.maximum.at(best, same, counts)
    chances = best[same] / sum_by(group[first], best, group.max() + 1)[group]

    memm = Memm(
        maxent,
        template,
        class_transitions(members.stream, size),
        members.commonest,
        sounds.astype(np.int32),
        syllables[bounds[:-1]].astype(np.int32),
        offsets(np.bincount(entry)),
        members.classes[pairs].astype(np.int32),
        chances.astype(np.float32),
    )
    return replace(converter, memm=memm)


def _entry_syllables(lexicon: Lexicon) -> tuple[Array, Array]:
    """The toneless syllables of every entry, numbered from 1, by climbing the trie, and their bounds."""
    parents, labels = np.zeros((2, len(lexicon.finals)), np.int64)
    parents[lexicon.arcs["target"]], labels[lexicon.arcs["target"]] = lexicon.arcs["source"], lexicon.arcs["label"]
    states, columns = ranges(lexicon.finals["first"], lexicon.finals["last"])[1], []
    while states.any():
        columns.append((bases_of(labels[states]) + 1).astype(np.int16))
        states = parents[states]
    rows = np.stack(columns[::-1], axis=1)
    return rows[rows > 0].astype(np.int64), offsets((rows > 0).sum(axis=1))


def _windows(clauses: Clauses, trie: Array) -> Window:
    """The context of every running word. Two zeros stand on either side of each clause."""
    speaker = pronouncer()
    labels = [label for sentence in clauses.sentences for label in (*speaker.read("".join(sentence.words)), 0, 0)]
    syllables, spoken = bases_of(np.array(labels)) + 1, clauses.stream != STOP
    sizes = np.where(spoken, np.fromiter(map(len, clauses.words), int)[clauses.stream], 2)
    bounds = offsets(sizes)
    first, last = bounds[:-1][spoken], bounds[1:][spoken]
    sounds = walk(trie, syllables, bounds)[spoken]
    around = (syllables[at] for at in (first, first - 1, first - 2, last, last + 1))
    return Window(np.maximum(sounds, 0), *around)
