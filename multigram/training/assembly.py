"""From counted words and classes to the machines of a segmenter."""

from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, sum_by
from multigram.fst.cascade import Cascade
from multigram.fst.lexicon import WIDTH, Closure
from multigram.grammars.alphabet import SIGN
from multigram.grammars.language import Language
from multigram.grammars.lexicon import build_lexicon
from multigram.grammars.unknown import Examples, estimate_closure
from multigram.grammars.vocabulary import Vocabulary, folds_of
from multigram.lm.hmm import Hmm
from multigram.lm.positional import Positional
from multigram.lm.transitions import Smoothing, Transitions
from multigram.segmentation.segmenter import Segmenter, hmm_section

_OPEN_SHARE = 1e-3  # A class is open if it has this share of the new words that the most open one has.
_SIGN_SHARE = 0.01
_KINDRED = {"address": "latin", "identifier": "latin", "year": "numeral", "ordinal": "numeral", "numeral": "number"}


class Classes(NamedTuple):
    """The labels of G. Each list starts with the sentence boundary."""

    names: list[str]
    tags: list[str]  # what users see
    hierarchy: Array


class Sample(NamedTuple):
    """Weighted pairs of a spelling and a class."""

    spellings: Array
    classes: Array
    weights: Array

    def where(self, chosen: Array) -> "Sample":
        """Some of the pairs."""
        return Sample(*(column[chosen] for column in self))


class Guesser(NamedTuple):
    """The entries that read words which the lexicon lacks: the closure's, then the patterns'."""

    closure: Closure
    patterns: Array  # [entries after the closure's], sorted
    classes: Array  # [entries]
    counts: Array  # [entries]


def estimate_guesser(vocabulary: Vocabulary, novel: Sample, examples: Sample, classes: int, longest: int) -> Guesser:
    """`novel` stands for the new words that a text will hold, and `examples` show how each class is spelt."""
    fits = vocabulary.fits[novel.spellings]
    counts = sum_by(novel.classes[fits < 0], novel.weights[fits < 0], classes)
    everything = sum_by(examples.classes, examples.weights, classes)
    counts += everything / everything.sum() * min(novel.weights.sum() or 1, 1)
    lone = (np.diff(vocabulary.bounds) == 1) & (
        vocabulary.alphabet.kinds[vocabulary.labels[vocabulary.bounds[:-1]]] == SIGN
    )
    signs = examples.where(lone[examples.spellings])
    if len(signs.classes):  # Emoji and odd brackets belong with punctuation, however few new signs the corpus has.
        punctuation = np.bincount(signs.classes).argmax()
        counts[punctuation] = max(counts[punctuation], _SIGN_SHARE * counts.max())
    opened = np.argsort(-counts, kind="stable")[:WIDTH]
    opened = opened[counts[opened] > _OPEN_SHARE * counts.max()]
    columns = np.full(classes, len(opened))
    columns[opened] = np.arange(len(opened))
    first, last = vocabulary.bounds[examples.spellings], vocabulary.bounds[examples.spellings + 1]
    spelt = Examples(vocabulary.labels, first, last, examples.weights, columns[examples.classes])
    closure = estimate_closure(spelt, vocabulary.alphabet.kinds, vocabulary.alphabet.keys, len(opened), longest)

    by_pattern = _pattern_counts(vocabulary, novel, examples, counts)
    patterns, pattern_classes = np.nonzero(by_pattern > 0.02 * by_pattern.max(axis=1, keepdims=True))
    return Guesser(
        closure,
        patterns,
        np.concatenate([opened, pattern_classes]),
        np.concatenate([counts[opened], by_pattern[patterns, pattern_classes]]),
    )


def _pattern_counts(vocabulary: Vocabulary, novel: Sample, examples: Sample, unknown: Array) -> Array:
    """[patterns, classes]. Each gets one more count, shared as its examples are, or else a kindred pattern's."""
    names = vocabulary.alphabet.language.patterns

    def count(sample: Sample, name: str) -> Array:
        chosen = vocabulary.fits[sample.spellings] == names.index(name)
        return sum_by(sample.classes[chosen], sample.weights[chosen], len(unknown))

    def shares(name: str | None) -> Array:
        counts = count(examples, name) if name else unknown
        return counts / counts.sum() if name is None or counts.any() else shares(_KINDRED.get(name))

    extra = min(unknown.sum() / 20, 1)
    return np.array([count(novel, name) + extra * shares(name) for name in names]).reshape(-1, len(unknown))


def guessed_names(language: Language, guesser: Guesser, classes: list[str]) -> list[str]:
    """What the guesser's entries are called in symbol tables."""
    unknown = [f"<unk:{classes[label]}>".replace(":>", ">") for label in guesser.classes[: guesser.closure.size]]
    return unknown + [f"<{language.patterns[pattern]}>" for pattern in guesser.patterns]


def assemble(
    vocabulary: Vocabulary,
    spellings: list[str],
    classes: Classes,
    guesser: Guesser,
    known: Sample,
    transitions: Transitions,
    smoothing: Smoothing,
    positional: Positional,
    complete: bool = False,
) -> Segmenter:
    """The weights of `known` are rows of statistics. Pairs that fold to one word and class become one entry."""
    totals = positional.totals(known.weights)
    pairs, entry = np.unique(vocabulary.words[known.spellings] << 32 | known.classes, return_inverse=True)
    words, guessed = pairs >> 32, len(guesser.classes)
    labels = np.concatenate([guesser.classes, pairs & 0xFFFFFFFF]).astype(np.int32)
    emissions = np.concatenate([positional.spread(guesser.counts), sum_by(entry, known.weights, len(pairs))])
    hmm = Hmm(classes.hierarchy, labels, emissions, transitions, smoothing, positional, complete)

    costs, size = hmm.emission_costs(), guesser.closure.size
    patterns = vocabulary.pattern_lexicon(size, guesser.patterns, labels[:guessed], costs[:, :guessed])
    lexicon = patterns | build_lexicon(vocabulary.trie, words, labels[guessed:], costs[:, guessed:])
    usage = sum_by(known.spellings, totals, len(spellings))
    cascade = Cascade(lexicon, hmm.acceptor(), folds_of(vocabulary.alphabet), guesser.closure)

    commonest = np.zeros(len(vocabulary.trie) + 1, int)
    ranked = np.argsort(usage, kind="stable")
    commonest[vocabulary.words[ranked]] = ranked
    names = guessed_names(vocabulary.alphabet.language, guesser, classes.names)
    names += [spellings[spelling] for spelling in commonest[words].tolist()]
    tags, class_tags = np.unique(np.array(classes.tags[1:], object), return_inverse=True)
    details = {"spellings": names, "classes": classes.names, "hmm": hmm_section(hmm)}
    return Segmenter(vocabulary.reader, cascade, list(tags), class_tags[labels - 1].astype(np.int32), guessed, details)
