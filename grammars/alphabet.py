"""The labels of units."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from multigram.errors import require
from multigram.fst.arrays import Array, code_points, offsets, ranges
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import GLUE, SPACE
from multigram.grammars.languages.language import Language

# The kinds of unit. Each is also the label of all units of that kind that a model has not seen. A language's own
# kinds of letter take the labels after these.
LETTER, LATIN, DIGIT, SIGN, CAPITAL = range(4, 9)
RESERVED = ("<eps>", "<space>", "<glue>", "<cut>", "<letter>", "<latin>", "<digit>", "<sign>", "<Capital>")

UNRESOLVED, CLUSTERED = 0, -1  # In the table of characters: not met yet; may be part of a longer unit.
INVISIBLE = -2  # In place of a label: a character that is read as if it were not there.
# Each of these is a unit by itself, and no language folds it. A text has thousands, so they skip the rules.
_FIRST_IDEOGRAPH, _LAST_IDEOGRAPH = "\u4e00", "\u9fff"
JOINER = "·"  # It stands between the parts of a foreign name, and so counts as a letter.
_CAPITAL_MARK = " ^"  # No unit holds a space.
_RUN = 4  # A character may be part of a longer unit if a run of so many of it is.


def kind_of(symbol: str, language: Language) -> int:
    """The kind of a folded unit. Letters of any script that has case count as Latin, unless they are native."""
    category = unicodedata.category(symbol[0])
    if symbol.endswith(_CAPITAL_MARK):
        return CAPITAL
    if category == "Nd":
        return DIGIT
    if category in ("Ll", "Lu", "Lt"):
        return LETTER if language.is_native and language.is_native(symbol) else LATIN
    if category[0] == "L" and language.foreign and re.match(language.foreign, symbol):
        return LATIN
    for kind, (_, pattern) in enumerate(language.letter_kinds, len(RESERVED)):
        if re.fullmatch(pattern, symbol):
            return kind
    is_letter = category[0] == "L" or category in ("Nl", "Cn", "Co")
    return LETTER if is_letter or symbol == JOINER or symbol[0] in language.word_signs else SIGN


def is_capitalised(unit: str) -> bool:
    """Whether a unit looks like part of a name. One that is all capitals is an acronym, or stands in a headline."""
    return unit[0].isupper() and not unit[1:].isupper()


class Alphabet:
    """Gives each unit a label. In a spaced language a capitalised unit has its own, unless it opens a sentence.

    An `exact` alphabet folds nothing. It serves word n-gram models, whose words are told apart as they were written.
    `variants` maps characters to those that they are looked up as, after the language's own folding.
    """

    def __init__(
        self,
        language: Language,
        symbols: Iterable[str] | None = None,
        exact: bool = False,
        variants: Mapping[str, str] | None = None,
    ) -> None:
        reserved = [*RESERVED, *(f"<{name}>" for name, _ in language.letter_kinds)]
        self.language, self.exact, self.variants = language, exact, variants or {}
        self.symbols = reserved if symbols is None else list(symbols)
        self.reserved = len(reserved)  # the number of labels that stand for no unit of their own
        require(self.symbols[: self.reserved] == reserved and all(self.symbols), "the alphabet is damaged")
        self.labels = {symbol: label for label, symbol in enumerate(self.symbols) if label >= self.reserved}
        self.characters = np.zeros(0x110000, np.int32)  # The label of each code point, filled as they are met.
        self._label = lru_cache(1 << 16)(self._find_label)

    def __reduce__(self) -> tuple[Any, ...]:
        return Alphabet, (self.language, self.symbols, self.exact, self.variants)

    def __len__(self) -> int:
        return len(self.symbols)

    def extended(self, texts: Iterable[str]) -> "Alphabet":
        """An alphabet that also has the units of `texts`. Existing labels keep their numbers."""
        symbols = {self.fold(unit) for unit in set(self.language.units(" ".join(texts)))}
        if self._cased:
            symbols |= {symbol + _CAPITAL_MARK for symbol in symbols if symbol != symbol.upper()}
        return Alphabet(
            self.language, [*self.symbols, *sorted(symbols - self.labels.keys())], self.exact, self.variants
        )

    def fold(self, unit: str) -> str:
        """A unit as it is looked up."""
        folded = unit if self.exact else self.language.fold(unit)
        return self.variants.get(folded, folded)

    @cached_property
    def kinds(self) -> Array:
        """The kind of each label. Reserved labels are their own kind."""
        own = (kind_of(symbol, self.language) for symbol in self.symbols[self.reserved :])
        return np.array([*range(self.reserved), *own], np.int32)

    @cached_property
    def letters(self) -> Array:
        """Whether each label is of the kind LETTER, or of one of the language's own kinds of letter."""
        return (self.kinds == LETTER) | (self.kinds >= len(RESERVED))

    @cached_property
    def keys(self) -> Array:
        """The label that each label is looked up as: its own, but for capitalised units."""
        plain = (self.labels.get(symbol.removesuffix(_CAPITAL_MARK), i) for i, symbol in enumerate(self.symbols))
        return np.fromiter(plain, np.int32)

    @cached_property
    def stops(self) -> Array:
        """Whether each label ends a sentence."""
        return np.isin(np.arange(len(self)), [self.labels.get(stop, -1) for stop in self.language.stops])

    def label(self, lines: list[str], opening: bool = True) -> Array:
        """For the lines joined by one character each: at each code point its unit's label, GLUE, SPACE or INVISIBLE.

        GLUE marks all but the first code point of a unit. `opening` says that each line opens a sentence.
        """
        codes = code_points("\n".join(lines))
        labels = self.characters.take(codes)
        if labels.min(initial=1) > UNRESOLVED:
            return labels
        unresolved = np.flatnonzero(labels == UNRESOLVED)
        for code in set(codes[unresolved].tolist()):
            self.characters[code] = self._character_label(chr(code))
        labels[unresolved] = self.characters[codes[unresolved]]
        bounds = offsets([len(line) + 1 for line in lines])
        if chosen := sorted(set((np.searchsorted(bounds, np.flatnonzero(labels == CLUSTERED), "right") - 1).tolist())):
            at = ranges(bounds[chosen], bounds[1:][chosen])[0][:-1]
            labels[at] = self._cluster_labels([lines[line] for line in chosen], labels[at], opening)
        return labels

    @property
    def _cased(self) -> bool:
        return self.language.spaced and not self.exact

    def _character_label(self, character: str) -> int:
        if _FIRST_IDEOGRAPH <= character <= _LAST_IDEOGRAPH and not self.language.spaced:
            return self.labels.get(self.variants.get(character, character)) or kind_of(character, self.language)
        if self.language.invisible(character):
            return CLUSTERED
        if not self.language.pieces(character):
            return SPACE
        return CLUSTERED if len(self.language.units(character * _RUN)) < _RUN else self._label(character)

    def _find_label(self, unit: str) -> int:
        symbol = self.fold(unit)
        if self._cased and is_capitalised(unit):
            symbol += _CAPITAL_MARK
        return self.labels.get(symbol) or kind_of(symbol, self.language)

    def _cluster_labels(self, lines: list[str], labels: Array, opening: bool) -> Array:
        """The labels of lines that the language must cut. `labels` are those of their characters, joined."""
        text = "\n".join(lines)
        units = self.language.units(text)
        found = np.fromiter(map(self._label, units), np.int32, len(units))
        labels[self.language.invisible(text)] = INVISIBLE
        solid = np.flatnonzero((labels != SPACE) & (labels != INVISIBLE))
        starts = solid[offsets(list(map(len, units)))[:-1]]
        if self._cased and units:
            line_of_unit = np.searchsorted(offsets([len(line) + 1 for line in lines]), starts, "right")
            opens = self._opens_sentence(found, np.diff(line_of_unit, prepend=0) > 0, opening)
            found = np.where(opens, self.keys[found], found)
        labels[solid] = GLUE
        labels[starts] = found
        return labels

    def _opens_sentence(self, labels: Array, opens_line: Array, opening: bool) -> Array:
        """Units whose capital says nothing: the first of a sentence, unless it may open a name and the next has one."""
        first = np.where(opens_line, opening, np.roll(self.stops[labels], 1))
        before_capital = np.roll((self.kinds[labels] == CAPITAL) & ~opens_line, -1)
        return first & ~(self._may_open_name[labels] & before_capital)

    @cached_property
    def _may_open_name(self) -> Array:
        plain = (self.symbols[key] for key in self.keys.tolist())
        return np.fromiter(map(self.language.may_open_name, plain), bool)
