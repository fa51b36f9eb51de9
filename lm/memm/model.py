"""The class-based maximum-entropy Markov model of Xiao, Liu and Wang (2007), as a reweighting of a word lattice.

G supplies p(s | previous s). Each edge also gets p(c | previous c) p_ME(c | h) p(s | c, o): for its one class if
classes are hard (equation 13), and summed over its classes if they are soft (equation 20). That equation leaves the
previous soft class open; here it is the previous word's commonest one, which the state of G determines.

A *sound* is the toneless syllables of a word, o in the paper. The current syllable is the word's first, and the
previous and next ones lie just outside the word.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multigram.errors import require
from multigram.fst.arrays import Array, cost_of, ranges, within
from multigram.fst.lattice import Rescorer
from multigram.lm.memm.maxent import MaxEnt

_BITS = 24  # for each value in a feature's key


class Window(NamedTuple):
    """The context h of some words. Syllables are numbered from 1, and 0 is the edge of the clause."""

    sound: Array
    current: Array
    previous: Array
    second_previous: Array
    next: Array
    second_next: Array

    def features(self, template: int) -> Array:
        """[words, features]: the keys of Table 5, and one that every word has."""
        sound, current, before, before2, after, after2 = (column.astype(np.int64) for column in self)
        rows: list[tuple[Array, Array | int]] = [
            (0 * sound, 0),
            (current, 0),
            (before, 0),
            (after, 0),
            (sound, 0),
            (current, before),
            (current, after),
        ]
        if template == 2:
            rows += [(before2, 0), (after2, 0), (before, before2), (after, after2)]
        return np.stack(
            [(kind << _BITS | first) << _BITS | second for kind, (first, second) in enumerate(rows)], axis=1
        )


@dataclass(frozen=True)
class Memm:
    """The tables beside the word n-gram. Entries are those of the phonetic lexicon."""

    maxent: MaxEnt
    template: int
    transitions: Array  # float32 [class, previous class]: costs
    commonest: Array  # int32 [words]: the class of each word, or its commonest
    sounds: Array  # int32 [entries]
    openers: Array  # int32 [entries]: the first syllable
    bounds: Array  # int64 [entries + 1]: each entry's part of `classes` and `members`
    classes: Array  # int32
    members: Array  # float32: p(s | c, o), equation 17

    def __post_init__(self) -> None:
        size = self.maxent.size
        require(self.transitions.dtype == np.float32 and self.transitions.shape == (size, size), "bad class bigram")
        require(all(a.dtype == np.int32 and within(a, 0, size) for a in (self.commonest, self.classes)), "bad classes")
        require(self.sounds.shape == self.openers.shape == (len(self.bounds) - 1,), "the C-MEMM has other entries")
        require(
            within(self.bounds, 0, len(self.classes) + 1) and self.members.shape == self.classes.shape, "bad C-MEMM"
        )
        require((np.diff(self.bounds) > 0).all(), "a word has no class")

    def extended(self, classes: Array) -> "Memm":
        """With further entries, each of one class and with a sound that the maximum-entropy model has not seen."""
        more = np.arange(1, len(classes) + 1)
        added = {"sounds": 0 * more, "openers": 0 * more, "bounds": self.bounds[-1] + more, "classes": classes}
        columns = {name: (getattr(self, name), extra) for name, extra in {**added, "members": more > 0}.items()}
        return replace(self, **{name: np.concatenate(pair, dtype=pair[0].dtype) for name, pair in columns.items()})  # type: ignore[arg-type]

    def rescorer(self, entries: Array, around: list[Array], contexts: Array, weight: float) -> Rescorer:
        """For edges with these entries, or -1, and the last four columns of their `Window`. `weight` is an exponent."""
        words = np.flatnonzero(entries >= 0)
        entries = entries[words]
        window = Window(self.sounds[entries], self.openers[entries], *(column[words] for column in around))
        _, first, context = np.unique(np.stack(window, axis=1), axis=0, return_index=True, return_inverse=True)
        predicted = self.maxent.probabilities(Window(*(column[first] for column in window)).features(self.template))
        pairs, edge = ranges(self.bounds[entries], self.bounds[entries + 1])
        terms = predicted[context.ravel()[edge], self.classes[pairs]] * self.members[pairs]

        rows, extras = np.zeros(len(around[0]), np.int32), np.zeros(len(around[0]), np.float32)
        if len(self.classes) == len(self.sounds):
            table, rows[words], extras[words] = self.transitions, self.classes[pairs], cost_of(terms)
        else:
            mixtures = np.zeros((len(words) + 1, self.maxent.size))
            mixtures[0, 0], mixtures[edge + 1, self.classes[pairs]] = 1, terms
            table, rows[words] = cost_of(mixtures @ np.exp(-self.transitions)), np.arange(len(words)) + 1
        return Rescorer((weight * table).astype(np.float32), rows, np.float32(weight) * extras, contexts, 0.0)
