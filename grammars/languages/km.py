"""Khmer: a unit is a character cluster, which is a base with its subscripts, vowels and signs."""

import re
from dataclasses import replace

from multigram.grammars.languages.language import COMMON_PATTERNS, Language, Script, fold

_COENG = "\u17d2"  # Makes the next consonant a subscript.
_CLUSTER = rf"(?:\X(?<={_COENG})(?=[\u1780-\u17b3]))*\X"
# A consonant is a final if it bears the sign that shortens its syllable or the one that silences it.
_FINAL = rf"(?<=[\u1780-\u17d1])[ក-អ](?:{_COENG}[ក-អ])?[\u17b7]?[\u17cb\u17cd]\p{{M}}*"
# The marks of a cluster look the same in any order: subscripts with ro last, shifters, vowels, and other signs.
_MARK_ORDER = f"{_COENG}[^រ]", f"{_COENG}រ", "[\u17c9\u17ca]", "[\u17c1]", "[\u17b6-\u17c5]", "[\u17c6-\u17d1]"
_MARK = re.compile("|".join(f"({mark})" for mark in _MARK_ORDER))
_MARKS = re.compile(f"(?:{'|'.join(_MARK_ORDER)}){{2,}}")
_LOOKALIKES = {f"{_COENG}ដ": f"{_COENG}ត", "\u17c1\u17b6": "\u17c4", "\u17c1\u17b8": "\u17be", "ឲ": "ឱ"}


def _in_order(marks: re.Match[str]) -> str:
    places = {mark[0]: mark.lastindex or 0 for mark in _MARK.finditer(marks[0])}
    return "".join(sorted(places, key=places.__getitem__))


def fold_cluster(unit: str) -> str:
    """The common folding, with the marks in one order and each once, and one form for those that look the same."""
    unit = _MARKS.sub(_in_order, fold(unit))
    for typed, usual in _LOOKALIKES.items():
        unit = unit.replace(typed, usual)
    return unit


SECOND_EDITION = Language(
    "km",
    unit=_CLUSTER,
    patterns=(*COMMON_PATTERNS, "decimal", "khmer-initials"),
    blanks="\u200b",
    stops="។៕!?",
    script=Script("[\u1780-\u17d3]"),
)
FIRST_EDITION = replace(SECOND_EDITION, edition=1)
LANGUAGE = replace(
    SECOND_EDITION,
    edition=3,
    unit=f"{_CLUSTER}(?:{_FINAL})*",
    fold=fold_cluster,
    letter_kinds=(("consonant", "[ក-អ]"), ("closed", ".+[\u17c6-\u17c8\u17cb\u17cd]")),
)
