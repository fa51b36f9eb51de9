"""Other ways to part syllables and to write tones, in the one form that the keys have for each.

`xi-an` and `xi·an` stand for `xi'an`. `ni³` and `NI_3` stand for `ni3`, with a digit that is surely a tone. These signs
have other uses, as in `wi-fi`, `m²` and `file_1`, so they count only among whole syllables. Every key keeps its place.
"""

import re
import unicodedata
from collections.abc import Container

from multigram.grammars.pinyin.syllables import standard_base

# Unicode keeps these code points for a program's own use.
SURE_TONES = "\ufdd0\ufdd1\ufdd2\ufdd3\ufdd4\ufdd5"  # 0 to 5
NO_KEY = "\ufdd6"

_RAISED, _LOWERED, _PARTINGS = "⁰¹²³⁴⁵", "₀₁₂₃₄₅", "-_·‐‑・‘`"
_SURE = str.maketrans(_RAISED + _LOWERED + "012345", SURE_TONES * 3)
_LETTER = "[A-Za-zÀ-ÖØ-öø-ɏɑɡ\u0300-\u036f]"
_SIGN = re.compile(f"[{_PARTINGS}{_RAISED}{_LOWERED}]")
_MARKED_TONE = re.compile(f"(?<!{_LETTER})({_LETTER}++)(_[0-5](?![0-9])|[{_RAISED}{_LOWERED}])")
_PIECE = f"(?:{_LETTER}[0-5{SURE_TONES}{NO_KEY}]{{0,2}}+)++"
_CHAIN = re.compile(f"{_PIECE}(?:[{_PARTINGS}]{_PIECE})*+")
_PARTING = re.compile(f"([{_PARTINGS}])")
_LONGEST_SYLLABLE = 6


def in_plain_notation(line: str, bases: Container[str]) -> str:
    """The line with apostrophes, `SURE_TONES` and `NO_KEY` in place of the other signs."""
    if not _SIGN.search(line):
        return line

    def tone(match: re.Match[str]) -> str:
        letters, sign = match.groups()
        return letters + sign.replace("_", NO_KEY).translate(_SURE) if _syllables_in(letters, bases) else match[0]

    def chain(match: re.Match[str]) -> str:
        """A sign beside a lone syllable is inside a word. One between longer stretches stays: beijing-shanghai."""
        parts = _PARTING.split(match[0])
        if len(parts) > 1 and all(sizes := [_syllables_in(piece, bases) for piece in parts[::2]]):
            parts[1::2] = ["'" if 1 in sizes[at : at + 2] else sign for at, sign in enumerate(parts[1::2])]
        return "".join(parts)

    return _CHAIN.sub(chain, _MARKED_TONE.sub(tone, line))


def _syllables_in(piece: str, bases: Container[str]) -> int:
    """The fewest whole syllables that spell some letters, or 0 if none do."""
    decomposed = unicodedata.normalize("NFD", piece.lower()).replace("u\u0308", "v").replace("ɑ", "a").replace("ɡ", "g")
    letters, fewest = "".join(filter(str.isalpha, decomposed)), {0: 0}
    for end in range(1, len(letters) + 1):
        starts = (start for start in range(max(end - _LONGEST_SYLLABLE, 0), end) if start in fewest)
        if counts := [fewest[start] + 1 for start in starts if standard_base(letters[start:end]) in bases]:
            fewest[end] = min(counts)
    return fewest.get(len(letters), 0)
