"""Chinese: a unit is a grapheme cluster, so a character keeps its marks and an emoji sequence stays whole."""

from multigram.grammars.language import Language, fold

# Print often has a white circle for the numeral zero, and there are several middle dots for foreign names.
_VARIANTS = str.maketrans("○•・‧", "〇···")


def fold_character(unit: str) -> str:
    """The common folding, and one form for characters that are typed for each other."""
    return fold(unit).translate(_VARIANTS)


LANGUAGE = Language(
    "zh",
    unit=r"\X",
    fold=fold_character,
    patterns=("address", "number", "latin", "identifier", "year", "ordinal", "numeral"),
    stops="。!?",
)
