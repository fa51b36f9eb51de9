"""The labels of pinyin syllables."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.lattice import CUT

TONES = 5  # The fifth is the neutral tone.
TONE_MARKS = "\u0304\u0301\u030c\u0300"
TYPED_TONES = TONES + 1  # A tone as it is typed may also be 0, for none.
INITIAL_COST = 6.0  # of typing only a syllable's initial
LITERALS = "abcdefghijklmnopqrstuvwxyz0123456789"  # Keys that may stand for themselves in a word, as in U盘.
_CACHED = 4096  # spellings, which is more than there are syllables with tones
_FIRST = CUT + 1  # Lower labels are marks.


@lru_cache(_CACHED)
def split_tone(reading: str) -> tuple[str, int]:
    """A syllable with a tone mark or digit as its letters, with v for ü, and its tone. The tone is 0 if it has none."""
    letters = unicodedata.normalize("NFD", reading.lower()).replace("u\u0308", "v").replace("u:", "v")
    tones = [TONE_MARKS.index(mark) + 1 for mark in letters if mark in TONE_MARKS]
    tones += [int(digit) or TONES for digit in letters if digit in "012345"]
    return "".join(letter for letter in letters if letter.isalpha()), tones[0] if tones else 0


@lru_cache(_CACHED)
def standard_base(letters: str) -> str:
    """A syllable as the dictionary spells it. It writes ü as u after j, q, x and y, and as v after l and n."""
    return re.sub("(?<=^[ln])ue", "ve", re.sub("(?<=^[jqxy])v", "u", letters))


class Syllables:
    """A *base* is a syllable without its tone. The five tones of each have consecutive labels."""

    def __init__(self, bases: Iterable[str]) -> None:
        self.bases = list(bases)
        self.numbers = {base: number for number, base in enumerate(self.bases)}

    def label(self, base: str, tone: int) -> int:
        """The label of a base with a tone from 1 to 5."""
        return _FIRST + self.numbers[base] * TONES + tone - 1

    def literal_base(self, key: str) -> int:
        """One of the `LITERALS` counts as a base, with a number after those of the syllables."""
        return len(self.bases) + LITERALS.index(key)

    def literal_label(self, key: str) -> int:
        """The label that one of the `LITERALS` has in a word."""
        return _FIRST + self.literal_base(key) * TONES

    def names(self) -> list[tuple[int, str]]:
        """Every label with its name, such as `hao3`."""
        return [(self.label(base, tone), f"{base}{tone}") for base in self.bases for tone in range(1, TONES + 1)]


def labels_of(bases: Array) -> Array:
    """[bases, tones]: the labels of bases given by number."""
    return _FIRST + bases[:, None] * TONES + np.arange(TONES)


def bases_of(labels: Array) -> Array:
    """The number of each label's base, or -1 for a mark."""
    return np.maximum((labels - _FIRST) // TONES, -1)
