"""Any other script: a unit is a grapheme cluster. `und` is ISO 639's code for an undetermined language."""

from multigram.grammars.languages.language import COMMON_PATTERNS, Language

_DANDAS = "।॥"  # of the scripts of India
_OTHER_STOPS = "。།༎።፧؟۔։᠃꧉᪨᪩꓿"  # Han, Tibetan, Ethiopic, Arabic, Armenian, Mongolian, Javanese, Tai Tham and Lisu

LANGUAGE = Language(
    "und",
    unit=r"\X",
    patterns=COMMON_PATTERNS,
    longest=12,
    blanks="\u200b",
    stops=f".!?{_DANDAS}{_OTHER_STOPS}",
    word_signs="་༌",  # Tibetan ends each syllable with a tsheg.
)
