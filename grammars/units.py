"""I: lines of text as units, with the gaps between them."""

import logging
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError, require
from multigram.fst.acceptor import END
from multigram.fst.arcs import check_arcs, find_arc, index_arcs
from multigram.fst.arrays import Array, offsets
from multigram.fst.jit.kernels import inline, kernel
from multigram.fst.lattice import CUT, FREE, GLUE, SPACE, UNIT, Text
from multigram.grammars.alphabet import DIGIT, INVISIBLE, LATIN, Alphabet
from multigram.grammars.languages.language import Legacy
from multigram.limits import MAX_LINE

_LOOKAHEAD = 256  # units that an atom is followed for past its last complete match
_QUOTED = 30  # characters of a line, in a message


class Gaps(NamedTuple):
    """How gaps are told apart. An *atom*, such as a number or an address, is glued so that no word ends inside it."""

    slots: Array  # ARC, hashed: the automaton of patterns, which starts in state 0
    atomic: Array  # bool [states]: whether an atom may end in a state
    opens: Array  # bool [labels]: whether the automaton can start with a label
    runs: Array  # int32 [labels]: LATIN, DIGIT or 0. No atom ends between two Latin letters, or two digits.
    space: int  # the gap that white space makes


class Reader:
    """Reads lines for one alphabet."""

    def __init__(self, alphabet: Alphabet, arcs: Array, atomic: Array) -> None:
        require(atomic.dtype == bool and atomic.ndim == 1, "the patterns have the wrong type")
        check_arcs(arcs, len(atomic), len(alphabet), len(atomic))
        opens = np.isin(np.arange(len(alphabet)), arcs["label"][arcs["source"] == 0])
        self.alphabet, self.arcs, self._warned = alphabet, arcs, False
        self.gaps = Gaps(index_arcs(arcs), atomic, opens, _runs(alphabet), FREE if alphabet.language.spaced else SPACE)

    def read(self, lines: list[str], opening: bool = True) -> Text:
        """The units of the lines. Their offsets count through the lines joined by one character each."""
        sizes = np.fromiter(map(len, lines), np.int64, len(lines))
        if sizes.max(initial=0) > MAX_LINE:
            raise DataError(f"a line has {sizes.max():,} characters and the limit is {MAX_LINE:,}; break it up")
        starts = offsets(sizes + 1)
        units, bounds = np.empty(starts[-1], UNIT), np.zeros(len(starts), np.int64)
        _read(self.gaps, self.alphabet.label(lines, opening), starts, units, bounds)
        text = Text(units[: bounds[-1]], bounds)
        if self.alphabet.language.legacy:
            self._glue_legacy_lines(self.alphabet.language.legacy, lines, text)
        return text

    def _glue_legacy_lines(self, legacy: Legacy, lines: list[str], text: Text) -> None:
        """Their units mean nothing, so only white space parts their words."""
        for number in [number for number, line in enumerate(lines) if legacy.is_used(line)]:
            gaps = text.units["gap"][text.bounds[number] : text.bounds[number + 1]]
            gaps[gaps == FREE] = GLUE
            if not self._warned:
                self._warned = True
                logging.getLogger("multigram").warning(
                    "%r is in %s, not Unicode, and such lines are cut only at spaces; %s",
                    *(lines[number][:_QUOTED], legacy.name, legacy.remedy),
                )

    def read_words(self, sentences: list[list[str]]) -> Text:
        """The units of given words, as if each sentence were a line with one space between its words."""
        sizes = [len(word) + 1 for words in sentences for word in words or [""]]
        return _cut_at(self.read([" ".join(words) for words in sentences]), offsets(sizes))

    def read_cut(self, lines: list[str]) -> Text:
        """The units of lines in which white space parts words."""
        language = self.alphabet.language
        blanks = np.flatnonzero(self.alphabet.label(lines) == SPACE)
        return _cut_at(self.read(list(map(language.restored, lines))), blanks)

    def spell(self, words: list[str]) -> tuple[Array, Array]:
        """The labels of each word, with SPACE where it holds one, and the bounds of each word's labels."""
        text = self.read(words, opening=False)
        units = text.units
        marked = np.stack([np.where(units["gap"] == SPACE, SPACE, END), units["label"]], axis=1).ravel()
        return marked[marked != END], offsets(marked != END)[2 * text.bounds]


def _runs(alphabet: Alphabet) -> Array:
    """In the first edition an atom could end anywhere."""
    if alphabet.language.edition == 1:
        return np.zeros(len(alphabet), np.int32)
    return np.where(np.isin(alphabet.kinds, (LATIN, DIGIT)), alphabet.kinds, 0).astype(np.int32)


def _cut_at(text: Text, cuts: Array) -> Text:
    """Glue all units together, except across the sorted offsets."""
    word = np.searchsorted(cuts, text.units["start"], "right")
    text.units["gap"] = np.where((np.diff(word, prepend=-1) > 0) | (text.units["gap"] == CUT), CUT, GLUE)
    return text


def with_twins(arcs: Array, label: int, twins: Array) -> Array:
    """The arcs, and a copy of those that read `label` for each of the `twins`."""
    copies = np.tile(arcs[arcs["label"] == label], (len(twins), 1))
    copies["label"] = twins[:, None]
    return np.concatenate([arcs, copies.ravel()])


@kernel
def _read(gaps: Gaps, labels: Array, starts: Array, units: Array, bounds: Array) -> None:
    for line in range(len(starts) - 1):
        start, end = starts[line], starts[line + 1] - 1
        bounds[line + 1] = bounds[line] + read_line(gaps, labels[start:end], start, units[bounds[line] :])


@inline
def read_line(gaps: Gaps, labels: Array, origin: int, units: Array) -> int:
    """Write the units of one line and its END, and return their number."""
    count, gap = 0, CUT
    for at in range(len(labels)):
        if labels[at] == SPACE:
            gap = gaps.space if count else CUT
        elif labels[at] == GLUE:
            units[count - 1].end = origin + at + 1
        elif labels[at] != INVISIBLE:
            unit = units[count]
            unit.label, unit.gap, unit.layer, unit.start, unit.end = labels[at], gap, 0, origin + at, origin + at + 1
            count, gap = count + 1, FREE
    unit = units[count]
    unit.label, unit.gap, unit.layer, unit.start, unit.end = END, CUT, 0, origin + len(labels), origin + len(labels)
    at = 0
    while at < count:
        at = _glue_atom(gaps, units, at) if gaps.opens[units[at].label] else at + 1
    return count + 1


@inline
def _glue_atom(gaps: Gaps, units: Array, start: int) -> int:
    """Glue the longest atom that begins at `start`, and return where the next may begin."""
    state, end, at = 0, start + 1, start
    while at == start or (units[at].gap == FREE and at - end < _LOOKAHEAD):
        state = find_arc(gaps.slots, state, units[at].label).target
        if state < 0:
            break
        at += 1
        run = gaps.runs[units[at - 1].label]
        run_goes_on = run != 0 and units[at].gap == FREE and gaps.runs[units[at].label] == run
        if gaps.atomic[state] and not run_goes_on:
            end = at
    for at in range(start + 1, end):
        units[at].gap = GLUE
    return end
