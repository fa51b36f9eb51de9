"""Lao: a unit is a character cluster, which is a consonant with the vowels and signs that cannot leave it."""

import re

from multigram.grammars.languages.language import COMMON_PATTERNS, Language, Script, fold

_CONSONANT = "[ກ-ຮໜ-ໟ]"
_LEADING = "[ເແໂໃໄ]"  # Vowels written before their consonant.
_FOLLOWING = r"[ະາຳຽ]\p{M}*"
_TONE = "[\u0ec8-\u0ecb]"
# Three vowels are never the end of their syllable: the short a, the short o and ia.
_FINAL = rf"(?<=[\u0eb1\u0ebbຽ]{_TONE}?)[ກງຍດນບມວ](?!\p{{M}}|[ະາຳຽ])"
_SILENT = rf"{_CONSONANT}\u0ecc\p{{M}}*"  # A consonant under the sign that silences it.
_EARLY_TONE = re.compile(
    f"({_TONE})([\u0eb1\u0eb4-\u0ebc\u0ecd]+)"
)  # A tone mark belongs after a vowel above or below.
_REPEATED = re.compile("([ະ-\u0ebc\u0ec8-\u0ecd])\\1+")


def fold_cluster(unit: str) -> str:
    """The common folding, with one spelling and one order for vowels and tones that can be typed in several."""
    unit = re.sub(f"ຳ({_TONE})", "\u0ecd\\1າ", fold(unit)).replace("ຳ", "\u0ecdາ").replace("ເເ", "ແ")
    return _REPEATED.sub(r"\1", _EARLY_TONE.sub(r"\2\1", unit))


LANGUAGE = Language(
    "lo",
    unit=rf"(?:{_LEADING}+(?={_CONSONANT}|{_LEADING}))?\X(?:(?<=[ກ-\u0ecdໜ-ໟ])(?:{_FINAL}|{_FOLLOWING}|{_SILENT}))*",
    fold=fold_cluster,
    patterns=COMMON_PATTERNS,
    blanks="\u200b",
    script=Script("[ກ-ຳຽ-ໆໜ-ໟ]"),
)
