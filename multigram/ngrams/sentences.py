"""Sentences of segmented text, as n-gram tools write them."""

import re

from multigram.lm.ngram.rows.parsing import BLANKS
from multigram.lm.ngram.words import BYTE_ORDER_MARK, escaped

SEPARATORS = BLANKS + "\u200b" + BYTE_ORDER_MARK  # The mark stands inside a line where files have been joined.
_GAP = "[" + SEPARATORS.replace("\n", "") + "]"
_OPENING = re.compile(rf"^{_GAP}*+(?:<s>(?:{_GAP}++|$))+", re.MULTILINE | re.IGNORECASE)
_CLOSING = re.compile(rf"(?<![^{SEPARATORS}])</s>{_GAP}*+$", re.MULTILINE | re.IGNORECASE)
_BETWEEN = re.compile(rf"(?<![^{SEPARATORS}])</s>{_GAP}++(?=<s>(?:{_GAP}|$))", re.MULTILINE | re.IGNORECASE)
_WORD = re.compile(f"[^{SEPARATORS}]+")


def unwrapped(text: str) -> str:
    """Lines without the `<s>` and `</s>` that other tools want around a sentence. `</s> <s>` breaks a line."""
    if "s>" not in text and "S>" not in text:
        return text
    return _CLOSING.sub("", _OPENING.sub("", _BETWEEN.sub("\n", text)))


def sentences_in(line: str) -> list[list[str]]:
    """The sentences of a line, which is mostly one, with their words as n-gram files spell them."""
    return [list(map(escaped, words)) for part in unwrapped(line).split("\n") if (words := _WORD.findall(part))]
