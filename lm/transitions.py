"""The transitions of an N-th order class HMM (Law and Chan 1996, section 2.4), smoothed, as an acceptor.

A *history* is a row of N classes: the current one, then ever coarser classes of the earlier words. Class 0 is the
sentence boundary at every level. A history that was never seen is cut short, and padded with -1.

Smoothing interpolates down a chain of contexts: the whole history, then ever shorter ones, then the coarse class of the
current word, then nothing. Each context is a state, and the chain is its failure arcs.
"""

from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END, FAILURE, Acceptor
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, cost_of, locate, offsets, sum_by, table
from multigram.fst.errors import DataError
from multigram.lm.positional import Positional

MAX_ORDER = 4
MAX_COMPLETE_ARCS = 2_000_000
_AMPLE = 20_000  # words; a smaller corpus gets less of the strength, which would drown it


class Smoothing(NamedTuple):
    """A count c gives up `discount * c ** discount` to the shorter context, which also gets `strength` more.

    This is the power-law form of a Pitman-Yor process (Huang and Renals 2010). Unlike Kneser-Ney it suits the dense
    counts of classes, and the fractional ones of EM.
    """

    discount: float = 0.7
    strength: float = 20.0


UNSMOOTHED = Smoothing(0.0, 0.0)


class Transitions(NamedTuple):
    """Counts of classes after histories."""

    histories: Array  # int32 [events, order]
    labels: Array  # int32 [events]
    counts: Array  # float64 [events, columns], as `Positional` lays them out

    def merged(self, *others: "Transitions") -> "Transitions":
        """The sum, with one row for each distinct event."""
        histories, labels, counts = (np.concatenate(parts) for parts in zip(self, *others))
        keys = _encode(np.column_stack([histories, labels]))
        _, first, event = np.unique(keys, return_index=True, return_inverse=True)
        return Transitions(histories[first], labels[first], sum_by(event, counts, len(first)))


def observe(hierarchy: Array, order: int, labels: Array, statistics: Array) -> Transitions:
    """Count a stream of classes in which END closes each sentence."""
    histories = np.zeros((len(labels), order), np.int32)
    histories[1:, 0] = labels[:-1]
    for back in range(1, order):
        earlier = hierarchy[back - 1][histories[:-1, back - 1]]
        histories[1:, back] = np.where(labels[:-1] == END, END, earlier)
    return Transitions(histories, labels.astype(np.int32), statistics).merged()


def _encode(rows: Array, radices: Array | None = None) -> Array:
    """One sortable number for each row of values from -1 up."""
    radices = rows.max(axis=0, initial=0) + 2 if radices is None else radices[: rows.shape[1]]
    if np.prod(radices.astype(float)) >= 2.0**63:
        raise DataError("too many classes for this order; lower --order or use a coarser hierarchy")
    keys = np.zeros(len(rows), np.int64)
    for column, radix in zip(rows.T, radices.tolist()):
        keys = keys * radix + column + 1
    return keys


class States:
    """The states of the acceptor: the empty context, the coarse classes, then the histories by length.

    Only histories that were seen, or that a seen transition leads to, get a state. If `complete`, so does every other
    history that can be reached, as long as there are few enough, so that EM can find uses for them.
    """

    def __init__(self, hierarchy: Array, order: int, transitions: Transitions, complete: bool) -> None:
        self.hierarchy, self.order, self.classes = hierarchy, order, hierarchy.shape[1]
        self.radices = np.array([self.classes, *(hierarchy.max(axis=1)[: order - 1] + 1)]) + 1
        coarse = int(hierarchy[0].max()) + 1
        self.coarse = coarse if coarse < self.classes else 0
        self.rows = [np.arange(self.classes)[:, None]]
        self.links = []  # For each length below the order: the histories and labels that lead to longer ones.
        for length in range(1, order):
            seen = transitions.histories[:, length - 1] >= 0
            histories, labels = transitions.histories[seen, :length], transitions.labels[seen]
            if complete and len(self.rows[-1]) * self.classes <= MAX_COMPLETE_ARCS:
                histories = np.repeat(self.rows[-1], self.classes, axis=0)
                labels = np.tile(np.arange(self.classes), len(self.rows[-1]))
            self.links.append((histories, labels))
            longer = transitions.histories[transitions.histories[:, length] >= 0, : length + 1]
            rows = np.concatenate([np.zeros((1, length + 1), int), self._after(histories, labels), longer])
            self.rows.append(rows[np.unique(_encode(rows, self.radices), return_index=True)[1]])
        self.keys = [_encode(rows, self.radices) for rows in self.rows]
        self.bounds = offsets([1, self.coarse, *map(len, self.rows)])
        self.start = int(self.bounds[-2])

    def __len__(self) -> int:
        return int(self.bounds[-1])

    @property
    def histories(self) -> Array:
        """[states, order]: the history of each state. Those before the first history are never current."""
        result = np.full((len(self), self.order), -1, np.int32)
        for length, rows in enumerate(self.rows, 1):
            result[self.bounds[length + 1] : self.bounds[length + 2], :length] = rows
        return result

    @property
    def failures(self) -> Array:
        """The next shorter context of each state."""
        first = self.hierarchy[0] + 1 if self.coarse else np.zeros(self.classes, int)
        return np.concatenate([[-1], np.zeros(self.coarse, int), first, *(self.find(r[:, :-1]) for r in self.rows[1:])])

    def find(self, histories: Array) -> Array:
        """The state of the longest known beginning of each history."""
        states = np.zeros(len(histories), np.int64)
        for length in range(1, min(histories.shape[1], self.order) + 1):
            found = locate(self.keys[length - 1], _encode(histories[:, :length], self.radices))
            states = np.where(found >= 0, self.bounds[length + 1] + found, states)
        return states

    def targets(self, states: Array, labels: Array) -> Array:
        """Where reading each label leads."""
        after = self._after(self.histories[states, :-1], labels)
        if self.order > 1:
            after[:, 1] = np.where((states > 0) & (states <= self.coarse), states - 1, after[:, 1])
        return np.where(labels == END, self.start, self.find(after))

    def _after(self, histories: Array, labels: Array) -> Array:
        coarser = np.where(histories < 0, -1, self.hierarchy[np.arange(histories.shape[1]), histories])
        return np.column_stack([labels, np.where(labels[:, None] == END, END, coarser)])


class _Level(NamedTuple):
    """The arcs of the contexts of one length."""

    keys: Array  # state * classes + label, sorted
    kept: Array  # [arcs, bins]: the count that stays here
    given: Array  # [arcs]: the count that goes to the shorter context


def estimate_acceptor(
    states: States, transitions: Transitions, smoothing: Smoothing, positional: Positional
) -> Acceptor:
    """The interpolated model. A context with no counts is the same as its shorter one."""
    classes, failures, bins = states.classes, states.failures, positional.bins
    frequency = sum_by(transitions.labels, positional.totals(transitions.counts), classes) + 0.5
    levels = _discounted_levels(states, transitions, smoothing, positional)
    strength = smoothing.strength * min(frequency.sum() / _AMPLE, 1)

    arcs, escapes = [], np.ones((len(states), bins))
    lower_keys, lower = np.arange(classes) - classes, np.full((classes, bins), 1 / classes)
    for keys, kept, given in reversed(levels):
        source, label = np.divmod(keys, classes)
        left = sum_by(source, given, len(states))[:, None] + strength
        total = (sum_by(source, kept, len(states)) + left)[source]
        escapes[source] = np.divide(left[source], total, out=np.ones_like(total), where=total > 0)
        shorter = lower[np.searchsorted(lower_keys, failures[source] * classes + label)]
        chances = np.divide(kept, total, out=np.zeros_like(total), where=total > 0) + escapes[source] * shorter
        lower_keys, lower = keys, chances
        layered = source[:, None] + np.arange(bins) * len(states)
        targets = states.targets(source, label)[:, None]
        arcs.append(table(ARC, source=layered, label=label[:, None], target=targets, cost=cost_of(chances)).ravel())
    shorter_rows = np.where(failures < 0, -1, failures + np.arange(bins)[:, None] * len(states))
    backoff = table(FAILURE, target=shorter_rows, cost=cost_of(escapes.T)).ravel()
    priors = cost_of(frequency / frequency.sum()).astype(np.float32)
    return Acceptor(np.concatenate(arcs), backoff, priors, states.start, bins)


def _discounted_levels(
    states: States, transitions: Transitions, smoothing: Smoothing, positional: Positional
) -> list[_Level]:
    """From the longest contexts to the empty one. Every arc is also an arc of all its shorter contexts."""
    classes, failures = states.classes, states.failures
    links = [np.arange(classes), *(states.find(histories) * classes + labels for histories, labels in states.links)]
    keys = np.concatenate([states.find(transitions.histories) * classes + transitions.labels, *links])
    rows = np.pad(transitions.counts, ((0, len(keys) - len(transitions.labels)), (0, 0)))
    counts, levels = positional.totals(rows), []
    for first in np.unique(states.bounds[:-1])[::-1].tolist():
        here = keys >= first * classes
        level, arc = np.unique(keys[here], return_inverse=True)
        level_rows, level_counts = sum_by(arc, rows[here], len(level)), sum_by(arc, counts[here], len(level))
        source, label = np.divmod(level, classes)
        tables = np.minimum(level_counts, level_counts**smoothing.discount) if smoothing.discount else level_counts
        given = smoothing.discount * tables
        levels.append(_Level(level, (level_counts - given)[:, None] * positional.factors(level_rows, source), given))
        keys = np.concatenate([keys[~here], failures[source] * classes + label])
        rows, counts = np.concatenate([rows[~here], level_rows]), np.concatenate([counts[~here], tables])
    return levels
