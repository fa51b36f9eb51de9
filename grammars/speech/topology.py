"""T, the CTC topology, applied to a machine over tokens: T ∘ LG, without building T.

A token may last for several frames, blanks may stand anywhere, and two equal tokens need a blank between them. So each
state of LG becomes one for after a blank, and one for each token that can lead to it, which is called an *arrival*.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, joined, locate, offsets, ranges, record, table

EPSILON = 0  # So a token's label is its number plus one.
TRANSITION = record(source="i4", input="i4", output="i4", cost="f4", target="i4")

_ARCS_AT_ONCE = 1 << 20
_WIDEST = 100  # distinct tokens that leave a state which every token can lead to


class Machine(NamedTuple):
    """A transducer as tables."""

    arcs: Array  # TRANSITION
    finals: Array  # float32 [states]: infinite where a state is not final
    start: int


class States(NamedTuple):
    """Consecutive states of a machine that is made piece by piece."""

    finals: Array
    sizes: Array  # each one's number of arcs
    arcs: Array  # TRANSITION, sorted by source and input


def transitions(**columns: Array | float) -> Array:
    """A table of arcs. A column that is left out is zero."""
    is_empty = any(np.size(column) == 0 for column in columns.values())
    return np.zeros(0, TRANSITION) if is_empty else table(TRANSITION, **columns)


def in_order(arcs: Array) -> Array:
    """Sorted by source and input."""
    return arcs.take(np.argsort(_pairs(arcs["source"], arcs["input"]), kind="stable"))


def with_narrow_state(machine: Machine, state: int) -> Machine:
    """The same paths, where a state that many tokens leave reaches them in groups, by ε.

    An arrival needs a copy of its state's arcs without those of its own token. For the state that all others back off
    to, that is quadratic in the tokens. With groups, an arrival copies only the group that has its token.
    """
    arcs, states = machine.arcs, len(machine.finals)
    own = np.flatnonzero((arcs["source"] == state) & (arcs["input"] != EPSILON))
    tokens, ranks = np.unique(arcs["input"][own], return_inverse=True)
    if len(tokens) <= _WIDEST:
        return machine
    groups = ranks // math.isqrt(len(tokens))
    least = np.full(groups.max() + 1, np.inf, np.float32)
    np.minimum.at(least, groups, arcs["cost"][own])
    arcs = joined([arcs, transitions(source=state, cost=least, target=states + np.arange(len(least)))])
    arcs["source"][own], arcs["cost"][own] = states + groups, arcs["cost"][own] - least[groups]
    return Machine(arcs, np.append(machine.finals, np.full_like(least, np.inf)), machine.start)


class CtcGraph:
    """T ∘ LG. Its states are those of LG, in which a blank was read last or nothing yet, and then the arrivals."""

    def __init__(self, machine: Machine, blank: int) -> None:
        """`blank` is a label. The machine's arcs must be `in_order`, and it may have no cycle of ε."""
        self._arcs, self._finals, self.start = machine
        self._blank, self._inputs = blank, _pairs(self._arcs["source"], self._arcs["input"])
        self._bounds = offsets(np.bincount(self._arcs["source"], minlength=len(self._finals)))
        is_empty = self._arcs["input"] == EPSILON
        self._empty_arcs = np.bincount(self._arcs["source"][is_empty], minlength=len(self._finals))
        entered = _pairs(self._arcs["target"], self._arcs["input"])
        self._arrivals = self._closed(_distinct(entered[~is_empty]))
        self._targets = self._state_of(entered)

    def __len__(self) -> int:
        return len(self._finals) + len(self._arrivals)

    def pieces(self) -> Iterator[States]:
        """All states, in order."""
        pairs = np.concatenate([_pairs(np.arange(len(self._finals)), EPSILON), self._arrivals])
        reached = np.cumsum(np.diff(self._bounds)[pairs >> 32] + 2)
        cuts = np.unique(np.searchsorted(reached, np.arange(_ARCS_AT_ONCE, reached[-1], _ARCS_AT_ONCE)))
        for first, own in zip([0, *cuts], np.split(pairs, cuts)):
            yield self._states(first, own >> 32, own.astype(np.int32))

    def _states(self, first: int, states: Array, last_tokens: Array) -> States:
        """The states from `first` on, each given by its state of LG and the token just read, or ε after a blank."""
        rows, owners = ranges(self._bounds[states], self._bounds[states + 1])
        arcs, last = self._arcs.take(rows), last_tokens[owners]
        is_empty, targets = arcs["input"] == EPSILON, self._targets[rows]
        targets[is_empty] = self._state_of(_pairs(arcs["target"][is_empty], last[is_empty]))
        arcs["source"], arcs["target"] = owners, targets
        arcs = arcs.compress(is_empty | (arcs["input"] != last))
        arrivals = np.flatnonzero(last_tokens)
        repeats = transitions(source=arrivals, input=last_tokens[arrivals], target=first + arrivals)
        blanks = transitions(source=np.arange(len(states)), input=self._blank, target=states)
        arcs = in_order(joined([arcs, repeats, blanks]))
        return States(self._finals[states], np.bincount(arcs["source"], minlength=len(states)), arcs)

    def _closed(self, arrivals: Array) -> Array:
        """With those that ε leads to, but for states in which the last token cannot matter."""
        parts = [arrivals]
        while len(arrivals):
            firsts = self._bounds[arrivals >> 32]
            rows, owners = ranges(firsts, firsts + self._empty_arcs[arrivals >> 32])
            arrivals = _distinct(_pairs(self._arcs["target"][rows], arrivals.astype(np.int32)[owners]))
            arrivals = arrivals[(self._empty_arcs[arrivals >> 32] > 0) | (locate(self._inputs, arrivals) >= 0)]
            parts.append(arrivals)
        return _distinct(np.concatenate(parts))

    def _state_of(self, pairs: Array) -> Array:
        found = locate(self._arrivals, pairs)
        return np.where(found >= 0, len(self._finals) + found, pairs >> 32).astype(np.int32)


def _pairs(states: Array, labels: Array | int) -> Array:
    return states.astype(np.int64) << 32 | labels


def _distinct(keys: Array) -> Array:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]
