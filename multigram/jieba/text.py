"""Text as jieba takes it and gives it back: of any length, maybe as bytes, and with its white space as tokens."""

import re
import reprlib
from collections.abc import Callable, Iterable
from itertools import accumulate, zip_longest
from typing import Any

from multigram.results import Word

BLANK = ""  # the tag of white space

# A program may hand over a whole book. It is searched by lines, and a huge line in stretches that end at a full stop.
LONGEST = 100_000  # characters
_STRETCH = re.compile(rf".{{1,{LONGEST}}}$|.{{1,{LONGEST}}}[。！？ ]|.{{1,{LONGEST}}}", re.MULTILINE)
_BLANK = re.compile(r"\r\n|.", re.DOTALL)  # one token of what stands between words


def text_of(sentence: str | bytes) -> str:
    """Bytes are read as UTF-8, or else as GBK."""
    if isinstance(sentence, str):
        return sentence
    if not isinstance(sentence, bytes):
        raise TypeError(f"the text must be a string, not {reprlib.repr(sentence)}")
    try:
        return sentence.decode()
    except UnicodeDecodeError:
        return sentence.decode("gbk", "ignore")


def is_solid(text: str) -> bool:
    """Whether the text is sure to be one short line with nothing between its words, as most titles and queries are."""
    return text.isprintable() and " " not in text and "\u034f" not in text and len(text) <= LONGEST


def words_of(find: Callable[[Any], Any], text: str) -> list[Word]:
    """What a model's `tag` or `search_words` finds in a text of any length, and the white space, tagged `BLANK`."""
    if is_solid(text):
        return find(text)
    if "\n" in text or len(text) > LONGEST:
        parts = list(_STRETCH.finditer(text))
        words = [
            Word(word, tag, part.start() + start, part.start() + end)
            for part, found in zip(parts, find([part[0] for part in parts]))
            for word, tag, start, end in found
        ]
    else:
        words = find(text)
    # Search words overlap, and an inner one may come before the word that reaches furthest back.
    starts = list(accumulate((word.start for word in reversed(words)), min, initial=len(text)))[::-1]
    tokens, done = [], 0
    for word, start in zip_longest(words, starts):
        if start > done:
            tokens += [Word(blank[0], BLANK, *blank.span()) for blank in _BLANK.finditer(text, done, start)]
        if word:
            tokens.append(word)
            done = max(done, word.end)
    return tokens


def stretches(text: str) -> list[str]:
    """The parts of a text that are searched apart."""
    return _STRETCH.findall(text)


def with_blanks(text: str, words: Iterable[str]) -> list[str]:
    """A text's words with the tokens that stand between them."""
    tokens, done = [], 0
    for word in words:
        if (start := text.index(word, done)) > done:
            tokens += _BLANK.findall(text, done, start)
        tokens.append(word)
        done = start + len(word)
    return tokens + _BLANK.findall(text, done)
