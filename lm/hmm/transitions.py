"""The transitions of an N-th order class HMM (Law and Chan 1996, section 2.4), smoothed, as an acceptor.

A *history* is a row of N classes: the current one, then ever coarser classes of the earlier words. Class 0 is the
sentence boundary at every level. A history that was never seen is cut short, and padded with -1.

Smoothing interpolates down a chain of contexts: the whole history, then ever shorter ones, then the coarse class of the
current word, then nothing. Each context is a state, and the chain is its failure arcs.
"""

from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.acceptor import END, FAILURE, Acceptor
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, cost_of, locate, offsets, sum_by, table
from multigram.fst.first_use import cached_property
from multigram.lm.hmm.positional import Positional

MAX_ORDER = 4
MAX_COMPLETE_ARCS = 2_000_000
_AMPLE = 20_000  # words; a smaller corpus gets less of the strength, which would drown it
_PRIOR_COUNT = 0.5  # added to each class's frequency, so that pruning never rules a class out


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
        self.rows = [np.arange(self.classes)[:, None]]  # For each length: the histories that have states.
        self.links = []  # For each length below the order: the histories and labels that lead to longer ones.
        for length in range(1, order):
            self.links.append(self._links(length, transitions, complete))
            self.rows.append(self._longer_rows(length, transitions))
        self.keys = [_encode(rows, self.radices) for rows in self.rows]
        self.bounds = offsets([1, self.coarse, *map(len, self.rows)])
        self.start = int(self.bounds[-2])

    def _links(self, length: int, transitions: Transitions, complete: bool) -> tuple[Array, Array]:
        """Histories of this length, each with a label that may follow it."""
        rows = self.rows[length - 1]
        if complete and len(rows) * self.classes <= MAX_COMPLETE_ARCS:
            return np.repeat(rows, self.classes, axis=0), np.tile(np.arange(self.classes), len(rows))
        seen = transitions.histories[:, length - 1] >= 0
        return transitions.histories[seen, :length], transitions.labels[seen]

    def _longer_rows(self, length: int, transitions: Transitions) -> Array:
        """The distinct histories of one class more, in order: a sentence's start, the linked ones and the seen ones."""
        start = np.zeros((1, length + 1), int)
        linked = self._after(*self.links[length - 1])
        seen = transitions.histories[transitions.histories[:, length] >= 0, : length + 1]
        rows = np.concatenate([start, linked, seen])
        return rows[np.unique(_encode(rows, self.radices), return_index=True)[1]]

    def __len__(self) -> int:
        return int(self.bounds[-1])

    @property
    def histories(self) -> Array:
        """[states, order]: the history of each state. Those before the first history are never current."""
        result = np.full((len(self), self.order), -1, np.int32)
        for length, rows in enumerate(self.rows, 1):
            result[self.bounds[length + 1] : self.bounds[length + 2], :length] = rows
        return result

    @cached_property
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


class _Counts(NamedTuple):
    """The counts of some arcs. An arc is named by its *key*, which is `state * classes + label`."""

    keys: Array
    rows: Array  # [arcs, columns]: what was observed, by position
    counts: Array  # [arcs]: what is discounted; in a shorter context, the tables of the longer ones

    def where(self, chosen: Array) -> "_Counts":
        return _Counts(*(column[chosen] for column in self))

    def summed(self) -> "_Counts":
        """One row for each distinct arc, in order of key."""
        keys, arc = np.unique(self.keys, return_inverse=True)
        return _Counts(keys, sum_by(arc, self.rows, len(keys)), sum_by(arc, self.counts, len(keys)))


class _Level(NamedTuple):
    """The arcs of the contexts of one length, after discounting."""

    keys: Array  # sorted
    kept: Array  # [arcs, bins]: the count that stays here
    given: Array  # [arcs]: the count that goes to the shorter context


class _Estimate(NamedTuple):
    """The same arcs, after interpolating. Each column has a row for each arc."""

    keys: Array  # sorted
    probabilities: Array  # [arcs, bins]
    escapes: Array  # [arcs, bins]: the weight that the arc's state gives to its shorter context


def estimate_acceptor(
    states: States, transitions: Transitions, smoothing: Smoothing, positional: Positional
) -> Acceptor:
    """The interpolated model. A context with no counts is the same as its shorter one."""
    frequency = sum_by(transitions.labels, positional.totals(transitions.counts), states.classes) + _PRIOR_COUNT
    strength = smoothing.strength * min(frequency.sum() / _AMPLE, 1)
    levels = _discounted_levels(states, transitions, smoothing.discount, positional)

    estimates, shorter = [], _uniform(states.classes, positional.bins)
    for level in reversed(levels):
        shorter = _interpolated(states, level, shorter, strength)
        estimates.append(shorter)

    arcs = np.concatenate([_arcs(states, estimate) for estimate in estimates])
    priors = cost_of(frequency / frequency.sum()).astype(np.float32)
    return Acceptor(arcs, _failure_arcs(states, estimates), priors, states.start, positional.bins)


def _discounted_levels(
    states: States, transitions: Transitions, discount: float, positional: Positional
) -> list[_Level]:
    """From the longest contexts to the empty one. Every arc is also an arc of all its shorter contexts."""
    waiting, levels = _observed_counts(states, transitions, positional), []
    for first_state in np.unique(states.bounds[:-1])[::-1].tolist():
        here = waiting.keys >= first_state * states.classes
        keys, rows, counts = waiting.where(here).summed()
        sources = keys // states.classes
        tables = _tables(counts, discount)
        given = discount * tables
        levels.append(_Level(keys, (counts - given)[:, None] * positional.factors(rows, sources), given))
        passed_on = _Counts(_shorter_keys(states, keys), rows, tables)
        waiting = _Counts(*map(np.concatenate, zip(waiting.where(~here), passed_on)))
    return levels


def _observed_counts(states: States, transitions: Transitions, positional: Positional) -> _Counts:
    """Each transition at its longest context. The empty context's arcs and the links are there too, with no count."""
    observed = states.find(transitions.histories) * states.classes + transitions.labels
    links = [states.find(histories) * states.classes + labels for histories, labels in states.links]
    keys = np.concatenate([observed, np.arange(states.classes), *links])
    rows = np.pad(transitions.counts, ((0, len(keys) - len(observed)), (0, 0)))
    return _Counts(keys, rows, positional.totals(rows))


def _tables(counts: Array, discount: float) -> Array:
    """What each count is worth to the shorter context. Without a discount, that sees the counts themselves."""
    return np.minimum(counts, counts**discount) if discount else counts


def _shorter_keys(states: States, keys: Array) -> Array:
    """For each arc, the one with the same label from the next shorter context."""
    sources, labels = np.divmod(keys, states.classes)
    return states.failures[sources] * states.classes + labels


def _uniform(classes: int, bins: int) -> _Estimate:
    """What lies behind the empty context, as the arcs of a state -1."""
    return _Estimate(np.arange(classes) - classes, np.full((classes, bins), 1 / classes), np.zeros((classes, bins)))


def _interpolated(states: States, level: _Level, shorter: _Estimate, strength: float) -> _Estimate:
    """P(label | context) = (kept + left * P(label | shorter context)) / total, where `left` is all that was given."""
    sources = level.keys // states.classes
    left = (sum_by(sources, level.given, len(states)) + strength)[sources, None]
    total = sum_by(sources, level.kept, len(states))[sources] + left
    own = np.divide(level.kept, total, out=np.zeros_like(total), where=total > 0)
    escapes = np.divide(left, total, out=np.ones_like(total), where=total > 0)
    inherited = shorter.probabilities[np.searchsorted(shorter.keys, _shorter_keys(states, level.keys))]
    return _Estimate(level.keys, own + escapes * inherited, escapes)


def _arcs(states: States, estimate: _Estimate) -> Array:
    """ARC records. Each bin has its own copy of the states to leave from."""
    sources, labels = np.divmod(estimate.keys, states.classes)
    layered = sources[:, None] + np.arange(estimate.probabilities.shape[1]) * len(states)
    targets = states.targets(sources, labels)[:, None]
    return table(
        ARC, source=layered, label=labels[:, None], target=targets, cost=cost_of(estimate.probabilities)
    ).ravel()


def _failure_arcs(states: States, estimates: list[_Estimate]) -> Array:
    """A FAILURE record for each state in each bin. A state with no arcs passes everything on."""
    bins = estimates[0].escapes.shape[1]
    escapes = np.ones((len(states), bins))
    for estimate in estimates:
        escapes[estimate.keys // states.classes] = estimate.escapes
    targets = np.where(states.failures < 0, -1, states.failures + np.arange(bins)[:, None] * len(states))
    return table(FAILURE, target=targets, cost=cost_of(escapes.T)).ravel()
