"""Typos of the fingers on a QWERTY keyboard."""

from functools import cache

import numpy as np

from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, joined, table
from multigram.grammars.pinyin.guesses import key_arcs
from multigram.grammars.pinyin.keys import Keys, after

# One key in some hundreds suffers each kind of typo. A wrong key is one of about five neighbours.
SWAPPED_COST = 6.0
_DOUBLED_COST = 6.0
_MISSING_COST = 6.5
_NEIGHBOUR_COST = 7.5
_STRAY_COST = 9.0  # a neighbour that is hit as well as the key

_ROWS = ("qwertyuiop", "asdfghjkl", "zxcvbnm")  # Each lies about half a key to the right of the one above.


@cache
def neighbours(letter: str) -> str:
    """The keys that touch a letter's."""
    row, column = next((row, keys.index(letter)) for row, keys in enumerate(_ROWS) if letter in keys)
    around = [(0, -1), (0, 1), (-1, 0), (-1, 1), (1, -1), (1, 0)]
    spots = [(row + down, column + right) for down, right in around]
    return "".join(_ROWS[y][x] for y, x in spots if 0 <= y < len(_ROWS) and 0 <= x < len(_ROWS[y]))


def typos_of(spelling: str) -> dict[str, float]:
    """What one doubled, missing or neighbouring letter makes of a spelling, with the cost of the likeliest cause."""
    typos = []
    for at, letter in enumerate(spelling):
        typed = [(2 * letter, _DOUBLED_COST), ("", _MISSING_COST)]
        for other in neighbours(letter):
            typed += [(other, _NEIGHBOUR_COST), (other + letter, _STRAY_COST), (letter + other, _STRAY_COST)]
        typos += [(cost, spelling[:at] + keys + spelling[at + 1 :]) for keys, cost in typed]
    return {typo: cost for cost, typo in sorted(typos, reverse=True) if typo}


def arcs_with_swaps(keys: Keys, flags: Array) -> Array:
    """I for the flagged keys, in which any two that are side by side may also be read in the other order.

    Each of the two bears half the cost, since they may belong to two syllables.
    """
    codes = keys.codes
    first = np.flatnonzero(flags & after(flags & ~keys.spaced) & (codes != after(codes)))
    between, half = 2 * first + 3, SWAPPED_COST / 2
    into = table(ARC, source=2 * first, label=codes[first + 1], target=between, cost=half)
    out_of = table(ARC, source=between, label=codes[first], target=2 * first + 4, cost=half)
    return joined([key_arcs(keys, flags), into, out_of])
