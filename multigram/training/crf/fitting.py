"""Passes over the lessons, which fit the two fields of `lm.crf.learning`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, joined
from multigram.grammars.alphabet import Alphabet
from multigram.lm.crf import learning as crf
from multigram.lm.crf.weights import WORD_STEP, Weights
from multigram.training.crf.batches import Lesson

# All were chosen on the dev parts. The lone field has more to learn than the joint one, which starts from the HMM.
_JOINT_RATE, _WORD_RATE, _LONE_RATE = 0.1, 0.15, 0.3
_DROPOUT = 0.2  # The chance that a step leaves out a feature. Without it, rare features explain too much.
_BEAM = 7.0  # nats. A wider one makes training slower and no better.


class Blend(NamedTuple):
    """How much of each table goes into the finished weights."""

    joint: float
    lone: float
    words: float
    novelty: float  # nats in favour of an unknown word of several units


# The two fields see the same features, so each is given less than a full share.
LIKE_THE_CORPUS = Blend(joint=0.8, lone=0.8, words=0.7, novelty=1.0)
# The joint field learns how few words of its corpus are new. Other text has more, so there it counts for less. This
# costs 0.3 of word F1 on the corpus's own kind of text, and gains up to 1.4 on others.
ANY_TEXT = Blend(joint=0.3, lone=0.6, words=0.6, novelty=2.0)
# A small corpus has few errors for the joint field to learn from, and it overfits them. That is not so where the
# installed lists are evidence, since the HMM knows nothing of those.
SMALL_CORPUS = Blend(joint=0.1, lone=1.1, words=0.4, novelty=0.0)


class Fitting:
    """The weights so far."""

    def __init__(self, blank: Weights, alphabet: Alphabet) -> None:
        self._blank, self._steps, rows = blank, 0, len(blank.units)
        self.context = blank.context(alphabet.keys, alphabet.kinds)
        self.lone, self.joint = crf.Table(rows, 4, _LONE_RATE), crf.Table(rows, 4, _JOINT_RATE)
        self.words = crf.Table(len(blank.words), 1, _WORD_RATE)

    def weights(self, blend: Blend) -> Weights:
        """The sum of the two fields. All features now count, so each is scaled by its chance of being kept."""
        units = (blend.joint * self.joint.weights + blend.lone * self.lone.weights) * (1 - _DROPOUT)
        steps = np.round(blend.words * self.words.weights[:, 0] * (1 - _DROPOUT) / WORD_STEP)
        return replace(self._blank, units=units, words=np.clip(steps, -127, 127).astype(np.int8), novelty=blend.novelty)

    def learn(self, lesson: Lesson) -> None:
        """One step for each table."""
        self._steps += 1
        units = crf.describe_units(self.context, lesson.text)
        crf.drop_features(units.rows, _DROPOUT, self._steps)
        self.lone.descend(units.rows, self.lone_errors(lesson, units))
        unit_errors, features, word_errors = self.joint_errors(lesson, units, _BEAM, _DROPOUT)
        self.joint.descend(units.rows, unit_errors)
        self.words.descend(features, word_errors)

    def lone_errors(self, lesson: Lesson, units: crf.Described) -> Array:
        """The slope of the lone field's loss in the cost of each place of each unit."""
        right = crf.place_counts(lesson.answer, np.ones(len(lesson.answer)), len(units.rows))
        errors = right - crf.lone_posteriors(crf.unit_costs(self.lone, units.rows), lesson.problem.units)
        errors[lesson.problem.bounds[1:] - 1] = 0
        return errors

    def joint_errors(self, lesson: Lesson, units: crf.Described, beam: float, dropout: float) -> tuple[Array, ...]:
        """The same for the joint field. Then the features of some words, and the slope in the cost of each."""
        decoder = lesson.teacher.decoder
        scores = crf.scores_of(crf.unit_costs(self.joint, units.rows))
        lattice = decoder.lattice(lesson.problem._replace(scores=scores), beam)
        inner = np.flatnonzero(lattice.edges["entry"] >= 0)
        words = joined([lesson.teacher.words(lattice.edges.take(inner)), lesson.answer])
        features = crf.describe_words(self.context, lesson.text, units.notes, words, len(self.words.weights))
        crf.drop_word_features(features, words, dropout, self._steps)
        lattice.edges["cost"][inner] += crf.word_costs(self.words, features[: len(inner)])
        slopes = np.concatenate([-decoder.engine.posteriors(lattice, beam)[inner], np.ones(len(lesson.answer))])
        return crf.place_counts(words, slopes, len(units.rows)), features, crf.netted(words, slopes, len(inner))
