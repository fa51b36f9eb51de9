"""Passes over the batches, which fit the two CRFs of `lm.crf.learning`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, joined
from multigram.grammars.alphabet import Alphabet
from multigram.lm.crf import learning as crf
from multigram.lm.crf.weights import WORD_STEP, Weights
from multigram.training.crf.batches import Batch


class Schedule(NamedTuple):
    """How the tables learn. The defaults were chosen on the dev part of People's Daily."""

    lattice_rate: float = 0.1
    word_rate: float = 0.15
    character_rate: float = 0.3  # That CRF has more to learn than the lattice CRF, which starts from the HMM.
    dropout: float = 0.2  # The probability that a step leaves out a feature. Without it, rare ones explain too much.
    beam: float = 7.0  # nats. A wider one makes training slower and no better.
    lattice_every: int = 1  # The lattice CRF and the weights for words learn from one batch in so many.


class Blend(NamedTuple):
    """How much of each table goes into the finished weights."""

    lattice_crf: float
    character_crf: float
    words: float
    novelty: float  # nats in favour of an unknown word of several units


# The two CRFs see the same features, so each is given less than a full share.
LIKE_THE_CORPUS = Blend(lattice_crf=0.8, character_crf=0.8, words=0.7, novelty=1.0)
# For `small_corpora.SmallFitting`, whose lattice CRF learns beside a flattened HMM and so has smaller weights.
SMALL_CORPUS = Blend(lattice_crf=1.0, character_crf=1.3, words=2.5, novelty=0.0)


class Fitting:
    """The weights so far."""

    schedule = Schedule()

    def __init__(self, blank: Weights, alphabet: Alphabet) -> None:
        self._blank, self._steps, rows = blank, 0, len(blank.units)
        self.context = blank.context(alphabet.keys, alphabet.kinds)
        self.character_crf = crf.Table(rows, 4, self.schedule.character_rate)
        self.lattice_crf = crf.Table(rows, 4, self.schedule.lattice_rate)
        self.words = crf.Table(len(blank.words), 1, self.schedule.word_rate)

    def weights(self, blend: Blend) -> Weights:
        """The sum of the two CRFs. All features now count, so each is scaled by its probability of being kept."""
        kept = 1 - self.schedule.dropout
        units = (blend.lattice_crf * self.lattice_crf.weights + blend.character_crf * self.character_crf.weights) * kept
        steps = np.round(blend.words * self.words.weights[:, 0] * kept / WORD_STEP)
        return replace(self._blank, units=units, words=np.clip(steps, -127, 127).astype(np.int8), novelty=blend.novelty)

    def learn(self, batch: Batch) -> None:
        """One step for each table."""
        schedule, units = self.schedule, self.learn_characters(batch)
        if self._steps % schedule.lattice_every == 0:
            unit_errors, features, word_errors = self.lattice_errors(batch, units, schedule.beam, schedule.dropout)
            self.lattice_crf.descend(units.rows, unit_errors)
            self.words.descend(features, word_errors)

    def learn_characters(self, batch: Batch) -> crf.Described:
        """One step for the character CRF alone, which needs no tags. It returns the features that dropout left."""
        self._steps += 1
        units = crf.describe_units(self.context, batch.text)
        crf.drop_features(units.rows, self.schedule.dropout, self._steps)
        self.character_crf.descend(units.rows, self.character_errors(batch, units))
        return units

    def character_errors(self, batch: Batch, units: crf.Described) -> Array:
        """The gradient of the character CRF's loss in the cost of each place of each unit."""
        right = crf.place_counts(batch.answer, np.ones(len(batch.answer)), len(units.rows))
        errors = right - crf.bmes_posteriors(crf.unit_costs(self.character_crf, units.rows), batch.problem.units)
        errors[batch.problem.bounds[1:] - 1] = 0
        return errors

    def lattice_errors(self, batch: Batch, units: crf.Described, beam: float, dropout: float) -> tuple[Array, ...]:
        """The same for the lattice CRF. Then the features of some words, and the gradient in the cost of each."""
        decoder = batch.fold_model.decoder
        scores = crf.scores_of(crf.unit_costs(self.lattice_crf, units.rows))
        lattice = decoder.lattice(batch.problem._replace(scores=scores), beam)
        inner = np.flatnonzero(lattice.edges["entry"] >= 0)
        words = joined([batch.fold_model.words(lattice.edges.take(inner)), batch.answer])
        features = crf.describe_words(self.context, batch.text, units.notes, words, len(self.words.weights))
        crf.drop_word_features(features, words, dropout, self._steps)
        lattice.edges["cost"][inner] += crf.word_costs(self.words, features[: len(inner)])
        gradients = np.concatenate([-decoder.engine.posteriors(lattice, beam)[inner], np.ones(len(batch.answer))])
        return crf.place_counts(words, gradients, len(units.rows)), features, crf.netted(words, gradients, len(inner))
