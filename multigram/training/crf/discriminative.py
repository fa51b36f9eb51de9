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

_FOLDS = 5
# A large corpus needs few passes, and a small one gets more, within these bounds, until it has shown this many words.
_WORDS_SHOWN, _FEWEST_PASSES, _MOST_PASSES = 3_000_000, 3, 10
_PAIR_COUNT = 2  # The least count of a pair of units that gets weights of its own.
_SLOTS_PER_WORD = 3  # in the hashed table of weights for words
_WORDFREQ_WORDS = 1e9  # Turns wordfreq's shares into counts.
_SMALL = 300_000  # words. Corpora of 20,000 to 120,000 words did best with SMALL_CORPUS, and one of a million did not.


def installed_lists() -> list[WordList]:
    """The Chinese word lists of jieba, which has tags, and of wordfreq, which has today's words."""
    jieba, shares = read_wordlist(packaged_file(*JIEBA_WORDS), None, spaced=False), wordfreq_words()
    return [
        WordList.of_entries(jieba),
        WordList(list(shares), np.fromiter(shares.values(), float) * _WORDFREQ_WORDS, []),
    ]


def train_discriminative(
    train: Callable[[Tokens], Segmenter],
    tokens: Tokens,
    lexicon: Sequence[Entry] = (),
    dictionaries: bool = True,
    tagged: bool = True,
    blend: Blend | None = None,
) -> Segmenter:
    """`train` makes the class HMM of a corpus. Unless that is `tagged`, its tags were induced, and are not learnt.

    The lexicon serves as evidence and, for Chinese with `dictionaries`, so do the installed lists.
    """
    passes = min(max(round(_WORDS_SHOWN / len(tokens.words)), _FEWEST_PASSES), _MOST_PASSES)
    with progress("discriminative weights", 1 + _FOLDS + passes, "step") as advance:
        segmenter = train(tokens)
        lists = installed_lists() if dictionaries and segmenter.language.code == "zh" else []
        blend = blend or (SMALL_CORPUS if len(tokens.words) < _SMALL and not lists else LIKE_THE_CORPUS)
        lists += [WordList.of_entries(lexicon)] if lexicon else []
        segmenter = with_units(segmenter, [word for listed in lists for word in listed.words])
        tags, batches = segmenter.tags if tagged else None, []
        advance(1)
        for fold in fold_batches(segmenter, tokens, tags, _FOLDS, train):
            batches += fold
            advance(1)
        fitting = Fitting(_blank_weights(segmenter, lists, batches, tags), segmenter.reader.alphabet)
        random = np.random.default_rng(0)
        for _ in range(passes):
            for number in random.permutation(len(batches)).tolist():
                fitting.learn(batches[number])
            advance(1)
    return replace(segmenter, weights=fitting.weights(blend))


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
