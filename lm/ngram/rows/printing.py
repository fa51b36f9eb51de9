"""Printing lines of n-grams and numbers, as count files and ARPA files both have them."""

import math

import numpy as np

from multigram.fst.arrays import Array, offsets
from multigram.fst.jit.kernels import index, inline, kernel

ROWS_AT_ONCE = 1 << 15  # Their text, about a megabyte, stays in the processor's cache.
_NUMBER_BYTES = 24
_DIGITS = 8  # significant ones, for numbers that are not whole
_TAB, _NEWLINE, _SPACE, _MINUS, _POINT, _ZERO, _EXPONENT = b"\t\n -.0e"
_POWERS = 10 ** np.arange(19)
_TEN = np.uint64(10)  # Unsigned division is several times quicker than Python's, which rounds down.


class Printer:
    """Writes rows for one vocabulary."""

    def __init__(self, words: list[str]) -> None:
        encoded = [word.encode(errors="backslashreplace") for word in words]
        self._bytes, self._bounds = np.frombuffer(b"".join(encoded), np.uint8), offsets(list(map(len, encoded)))
        self._sizes = np.append(np.diff(self._bounds) + 1, 0)

    def lines(self, before: Array, grams: Array, after: Array) -> memoryview:
        """Each row's numbers `before`, its words and its numbers `after`, parted by tabs."""
        grams = np.ascontiguousarray(grams, np.int32)
        before, after = (np.ascontiguousarray(side, np.float64) for side in (before, after))
        out = np.empty(self._sizes.take(grams).sum() + _NUMBER_BYTES * (before.size + after.size), np.uint8)
        return out[: _print(self._bytes, self._bounds, before, grams, after, out)].data


@kernel
def _print(text: Array, bounds: Array, before: Array, grams: Array, after: Array, out: Array) -> int:
    size = 0
    for row in range(len(grams)):
        for value in before[row]:
            size = _put(out, _print_number(value, out, size), _TAB)
        for word in grams[row]:
            if word >= 0:
                for at in range(bounds[index(word)], bounds[index(word + 1)]):
                    size = _put(out, size, text[index(at)])
                size = _put(out, size, _SPACE)
        size -= 1
        for value in after[row]:
            size = _print_number(value, out, _put(out, size, _TAB))
        size = _put(out, size, _NEWLINE)
    return size


@inline
def _put(out: Array, size: int, byte: int) -> int:
    out[index(size)] = byte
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
    rest = np.uint64(number)
    while decimals and not rest % _TEN:
        rest, decimals = rest // _TEN, decimals - 1
    digits = decimals + 1
    while digits < len(_POWERS) and np.int64(rest) >= _POWERS[index(digits)]:
        digits += 1
    end = at = size + digits + (decimals > 0)
    for place in range(digits):
        if place == decimals > 0:
            at -= 1
            out[index(at)] = _POINT
        at -= 1
        out[index(at)], rest = _ZERO + np.int64(rest % _TEN), rest // _TEN
    return end
