"""From counted words and classes to the machines of a segmenter."""

from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, ranges, sum_by
from multigram.fst.cascade import Cascade
from multigram.fst.lexicon import WIDTH, OovModel
from multigram.grammars.alphabet import DIGIT, LATIN, SIGN
from multigram.grammars.languages.language import Language
from multigram.grammars.lexicon import build_lexicon
from multigram.grammars.vocabulary import Vocabulary, folds_of
from multigram.lm.hmm.model import Hmm
from multigram.lm.hmm.oov import Examples, Inventory, estimate_oov_model
from multigram.lm.hmm.positional import Positional
from multigram.lm.hmm.transitions import Smoothing, Transitions
from multigram.segmentation.segmenter import Segmenter
from multigram.storage.hmm import hmm_section

# A class is *open*, and takes unknown words, if it has this share of the new words that the most open one has. Rarer
# ones would hardly ever win, and each costs time in the search.
_OPEN_SHARE = 1e-3
# Emoji and odd brackets belong with punctuation, so its class gets this share however few new signs the corpus has.
_SIGN_SHARE = 0.01
_PUNCTUATION_SHARE = 0.5  # A class is for punctuation if more than this share of its running words are marks.
# A pattern keeps the classes that have this share of its commonest one's count. The rest are mostly typos of tagging.
_PATTERN_SHARE = 0.02
# Each pattern gets one more count, so that it works unseen. In a tiny corpus that would outweigh the OOV model, so it
# is at most this share of the new words.
_PATTERN_PRIOR = 0.05
# A pattern that the corpus never shows takes the classes of the first of these that it does show.
_KINDRED = {
    "address": ("latin",),
    "identifier": ("latin",),
    "date": ("year", "number", "figure"),
    "time": ("year", "number", "figure"),
    "ratio": ("number", "figure"),
    "decimal": ("number",),
    "year": ("numeral", "number"),
    "ordinal": ("numeral", "number"),
    "numeral": ("number",),
}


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

    def by_class(self, classes: int) -> Array:
        """The weight of each class."""
        return sum_by(self.classes, self.weights, classes)


class Guesser(NamedTuple):
    """The entries that read words which the lexicon lacks: the OOV model's, then the patterns'."""

    oov: OovModel
    patterns: Array  # [entries after the OOV model's], sorted
    classes: Array  # [entries]
    counts: Array  # [entries]
    punctuation: Array  # bool [classes]: those that no word with a letter may take


def estimate_guesser(
    vocabulary: Vocabulary, novel: Sample, examples: Sample, classes: int, longest: int, running: Sample | None = None
) -> Guesser:
    """`novel` stands for the new words that a text will hold, and `examples` show how each class is spelt.

    `running` has the counts of the words in running text, where they are known.
    """
    punctuation = _punctuation_classes(vocabulary, running or examples, classes)
    counts = _unknown_counts(vocabulary, novel, examples, punctuation)
    opened = _open_classes(counts, punctuation)
    spelt = _spelt_out(vocabulary, examples, opened, classes)
    oov = estimate_oov_model(spelt, _inventory(vocabulary, running), punctuation[opened], longest)

    by_pattern = _pattern_counts(vocabulary, novel, examples, counts, punctuation)
    patterns, pattern_classes = np.nonzero(by_pattern > _PATTERN_SHARE * by_pattern.max(axis=1, keepdims=True))
    return Guesser(
        oov,
        patterns,
        np.concatenate([opened, pattern_classes]),
        np.concatenate([counts[opened], by_pattern[patterns, pattern_classes]]),
        punctuation,
    )


def _punctuation_classes(vocabulary: Vocabulary, words: Sample, classes: int) -> Array:
    """A flag for each class. If there are no other classes, these must serve words too, and none is flagged."""
    totals = words.by_class(classes)
    flags = words.where(vocabulary.marks[words.spellings]).by_class(classes) > _PUNCTUATION_SHARE * totals
    return flags if totals[~flags].any() else np.zeros(classes, bool)


def _unknown_counts(vocabulary: Vocabulary, novel: Sample, examples: Sample, punctuation: Array) -> Array:
    """[classes]: the count of new words that fit no pattern. One more is shared as the examples are."""
    classes = len(punctuation)
    counts = novel.where(vocabulary.fits[novel.spellings] < 0).by_class(classes)
    counts += examples.by_class(classes) / examples.weights.sum() * min(novel.weights.sum() or 1, 1)
    lone_marks = examples.where((vocabulary.marks & (vocabulary.sizes == 1))[examples.spellings])
    if len(lone_marks.classes):
        usual = np.bincount(lone_marks.classes).argmax()
        counts[usual] = max(counts[usual], _SIGN_SHARE * counts.max())
    return counts


def _open_classes(counts: Array, punctuation: Array) -> Array:
    """The classes that get a column of the OOV model, the most open first. At least one is not for punctuation."""
    for_words = np.where(punctuation, 0, counts).argmax()
    ranked = np.argsort(-counts, kind="stable")[:WIDTH]
    opened = ranked[counts[ranked] > _OPEN_SHARE * counts.max()]
    return opened if for_words in opened else np.append(opened[: WIDTH - 1], for_words)


def _spelt_out(vocabulary: Vocabulary, examples: Sample, opened: Array, classes: int) -> Examples:
    """What the OOV model learns from. Words that fit a pattern are left out, or it would learn to swallow them."""
    examples = examples.where(vocabulary.fits[examples.spellings] < 0)
    columns = np.full(classes, len(opened))
    columns[opened] = np.arange(len(opened))
    first, last = vocabulary.bounds[examples.spellings], vocabulary.bounds[examples.spellings + 1]
    return Examples(vocabulary.labels, first, last, examples.weights, columns[examples.classes])


def _inventory(vocabulary: Vocabulary, running: Sample | None) -> Inventory:
    alphabet = vocabulary.alphabet
    latin = (alphabet.kinds == LATIN) & (not alphabet.language.spaced or alphabet.language.is_native is not None)
    digits = (alphabet.kinds == DIGIT) & (not alphabet.language.spaced)
    bound = np.ones(len(alphabet)) if running is None else _bound_shares(vocabulary, running)
    return Inventory(alphabet.kinds, alphabet.keys, alphabet.kinds == SIGN, vocabulary.joiners, latin, digits, bound)


def _bound_shares(vocabulary: Vocabulary, running: Sample) -> Array:
    """[labels]: the share of a unit's occurrences that are inside longer words, after one more that is."""
    at, word = ranges(vocabulary.bounds[running.spellings], vocabulary.bounds[running.spellings + 1])
    labels, weights, size = vocabulary.labels[at], running.weights[word], len(vocabulary.alphabet)
    in_longer = vocabulary.sizes[running.spellings[word]] > 1
    return (sum_by(labels, weights * in_longer, size) + 1) / (sum_by(labels, weights, size) + 1)


def _pattern_counts(
    vocabulary: Vocabulary, novel: Sample, examples: Sample, unknown: Array, punctuation: Array
) -> Array:
    """[patterns, classes]: the count of new words that fit each pattern, and a prior that follows its examples."""
    names, classes = vocabulary.alphabet.language.patterns, len(unknown)

    def fitting(sample: Sample, name: str) -> Array:
        return sample.where(vocabulary.fits[sample.spellings] == names.index(name)).by_class(classes)

    rows, prior = [], min(_PATTERN_PRIOR * unknown.sum(), 1)
    for name in names:
        allowed = punctuation if name == "marks" and unknown[punctuation].any() else ~punctuation
        guides = [fitting(examples, kin) for kin in (name, *_KINDRED.get(name, ())) if kin in names]
        guide = next(counts * allowed for counts in (*guides, unknown) if counts[allowed].any())
        rows.append(fitting(novel, name) * allowed + prior * guide / guide.sum())
    return np.array(rows).reshape(-1, classes)


def guessed_names(language: Language, guesser: Guesser, classes: list[str]) -> list[str]:
    """What the guesser's entries are called in symbol tables."""
    unknown = [f"<unk:{classes[label]}>".replace(":>", ">") for label in guesser.classes[: guesser.oov.size]]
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
    words, word_classes, statistics = summed_pairs(vocabulary.words[known.spellings], known.classes, known.weights)
    labels = np.concatenate([guesser.classes, word_classes]).astype(np.int32)
    emissions = np.concatenate([positional.spread(guesser.counts), statistics])
    hmm = Hmm(classes.hierarchy, labels, emissions, transitions, smoothing, positional, complete)
    cascade = _cascade(vocabulary, guesser, words, hmm)

    commonest = _commonest_spellings(vocabulary, known._replace(weights=positional.totals(known.weights)))
    names = guessed_names(vocabulary.alphabet.language, guesser, classes.names)
    names += [spellings[spelling] for spelling in commonest[words].tolist()]
    tags, class_tags = np.unique(np.array(classes.tags[1:], object), return_inverse=True)
    details = {"spellings": names, "classes": classes.names, "hmm": hmm_section(hmm)}
    entry_tags = class_tags[labels - 1].astype(np.int32)
    return Segmenter(vocabulary.reader, cascade, list(tags), entry_tags, len(guesser.classes), details)


def summed_pairs(words: Array, classes: Array, weights: Array) -> tuple[Array, Array, Array]:
    """The distinct pairs of a word and a class, sorted, and the sum of the weights of each."""
    pairs, pair = np.unique(words.astype(np.int64) << 32 | classes, return_inverse=True)
    return pairs >> 32, pairs & 0xFFFFFFFF, sum_by(pair, weights, len(pairs))


def _cascade(vocabulary: Vocabulary, guesser: Guesser, words: Array, hmm: Hmm) -> Cascade:
    """The entries of `hmm` are the guesser's, and then one for each of `words`."""
    labels, costs, guessed = hmm.entry_classes, hmm.emission_costs(), len(guesser.classes)
    patterns = vocabulary.pattern_lexicon(guesser.oov.size, guesser.patterns, labels[:guessed], costs[:, :guessed])
    listed = build_lexicon(vocabulary.trie, words, labels[guessed:], costs[:, guessed:])
    return Cascade(patterns | listed, hmm.acceptor(), folds_of(vocabulary.alphabet), guesser.oov)


def _commonest_spellings(vocabulary: Vocabulary, known: Sample) -> Array:
    """For each word, the spelling with the highest count."""
    ranked = np.argsort(sum_by(known.spellings, known.weights, len(vocabulary.words)), kind="stable")
    commonest = np.zeros(len(vocabulary.trie) + 1, int)
    commonest[vocabulary.words[ranked]] = ranked
    return commonest
