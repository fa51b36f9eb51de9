"""Cutting text into the words of a closed vocabulary, and no others."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END, FAILURE, Acceptor, AcceptorTables
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, joined, offsets, ranges, table
from multigram.fst.lattice import EDGE, Lattice, Paths
from multigram.fst.search.nbest import nbest_paths
from multigram.fst.search.viterbi import best_paths
from multigram.grammars.languages.language import Language
from multigram.grammars.lexicon import Walker, build_trie
from multigram.grammars.speech.spoken import MARKER
from multigram.limits import MAX_WORD
from multigram.lm.ngram.words import SPECIAL, START, STOP, UNKNOWN


class Prices(NamedTuple):
    """What it costs, in nats, to depart from the segmenter's first best."""

    word: float = 2.0  # for each word that the first best does not have there
    crossing: float = 2.0  # for each boundary of the first best that such a word reaches over
    unknown: float = 1e4  # for each unit that is left to <unk>
    beam: float = 20.0


PRICES = Prices()
_WORD = END + 1  # the one label of all words


class ClosedVocabulary:
    """Finds its words in strings of units. The `entry` of an edge or a step is a word's number."""

    def __init__(self, words: Sequence[str], language: Language) -> None:
        """`words` are as counts hold them, the special ones first."""
        self.language, self._size, self._unit_numbers = language, len(words), dict[str, int]()
        self.units, self.bounds = self._spelt(words, learning=True)
        sizes = np.diff(self.bounds)
        findable = np.flatnonzero((sizes <= MAX_WORD) & (np.arange(len(words)) >= len(SPECIAL)))
        places, _ = ranges(self.bounds[findable], self.bounds[findable + 1])
        arcs, ends = build_trie(self.units[places], offsets(sizes[findable]))
        self._walker, self._word_at = Walker(arcs), np.full(len(arcs) + 1, -1, np.int32)
        self._word_at[ends[::-1]] = findable[::-1]

    def recut(self, words: Sequence[str], own_numbers: Array, stream: Array, cuts: Array, n: int) -> Paths:
        """The `n` cuts of each sentence that stay closest to a given one. They have `<unk>` only where all cuts do.

        `stream` has the given cut as indices into `words`, whose numbers in this vocabulary are `own_numbers`. No word
        may reach over the start of those places of the stream that `cuts` flags.
        """
        units, bounds = self._spelt(words)
        places, owners = ranges(bounds[stream], bounds[stream + 1])
        starts = offsets(np.diff(bounds)[stream])
        barriers = starts[:-1][cuts | (stream == STOP)]
        limits = barriers[np.minimum(np.searchsorted(barriers, np.arange(len(places)), "right"), len(barriers) - 1)]
        found = self.matches(units[places], limits)
        first, last = owners[found["start"]], owners[found["end"] - 1]
        found["cost"] = PRICES.word + PRICES.crossing * (last - first)
        is_given = (found["start"] == starts[first]) & (found["end"] == starts[first + 1])

        kept = np.flatnonzero(own_numbers[stream] > UNKNOWN)
        lone = np.flatnonzero(stream[owners] != STOP)
        edges = [
            found.compress(~is_given | (own_numbers[stream[first]] == UNKNOWN)),
            _edges(starts[kept], starts[kept + 1], own_numbers[stream[kept]], 0.0),
            _edges(lone, lone + 1, UNKNOWN, PRICES.unknown),
        ]
        return _with_unknowns_joined(self.search(edges, starts[np.flatnonzero(stream == STOP) + 1], n), owners)

    def matches(self, units: Array, limits: Array) -> Array:
        """An edge, of no cost, for each word that starts at some unit and ends within that unit's limit."""
        starts = np.flatnonzero(np.arange(len(units)) < limits)
        states, parts, size = np.zeros(len(starts), np.int64), [np.zeros(0, EDGE)], 0
        while len(starts):
            states, size = self._walker.step(states, units[starts + size]), size + 1
            starts, states = starts[states >= 0], states[states >= 0]
            words = self._word_at[states]
            parts.append(_edges(starts[words >= 0], starts[words >= 0] + size, words[words >= 0], 0.0))
            going = starts + size < limits[starts]
            starts, states = starts[going], states[going]
        return joined(parts)

    def search(self, edges: list[Array], ends: Array, n: int) -> Paths:
        """The `n` cheapest paths of lines that reach to `ends`. The last unit of each line only closes it."""
        closing = _edges(ends - 1, ends, -1, 0.0)
        closing["label"] = END
        whole = joined([*edges, closing])
        whole, bounds = whole.take(np.argsort(whole["end"], kind="stable")), np.append(0, ends)
        lattice = Lattice(whole, np.searchsorted(whole["end"], bounds, "right"), bounds)
        if n == 1:
            return best_paths(_any_words(), lattice, PRICES.beam)
        paths, steps = nbest_paths(_any_words(), lattice, np.zeros(self._size, np.int32), n, PRICES.beam)
        regrets = paths["cost"] - paths["cost"][np.searchsorted(paths["line"], paths["line"])]
        return Paths(paths[regrets <= PRICES.beam], steps)

    def _spelt(self, words: Sequence[str], learning: bool = False) -> tuple[Array, Array]:
        """The numbers of the words' units, and each word's bounds. START has none, and a unit that no word has is 0."""
        spellings = [self._units_of(word) for word in words]
        spellings[START], numbers = [], self._unit_numbers
        units = [unit for spelling in spellings for unit in spelling]
        if learning:
            numbers.update((unit, number) for number, unit in enumerate(dict.fromkeys(units), 1))
        return np.array([numbers.get(unit, 0) for unit in units], np.int32), offsets(list(map(len, spellings)))

    def _units_of(self, word: str) -> list[str]:
        if word in SPECIAL or MARKER.fullmatch(word) or word.startswith("\\"):
            return [word]
        return self.language.units(word.replace("_", " ") if word.strip("_") == word else word) or [word]


def _edges(starts: Array, ends: Array, words: Array | int, cost: float) -> Array:
    return (
        table(EDGE, start=starts, end=ends, label=_WORD, entry=words, cost=cost) if len(starts) else np.zeros(0, EDGE)
    )


@cache
def _any_words() -> AcceptorTables:
    """A G that has no opinion."""
    return Acceptor(table(ARC, label=[END, _WORD]), table(FAILURE, target=-1), np.zeros(2, np.float32), 0).tables


def _with_unknowns_joined(found: Paths, owners: Array) -> Paths:
    """One `<unk>` for each run of them within a word of the given cut. `owners` has that word for each unit."""
    paths, steps = found
    steps = steps.take(ranges(paths["first"], paths["last"])[0])
    bounds, is_unknown = offsets(paths["last"] - paths["first"]), steps["entry"] == UNKNOWN
    goes_on = is_unknown[1:] & is_unknown[:-1] & (np.diff(owners[steps["start"]]) == 0) & (np.diff(steps["start"]) > 0)
    opens, closes = np.append(True, ~goes_on), np.append(~goes_on, True)
    ends, steps = steps["end"][closes], steps.compress(opens)
    steps["end"], bounds = ends, offsets(opens)[bounds]
    paths["first"], paths["last"] = bounds[:-1], bounds[1:]
    return Paths(paths, steps)
