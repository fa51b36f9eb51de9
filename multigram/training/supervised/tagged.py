"""The class HMM from tagged text.

Classes are finer than tags. A frequent word has a class of its own for each of its common tags, and the other words of
a tag are parted by length and by capitals, since such words keep different company: `n` has the nouns of one unit, `n+`
the longer ones, and `^` marks those with capitals.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array
from multigram.grammars.languages.language import Language
from multigram.grammars.position import bins_of
from multigram.grammars.vocabulary import Vocabulary
from multigram.io.lexicons.entries import Entry
from multigram.lm.hmm.hierarchy import coarser_names, hierarchy_of
from multigram.lm.hmm.oov import spelling_costs
from multigram.lm.hmm.positional import Positional
from multigram.lm.hmm.transitions import Smoothing, observe
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.tokens import Tokens
from multigram.training.supervised.assembly import Classes, Guesser, Sample, assemble, estimate_guesser, summed_pairs

_SHAPES = ("", "+", "^", "^+")  # of a word, by whether it has several units (1) and capitals (2)

# Tuned on the Chinese, Vietnamese and Khmer dev sets together.
_OWN_COUNT = 8  # A frequent word gets a class for a tag that it has this often. Fewer say little about its company.
_DISCOUNT = (
    0.3  # Taken from the count of every word in every class, since a corpus overrates the rare ones that it has.
)
# Words seen once stand for the words that are yet to be seen (Good 1953). Other text has more new words than a corpus
# foresees, so each counts this much.
_NOVELTY = 2.0
# New words are spelt like rare ones. Each occurrence is an example that weighs one over this power of the word's count.
_RARITY_POWER = 1.5

# A lexicon that lists this share of the corpus's rare compounds, and this many more so that a tiny corpus proves
# nothing, is taken for the corpus's own standard.
_STANDARD_COVERAGE, _STANDARD_MARGIN = 0.85, 10
# What the count of a word that only the lexicon has is multiplied by, if that is the standard and if it is not.
_STANDARD_TRUST, _FOREIGN_TRUST = 5.0, 0.3
_UNLISTED_TRUST = 0.005  # The same for a compound of the corpus that its standard lacks, which is mostly a typo.
_COUNT_POWER = 0.5  # A lexicon's counts come from other text, so they are flattened by this power.
_CLASS_PRIOR = 0.5  # Added to each open class's count of listed rare words, so that none is ruled out.
_RIVAL_SHARE = 0.1  # A listed word takes the classes that are this likely beside its best. More would slow the search.


class _Refined(NamedTuple):
    """Tags made into classes."""

    classes: Classes
    labels: Array  # [tokens]
    shared: Array  # [classes]: the class that its words would be in if none had its own


class _Standing(NamedTuple):
    """What is known of each pair of a spelling and a class that the corpus has."""

    tokens: Array  # of its word, in any spelling and class
    listed: Array  # bool: the lexicon has its word
    trust: Array  # what its count is multiplied by
    lexicon_trust: float  # the same for the words that only the lexicon has


def train_supervised(
    language: Language,
    tokens: Tokens,
    lexicon: list[Entry],
    order: int,
    own_classes: int,
    parents: Mapping[str, str] | None,
    positional: Positional,
) -> Segmenter:
    """Estimate a segmenter. Words that only `lexicon` has share the mass of the new words that the corpus foresees."""
    spellings = tokens.spellings + [entry.word for entry in lexicon]
    vocabulary = Vocabulary(language, spellings)
    frequency = np.bincount(vocabulary.words[tokens.words], minlength=len(vocabulary.trie) + 1)
    classes, labels, shared = _refine(vocabulary, tokens, frequency, own_classes, parents)

    stream, statistics = tokens.closed(labels), positional.statistics[_bins(vocabulary, tokens, positional.bins)]
    transitions = observe(classes.hierarchy, order, stream, statistics)
    observed = Sample(*summed_pairs(tokens.words, labels, statistics[stream != END]))
    seen = observed._replace(weights=positional.totals(observed.weights))

    standing = _standing(vocabulary, seen, frequency, vocabulary.words[len(tokens.spellings) :])
    guesser = _guesser(vocabulary, seen, standing, shared)
    listed_once = seen.where((standing.tokens == 1) & standing.listed)
    unseen = _listed_words(vocabulary, lexicon, classes, guesser, frequency, listed_once)

    kept = standing.trust * (1 - _DISCOUNT / seen.weights)
    observed = observed._replace(weights=observed.weights * kept[:, None])
    unseen = unseen._replace(weights=positional.spread(unseen.weights * standing.lexicon_trust))
    known = Sample(*map(np.concatenate, zip(observed, unseen)))
    return assemble(vocabulary, spellings, classes, guesser, known, transitions, Smoothing(), positional)


def _refine(
    vocabulary: Vocabulary, tokens: Tokens, frequency: Array, own_classes: int, parents: Mapping[str, str] | None
) -> _Refined:
    """Each token gets a key for its class: its tag and shape, or a larger one for a word with a class of its own."""
    shapes = ((vocabulary.sizes > 1) + 2 * vocabulary.titled)[tokens.words]
    shared_keys = tokens.tags * len(_SHAPES) + shapes
    own_keys = _own_keys(vocabulary.words[tokens.words], tokens.tags, frequency, own_classes)
    keys, first, labels = np.unique(np.where(own_keys, own_keys, shared_keys), return_index=True, return_inverse=True)

    tags = [tokens.tag_names[tag] for tag in tokens.tags[first]]
    names = [
        f"{tag}:{tokens.spellings[tokens.words[at]]}" if own_keys[at] else tag + _SHAPES[shapes[at]]
        for tag, at in zip(tags, first)
    ]
    classes = Classes(["</s>", *names], ["", *tags], hierarchy_of([tags, *coarser_names(tags, parents)]))

    found = np.minimum(np.searchsorted(keys, shared_keys[first]), len(keys) - 1)
    shared = np.where(keys[found] == shared_keys[first], found, np.arange(len(keys)))
    return _Refined(classes, labels + 1, np.append(END, shared + 1))


def _own_keys(words: Array, tags: Array, frequency: Array, own_classes: int) -> Array:
    """For each token, a key for its word and tag if they have a class of their own, and else 0."""
    _, pair, pair_counts = np.unique(words << 32 | tags, return_inverse=True, return_counts=True)
    frequent = np.zeros(len(frequency), bool)
    frequent[np.argsort(-frequency, kind="stable")[:own_classes]] = True
    return np.where(frequent[words] & (pair_counts[pair] >= _OWN_COUNT), (pair + 1) << 32, 0)


def _bins(vocabulary: Vocabulary, tokens: Tokens, bins: int) -> Array:
    """The bin of each token, and of each sentence's end."""
    stops = vocabulary.alphabet.stops[vocabulary.labels[vocabulary.bounds[1:] - 1]]
    closing = tokens.closed(np.zeros(len(tokens.words), bool), True)
    return bins_of(closing, tokens.closed(stops[tokens.words]), True, bins) if bins > 1 else 0 * closing


def _standing(vocabulary: Vocabulary, seen: Sample, frequency: Array, listed_words: Array) -> _Standing:
    """A *compound* is a word of several units that is no name. Word standards differ in those."""
    words = vocabulary.words[seen.spellings]
    count, listed = frequency[words], np.isin(words, listed_words)
    compound = ((vocabulary.sizes > 1) & ~vocabulary.titled)[seen.spellings]
    rare_compound = compound & (count == 1)
    if (rare_compound & listed).sum() > _STANDARD_COVERAGE * rare_compound.sum() + _STANDARD_MARGIN:
        return _Standing(count, listed, np.where(compound & ~listed, _UNLISTED_TRUST, 1), _STANDARD_TRUST)
    return _Standing(count, listed, np.ones(len(words)), _FOREIGN_TRUST)


def _guesser(vocabulary: Vocabulary, seen: Sample, standing: _Standing, shared: Array) -> Guesser:
    """The entries for words that neither the corpus nor the lexicon has."""
    examples = Sample(seen.spellings, shared[seen.classes], seen.weights / standing.tokens**_RARITY_POWER)
    novel = seen._replace(weights=_NOVELTY * standing.trust).where((standing.tokens == 1) & ~standing.listed)
    return estimate_guesser(vocabulary, novel, examples, len(shared), vocabulary.alphabet.language.longest, seen)


def _listed_words(
    vocabulary: Vocabulary, lexicon: list[Entry], classes: Classes, guesser: Guesser, frequency: Array, once: Sample
) -> Sample:
    """Counts for the words that only the lexicon has. They sum to the count of its words that were seen `once`."""
    spellings = np.arange(len(vocabulary.words) - len(lexicon), len(vocabulary.words))
    new = np.flatnonzero(frequency[vocabulary.words[spellings]] == 0)
    spellings, entries = spellings[new], [lexicon[at] for at in new.tolist()]
    counts = np.array([(entry.frequency or 0) + 1 for entry in entries]) ** _COUNT_POWER
    counts *= (once.weights.sum() + 1) / max(counts.sum(), 1)
    probabilities = _class_probabilities(vocabulary, spellings, entries, classes, guesser, once)
    rows, columns = np.nonzero(probabilities)
    return Sample(spellings[rows], guesser.classes[columns], counts[rows] * probabilities[rows, columns])


def _class_probabilities(
    vocabulary: Vocabulary, spellings: Array, entries: list[Entry], classes: Classes, guesser: Guesser, once: Sample
) -> Array:
    """[entries, open classes]: P(class | word), guessed from its spelling, among its tags if it has any of ours."""
    opened = guesser.classes[: guesser.oov.size]
    first, last = vocabulary.bounds[spellings], vocabulary.bounds[spellings + 1]
    costs = spelling_costs(guesser.oov, vocabulary.labels, first, last)
    costs -= np.log(once.by_class(len(classes.names))[opened] + _CLASS_PRIOR)
    costs[np.ix_(~vocabulary.marks[spellings], guesser.punctuation[opened])] = np.inf
    tags = [classes.tags[label] for label in opened]
    for row, entry in enumerate(entries):
        if entry.tags and (fitting := np.isin(tags, entry.tags) & np.isfinite(costs[row])).any():
            costs[row, ~fitting] = np.inf
    odds = np.exp(costs.min(axis=1, keepdims=True, initial=np.inf) - costs)
    odds[odds < _RIVAL_SHARE] = 0
    return odds / odds.sum(axis=1, keepdims=True)
