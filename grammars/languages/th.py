"""Thai: a unit is a character cluster, which is a consonant with the vowels and signs that cannot leave it."""

import re
from dataclasses import replace

from multigram.grammars.languages.language import COMMON_PATTERNS, Language, fold

_LEADING = "[เแโใไ]"  # Vowels written before their consonant.
_FOLLOWING = r"[ะาำๅ]\p{M}*"
_FINAL = r"(?:(?<=\u0e31[\u0e48-\u0e4b]?)[ก-ฮ](?!\p{M}|[ะาำ]))"  # The short a is never the end of its syllable.
_SILENT = r"[ก-ฮ][\u0e34\u0e38]?\u0e4c\p{M}*"  # A consonant under the sign that silences it.
_TONE = "[\u0e48-\u0e4b]"
_LATE_TONE = re.compile(f"\u0e4d({_TONE})า|ำ({_TONE})")  # A tone mark belongs before sara am, not inside or after it.


def fold_vowels(unit: str) -> str:
    """The common folding, with one spelling for the two vowels that can be typed in parts."""
    return fold(unit).replace("เเ", "แ").replace("\u0e4d\u0e32", "ำ")


def fold_cluster(unit: str) -> str:
    """That, and one order for sara am and its tone mark."""
    return _LATE_TONE.sub(r"\1\2ำ", fold_vowels(unit))


LANGUAGE = Language(
    "th",
    unit=rf"(?:{_LEADING}+(?=[ก-ฮเแโใไ]))?\X(?:(?<=[ก-\u0e4e])(?:{_FINAL}|{_FOLLOWING}|{_SILENT}))*",
    fold=fold_cluster,
    patterns=(*COMMON_PATTERNS, "thai-initials"),
    blanks="\u200b",
)
FIRST_EDITION = replace(LANGUAGE, edition=1, fold=fold_vowels)
