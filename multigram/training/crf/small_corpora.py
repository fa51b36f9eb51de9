"""Discriminative training where the corpus is small and no installed list helps.

Such a corpus has few errors for the lattice CRF to learn from, and the character CRF sees too little to learn which
strings are words. So the first is trained over a flattened HMM, and the second gets the corpus's own words as lists.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.cascade import Cascade
from multigram.grammars.alphabet import Alphabet
from multigram.grammars.languages.language import Language
from multigram.lm.crf.features import Context
from multigram.lm.crf.weights import Weights
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.tokens import Tokens
from multigram.training.crf.batches import Batch, FoldModel
from multigram.training.crf.evidence import WordList
from multigram.training.crf.fitting import Fitting, Schedule

_HMM_SHARE = 0.3  # of its costs. At full strength the HMM is so sure that the weights learn only its rare errors.
_ADDED = 0.3  # to both counts of a word's odds
_LONGEST_RUN = 3  # words that are looked at as a parted word


def own_lists(tokens: Tokens, language: Language) -> list[WordList]:
    """The corpus's words with their commonest tags, twice: by their counts, and by their odds of being kept whole."""
    words, tags = tokens.spellings, len(tokens.tag_names)
    by_tag = np.bincount(tokens.words * tags + tokens.tags, minlength=len(words) * tags).reshape(-1, tags)
    counts, commonest = by_tag.sum(axis=1), [tokens.tag_names[tag] for tag in by_tag.argmax(axis=1).tolist()]
    odds = (counts + _ADDED) / (_parted_counts(tokens, " " * language.spaced) + _ADDED)
    return [WordList(words, counts.astype(float), commonest), WordList(words, odds, [])]


def _parted_counts(tokens: Tokens, space: str) -> Array:
    """For each word, how often a run of other words spells it."""
    spellings = [*tokens.spellings, "\n"]
    stream = [spellings[word] for word in tokens.closed(tokens.words, -1).tolist()]
    runs = Counter[str]()
    for size in range(2, _LONGEST_RUN + 1):
        runs.update(map(space.join, zip(*(stream[at:] for at in range(size)))))
    return np.array([runs[word] for word in tokens.spellings])


class SmallFitting(Fitting):
    """`blank_of` gives untrained weights whose lists hold the words of some sentences.

    A batch is shown the lists of the other folds, or the weights would learn that every word is listed.
    """

    schedule = Schedule(lattice_rate=0.03, word_rate=0.1, beam=5.0, lattice_every=2)

    def __init__(self, blank_of: Callable[[Tokens], Weights], tokens: Tokens, alphabet: Alphabet) -> None:
        super().__init__(blank_of(tokens), alphabet)
        self._blank_of, self._alphabet = blank_of, alphabet
        self._folds: dict[Decoder, tuple[Context, FoldModel]] = {}

    def learn(self, batch: Batch) -> None:
        """One step, with the lists and the flattened model of the batch's fold."""
        fold = batch.fold_model
        if fold.decoder not in self._folds:
            context = self._blank_of(fold.tokens).context(self._alphabet.keys, self._alphabet.kinds)
            decoder = Decoder(flattened(fold.decoder.segmenter, _HMM_SHARE))
            self._folds[fold.decoder] = context, fold._replace(decoder=decoder)
        self.context, fold_model = self._folds[fold.decoder]
        super().learn(batch._replace(fold_model=fold_model))


def flattened(hmm: Segmenter, share: float) -> Segmenter:
    """The HMM with that share of every cost."""

    def scaled(records: Array) -> Array:
        records = records.copy()
        records["cost"] *= share
        return records

    lexicon, acceptor, oov = hmm.cascade.lexicon, hmm.cascade.acceptor, hmm.cascade.oov
    cascade = Cascade(
        replace(lexicon, arcs=scaled(lexicon.arcs), finals=scaled(lexicon.finals), costs=lexicon.costs * share),
        replace(
            acceptor, arcs=scaled(acceptor.arcs), failures=scaled(acceptor.failures), priors=acceptor.priors * share
        ),
        scaled(hmm.cascade.folds),
        replace(oov, spelling=oov.spelling * share, lengths=oov.lengths * share),
    )
    return replace(hmm, cascade=cascade)
