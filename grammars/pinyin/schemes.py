"""Ways to spell a syllable: full pinyin, double pinyin and Zhuyin.

A syllable is an *initial*, which may be empty, and a *final*: zh-ong. Double pinyin has one key for each of the two.
"""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass

from multigram.errors import DataError

FUZZY_INITIALS = [("z", "zh"), ("c", "ch"), ("s", "sh"), ("n", "l")]
FUZZY_FINALS = [("an", "ang"), ("en", "eng"), ("in", "ing")]
FUZZY_COST = 2.5

_INITIAL = re.compile("[zcs]h|[^aeo]|")


def split_base(base: str) -> tuple[str, str]:
    """The initial and the final of a syllable without its tone. As in spelling, y and w count as initials."""
    size = _INITIAL.match(base).end()  # type: ignore[union-attr]
    return base[:size], base[size:]


def confusions(base: str) -> dict[str, float]:
    """What someone who means `base` may say with `--fuzzy`, and the cost of each. The base itself is free."""
    initial, final = split_base(base)
    initials = {initial: 0.0} | {other: FUZZY_COST for one, other in _both_ways(FUZZY_INITIALS) if initial == one}
    finals = {final: 0.0} | {
        final.removesuffix(one) + other: FUZZY_COST for one, other in _both_ways(FUZZY_FINALS) if final.endswith(one)
    }
    return {head + tail: initials[head] + finals[tail] for head in initials for tail in finals}


def _both_ways(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [*pairs, *((second, first) for first, second in pairs)]


def _table(text: str) -> dict[str, str]:
    return dict(pair.split(":") for pair in text.split())


class Scheme(ABC):
    """Which keys spell a syllable. Syllables are given in pinyin, without a tone and with v for ü."""

    punctuation = ""  # keys other than letters that may end a syllable

    @abstractmethod
    def spellings(self, base: str) -> list[str]:
        """Every way to type the whole syllable."""

    def abbreviations(self, base: str) -> set[str]:
        """Every way to type only its initial."""
        return {spelling[0] for spelling in self.spellings(base)}


class FullPinyin(Scheme):
    """Standard letters. `grammars.pinyin.spelling` adds the tone marks and the other ways to write ü."""

    def spellings(self, base: str) -> list[str]:
        return [base, base.replace("ve", "ue")] if base.endswith("ve") else [base]

    def abbreviations(self, base: str) -> set[str]:
        return {base[0], split_base(base)[0] or base[0]}


@dataclass(frozen=True, eq=False)
class DoublePinyin(Scheme):
    """Two keys for each syllable."""

    finals: dict[str, str]  # the keys of each final, where they are not its one letter
    empty_initial: str = ""  # the key that stands for no initial, if the scheme has one
    punctuation: str = ""

    def spellings(self, base: str) -> list[str]:
        initial, final = split_base(base)
        keys = self.finals.get(final, final if len(final) == 1 else "")
        if initial:
            keys += self.finals.get("v", "v") if final == "u" and initial in "jqxy" else ""  # That u is an ü.
            return [{"zh": "v", "ch": "i", "sh": "u"}.get(initial, initial) + key for key in keys]
        if self.empty_initial:
            return [first + key for first in dict.fromkeys(self.empty_initial + final[0]) for key in keys]
        return [*(final[0] + key for key in keys), *([final] if len(final) == 2 else [])]


class Zhuyin(Scheme):
    """Bopomofo. It writes sounds that pinyin's spelling hides: you is i-ou, ju is j-ü, and zhi is zh alone."""

    _INITIALS = _table(
        "b:ㄅ p:ㄆ m:ㄇ f:ㄈ d:ㄉ t:ㄊ n:ㄋ l:ㄌ g:ㄍ k:ㄎ h:ㄏ j:ㄐ q:ㄑ x:ㄒ zh:ㄓ ch:ㄔ sh:ㄕ r:ㄖ z:ㄗ c:ㄘ s:ㄙ"
    )
    _MEDIALS = _table("i:ㄧ u:ㄨ v:ㄩ")
    _RHYMES = _table(": a:ㄚ o:ㄛ e:ㄜ ê:ㄝ ai:ㄞ ei:ㄟ ao:ㄠ ou:ㄡ an:ㄢ en:ㄣ ang:ㄤ eng:ㄥ er:ㄦ")
    _SOUNDED = _table("iu:iou ui:uei un:uen in:ien ing:ieng vn:ven ong:ueng uong:ueng iong:veng ie:iê ve:vê")

    def spellings(self, base: str) -> list[str]:
        for spelt, sounded in (("^yu", "v"), ("^yi?", "i"), ("^wu?", "u"), ("(?<=^[jqx])u", "v")):
            base = re.sub(spelt, sounded, base)
        initial, final = ("", base) if base[0] in self._MEDIALS else split_base(base)
        if final == "i" and initial in ("zh", "ch", "sh", "r", "z", "c", "s"):
            final = ""
        final = self._SOUNDED.get(final, final)
        medial = self._MEDIALS.get(final[:1], "")
        rhyme = self._RHYMES.get(final[len(medial) :])
        return [] if rhyme is None else [self._INITIALS.get(initial, "") + medial + rhyme]


ZHUYIN = Zhuyin()
PINYIN = FullPinyin()
SCHEMES = {
    "pinyin": PINYIN,
    "xiaohe": DoublePinyin(
        _table(
            "iu:q ei:w uan:r ue:t ve:t un:y uo:o ie:p ong:s iong:s ai:d en:f eng:g ang:h an:j ing:k uai:k iang:l "
            "uang:l ou:z ia:x ua:x ao:c ui:v in:b iao:n ian:m"
        )
    ),
    "ziranma": DoublePinyin(
        _table(
            "iu:q ia:w ua:w uan:r ue:t ve:t ing:y uai:y uo:o un:p ong:s iong:s iang:d uang:d en:f eng:g ang:h an:j "
            "ao:k ai:l ei:z ie:x iao:c ui:v ou:b in:n ian:m"
        )
    ),
    "microsoft": DoublePinyin(
        _table(
            "iu:q ia:w ua:w uan:r er:r ue:t ve:tv v:y uai:y uo:o un:p ong:s iong:s iang:d uang:d en:f eng:g ang:h "
            "an:j ao:k ai:l ing:; ei:z ie:x iao:c ui:v ou:b in:n ian:m"
        ),
        empty_initial="o",
        punctuation=";",
    ),
}


def scheme_named(name: str) -> Scheme:
    """The scheme that `--scheme` names."""
    if name not in SCHEMES:
        raise DataError(f"there is no scheme {name!r}; choose one of {', '.join(SCHEMES)}")
    return SCHEMES[name]
