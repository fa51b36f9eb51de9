"""Chinese: a unit is a grapheme cluster, so a character keeps its marks and an emoji sequence stays whole."""

import re
import unicodedata
from dataclasses import replace

from multigram.grammars.languages.language import COMMON_PATTERNS, Language, Script, fold
from multigram.grammars.variants import han_variants

# Print often has a white circle for the numeral zero, and there are several middle dots for foreign names.
_LOOKALIKES = str.maketrans("○•・‧", "〇···")
_CORNER_QUOTES = str.maketrans("「」", "“”")
# Kangxi radicals, and the small and vertical forms of punctuation. The common folding takes compatibility ideographs.
_COMPATIBLE = re.compile("[\u2e9f\u2ef3\u2f00-\u2fd5\u3038-\u303a\ufe10-\ufe18\ufe35-\ufe44\ufe50-\ufe6b]")
_GLYPH_SELECTOR = re.compile("(?<=.)[\ufe00-\ufe0f\U000e0100-\U000e01ef]")


def fold_lookalikes(unit: str) -> str:
    """The common folding, and one form for characters that are typed for each other."""
    return fold(unit).translate(_LOOKALIKES)


def fold_character(unit: str) -> str:
    """That, and one form for the ways in which a character can be encoded."""
    unit = _COMPATIBLE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), _GLYPH_SELECTOR.sub("", unit))
    return fold_lookalikes(unit).translate(_CORNER_QUOTES)


LANGUAGE = Language(
    "zh",
    unit=r"\X",
    fold=fold_character,
    variants=han_variants,
    patterns=(*COMMON_PATTERNS, "year", "ordinal", "numeral"),
    stops="。!?",
    script=Script("[\u4e00-\u9fff]"),
)
FIRST_EDITION = replace(LANGUAGE, edition=1, fold=fold_lookalikes)
# The default model reads a run of kana, Hangul, Arabic, Thai or the like as one foreign word. Other models do not,
# since they may be trained on such text.
HAN_ONLY = replace(LANGUAGE, edition=3, foreign="[\u0590-\u1fff\u3041-\u30ff\u3131-\u318e\uac00-\ud7a3]")
