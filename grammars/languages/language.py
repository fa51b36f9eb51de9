"""What the rest of the package needs to know about a language.

A model holds units as its language cut and folded them when it was trained. So a change to those rules makes a new
*edition* of them, and the older ones stay in the language's module for the models that follow them.
"""

import importlib
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from multigram.errors import DataError
from multigram.fst.first_use import cached_property
from multigram.grammars.languages import CODES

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


class Script(NamedTuple):
    """How to tell that a text is in a language."""

    letters: str  # a pattern for one of the letters that mark it
    share: float = 0.8  # of all letters, the share that these must exceed


class Legacy(NamedTuple):
    """An encoding from before Unicode that uses the script's own code points, so that it decodes without an error."""

    name: str
    is_used: Callable[[str], bool]  # whether a line is plainly in it
    remedy: str


class Names(NamedTuple):
    """What the names of people are made of. Each part maps folded units to their shares, which sum to one."""

    first: Mapping[str, float]
    middle: Mapping[str, float]
    last: Mapping[str, float]
    openers: frozenset[str]  # the native units that a name of a person or a place may start with


@dataclass(frozen=True)
class Language:
    """Units and how they are looked up."""

    code: str
    # A pattern for the `regex` module. A unit of several characters must hold one that it also joins in a run of four.
    unit: str
    fold: Callable[[str], str] = fold
    variants: Callable[[], dict[str, str]] = dict  # Reads a table of further folding, of which a model keeps a copy.
    patterns: tuple[str, ...] = ()  # names from `grammars.patterns`
    longest: int = 8  # the most units in an unknown word
    spaced: bool = False  # Spaces part units, not words, and capitals are a sign of names.
    is_native: Callable[[str], bool] | None = None  # Tells its own folded units from others, if all are Latin letters.
    blanks: str = ""  # characters that count as white space besides Unicode's
    separator: str = ""  # the mark that the language's corpora put inside a word for a space
    stops: str = ".!?"  # units, folded, that end a sentence
    quotatives: tuple[str, ...] = ()  # After a closing quote, these carry on the sentence around it.
    # Up to two kinds of letter that models tell from the rest: a name, and a pattern that whole folded units match.
    letter_kinds: tuple[tuple[str, str], ...] = ()
    foreign: str = ""  # a pattern for letters without case that count as Latin all the same
    word_signs: str = ""  # characters that Unicode calls punctuation, and that are words or parts of words
    names: Names | None = field(default=None, compare=False)  # in a spaced language, where capitals may not show them
    script: Script | None = None
    legacy: Legacy | None = None
    edition: int = 2  # In edition 1 of any language, an invisible character is a sign.

    @cached_property
    def _find_units(self) -> Callable[[str], list[str]]:
        import regex

        pattern = regex.compile(f"{_FLAG}|{self.unit}")
        return (lambda text: [match[0] for match in pattern.finditer(text)]) if pattern.groups else pattern.findall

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

    def may_open_name(self, unit: str) -> bool:
        """Whether a folded unit is foreign or is one that names start with. Where those are not known, any unit may."""
        if self.names is None or (self.is_native and not self.is_native(unit)):
            return True
        return unit in self.names.openers

    def __reduce__(self) -> tuple[Any, ...]:
        return language_named, (self.code, self.edition)


def language_named(code: str, edition: int | None = None) -> Language:
    """The language that `--language` names.

    Args:
        code: The name of one of this folder's modules.
        edition: That of a stored model, or None for the rules of new models.

    Raises:
        DataError: There is no such language or edition.
    """
    if code not in CODES:
        raise DataError(f"there is no language {code!r}; choose one of {', '.join(CODES)}")
    module = importlib.import_module(f"multigram.grammars.languages.{code}")
    if edition is None:
        return module.LANGUAGE
    for rules in vars(module).values():
        if isinstance(rules, Language) and (rules.code, rules.edition) == (code, edition):
            return rules
    raise DataError(f"there is no edition {edition} of the rules for units; upgrade multigram")


def all_languages() -> list[Language]:
    """Every language, in the order of their codes."""
    return list(map(language_named, CODES))
