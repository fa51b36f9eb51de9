"""`train --discriminative`: a class HMM, and weights that are added to its costs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from multigram.fst.arrays import Array
from multigram.io.lexicons.wordlist import Entry, read_wordlist
from multigram.io.packaged import JIEBA_WORDS, packaged_file, wordfreq_words
from multigram.lm.classes import pairs_of
from multigram.lm.crf.features import table_rows
from multigram.lm.crf.weights import Weights
from multigram.progress import progress
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.vocabulary.new_units import with_units
from multigram.training.corpora.tokens import Tokens
from multigram.training.crf.batches import Batch, fold_batches, label_tags_of
from multigram.training.crf.evidence import WordList, build_evidence
from multigram.training.crf.fitting import LIKE_THE_CORPUS, SMALL_CORPUS, Blend, Fitting
from multigram.training.crf.small_corpora import SmallFitting, own_lists

FOLDS = 5
# A large corpus needs few passes, and a small one gets more, within these bounds, until it has shown this many words.
_WORDS_SHOWN, _FEWEST_PASSES, _MOST_PASSES = 3_000_000, 3, 10
_PAIR_COUNT = 2  # The least count of a pair of units that gets weights of its own.
_SLOTS_PER_WORD = 3  # in the hashed table of weights for words
_WORDFREQ_WORDS = 1e9  # Turns wordfreq's shares into counts.
_SMALL = 300_000  # words. Corpora of 20,000 to 120,000 words did best with SMALL_CORPUS, and one of a million did not.


def installed_lists(language: str = "zh") -> list[WordList]:
    """wordfreq's list of today's Chinese or Japanese words, and for Chinese first that of jieba, which has tags."""
    if language not in ("zh", "ja"):
        return []
    shares = wordfreq_words(language)
    todays = WordList(list(shares), np.fromiter(shares.values(), float) * _WORDFREQ_WORDS, [])
    if language == "ja":
        return [todays]
    return [WordList.of_entries(read_wordlist(packaged_file(*JIEBA_WORDS), None, spaced=False)), todays]


def train_discriminative(
    train: Callable[[Tokens], Segmenter],
    tokens: Tokens,
    lexicon: Sequence[Entry] = (),
    dictionaries: bool = True,
    tagged: bool = True,
) -> Segmenter:
    """Train a class HMM, and weights for text like its corpus.

    Args:
        train: Makes the class HMM of a corpus.
        tokens: The corpus.
        lexicon: Words that serve as evidence.
        dictionaries: Whether the installed lists do so too, if the language is Chinese or Japanese.
        tagged: False if the corpus's tags were induced. They are then not learnt.

    Returns:
        The HMM of the whole corpus, with the weights.
    """
    passes = min(max(round(_WORDS_SHOWN / len(tokens.words)), _FEWEST_PASSES), _MOST_PASSES)
    with progress("discriminative weights", 1 + FOLDS + passes, "step") as advance:
        segmenter = train(tokens)
        lists = installed_lists(segmenter.language.code) if dictionaries else []
        small = len(tokens.words) < _SMALL and not lists
        lists += [WordList.of_entries(lexicon)] if lexicon else []
        segmenter = with_units(segmenter, [word for listed in lists for word in listed.words])
        advance(1)
        training = Training(segmenter, train, tokens, lists, tagged, advance, small)
        for _ in range(passes):
            training.make_pass()
            advance(1)
    return training.segmenter(SMALL_CORPUS if small else LIKE_THE_CORPUS)


class Training:
    """Weights in training, with the batches that they learn from."""

    def __init__(
        self,
        hmm: Segmenter,
        train: Callable[[Tokens], Segmenter],
        tokens: Tokens,
        lists: list[WordList],
        tagged: bool,
        advance: Callable[[int], object],
        small: bool = False,
    ) -> None:
        """`hmm` is what `train` makes of all the tokens, with the lists' units. `advance` is told of each fold.

        A `small` corpus is learnt as `small_corpora` describes.
        """
        self._hmm, self._random = hmm, np.random.default_rng(0)
        self._batches: list[Batch] = []
        tags = hmm.tags if tagged else None
        for fold in fold_batches(hmm, tokens, tags, FOLDS, train):
            self._batches += fold
            advance(1)

        def blank_of(part: Tokens) -> Weights:
            return _blank_weights(hmm, lists + (own_lists(part, hmm.language) if small else []), self._batches, tags)

        alphabet = hmm.reader.alphabet
        self._fitting = SmallFitting(blank_of, tokens, alphabet) if small else Fitting(blank_of(tokens), alphabet)

    def make_pass(self, untagged: Sequence[Batch] = ()) -> None:
        """Learn from every batch once, in a random order. Only the character CRF learns from the `untagged` ones."""
        for number in self._random.permutation(len(self._batches) + len(untagged)).tolist():
            if number < len(self._batches):
                self._fitting.learn(self._batches[number])
            else:
                self._fitting.learn_characters(untagged[number - len(self._batches)])

    def segmenter(self, blend: Blend) -> Segmenter:
        """The HMM with the weights as they now are."""
        return replace(self._hmm, weights=self._fitting.weights(blend))


def _blank_weights(
    segmenter: Segmenter, lists: list[WordList], batches: list[Batch], tags: list[str] | None
) -> Weights:
    evidence = build_evidence(segmenter.reader, lists, _common_pairs(segmenter, batches))
    units = np.zeros((table_rows(len(evidence.singles), evidence.pairs), 4), np.float32)
    slots = 1 << max(_SLOTS_PER_WORD * sum(len(batch.answer) for batch in batches), 1 << 17).bit_length()
    return Weights(*evidence, units, np.zeros(slots, np.int8), label_tags_of(segmenter, tags), 0.0)


def _common_pairs(segmenter: Segmenter, batches: list[Batch]) -> Array:
    labels = np.concatenate([batch.text.units["label"] for batch in batches])
    left, right, counts = pairs_of(segmenter.reader.alphabet.keys[labels])
    return (left << 32 | right)[(left > 0) & (right > 0) & (counts >= _PAIR_COUNT)]
