"""Khmer: a unit is a character cluster, which is a base with its subscripts, vowels and signs."""

from multigram.grammars.language import Language

_COENG = "\u17d2"  # Makes the next consonant a subscript.

LANGUAGE = Language(
    "km",
    unit=rf"(?:\X(?<={_COENG})(?=[\u1780-\u17b3]))*\X",
    patterns=("address", "number", "latin", "identifier"),
    blanks="\u200b",
    stops="។៕!?",
)
