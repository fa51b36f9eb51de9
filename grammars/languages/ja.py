"""Japanese: a unit is a character. Hiragana and katakana are kinds of their own, beside the kanji."""

import re
import unicodedata

from multigram.grammars.languages.language import Language, Script, fold

_LOOKALIKES = str.maketrans("〜○•", "~〇・")  # Windows types a wide tilde for the wave dash.
_RADICAL = re.compile("[\u2f00-\u2fd5]")  # PDF files hold these in place of the kanji that they look like.
_GLYPH_SELECTOR = re.compile("(?<=.)[\ufe00-\ufe0f\U000e0100-\U000e01ef]")


def fold_character(unit: str) -> str:
    """The common folding, which widens half-width katakana, and one form for the ways to encode a character."""
    unit = _RADICAL.sub(lambda match: unicodedata.normalize("NFKC", match[0]), _GLYPH_SELECTOR.sub("", unit))
    return fold(unit).translate(_LOOKALIKES)


LANGUAGE = Language(
    "ja",
    unit=r"\X",
    fold=fold_character,
    # Its dictionaries part a number from a per cent sign, and from Latin letters: 25 %, M 28.
    patterns=("address", "date", "time", "figure", "latin", "marks", "ratio"),
    longest=12,
    stops="。!?",
    quotatives=("と", "って"),
    letter_kinds=(("hiragana", "[ぁ-ゖゝゞ].*"), ("katakana", "[ァ-ヺーヽヾㇰ-ㇿ].*")),
    script=Script("[ぁ-ゖァ-ヺｦ-ﾝ]", share=0.1),
)
