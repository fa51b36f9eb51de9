"""The class HMM from tagged text.

Classes are finer than tags. A frequent word has a class of its own for each of its common tags, and the other words of
a tag are parted by length and by capitals, since such words keep different company: `n` has the nouns of one unit, `n+`
the longer ones, and `^` marks those with capitals.
"""

from collections.abc import Mapping

import numpy as np

from multigram.files.wordlist import Entry
from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, sum_by
from multigram.grammars.language import Language
from multigram.grammars.position import bins_of
from multigram.grammars.vocabulary import Vocabulary
from multigram.lm.hierarchy import coarser_names, hierarchy_of
from multigram.lm.positional import Positional
from multigram.lm.transitions import Smoothing, observe
from multigram.lm.unknown import spelling_costs
from multigram.segmentation.segmenter import Segmenter
from multigram.training.assembly import Classes, Guesser, Sample, assemble, estimate_guesser
from multigram.training.tokens import Tokens

# Tuned on the Chinese, Vietnamese and Khmer dev sets together.
_OWN_COUNT = 8  # the least count of a frequent word with one tag that gets a class
_DISCOUNT = 0.3  # taken from the count of every word in every class
_NOVELTY = 2.0  # the count of new words, for each word that was seen once
# A lexicon that lists this share of the corpus's rare compounds is taken for the corpus's own standard. Its other words
# are then trusted more, and compounds outside it, which are mostly slips, are hardly trusted at all.
_STANDARD_COVERAGE = 0.85
_STANDARD_TRUST, _FOREIGN_TRUST, _UNLISTED_TRUST = 5.0, 0.3, 0.005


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
    pairs, pair = np.unique(tokens.words.astype(np.int64) << 32 | labels, return_inverse=True)
    rows = sum_by(pair, statistics[stream != END], len(pairs))
    seen = Sample(pairs >> 32, pairs & 0xFFFFFFFF, positional.totals(rows))

    # Words seen once stand for the words that are yet to be seen (Good 1953), and rare words spell most like them.
    count = frequency[vocabulary.words[seen.spellings]]
    once, listed = count == 1, np.isin(vocabulary.words[seen.spellings], vocabulary.words[len(tokens.spellings) :])
    compound = ((np.diff(vocabulary.bounds) > 1) & ~vocabulary.titled)[seen.spellings]
    standard = (once & compound & listed).sum() > _STANDARD_COVERAGE * (once & compound).sum() + 10
    trust = np.where(standard & compound & ~listed, _UNLISTED_TRUST, 1)
    examples = Sample(seen.spellings, shared[seen.classes], seen.weights / count**1.5)
    novel = seen._replace(weights=_NOVELTY * trust).where(once & ~listed)
    guesser = estimate_guesser(vocabulary, novel, examples, len(classes.names), language.longest, seen)

    unseen = _listed_words(vocabulary, lexicon, classes, guesser, frequency, seen.where(once & listed))
    unseen = unseen._replace(
        weights=positional.spread(unseen.weights * (_STANDARD_TRUST if standard else _FOREIGN_TRUST))
    )
    seen = seen._replace(weights=rows * (trust * (1 - _DISCOUNT / seen.weights))[:, None])
    known = Sample(*map(np.concatenate, zip(seen, unseen)))
    return assemble(vocabulary, spellings, classes, guesser, known, transitions, Smoothing(), positional)


def _refine(
    vocabulary: Vocabulary, tokens: Tokens, frequency: Array, own_classes: int, parents: Mapping[str, str] | None
) -> tuple[Classes, Array, Array]:
    """The classes, the class of each token, and for each class the shared one that its words would otherwise be in."""
    words = vocabulary.words[tokens.words]
    shared = tokens.tags * 4 + ((np.diff(vocabulary.bounds) > 1) + 2 * vocabulary.titled)[tokens.words]
    _, pair, pair_counts = np.unique(words << 32 | tokens.tags, return_inverse=True, return_counts=True)
    frequent = np.zeros(len(frequency), bool)
    frequent[np.argsort(-frequency, kind="stable")[:own_classes]] = True
    own = frequent[words] & (pair_counts[pair] >= _OWN_COUNT)
    kinds, first, labels = np.unique(np.where(own, (pair + 1) << 32, shared), return_index=True, return_inverse=True)

    tags = [tokens.tag_names[tag] for tag in tokens.tags[first]]
    names = [
        f"{tag}:{tokens.spellings[tokens.words[at]]}" if own[at] else tag + ("", "+", "^", "^+")[shared[at] % 4]
        for tag, at in zip(tags, first)
    ]
    hierarchy = hierarchy_of([tags, *coarser_names(tags, parents)])
    found = np.minimum(np.searchsorted(kinds, shared[first]), len(kinds) - 1)
    plain = np.where(kinds[found] == shared[first], found, np.arange(len(kinds)))
    return Classes(["</s>", *names], ["", *tags], hierarchy), labels + 1, np.append(0, plain + 1)


def _bins(vocabulary: Vocabulary, tokens: Tokens, bins: int) -> Array:
    """The bin of each token, and of each sentence's end."""
    stops = vocabulary.alphabet.stops[vocabulary.labels[vocabulary.bounds[1:] - 1]]
    closing = tokens.closed(np.zeros(len(tokens.words), bool), True)
    return bins_of(closing, tokens.closed(stops[tokens.words]), True, bins) if bins > 1 else 0 * closing


def _listed_words(
    vocabulary: Vocabulary, lexicon: list[Entry], classes: Classes, guesser: Guesser, frequency: Array, once: Sample
) -> Sample:
    """Counts for the words that only the lexicon has. Their classes are guessed from their spelling and their tags."""
    spellings = np.arange(len(vocabulary.words) - len(lexicon), len(vocabulary.words))
    new = np.flatnonzero(frequency[vocabulary.words[spellings]] == 0)
    spellings, opened = spellings[new], guesser.classes[: guesser.closure.size]
    first, last = vocabulary.bounds[spellings], vocabulary.bounds[spellings + 1]
    costs = spelling_costs(guesser.closure, vocabulary.labels, first, last)
    costs -= np.log(sum_by(once.classes, once.weights, len(classes.names))[opened] + 0.5)
    costs[np.ix_(~vocabulary.marks[spellings], guesser.punctuation[opened])] = np.inf
    tags = [classes.tags[label] for label in opened]
    for row, at in enumerate(new.tolist()):
        if lexicon[at].tags and (fitting := np.isin(tags, lexicon[at].tags) & np.isfinite(costs[row])).any():
            costs[row, ~fitting] = np.inf
    chances = np.exp(costs.min(axis=1, keepdims=True, initial=np.inf) - costs)
    chances[chances < 0.1] = 0
    shares = np.array([(lexicon[at].frequency or 0) + 1 for at in new.tolist()]) ** 0.5
    shares *= (once.weights.sum() + 1) / max(shares.sum(), 1)
    rows, columns = np.nonzero(chances)
    return Sample(spellings[rows], opened[columns], (shares / chances.sum(axis=1))[rows] * chances[rows, columns])
