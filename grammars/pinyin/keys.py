"""Typed lines as a row of keys.

A *key* is one character that is not white space. A letter with an accent is two keys, the letter and the accent, and
each line has one more key to close it. A *run* is a row of letters with no white space in it.
"""

import re
import unicodedata
from collections.abc import Container
from functools import cache
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, code_points, offsets, ranges
from multigram.grammars.pinyin.notations import NO_KEY, SURE_TONES, in_plain_notation
from multigram.grammars.pinyin.syllables import TONES

# The kinds of key. A LETTER is whatever may be part of a syllable: also an accent, or an apostrophe before a letter.
OTHER, LETTER, DIGIT, ZHUYIN_TONE, CHARACTER, CLOSING, _SPACE = range(7)
APOSTROPHE = ord("'")

_ADDRESS = re.compile(r"(?:https?://|www\.)[!-~]+|(?<![\w.+-])[\w.+-]{1,64}+@[\w-]+\.[\w.-]+", re.ASCII)
_LATIN = [(0x41, 0x5A), (0x61, 0x7A), (0xC0, 0xD6), (0xD8, 0xF6), (0xF8, 0x24F), (0xFF21, 0xFF3A), (0xFF41, 0xFF5A)]
_ACCENTS, _ZHUYIN = (0x300, 0x36F), (0x3105, 0x3129)
_HAN = [(0x3007, 0x3007), (0x3400, 0x4DBF), (0x4E00, 0x9FFF)]
_BREVE, _CARON = 0x306, 0x30C  # The first is often typed for the second, the mark of the third tone.
_ZHUYIN_TONES = "ˉˊˇˋ˙"
_TABLE_SIZE = 0x10000  # Higher code points are OTHER, as the last of the table is.
_LONGEST_FOLD = 3  # ǘ is u and two accents


class Keys(NamedTuple):
    """A batch of lines. Each array but `bounds` has an item for each key."""

    codes: Array  # its code point, in lower case
    kinds: Array
    tones: Array  # the tone that it names if it follows a syllable, or 0
    capital: Array  # bool
    spaced: Array  # bool: whether white space, or the start of the line, comes before it
    lines: Array  # the number of its line
    starts: Array  # it was typed as `line[start:end]`
    ends: Array
    bounds: Array  # [lines + 1]: of each line's keys

    def count_by_line(self, flags: Array) -> Array:
        """How many keys of each line are flagged."""
        return np.add.reduceat(flags, self.bounds[:-1], dtype=np.int32)

    def stretches(self, flags: Array) -> tuple[Array, Array]:
        """The first key, and the one after the last, of each row of flagged keys with no white space in it."""
        goes_on = flags & before(flags) & ~self.spaced
        return np.flatnonzero(flags & ~goes_on), np.flatnonzero(flags & ~after(goes_on)) + 1


def before(values: Array) -> Array:
    """For each key, the value of the key before it. The first gets that of the last, which closes a line."""
    return np.concatenate([values[-1:], values[:-1]])


def after(values: Array) -> Array:
    """For each key, the value of the key after it."""
    return np.concatenate([values[1:], values[:1]])


def is_one_of(codes: Array, characters: str) -> Array:
    """Which code points are among some characters."""
    return _flags_of(characters)[codes]


@cache
def _flags_of(characters: str) -> Array:
    flags = np.zeros(_TABLE_SIZE, bool)
    flags[code_points(characters)] = True
    return flags


def is_accent(codes: Array) -> Array:
    """Which code points are combining accents."""
    return (codes >= _ACCENTS[0]) & (codes <= _ACCENTS[1])


def is_zhuyin(codes: Array) -> Array:
    """Which code points are letters of Zhuyin."""
    return (codes >= _ZHUYIN[0]) & (codes <= _ZHUYIN[1])


def read_keys(lines: list[str], punctuation: str = "", bases: Container[str] = ()) -> Keys:
    """The keys of some lines.

    `punctuation` counts as a letter where it follows one. Among the syllables in `bases`, other notations are read too.
    """
    alphabet, line_bounds = _alphabet(), offsets([len(line) + 1 for line in lines])
    plain = (in_plain_notation(_without_addresses(line), bases) for line in lines)
    typed = np.minimum(code_points("\n".join([*plain, ""])), _TABLE_SIZE - 1)
    kinds = alphabet.kinds[typed]
    kinds[line_bounds[1:] - 1] = CLOSING
    spaced = before(kinds >= CLOSING)

    sizes = np.where(kinds == _SPACE, 0, alphabet.sizes[typed])
    parts, origins = ranges(np.zeros_like(sizes), sizes)  # Key i is part `parts[i]` of character `origins[i]`.
    typed, leading = typed[origins], parts == 0
    line_numbers = np.repeat(np.arange(len(lines)), np.diff(line_bounds))[origins]
    ends = origins - line_bounds[line_numbers] + 1
    keys = Keys(
        codes=alphabet.folds[typed, parts],
        kinds=kinds[origins],
        tones=alphabet.tones[typed],
        capital=alphabet.capital[typed],
        spaced=spaced[origins] & leading,
        lines=line_numbers,
        starts=ends - leading,
        ends=ends,
        bounds=np.searchsorted(origins, line_bounds),
    )
    _settle_by_neighbours(keys, punctuation)
    return keys


def _without_addresses(line: str) -> str:
    return _ADDRESS.sub(lambda address: "." * len(address[0]), line) if "." in line or ":" in line else line


def _settle_by_neighbours(keys: Keys, punctuation: str) -> None:
    """Correct the kinds that depend on the keys around."""
    codes, kinds, attached = keys.codes, keys.kinds, ~keys.spaced
    accent = is_accent(codes)
    if accent.any():  # An accent belongs to the last key that is none.
        bearer = np.maximum.accumulate(np.where(accent & attached, 0, np.arange(len(codes))))
        kinds[accent & (kinds[bearer] == LETTER)] = LETTER
    follows_letter = before(kinds == LETTER) & attached
    for mark in punctuation:
        kinds[(codes == ord(mark)) & follows_letter] = LETTER
    if (colon := (codes == ord(":")) & follows_letter).any():  # lu: and nu:
        kinds[colon & before((codes == ord("u")) & attached & before(is_one_of(codes, "ln")))] = LETTER
    precedes_letter = after((kinds == LETTER) & attached)
    follows_syllable = before((kinds == LETTER) | (keys.tones > 0)) & attached
    kinds[(codes == APOSTROPHE) & follows_syllable & precedes_letter] = LETTER
    if (tone := kinds == ZHUYIN_TONE).any():
        stray = tone & ~(before(is_zhuyin(codes)) & attached)
        leading_dot = stray & (keys.tones == TONES) & after(is_zhuyin(codes) & attached)  # ˙ㄇㄚ: it only parts them.
        kinds[stray], keys.tones[stray] = OTHER, 0
        kinds[leading_dot], codes[leading_dot] = LETTER, APOSTROPHE


class _Alphabet(NamedTuple):
    """What each code point is, out of context."""

    kinds: Array
    tones: Array
    capital: Array
    sizes: Array  # the number of its keys
    folds: Array  # [code points, _LONGEST_FOLD]: their codes


@cache
def _alphabet() -> _Alphabet:
    kinds, tones = np.zeros((2, _TABLE_SIZE), np.int8)
    capital, sizes = np.zeros(_TABLE_SIZE, bool), np.ones(_TABLE_SIZE, np.int8)
    folds = np.zeros((_TABLE_SIZE, _LONGEST_FOLD), np.int32)
    folds[:, 0] = np.arange(_TABLE_SIZE)
    folds[ord("’"), 0] = APOSTROPHE
    for code in (code for low, high in _LATIN for code in range(low, high + 1)):
        folded = unicodedata.normalize("NFKD", chr(code).lower())
        kinds[code], capital[code], sizes[code] = LETTER, chr(code).isupper(), len(folded)
        folds[code, : len(folded)] = list(map(ord, folded))
    folds[folds == _BREVE] = _CARON
    kinds[code_points("ɑɡ")], folds[code_points("ɑɡ"), 0] = LETTER, code_points("ag")  # as textbooks print them
    for low, high in _HAN:
        kinds[low : high + 1] = CHARACTER
    kinds[_ZHUYIN[0] : _ZHUYIN[1] + 1] = LETTER
    kinds[[code for code in range(0x3001) if chr(code).isspace()]] = _SPACE
    kinds[code_points("0123456789")], tones[code_points("123450")] = DIGIT, [1, 2, 3, 4, TONES, TONES]
    tones[code_points(SURE_TONES)], sizes[ord(NO_KEY)] = [TONES, 1, 2, 3, 4, TONES], 0
    wide_digits = code_points("０１２３４５６７８９")  # They are never tones.
    kinds[wide_digits], folds[wide_digits, 0] = DIGIT, code_points("0123456789")
    kinds[code_points(_ZHUYIN_TONES)], tones[code_points(_ZHUYIN_TONES)] = ZHUYIN_TONE, [1, 2, 3, 4, TONES]
    return _Alphabet(kinds, tones, capital, sizes, folds)
