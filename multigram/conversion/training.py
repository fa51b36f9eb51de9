"""Training a converter from text that is cut into words: a word n-gram over clauses, and a class bigram beside it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from multigram.conversion.building import build_converter, common_characters
from multigram.conversion.converter import Converter
from multigram.files.corpus import Sentence
from multigram.files.lines import batches
from multigram.files.packaged import JIEBA_WORDS, packaged_file
from multigram.files.wordlist import Entry, read_wordlist
from multigram.fst.arrays import Array, table
from multigram.fst.errors import DataError
from multigram.fst.lattice import PATH
from multigram.grammars.readings import CLAUSE, Reading, pronouncer
from multigram.lm.classes import estimate_class_bigram
from multigram.lm.clustering import induce_classes
from multigram.lm.ngram import NgramModel
from multigram.lm.segmentations import apply_method, count_paths
from multigram.lm.smoothing import Base, estimate
from multigram.lm.words import SPECIAL, STOP, Numbering
from multigram.segmentation.search import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.expectation import SHARD

# Tuned on dev.
_DICTIONARY_SHARE = 0.5  # of the unigram distribution
_DICTIONARY_WEIGHT = 0.3  # within a class, against the corpus
_FLATTENING = 0.75  # the power of a dictionary's counts
_UNCOUNTED = 3.0  # the count of an entry that has none
_CHARACTER_WEIGHT = 0.1  # what a lone character gets for each word that holds it
_CLASSES, _RARE = 200, 8


class Clauses(NamedTuple):
    """Runs of characters that can be read, as words. What lies between them passes through a converter unread."""

    sentences: list[Sentence]
    words: list[str]  # with those that only the dictionaries have
    stream: Array  # word numbers, with STOP after each clause
    base: Array  # [words]: a unigram distribution from the dictionaries
    kinds: Array  # [words]: equal for words of the same tag and length
    readings: dict[str, Counter[Reading]]


def installed_dictionaries() -> list[Entry]:
    """jieba's words with their counts, and pypinyin's phrases."""
    return [*read_wordlist(packaged_file(*JIEBA_WORDS), None, spaced=False), *map(Entry, pronouncer().phrases)]


def split_clauses(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Cut sentences, and words, wherever there is something other than a character with a reading."""
    speaker = pronouncer()
    for sentence in sentences:
        clause = Sentence([], [])
        for word, tag in zip_longest(sentence.words, sentence.tags, fillvalue=""):
            readable = speaker.can_read(word)
            for part in [word] if readable else CLAUSE.sub(r" \g<0> ", word).split():
                if readable or speaker.can_read(part):
                    clause.words.append(part)
                    clause.tags.append(tag)
                elif clause.words:
                    yield clause
                    clause = Sentence([], [])
        if clause.words:
            yield clause


def gather_clauses(sentences: Iterable[Sentence], dictionary: list[Entry]) -> Clauses:
    """Number the words of a corpus and of a dictionary. Every common character is a word too."""
    speaker, clauses = pronouncer(), list(split_clauses(sentences))
    if not clauses:
        raise DataError("the text has no Chinese characters to learn a converter from")
    numbering = Numbering()
    stream = numbering.numbers(word for clause in clauses for word in (*clause.words, SPECIAL[STOP]))
    weights = defaultdict[str, float](float)
    for entry in dictionary:
        if speaker.can_read(entry.word):
            weights[entry.word] += (entry.frequency or _UNCOUNTED) ** _FLATTENING
    characters = Counter[str]()
    for word in [*numbering, *weights]:
        characters.update(word)
    for rank, character in enumerate(common_characters()):
        weights[character] += _CHARACTER_WEIGHT * (characters[character] + 1 / (1 + rank / 1000))
    numbers = numbering.numbers(weights)
    base = np.bincount(numbers, list(weights.values()), len(numbering))
    tags = {entry.word: entry.tags[0] for entry in dictionary if entry.tags}
    tags |= {word: tag for clause in clauses for word, tag in zip(*clause) if tag}
    kinds = Numbering().numbers(f"{tags.get(word, '')} {min(len(word), 3)}" for word in numbering)
    readings = speaker.observe(clause.words for clause in clauses)
    return Clauses(clauses, list(numbering), stream, base / base.sum(), kinds, readings)


def estimate_ngrams(clauses: Clauses, order: int) -> NgramModel:
    """Kneser-Ney, with the dictionaries in place of the uniform distribution under the unigrams."""
    ends = np.flatnonzero(clauses.stream == STOP)
    paths = table(PATH, line=np.arange(len(ends)), first=np.append(0, ends[:-1] + 1), last=ends, posterior=1)
    counts = apply_method(count_paths(paths, clauses.stream, order, False), "multiple")
    return estimate(counts, clauses.words, base=Base(clauses.base, _DICTIONARY_SHARE), warn=False)


def train_converter(clauses: Clauses, order: int = 3) -> Converter:
    """The converter, with a bigram over induced classes."""
    model = estimate_ngrams(clauses, order)
    size = len(model.words)
    converter = build_converter(model.words, np.arange(size), np.zeros((1, size)), model.acceptor(), clauses.readings)
    return with_classes(replace(converter, last_labels=model.last_words.astype(np.int32)), clauses)


def word_weights(clauses: Clauses) -> Array:
    """A smoothed count for each word."""
    counts = np.bincount(clauses.stream, minlength=len(clauses.words))
    return np.maximum(counts - 0.5, 1e-9) + clauses.base * (_DICTIONARY_WEIGHT * len(clauses.stream))


def with_classes(converter: Converter, clauses: Clauses, classes: Array | None = None) -> Converter:
    """The converter with a class bigram."""
    if classes is None:
        classes = induce_classes(clauses.stream, clauses.kinds, _CLASSES, _RARE)
    return replace(converter, bigram=estimate_class_bigram(clauses.stream, classes, word_weights(clauses)))


def segmented_sentences(segmenter: Segmenter, lines: Iterable[str]) -> Iterator[Sentence]:
    """Raw lines as the segmenter cuts and tags them."""
    decoder = Decoder(segmenter)
    for batch in batches(lines, SHARD):
        for paths in decoder.analyse(batch):
            yield from (
                Sentence([word.text for word in path.words], [word.tag for word in path.words]) for path in paths
            )
