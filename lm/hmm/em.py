"""Re-estimation (Law and Chan 1996, section 3.3), with numerators and denominators summed over the corpus."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, sum_by
from multigram.lm.hmm.model import Hmm
from multigram.lm.hmm.transitions import Transitions

_MERGE_AT = 2_000_000  # transitions that may wait to be summed


class Statistics(NamedTuple):
    """What the E-step finds in some text. Statistics add up."""

    cost: float  # -log likelihood of the lines that have a path
    units: int  # in those lines
    pathless: int  # the number of other lines
    entries: Array  # [bins, entries]
    transitions: Array  # `row of G * classes + class`
    counts: Array  # one for each of `transitions`

    @property
    def perplexity(self) -> float | None:
        """For each unit, if there are any."""
        return math.exp(min(self.cost / self.units, 700)) if self.units else None


def total(parts: Iterable[Statistics]) -> Statistics:
    """The sum, in bounded memory."""
    cost, units, pathless, entries = 0.0, 0, 0, np.zeros((1, 1))
    keys, counts = [np.zeros(0, np.int64)], [np.zeros(0)]
    for part in parts:
        cost, units, pathless = cost + part.cost, units + part.units, pathless + part.pathless
        entries = entries + part.entries
        keys.append(part.transitions)
        counts.append(part.counts)
        if sum(map(len, keys[1:])) > _MERGE_AT:
            keys, counts = ([column] for column in _summed(keys, counts))
    return Statistics(cost, units, pathless, entries, *_summed(keys, counts))


def _summed(keys: list[Array], counts: list[Array]) -> tuple[Array, Array]:
    joined = np.concatenate(keys)
    order = np.argsort(joined, kind="stable")  # Quick on sorted runs.
    firsts = np.flatnonzero(np.diff(joined[order], prepend=-1))
    return joined[order[firsts]], np.add.reduceat(np.concatenate(counts)[order], firsts)


class Estimator(NamedTuple):
    """How new counts are made from those that training started with and from the expected ones."""

    prior: float  # the weight of the starting counts; 0 is the paper's plain estimator
    limit: float = np.inf  # the most that all expected counts may weigh, against the starting counts


def maximise(start: Hmm, current: Hmm, statistics: Statistics, guessed: int, estimator: Estimator) -> Hmm:
    """The next model.

    The first `guessed` entries read unknown words. EM would soon let them spell everything, so they keep the share of
    their class that they started with. That is a maximum under a fixed constraint, so plain EM still never loses.
    """
    positional = start.positional
    before = positional.totals(start.emissions)
    weight = min(1.0, estimator.limit * before.sum() / max(statistics.entries.sum(), 1e-9))
    emissions = estimator.prior * start.emissions + weight * statistics.entries.T @ positional.statistics

    classes = start.entry_classes
    old, new = (sum_by(classes[guessed:], c[guessed:], start.classes) for c in (before, positional.totals(emissions)))
    growth = np.divide(new, old, out=np.ones_like(new), where=new > 0)
    emissions[:guessed] = start.emissions[:guessed] * growth[classes[:guessed], None]

    rows, labels = np.divmod(statistics.transitions, current.classes)
    bins, states = np.divmod(rows, len(current.states))
    counts = weight * statistics.counts[:, None] * positional.statistics[bins]
    expected = Transitions(current.states.histories[states], labels.astype(np.int32), counts)
    prior = [start.transitions._replace(counts=estimator.prior * start.transitions.counts)] if estimator.prior else []
    return replace(current, emissions=emissions, transitions=expected.merged(*prior))
