"""The known-word branch of M: a trie over strings of labels."""

import numpy as np

from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, locate, table
from multigram.fst.errors import DataError
from multigram.fst.lexicon import FINAL, Lexicon
from multigram.fst.limits import MAX_WORD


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


def walk(arcs: Array, labels: Array, bounds: Array) -> Array:
    """The state in which each string leaves a deterministic automaton that starts in state 0, or -1."""
    keys = arcs["source"].astype(np.int64) << 32 | arcs["label"]
    order = np.argsort(keys)
    keys, targets = keys[order], np.append(arcs["target"][order], -1)
    sizes = np.diff(bounds)
    states = np.zeros(len(sizes), np.int64)
    for depth in range(sizes.max(initial=0)):
        going = np.flatnonzero((sizes > depth) & (states >= 0))
        states[going] = targets[locate(keys, states[going] << 32 | labels[bounds[going] + depth])]
    return states
