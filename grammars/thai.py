"""Thai: a unit is a character cluster, which is a consonant with the vowels and signs that cannot leave it."""

from multigram.grammars.language import Language, fold

_LEADING = "[เแโใไ]"  # Vowels written before their consonant.
_FOLLOWING = r"[ะาำๅ]\p{M}*"
_FINAL = r"(?:(?<=\u0e31[\u0e48-\u0e4b]?)[ก-ฮ](?!\p{M}|[ะาำ]))"  # The short a is never the end of its syllable.
_SILENT = r"[ก-ฮ][\u0e34\u0e38]?\u0e4c\p{M}*"  # A consonant under the sign that silences it.


def fold_cluster(unit: str) -> str:
    """The common folding, with one spelling for the two vowels that can be typed in parts."""
    return fold(unit).replace("เเ", "แ").replace("\u0e4d\u0e32", "ำ")


LANGUAGE = Language(
    "th",
    unit=rf"(?:{_LEADING}+(?=[ก-ฮเแโใไ]))?\X(?:(?<=[ก-\u0e4e])(?:{_FINAL}|{_FOLLOWING}|{_SILENT}))*",
    fold=fold_cluster,
    patterns=("address", "number", "latin", "identifier"),
    blanks="\u200b",
)
