"""Words as numbers: the vocabulary of n-gram counts, and how its words are spelt in files."""

import re
from collections.abc import Iterable
from itertools import compress

import numpy as np

from multigram.fst.arrays import Array
from multigram.lm.ngram.rows.parsing import distinct_texts, slices_of

SPECIAL = ("</s>", "<s>", "<unk>")
STOP, START, UNKNOWN = range(3)  # STOP is also END, the label that ends a sentence in G.
BYTE_ORDER_MARK = "\ufeff"
# Ours in any case, and what Kaldi keeps for the empty label and for backing off.
_LOOKS_SPECIAL = re.compile(r"\\*(<(/?s|unk|eps)>|#0)", re.IGNORECASE)
# A NUL would end the word for a reader in C, and a byte-order mark that opens a line is dropped by ours.
_STAND_INS = str.maketrans({"\0": "\u2400", BYTE_ORDER_MARK: "\u2060"})


def escaped(word: str) -> str:
    """A word of a corpus as count and ARPA files hold it: in one piece, and never to be taken for a special word."""
    if word.isalpha():
        return word
    return "\\" + word if _LOOKS_SPECIAL.fullmatch(word) else "_".join(word.split()).translate(_STAND_INS)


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

    def number_in_file(self, word: str) -> int:
        """The number of a word of a count or ARPA file. Some tools write the unknown word in capitals.

        Other tools' files may hold a bare `<eps>`. It is escaped as a corpus's is, so that what we write stays usable.
        """
        if word == "<UNK>":
            return UNKNOWN
        bare = word.startswith(("<", "#")) and word not in SPECIAL and _LOOKS_SPECIAL.fullmatch(word)
        return self["\\" + word if bare else word]

    def put_first(self, numbers: Array) -> Array:
        """Number some words anew, in their order, after the special ones and before all others.

        Return the new number of each old one, and then -1, so that the padding of n-grams stays as it is.
        """
        wanted = np.concatenate([np.arange(len(SPECIAL)), numbers, np.arange(len(self))])
        old_numbers, words = wanted[np.sort(np.unique(wanted, return_index=True)[1])], list(self)
        self.clear()
        self.update(zip(map(words.__getitem__, old_numbers.tolist()), range(len(words))))
        return np.append(np.argsort(old_numbers), -1).astype(np.int32)

    def keep(self, chosen: Array) -> Array:
        """Forget the words that a mask does not choose, but for the special ones. Return what `put_first` does.

        A forgotten word's new number is -1.
        """
        chosen = chosen | (np.arange(len(self)) < len(SPECIAL))
        words = list(compress(self, chosen.tolist()))
        self.clear()
        self.update(zip(words, range(len(words))))
        return np.append(np.where(chosen, np.cumsum(chosen) - 1, -1), -1).astype(np.int32)


def distinct_slices(text: str, starts: Array, ends: Array) -> tuple[list[str], Array]:
    """The distinct strings among some slices of a text, and the index of each slice among them."""
    return distinct_texts(slices_of(text, starts, ends))
