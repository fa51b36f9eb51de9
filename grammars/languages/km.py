"""Khmer: a unit is a character cluster, which is a base with its subscripts, vowels and signs."""

from dataclasses import replace

from multigram.grammars.languages.language import COMMON_PATTERNS, Language

_COENG = "\u17d2"  # Makes the next consonant a subscript.

LANGUAGE = Language(
    "km",
    unit=rf"(?:\X(?<={_COENG})(?=[\u1780-\u17b3]))*\X",
    patterns=(*COMMON_PATTERNS, "decimal", "khmer-initials"),
    blanks="\u200b",
    stops="។៕!?",
)
FIRST_EDITION = replace(LANGUAGE, edition=1)
