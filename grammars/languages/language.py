"""What the rest of the package needs to know about a language.

A model holds units as its language cut and folded them when it was trained. So a change to those rules makes a new
*edition* of them, and the older ones stay for the models that follow them.
"""

import importlib
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from multigram.errors import DataError
from multigram.fst.first_use import cached_property
from multigram.grammars.languages import CODES

EDITION = 2  # the rules of new models
COMMON_PATTERNS = ("address", "date", "time", "number", "latin", "identifier", "marks", "ratio")
_DIGIT = re.compile(r"\d")
# A flag before another. Left to \X, which counts back to the first of them, a run of flags takes quadratic time.
_FLAG = "[\U0001f1e6-\U0001f1ff]{2}(?=[\U0001f1e6-\U0001f1ff])"
_WIDTHS = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFFEF)}
# Soft hyphens, zero-width characters and marks of direction. A joiner between two pictographs is part of an emoji.
_PICTOGRAPH = "[\u2190-\u2bff\ufe0f\U0001f000-\U0001faff]"
_INVISIBLE = re.compile(
    "[\xad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff]"
    f"(?<!{_PICTOGRAPH}\u200d(?={_PICTOGRAPH}))"
)


def fold(unit: str) -> str:
    """A unit as it is looked up: composed, in its usual width, in lower case, and with 0 for every digit."""
    return _DIGIT.sub("0", unicodedata.normalize("NFC", unit.translate(_WIDTHS)).lower())


@dataclass(frozen=True)
class Language:
    """Units and how they are looked up."""

    code: str
    unit: str  # A pattern for the `regex` module. It must join a character to itself if it joins it to anything.
    fold: Callable[[str], str] = fold
    variants: Callable[[], dict[str, str]] = dict  # Reads a table of further folding, of which a model keeps a copy.
    patterns: tuple[str, ...] = ()  # names from `grammars.patterns`
    longest: int = 8  # the most units in an unknown word
    spaced: bool = False  # Spaces part units, not words, and capitals are a sign of names.
    is_native: Callable[[str], bool] | None = None  # Tells its own folded units from others, if all are Latin letters.
    blanks: str = ""  # characters that count as white space besides Unicode's
    separator: str = ""  # the mark that the language's corpora put inside a word for a space
    stops: str = ".!?"  # units, folded, that end a sentence
    edition: int = EDITION

    @cached_property
    def _find_units(self) -> Callable[[str], list[str]]:
        import regex

        return regex.compile(f"{_FLAG}|{self.unit}").findall

    def pieces(self, text: str) -> list[str]:
        """The stretches between white space, without their invisible characters."""
        for blank in self.blanks:
            text = text.replace(blank, " ")
        return (_INVISIBLE.sub("", text) if self.edition > 1 else text).split()

    def invisible(self, text: str) -> list[int]:
        """The offsets of the characters that are read as if they were not there."""
        matches = _INVISIBLE.finditer(text) if self.edition > 1 else ()
        return [match.start() for match in matches if match[0] not in self.blanks]

    def restored(self, text: str) -> str:
        """Words of a corpus with spaces where the language's separator stands for them, inside a word."""
        if not self.separator or self.separator not in text:
            return text
        return re.sub(rf"(?<=[^\s{self.separator}]){self.separator}(?=[^\s{self.separator}])", " ", text)

    def units(self, text: str) -> list[str]:
        """The units, as typed."""
        return [unit for piece in self.pieces(text) for unit in self._find_units(piece)]

    def __reduce__(self) -> tuple[Any, ...]:
        return language_named, (self.code, self.edition)


def language_named(code: str, edition: int = EDITION) -> Language:
    """The language that `--language` names."""
    if code not in CODES:
        raise DataError(f"there is no language {code!r}; choose one of {', '.join(CODES)}")
    if not 1 <= edition <= EDITION:
        raise DataError(f"there is no edition {edition} of the rules for units; upgrade multigram")
    module = importlib.import_module(f"multigram.grammars.languages.{code}")
    return module.LANGUAGE if edition == EDITION else module.FIRST_EDITION
