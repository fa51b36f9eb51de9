"""Small sets of words, in which kernels look up a span of units."""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arcs import find_arc, index_arcs
from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import index, inline
from multigram.fst.lattice import SPACE
from multigram.grammars.lexicon import build_trie
from multigram.grammars.units import Reader


class WordSet(NamedTuple):
    """A trie over the keys of units."""

    keys: Array  # int32 [unit labels]
    slots: Array  # ARC, hashed
    finals: Array  # bool [states]


def word_set(reader: Reader, words: list[str]) -> WordSet:
    """A word with a unit that the alphabet lacks is left out, since that label stands for many units."""
    keys = reader.alphabet.keys
    labels, bounds = reader.spell(words)
    arcs, ends = build_trie(keys[labels], bounds)
    finals = np.zeros(len(arcs) + 1, bool)
    finals[ends[ends > 0]] = True
    known = (arcs["label"] == SPACE) | (arcs["label"] >= reader.alphabet.reserved)
    return WordSet(keys, index_arcs(arcs[known]), finals)


@inline
def holds(words: WordSet, units: Array, start: int, end: int) -> Any:
    """Whether the units from `start` to `end` spell one of the words."""
    state = 0
    for at in range(start, end):
        unit = units[index(at)]
        if at > start and unit.gap == SPACE:
            state = find_arc(words.slots, state, SPACE).target
        state = find_arc(words.slots, state, words.keys[index(unit.label)]).target
        if state < 0:
            return False
    return words.finals[index(state)]
