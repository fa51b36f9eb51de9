"""Words as numbers: the vocabulary of n-gram counts, and fast ways from text to it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from multigram.fst.arcs import hash_pair
from multigram.fst.arrays import Array, code_points
from multigram.fst.jit import inline, kernel

SPECIAL = ("</s>", "<s>", "<unk>")
STOP, START, UNKNOWN = range(3)  # STOP is also END, the label that ends a sentence in G.
BLANKS = "".join(chr(code) for code in range(0x3001) if chr(code).isspace())
_LOOKS_SPECIAL = re.compile(r"\\*<(/?s|unk)>", re.IGNORECASE)


def escaped(word: str) -> str:
    """A word of a corpus as count and ARPA files hold it: in one piece, and never to be taken for a special word."""
    if word.isalpha():
        return word
    return "\\" + word if _LOOKS_SPECIAL.fullmatch(word) else "_".join(word.split()).replace("\0", "\u2400")


def unescaped(word: str) -> str:
    """The word without the backslash that `escaped` may have given it."""
    return word[1:] if word.startswith("\\") and _LOOKS_SPECIAL.fullmatch(word) else word


class Numbering(dict[str, int]):
    """Numbers words as they first appear, after the special ones."""

    def __init__(self, words: Iterable[str] = ()) -> None:
        super().__init__((word, number) for number, word in enumerate(dict.fromkeys([*SPECIAL, *words])))

    def __missing__(self, word: str) -> int:
        number = self[word] = len(self)
        return number

    def numbers(self, words: Iterable[str]) -> Array:
        """The number of each word."""
        return np.fromiter(map(self.__getitem__, words), np.int32)


class Fields(NamedTuple):
    """The fields of some lines."""

    texts: list[str]  # the distinct ones, in order of first appearance
    items: Array  # int32 [fields]: indices into `texts`
    bounds: Array  # [lines + 1]


def split_fields(text: str, blanks: str = BLANKS) -> Fields:
    """Cut lines that are joined by LF at the `blanks`."""
    codes, is_blank = code_points(text), np.zeros(0x110000, bool)
    is_blank[code_points(blanks + "\n")] = True
    starts, ends = np.empty((2, len(codes) // 2 + 1), np.int32)
    bounds = np.zeros(text.count("\n") + 2, np.int64)
    _split(codes, is_blank, starts, ends, bounds)
    return Fields(*distinct_slices(text, starts[: bounds[-1]], ends[: bounds[-1]]), bounds)


def distinct_slices(text: str, starts: Array, ends: Array) -> tuple[list[str], Array]:
    """The distinct strings among some slices of a text, and the index of each slice among them."""
    items, firsts = np.empty((2, len(starts)), np.int32)
    size = 1 << 14
    while (count := _intern(code_points(text), starts, ends, np.full(size, -1, np.int32), items, firsts)) < 0:
        size *= 8
    firsts = firsts[:count]
    return [text[start:end] for start, end in zip(starts[firsts].tolist(), ends[firsts].tolist())], items


@kernel
def _split(codes: Array, is_blank: Array, starts: Array, ends: Array, bounds: Array) -> None:
    count, line, inside = 0, 1, False
    for at, code in enumerate(codes):
        if is_blank[code]:
            inside = False
            if code == 10:
                bounds[line], line = count, line + 1
        else:
            if not inside:
                starts[count], count, inside = at, count + 1, True
            ends[count - 1] = at + 1
    bounds[line] = count


@kernel
def _intern(codes: Array, starts: Array, ends: Array, slots: Array, items: Array, firsts: Array) -> int:
    """Return the number of distinct slices, or -1 if there are too many for the slots."""
    count = 0
    for i in range(len(starts)):
        word, digest = codes[starts[i] : ends[i]], 0
        for code in word:
            digest = digest * 1_000_003 + code
        at = np.int64(hash_pair(0, digest, len(slots)))
        while slots[at] >= 0 and not _equal(word, codes[starts[firsts[slots[at]]] : ends[firsts[slots[at]]]]):
            at = (at + 1) & (len(slots) - 1)
        if slots[at] < 0:
            if 2 * count > len(slots):
                return -1
            slots[at], firsts[count], count = count, i, count + 1
        items[i] = slots[at]
    return count


@inline
def _equal(first: Array, second: Array) -> bool:
    same = len(first) == len(second)
    for at in range(len(first) if same else 0):
        same &= first[at] == second[at]
    return same
