"""Burmese: a unit is a written syllable, which is a consonant with its medials, vowels, final and stacked letters."""

import re

from multigram.grammars.languages.language import COMMON_PATTERNS, Language, Legacy, Script, fold

_ASAT, _STACKER = "\u103a", "\u1039"  # One takes a consonant's vowel away, and the other puts the next one under it.
_FINAL = rf"[က-အဥ]\u1037?[{_ASAT}{_STACKER}]"
_SYLLABLE = rf"\X(?:(?<=[\u1000-\u109f])(?:\p{{M}}|(?<={_STACKER})\p{{L}}|(?<![၁-၆၈၉၊။]){_FINAL}))*"
# The letter wa and the digit zero look the same, and each is typed for the other. So are ra and seven.
_ZEROS = rf"(?:[၀-၉][.,]?|ဝ)ဝ+(?!\p{{M}}|{_FINAL})"
_TYPED_NUMBER = re.compile("[၀-၉][.,]?ဝ+")
_DIGIT_FOR_LETTER = re.compile("^[၀၇](?=[\u1000-\u103e])|^၄(?=င်း)")
_LETTERS = {"၀": "ဝ", "၇": "ရ", "၄": "၎"}
_MARK_ORDER = "\u103b\u103c\u103d\u103e\u1031\u102d\u102e\u1032\u102f\u1030\u102b\u102c\u1036\u1037\u103a\u1038"
_MARKS = re.compile(f"[{_MARK_ORDER}]{{2,}}")

# Zawgyi stores marks in the order in which they are drawn, and moves some of them to other code points.
_ZAWGYI = re.compile(
    "(?<![\u1000-\u102a\u103a-\u103f\u1050-\u1081\u200b-\u200d၀၇])[\u1031\u103b]"  # no consonant before it
    "|\u103a\u1031|\u1031\u103b"
    f"|{_STACKER}(?![က-အ])"  # Zawgyi's asat
    f"|{_STACKER}[ယရဝဟအ]|င{_STACKER}"  # no such stacks
    f"|{_ASAT}[\u102b-\u1030\u1032\u1036]"  # Zawgyi's medial ya, before a vowel
    "|[\u1033\u1034\u105a\u1060-\u1097]"  # Zawgyi's shapes; in Unicode, letters of Mon, Karen and Shan
)
# What Unicode has in most words and Zawgyi never: asat on a consonant that takes no medial ya, and the medial ha.
_UNICODE = re.compile(f"[ငညဉတနယစ]\u1037?{_ASAT}|\u103e|\u102c{_ASAT}")


def fold_syllable(unit: str) -> str:
    """The common folding, with the marks in one order and each once, and one form for signs that look the same."""
    if _TYPED_NUMBER.fullmatch(unit):
        return "0"
    unit = _DIGIT_FOR_LETTER.sub(lambda match: _LETTERS[match[0]], unit)
    unit = _MARKS.sub(lambda match: "".join(sorted(set(match[0]), key=_MARK_ORDER.index)), unit)
    return fold(unit).replace(f"ဥ{_ASAT}", f"ဉ{_ASAT}").replace("စ\u103b", "ဈ")


def is_zawgyi(line: str) -> bool:
    """Whether more of a line is impossible in Unicode Burmese than is impossible in Zawgyi."""
    signs = len(_ZAWGYI.findall(line))
    return signs > 0 and signs > 2 * len(_UNICODE.findall(line))


LANGUAGE = Language(
    "my",
    unit=f"{_ZEROS}|{_SYLLABLE}",
    fold=fold_syllable,
    patterns=COMMON_PATTERNS,
    blanks="\u200b",
    stops="။!?",
    quotatives=("ဟု", "ဟူ", "လို့"),
    word_signs="၌၍၎၏",
    script=Script("[\u1000-\u102a]"),
    legacy=Legacy("Zawgyi", is_zawgyi, "convert the text first, as ICU's `uconv -x Zawgyi-my` does"),
)
