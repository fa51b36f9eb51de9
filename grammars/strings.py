"""U: the reader of units as a transducer, from pynini's ordinary strings, which are UTF-8 bytes, to the labels of I.

It folds characters and glues atoms as `units.Reader` does. Where units are syllables or clusters it offers each way to
make them of the model's own, and leaves the choice to the model.
"""

import functools
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pynini

from multigram.fst.arrays import Array, code_points, text_of
from multigram.fst.binary import build_fst, fst_arcs
from multigram.fst.lattice import GLUE, SPACE
from multigram.grammars.alphabet import DIGIT, LATIN, LETTER, RESERVED, SIGN, Alphabet, kind_of
from multigram.grammars.languages.language import Language
from multigram.grammars.units import Reader

_CODE_POINTS = 0x110000
_ABSENT, _SILENT = -1, 0  # in place of a character's label: it is no unit by itself; it is read and writes nothing
_NONTERMINALS = 1 << 24  # Labels from here on stand for the machines that read one unit.
_NO_MATCH = -1  # in place of a state of the patterns


class _Place(NamedTuple):
    """A state between units. An atom is the longest match of the patterns, so no match that was ended may go on."""

    match: int  # the state that the patterns have reached in the current atom
    single: bool  # Whether that has one unit, and may thus end anyhow.
    ended: frozenset[int]  # the states that earlier matches have reached since they were ended
    run: int  # the last unit's: see `Gaps.runs`


_BETWEEN = _Place(_NO_MATCH, True, frozenset(), 0)


def unit_fst(reader: Reader) -> pynini.Fst:
    """U, without symbol tables."""
    return _unit_fst(reader).copy()


@functools.lru_cache(1)
def _unit_fst(reader: Reader) -> pynini.Fst:
    """Labels that the patterns do not tell apart form a *group*, and one machine reads any unit of a group."""
    alphabet, spaced = reader.alphabet, reader.alphabet.language.spaced
    moves = np.full((len(alphabet), len(reader.gaps.atomic) + 1), _NO_MATCH, np.int16)
    moves[reader.arcs["label"], reader.arcs["source"]] = reader.arcs["target"]
    # Where spaces part units, two units of letters need one between them.
    runs = np.where(alphabet.kinds == SIGN, 0, LETTER) if spaced else reader.gaps.runs
    numbers: dict[tuple[bytes, int], int] = {}
    groups = np.array([numbers.setdefault((row.tobytes(), run), len(numbers)) for row, run in zip(moves, runs)])
    examples = np.unique(groups, return_index=True)[1]

    labels, (blank, invisible) = _character_labels(alphabet), (_NONTERMINALS + len(examples) + at for at in range(2))
    parts = {_NONTERMINALS + group: _unit_reader(alphabet, labels, groups == group) for group in range(len(examples))}
    characters = _characters(alphabet.language)
    parts[blank], parts[invisible] = (_utf8_fst(np.where(own, _SILENT, _ABSENT)) for own in characters[1:3])
    root = _atom_fst(moves[examples].tolist(), runs[examples].tolist(), reader, blank, invisible)
    return pynini.replace([(_NONTERMINALS - 1, root), *parts.items()], "neither").connect().arcsort("ilabel")


def _atom_fst(moves: list[list[int]], runs: list[int], reader: Reader, blank: int, invisible: int) -> pynini.Fst:
    """From nonterminals to themselves, with GLUE and SPACE. States 0 and 1 are the start, and within white space."""
    atomic, spaced = [*reader.gaps.atomic.tolist(), False], reader.alphabet.language.spaced

    def matches(state: int, place: _Place, next_run: int) -> bool:
        return atomic[state] and not (place.run and place.run == next_run)

    @functools.cache
    def may_end(place: _Place, next_run: int) -> bool:
        return (place.single or matches(place.match, place, next_run)) and not overtaken(place, next_run)

    @functools.cache
    def overtaken(place: _Place, next_run: int) -> bool:
        return any(matches(state, place, next_run) for state in place.ended)

    def following(place: _Place) -> Iterator[tuple[int, int, _Place]]:
        """For each group and gap that may come next, the place after them."""
        for group, (move, run) in enumerate(zip(moves, runs)):
            ended = frozenset(map(move.__getitem__, place.ended)) - {_NO_MATCH}
            if may_end(place, run) and not (spaced and run and place.run):
                yield group, 0, _Place(move[0], True, (ended | {move[place.match]}) - {_NO_MATCH}, run)
            if move[place.match] != _NO_MATCH and not overtaken(place, run):
                yield group, GLUE, _Place(move[place.match], False, ended, run)

    numbers: dict[object, int] = {"start": 0, "blank": 1}
    arcs, finals, waiting = [(0, blank, 0), (1, blank, 1)], {0: 0.0, 1: 0.0}, [(0, _BETWEEN), (1, _BETWEEN)]

    def number(key: object, first_arcs: list[tuple[int, int]]) -> int:
        if key not in numbers:
            numbers[key] = len(numbers)
            arcs.extend((numbers[key], label, target) for label, target in first_arcs)
            if isinstance(key, _Place):
                waiting.append((numbers[key], key))
        return numbers[key]

    while waiting:
        state, place = waiting.pop()
        arcs.append((state, invisible, state))
        if state > 1 and may_end(place, 0):
            finals[state] = 0.0
            arcs.append((state, blank, 1))
        for group, gap, after in following(place):
            unit = _NONTERMINALS + group, number(after, [])
            arcs.append((state, SPACE if state == 1 and not spaced else gap, number(unit, [unit])))
    sources, outputs, targets = np.array(arcs).T
    return build_fst(fst_arcs(sources, 0, outputs, 0, targets), finals)


def _unit_reader(alphabet: Alphabet, labels: Array, wanted: Array) -> pynini.Fst:
    """One unit with a wanted label: a character, a longer unit that the model knows, or an unknown one."""
    characters, spaced = _characters(alphabet.language), alphabet.language.spaced
    own = np.where(wanted[labels] & (labels > 0), labels, _ABSENT)
    fst = _utf8_fst(own)
    if spaced:  # Any run of letters may be a syllable that the model lacks.
        letters = np.isin(characters.kinds, (LETTER, LATIN, DIGIT)) | characters.marks
        kinds = [kind for kind in range(LETTER, len(RESERVED)) if wanted[kind] and kind != SIGN]
        if kinds:
            rest = _utf8_fst(np.where(letters, _SILENT, _ABSENT))
            fst.union(build_fst(fst_arcs(0, 0, kinds, 0, 1), {1: 0}) + rest + rest.plus)
    elif (unknown := wanted[characters.kinds] & (labels > 0)).any():
        marks = _utf8_fst(np.where(characters.marks, _SILENT, _ABSENT))
        fst.union(_utf8_fst(np.where(unknown, characters.kinds, _ABSENT)) + marks.plus)
    pairs = [
        (pynini.escape(spelling), f"[{label}]")
        for label in (np.flatnonzero(wanted[alphabet.reserved :]) + alphabet.reserved).tolist()
        for spelling in _spellings(alphabet, label)
    ]
    return fst.union(pynini.string_map(pairs)) if pairs else fst


def _spellings(alphabet: Alphabet, label: int) -> set[str]:
    """The usual ways to write a unit of several characters."""
    symbol = alphabet.symbols[alphabet.keys[label]]
    if (len(symbol) < 2 and alphabet.keys[label] == label and not alphabet.language.spaced) or " " in symbol:
        return set()
    if alphabet.keys[label] != label:
        return {symbol.capitalize()}
    forms = {symbol} if alphabet.exact else {symbol, symbol.capitalize(), symbol.upper()}
    return forms | {unicodedata.normalize("NFD", form) for form in forms if not alphabet.exact}


class _Characters(NamedTuple):
    """What a language makes of each code point."""

    kinds: Array
    blanks: Array
    invisible: Array
    marks: Array  # These continue the unit before them.
    folded: list[int]  # the code points that folding changes


@functools.cache
def _characters(language: Language) -> _Characters:
    everything = text_of(np.arange(_CODE_POINTS))
    categories = code_points("".join(map(unicodedata.category, everything))).view("U2")
    assigned, kinds = np.flatnonzero(~np.isin(categories, ("Cn", "Co"))), np.full(_CODE_POINTS, LETTER, np.int32)
    kinds[assigned] = [kind_of(everything[code], language) for code in assigned.tolist()]
    blanks, invisible = np.zeros((2, _CODE_POINTS), bool)
    invisible[language.invisible(everything)] = True
    spaces = np.flatnonzero(np.isin(categories, ("Zs", "Zl", "Zp", "Cc", "Cf"))).tolist()
    blanks[[code for code in spaces if not language.pieces(everything[code]) and not invisible[code]]] = True
    # One call folds them all, since a line end keeps each from the next.
    plain = np.flatnonzero(~np.isin(categories, ("Cc", "Cn", "Co", "Cs"))).tolist()
    folded = language.fold("\n".join(map(chr, plain))).split("\n")
    changed = [code for code, symbol in zip(plain, folded, strict=True) if symbol != everything[code]]
    marks = np.isin(categories, ("Mn", "Mc", "Me")) & ~invisible
    return _Characters(kinds, blanks, invisible, marks, changed)


def _character_labels(alphabet: Alphabet) -> Array:
    """The label of each code point as a unit by itself."""
    characters = _characters(alphabet.language)
    labels = np.where(characters.marks, _ABSENT, characters.kinds)
    known = [ord(unit) for unit in (*alphabet.symbols, *alphabet.variants) if len(unit) == 1]
    special = np.union1d(known, characters.folded).astype(int)
    symbols = (alphabet.fold(chr(code)) for code in special.tolist())
    labels[special] = [alphabet.labels.get(symbol) or kind_of(symbol, alphabet.language) for symbol in symbols]
    labels[characters.blanks | characters.invisible] = _ABSENT
    return labels


def _utf8_fst(labels: Array) -> pynini.Fst:
    """One character that is not _ABSENT, from its bytes to its label. States that have the same future are one."""
    codes, parts, states = np.flatnonzero(labels[:0x80] != _ABSENT), [], 2
    parts.append(fst_arcs(0, codes, labels[codes], 0, 1)[codes > 0])
    for size, first, last, lead in (
        (1, 0x80, 0x800, 0xC0),
        (2, 0x800, 0x10000, 0xE0),
        (3, 0x10000, _CODE_POINTS, 0xF0),
    ):
        level = np.full(64**size * -(-last // 64**size), _ABSENT)
        level[first:last] = labels[first:last]
        for depth in range(size):  # From the last byte, which writes the label, back to the one after the lead.
            rows, numbers = level.reshape(-1, 64), dict[bytes, int]()
            level = np.full(len(rows), _ABSENT)
            for at in np.flatnonzero((rows != _ABSENT).any(axis=1)).tolist():
                level[at] = numbers.setdefault(rows[at].tobytes(), states)
                if level[at] == states:
                    own = np.flatnonzero(rows[at] != _ABSENT)
                    outputs, targets = (0, rows[at, own]) if depth else (rows[at, own], 1)
                    parts.append(fst_arcs(states, 0x80 + own, outputs, 0, targets))
                    states += 1
        leads = np.flatnonzero(level != _ABSENT)
        parts.append(fst_arcs(0, lead + leads, 0, 0, level[leads]))
    return build_fst(np.concatenate(parts), {1: 0})
