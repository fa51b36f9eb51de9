"""Thai: a unit is a character cluster, which is a consonant with the vowels and signs that cannot leave it."""

import re
from dataclasses import replace

from multigram.grammars.languages.language import COMMON_PATTERNS, Language, Script, fold

_LEADING = "[เแโใไ]"  # Vowels written before their consonant.
_FOLLOWING = r"[ะาำๅ]\p{M}*"
_BARE = r"(?!\p{M}|[ะาำ])"  # After a consonant: it has no vowel of its own.
_TONE = "[\u0e48-\u0e4b]"
_FINAL = rf"(?<=\u0e31{_TONE}?)[ก-ฮ]{_BARE}"  # The short a is never the end of its syllable.
# Nor are the short e, the long ue, and the halves of ia and oe that are written with a leading e.
_MORE_FINALS = rf"(?<=(?:[เแ][ก-ฮ]\u0e47|\u0e37|เ[ก-ฮ][\u0e34\u0e35]){_TONE}?)[ก-ฮ]{_BARE}"
_SILENT = r"[ก-ฮ][\u0e34\u0e38]?\u0e4c\p{M}*"  # A consonant under the sign that silences it.
_LATE_TONE = re.compile(f"\u0e4d({_TONE})า|ำ({_TONE})")  # A tone mark belongs before sara am, not inside or after it.

# Chat stretches a word by repeating its last letter: มากกกก. Two or three alike can also be where two words meet, as in
# ระบบบริการ, so those count only where no word can go on from them. Some letters are doubled in words: ระบบ, ถนน, งง.
_NO_MORE = r"(?![ก-\u0e3a\u0e47-\u0e4e.])"
_AGAIN = rf"(?:(?P=letter){{3,}}{_BARE}|(?<!ง)(?P=letter){{2}}{_NO_MORE}|(?<=[กดมยว])(?P=letter)(?![ก-\u0e4e.]))"
_STRETCH = rf"(?<=(?P<letter>[ก-ฮ]))(?<!{_LEADING}.){_AGAIN}"
_REPEATED = re.compile(rf"(?<!{_LEADING})([ก-\u0e3aๅ-\u0e4e])\1+(?![ะ-\u0e3a\u0e47-\u0e4e])")


def _cluster(*tails: str) -> str:
    return rf"(?:{_LEADING}+(?=[ก-ฮเแโใไ]))?\X(?:(?<=[ก-\u0e4e])(?:{'|'.join(tails)}))*"


def fold_vowels(unit: str) -> str:
    """The common folding, with one spelling for the two vowels that can be typed in parts."""
    return fold(unit).replace("เเ", "แ").replace("\u0e4d\u0e32", "ำ")


def fold_cluster(unit: str) -> str:
    """That, and one order for sara am and its tone mark."""
    return _LATE_TONE.sub(r"\1\2ำ", fold_vowels(unit))


def fold_stretched(unit: str) -> str:
    """That, and a stretched letter once."""
    return _REPEATED.sub(r"\1", fold_cluster(unit))


SECOND_EDITION = Language(
    "th",
    unit=_cluster(_FINAL, _FOLLOWING, _SILENT),
    fold=fold_cluster,
    patterns=(*COMMON_PATTERNS, "thai-initials"),
    blanks="\u200b",
    script=Script("[\u0e01-\u0e4e]"),
)
FIRST_EDITION = replace(SECOND_EDITION, edition=1, fold=fold_vowels)
LANGUAGE = replace(
    SECOND_EDITION,
    edition=3,
    unit="ๆ+(?!\\p{M})|" + _cluster(_FINAL, _MORE_FINALS, _FOLLOWING, _SILENT, _STRETCH),
    fold=fold_stretched,
    letter_kinds=(("consonant", "[ก-ฮ]"), ("closed", "[ใไ].+|.+[ะำ\u0e4c]|เ.+า|.+[\u0e31\u0e34\u0e47].?[ก-ฮ]")),
)
