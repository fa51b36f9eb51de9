"""The known-word branch of M: a trie over strings of labels."""

import numpy as np

from multigram.errors import DataError
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, locate, ranges, table
from multigram.fst.lexicon import FINAL, Lexicon
from multigram.limits import MAX_WORD


def build_trie(labels: Array, bounds: Array) -> tuple[Array, Array]:
    """The arcs of a trie from state 0, and the state in which each string ends. Equal strings end together."""
    sizes = np.diff(bounds)
    if sizes.max(initial=0) > MAX_WORD:
        raise DataError(f"a word has {sizes.max():,} units and the limit is {MAX_WORD}; is the file cut into words?")
    states, parts, count = np.zeros(len(sizes), np.int64), [np.zeros(0, ARC)], 1
    for depth in range(sizes.max(initial=0)):
        going = np.flatnonzero(sizes > depth)
        pairs, child = np.unique(states[going] << 32 | labels[bounds[going] + depth], return_inverse=True)
        parts.append(table(ARC, source=pairs >> 32, label=pairs & 0xFFFFFFFF, target=count + np.arange(len(pairs))))
        states[going] = count + child
        count += len(pairs)
    return np.concatenate(parts), states


def build_lexicon(arcs: Array, ends: Array, labels: Array, costs: Array) -> Lexicon:
    """A lexicon from a trie and, for each entry, the state where its word ends. `ends` must be sorted."""
    states = np.arange(len(arcs) + 1)
    finals = table(FINAL, first=np.searchsorted(ends, states), last=np.searchsorted(ends, states, "right"))
    return Lexicon(
        arcs, finals, np.zeros(1, np.int32), labels.astype(np.int32), np.atleast_2d(costs).astype(np.float32)
    )


class Walker:
    """Follows many strings at once through a deterministic automaton. State -1 means that a string has left it."""

    def __init__(self, arcs: Array) -> None:
        keys = arcs["source"].astype(np.int64) << 32 | arcs["label"]
        order = np.argsort(keys)
        self._keys, self._targets = keys[order], np.append(arcs["target"][order], -1).astype(np.int64)

    def step(self, states: Array, labels: Array) -> Array:
        """Where one label leads from each state."""
        return self._targets[locate(self._keys, states << 32 | labels)]

    def follow(self, states: Array, labels: Array, first: Array, last: Array) -> Array:
        """Where `labels[first:last]` leads from each state."""
        states, going, depth = states.astype(np.int64), np.arange(len(states)), 0
        while len(going := going[(first[going] + depth < last[going]) & (states[going] >= 0)]):
            states[going] = self.step(states[going], labels[first[going] + depth])
            depth += 1
        return states


def walk(arcs: Array, labels: Array, bounds: Array) -> Array:
    """The state in which each string leaves a deterministic automaton that starts in state 0, or -1."""
    return Walker(arcs).follow(np.zeros(len(bounds) - 1, np.int64), labels, bounds[:-1], bounds[1:])


def count_occurrences(trie: Array, labels: Array, bounds: Array) -> Array:
    """For each state of a trie, how often its string occurs anywhere within the given ones."""
    walker, counts = Walker(trie), np.zeros(len(trie) + 1, np.int64)
    at, owner = ranges(bounds[:-1], bounds[1:])
    ends, states = bounds[1:][owner], np.zeros(len(at), np.int64)
    while len(at):
        states = walker.step(states, labels[at])
        counts += np.bincount(states[states >= 0], minlength=len(counts))
        going = (states >= 0) & (at + 1 < ends)
        at, ends, states = at[going] + 1, ends[going], states[going]
    return counts
