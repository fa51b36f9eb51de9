"""Simplified and Traditional text. A converter's words are Simplified, and every character keeps its place."""

from functools import cache
from typing import Any

from multigram.grammars.pinyin.readings import CLAUSE
from multigram.grammars.variants import han_variants


@cache
def simplified_form(character: str) -> str:
    """The character itself if Simplified text uses it, or else the one that stands for it there."""
    return character if character.encode("gb2312", "ignore") else han_variants().get(character, character)


def traditional_lead(text: str) -> int:
    """How many more of a text's characters are only Traditional than are only Simplified."""
    return sum(map(_lead_of, text))


def to_traditional(text: str) -> str:
    """With Taiwan's forms of characters, such as 為 and 裡. Words are never exchanged for others."""
    return _by_clauses(text, "s2tw")


def to_simplified(text: str) -> str:
    """For text that is known to be Traditional, in which 著 and 乾 mostly stand for 着 and 干."""
    return _by_clauses(text, "tw2s")


@cache
def _lead_of(character: str) -> int:
    if not CLAUSE.match(character):
        return 0
    if simplified_form(character) != character:
        return 1
    return -1 if character.encode("gb2312", "ignore") and not character.encode("big5", "ignore") else 0


def _by_clauses(text: str, direction: str) -> str:
    def converted(clause: str) -> str:
        whole = _opencc(direction).convert(clause)
        return whole if len(whole) == len(clause) else "".join(_opencc(direction).convert(one)[0] for one in clause)

    return CLAUSE.sub(lambda clause: converted(clause[0]), text)


@cache
def _opencc(direction: str) -> Any:
    import opencc

    return opencc.OpenCC(direction)
