"""What the rest of the package needs to know about a language."""

import importlib
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from multigram.fst.errors import DataError

MODULES = {"zh": "chinese", "vi": "vietnamese", "km": "khmer", "th": "thai"}
_DIGIT = re.compile(r"\d")
# A flag before another. Left to \X, which counts back to the first of them, a run of flags takes quadratic time.
_FLAG = "[\U0001f1e6-\U0001f1ff]{2}(?=[\U0001f1e6-\U0001f1ff])"
_WIDTHS = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFFEF)}


def fold(unit: str) -> str:
    """A unit as it is looked up: composed, in its usual width, in lower case, and with 0 for every digit."""
    return _DIGIT.sub("0", unicodedata.normalize("NFC", unit.translate(_WIDTHS)).lower())


@dataclass(frozen=True)
class Language:
    """Units and how they are looked up."""

    code: str
    unit: str  # A pattern for the `regex` module. It must join a character to itself if it joins it to anything.
    fold: Callable[[str], str] = fold
    patterns: tuple[str, ...] = ()  # names from `grammars.patterns`
    longest: int = 8  # the most units in an unknown word
    spaced: bool = False  # Spaces part units, not words, and capitals are a sign of names.
    blanks: str = ""  # characters that count as white space besides Unicode's
    separator: str = ""  # the mark that the language's corpora put inside a word for a space
    stops: str = ".!?"  # units, folded, that end a sentence

    @cached_property
    def _find_units(self) -> Callable[[str], list[str]]:
        import regex

        return regex.compile(f"{_FLAG}|{self.unit}").findall

    def pieces(self, text: str) -> list[str]:
        """The stretches between white space."""
        for blank in self.blanks:
            text = text.replace(blank, " ")
        return text.split()

    def restored(self, text: str) -> str:
        """Words of a corpus with spaces where the language's separator stands for them, inside a word."""
        if not self.separator or self.separator not in text:
            return text
        return re.sub(rf"(?<=[^\s{self.separator}]){self.separator}(?=[^\s{self.separator}])", " ", text)

    def units(self, text: str) -> list[str]:
        """The units, as typed."""
        return [unit for piece in self.pieces(text) for unit in self._find_units(piece)]

    def __reduce__(self) -> tuple[Any, ...]:
        return language_named, (self.code,)


def language_named(code: str) -> Language:
    """The language that `--language` names."""
    if code not in MODULES:
        raise DataError(f"there is no language {code!r}; choose one of {', '.join(MODULES)}")
    return importlib.import_module(f"multigram.grammars.{MODULES[code]}").LANGUAGE
