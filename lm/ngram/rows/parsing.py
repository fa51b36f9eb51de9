"""Reading large texts without making a Python string of each field: where the fields are, their words and numbers."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, code_points
from multigram.fst.jit.kernels import index, inline, kernel
from multigram.lm.ngram.rows.hashing import KeyIndex

_LAST_BLANK = 0xFEFF  # No later code point can part fields.
BLANKS = "".join(chr(code) for code in range(0x3001) if chr(code).isspace())
_NEWLINE, _MINUS, _POINT, _ZERO = b"\n-.0"
_MAX_DIGITS = 15  # A double holds every whole number of so many digits.
_POWERS = 10.0 ** np.arange(_MAX_DIGITS + 1)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Fields(NamedTuple):
    """Slices of a text."""

    text: str
    codes: Array  # the text's code points
    spans: Array  # int32 [fields, 2]: the start and the end of each

    def texts(self, picks: Array) -> list[str]:
        """Some of the fields as strings."""
        return [self.text[start:end] for start, end in zip(*self.spans[picks].T.tolist())]

    def numbers(self, picks: Array) -> Array:
        """Some of the fields as numbers, with NaN for one that is none."""
        values = np.empty(len(picks))
        _read_decimals(self.codes, self.spans, picks, values)
        unusual = np.flatnonzero(np.isnan(values))
        values[unusual] = [_number(text) for text in self.texts(picks[unusual])]
        return values

    def fingerprints(self, picks: Array) -> Array:
        """A hash of 64 bits for some of the fields. As in KenLM, it stands for the word.

        The probability that any two among ten million different words share one is three in a million.
        """
        keys = np.empty(len(picks), np.int64)
        _fingerprint(self.codes, self.spans, picks, keys)
        return keys


def split_fields(text: str, blanks: str = BLANKS) -> tuple[Fields, Array]:
    """Cut lines that are joined by LF at the `blanks`. Line i has the fields `bounds[i]:bounds[i + 1]`."""
    codes = code_points(text)
    edges, bounds = np.empty(len(codes) + 2, np.int32), np.empty(len(codes) + 2, np.int64)
    lines = _split(codes, _blank_table(blanks), edges, bounds)
    return Fields(text, codes, edges[: 2 * bounds[lines]].reshape(-1, 2)), bounds[: lines + 1]


def slices_of(text: str, starts: Array, ends: Array) -> Fields:
    """Given slices as fields."""
    return Fields(text, code_points(text), np.stack([starts, ends], axis=1).astype(np.int32, copy=False))


def distinct_texts(fields: Fields) -> tuple[list[str], Array]:
    """The distinct strings among the fields, in order of first appearance, and the index of each field among them."""
    items, firsts = KeyIndex().add(fields.fingerprints(np.arange(len(fields.spans))))
    return fields.texts(firsts), items


class Phrases(NamedTuple):
    """Runs of fields that are words. Finding them needs no vocabulary, so any thread may do it."""

    fields: Fields
    sizes: Array  # [phrases]
    picks: Array  # the fields of all phrases, end to end
    fingerprints: Array  # one for each pick


def phrases_at(fields: Fields, firsts: Array, sizes: Array) -> Phrases:
    """The runs of `sizes` fields from `firsts`."""
    picks = np.empty(sizes.sum(), np.int64)
    _list_runs(firsts, sizes, picks)
    return Phrases(fields, sizes, picks, fields.fingerprints(picks))


def distinct_words(fields: Fields) -> tuple[Phrases, Array]:
    """As `distinct_texts`, but for a `WordReader`. Only the words' own spans are kept, so they are light to send."""
    keys = fields.fingerprints(np.arange(len(fields.spans)))
    items, firsts = KeyIndex().add(keys)
    kept = Fields(fields.text, fields.codes[:0].copy(), fields.spans[firsts])
    return Phrases(kept, np.ones(len(firsts), np.int64), np.arange(len(firsts)), keys[firsts]), items


class WordReader:
    """Turns fields into word numbers. It asks `number_of` once for each spelling, and remembers the answer."""

    def __init__(self, number_of: Callable[[str], int]) -> None:
        self._number_of, self._index, self._numbers = number_of, KeyIndex(), np.zeros(0, np.int32)

    def grams(self, phrases: Phrases, width: int) -> Array:
        """[phrases, width]: their word numbers, padded with -1."""
        spellings, new = self._index.add(phrases.fingerprints)
        self._remember([self._number_of(text) for text in phrases.fields.texts(phrases.picks[new])])
        grams = np.full((len(phrases.sizes), width), -1, np.int32)
        _fill_rows(self._numbers, spellings, phrases.sizes, grams)
        return grams

    def _remember(self, numbers: list[int]) -> None:
        known = len(self._index)
        if known > len(self._numbers):
            self._numbers = np.pad(self._numbers, (0, known))
        self._numbers[known - len(numbers) : known] = numbers


@cache
def _blank_table(blanks: str) -> Array:
    is_blank = np.zeros(_LAST_BLANK + 2, np.uint8)
    is_blank[code_points(blanks + "\n")] = 1
    return is_blank


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


@kernel
def _split(codes: Array, is_blank: Array, edges: Array, bounds: Array) -> int:
    """Note each place where blanks and fields meet, and return the number of lines.

    Every step writes, and the counters decide what stays: a branch here would be mispredicted once for each field.
    """
    count, line, was_blank = 0, 1, 1
    bounds[0] = 0
    for at in range(len(codes)):
        code = codes[at]
        blank = is_blank[index(min(code, _LAST_BLANK + 1))]
        edges[index(count)] = at
        count += blank ^ was_blank
        bounds[index(line)] = count >> 1
        line += code == _NEWLINE
        was_blank = blank
    edges[count] = len(codes)
    bounds[line] = (count + 1) >> 1
    return line


@kernel
def _fingerprint(codes: Array, spans: Array, picks: Array, keys: Array) -> None:
    for at, field in enumerate(picks):
        key = _MIXER
        for place in range(spans[field, 0], spans[field, 1]):
            key = (key ^ np.uint64(codes[index(place)])) * _MIXER
            key ^= key >> np.uint64(32)
        keys[at] = key


@kernel
def _read_decimals(codes: Array, spans: Array, picks: Array, values: Array) -> None:
    for at, field in enumerate(picks):
        values[at] = _decimal(codes, spans[field, 0], spans[field, 1])


@inline
def _decimal(codes: Array, start: int, end: int) -> float:
    """A short number such as -1.25, rounded as `float` rounds it. Anything else gives NaN."""
    negative = codes[start] == _MINUS
    whole, digits, point = 0, 0, -1
    for place in range(start + negative, end):
        digit = codes[index(place)] - _ZERO
        if 0 <= digit <= 9 and digits < _MAX_DIGITS:
            whole, digits = 10 * whole + digit, digits + 1
        elif digit == _POINT - _ZERO and point < 0:
            point = digits
        else:
            return math.nan
    if not digits:
        return math.nan
    value = whole / _POWERS[digits - point if point >= 0 else 0]
    return -value if negative else value


@kernel
def _list_runs(firsts: Array, sizes: Array, picks: Array) -> None:
    count = 0
    for row, first in enumerate(firsts):
        for field in range(first, first + sizes[row]):
            picks[index(count)], count = field, count + 1


@kernel
def _fill_rows(numbers: Array, spellings: Array, sizes: Array, grams: Array) -> None:
    count = 0
    for row, size in enumerate(sizes):
        for column in range(size):
            grams[row, column], count = numbers[index(spellings[index(count)])], count + 1
