"""Vietnamese: a unit is a syllable, a number, an address or a single sign."""

import re
import unicodedata
from dataclasses import replace

from multigram.grammars.forms import CURRENCIES, MEASURES, SIGNED_NAMES
from multigram.grammars.languages.language import Language, Script, fold
from multigram.grammars.languages.vietnamese_names import NAMES

_TONES = "\u0300\u0301\u0303\u0309\u0323"
# In an open oa, oe or uy, one school puts the tone on the first vowel (hòa) and the other on the second (hoà).
_TONE_ON_SECOND = re.compile(rf"(o(?=[ae])|(?<!q)u(?=y))([aey])([{_TONES}])$")
_TONE_ON_FIRST = re.compile(rf"(o(?=.[ae])|u(?=.y))([{_TONES}])([aey])")
_WITHOUT_ACCENTS = dict.fromkeys(map(ord, _TONES + "\u0302\u0306\u031b"))
_NATIVE = re.compile("(?:ngh?|[cgknpt]h|tr|[bcdđghklmnpqrstvx])?[aeiouy]{1,3}(?:ch|n[gh]|[cmnpt])?")

_RUN = r"(?:(?=[\p{L}\p{N}])\X)+"
_ADDRESS = r"(?i:https?://|www\.)[!#-&*-;=?-Z_a-z~]*[\w/]\p{M}*"
_MAIL = r"(?:[\w+-]{1,64}\.){0,8}[\w+-]{1,64}@[\w-]+(?:\.[\w-]+)+"
_JOINT = r"(?:[-_]|(?<=\d)[.,:/](?=\d)|(?<=\p{Lu})[.&](?=\p{Lu}))"
_SYLLABLE = rf"\p{{Lu}}{{1,2}}\.$|{_RUN}(?:{_JOINT}{_RUN})*(?:(?<=\d)%\p{{M}}*)?"
_SIGN = r"\.{2,}\p{M}*|\X"

# What `grammars.patterns` does for other languages is done here, since a date or a name is a single unit.
_ENDED = r"(?![\p{L}\p{N}\p{M}])"
_CURRENCY = f"(?i:{'|'.join(CURRENCIES)}|vnđ)"
_MEASURE = f"(?i:{'|'.join(MEASURES)})"
_AMOUNT = rf"{_CURRENCY}(?=\d)|\d+(?:[.,]\d+)*(?=(?:{_CURRENCY}|{_MEASURE}|[đĐ]){_ENDED})"
_SIGNED_NAME = rf"(?i:{'|'.join(map(re.escape, SIGNED_NAMES))}|[a-z]+\+\+)(?![\p{{L}}\p{{M}}])"
_DOTTED_NAME = rf"(?i:[a-z\d]+(?:\.[a-z\d]+)*\.(?:com|net|org|vn|io|js)){_ENDED}"


def fold_syllable(unit: str) -> str:
    """The common folding, with the tone mark in one place."""
    letters = unicodedata.normalize("NFD", fold(unit)).replace("ð", "đ")
    letters = _TONE_ON_SECOND.sub(r"\1\3\2", _TONE_ON_FIRST.sub(r"\1\3\2", letters))
    return unicodedata.normalize("NFC", letters)


def is_syllable(unit: str) -> bool:
    """Whether a folded unit is built as Vietnamese syllables are. Abbreviations and foreign words mostly are not."""
    return _NATIVE.fullmatch(unicodedata.normalize("NFD", unit).translate(_WITHOUT_ACCENTS)) is not None


SECOND_EDITION = Language(
    "vi",
    unit="|".join([_ADDRESS, _MAIL, _AMOUNT, _SIGNED_NAME, _DOTTED_NAME, _SYLLABLE, _SIGN]),
    fold=fold_syllable,
    longest=4,
    spaced=True,
    is_native=is_syllable,
    separator="_",
    script=Script("[ăđơư\u1ea0-\u1ef9]", share=0.1),  # Most of its letters are plain Latin ones.
)
FIRST_EDITION = replace(SECOND_EDITION, edition=1, is_native=None, unit="|".join([_ADDRESS, _MAIL, _SYLLABLE, _SIGN]))
LANGUAGE = replace(SECOND_EDITION, edition=3, names=NAMES)
