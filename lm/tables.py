"""Printing lines of n-grams and numbers, as count files and ARPA files both have them."""

import math
from collections.abc import Iterator

import numpy as np

from multigram.fst.arrays import Array, offsets
from multigram.fst.jit import inline, kernel

_ROWS = 1 << 16
_NUMBER_BYTES = 24
_DIGITS = 8  # significant ones, for numbers that are not whole
_TAB, _NEWLINE, _SPACE, _MINUS, _POINT, _ZERO, _EXPONENT = b"\t\n -.0e"
_POWERS = 10 ** np.arange(19)


class Printer:
    """Writes rows for one vocabulary."""

    def __init__(self, words: list[str]) -> None:
        encoded = [word.encode(errors="backslashreplace") for word in words]
        self._bytes, self._bounds = np.frombuffer(b"".join(encoded), np.uint8), offsets(list(map(len, encoded)))
        self._sizes = np.append(np.diff(self._bounds) + 1, 0)

    def lines(self, before: Array, grams: Array, after: Array) -> Iterator[memoryview]:
        """Each row's numbers `before`, its words and its numbers `after`, parted by tabs. A NaN is left out."""
        for first in range(0, len(grams), _ROWS):
            part = slice(first, first + _ROWS)
            rows = np.ascontiguousarray(grams[part], np.int32)
            numbers = [np.ascontiguousarray(side[part], np.float64) for side in (before, after)]
            out = np.empty(self._sizes[rows].sum() + _NUMBER_BYTES * sum(side.size for side in numbers), np.uint8)
            yield out[: _print(self._bytes, self._bounds, numbers[0], rows, numbers[1], out)].data


@kernel
def _print(text: Array, bounds: Array, before: Array, grams: Array, after: Array, out: Array) -> int:
    size = 0
    for row in range(len(grams)):
        for value in before[row]:
            size = _put(out, _print_number(value, out, size), _TAB)
        for word in grams[row]:
            if word >= 0:
                for byte in text[bounds[word] : bounds[word + 1]]:
                    size = _put(out, size, byte)
                size = _put(out, size, _SPACE)
        size -= 1
        for value in after[row]:
            if not math.isnan(value):
                size = _print_number(value, out, _put(out, size, _TAB))
        size = _put(out, size, _NEWLINE)
    return size


@inline
def _put(out: Array, size: int, byte: int) -> int:
    out[size] = byte
    return size + 1


@inline
def _print_number(value: float, out: Array, size: int) -> int:
    if value < 0:
        value, size = -value, _put(out, size, _MINUS)
    if value == math.floor(value) or value >= _POWERS[_DIGITS]:
        return _print_digits(round(min(value, 1e18)), 0, out, size)
    if value < 1e-5:
        exponent = min(math.ceil(-math.log10(value)), 300)
        size = _print_digits(round(value * 10.0**exponent * _POWERS[_DIGITS - 1]), _DIGITS - 1, out, size)
        return _print_digits(exponent, 0, out, _put(out, _put(out, size, _EXPONENT), _MINUS))
    decimals = 0
    while value * _POWERS[decimals] < _POWERS[_DIGITS - 1]:
        decimals += 1
    return _print_digits(round(value * _POWERS[decimals]), decimals, out, size)


@inline
def _print_digits(number: int, decimals: int, out: Array, size: int) -> int:
    """Write `number / 10 ** decimals` without trailing zeros."""
    while decimals and number % 10 == 0:
        number, decimals = number // 10, decimals - 1
    digits = decimals + 1
    while digits < len(_POWERS) and number >= _POWERS[digits]:
        digits += 1
    end = at = size + digits + (decimals > 0)
    for place in range(digits):
        if place == decimals > 0:
            at -= 1
            out[at] = _POINT
        at -= 1
        out[at], number = _ZERO + number % 10, number // 10
    return end
