"""Text as jieba takes it and gives it back: of any length, maybe as bytes, and with its white space as tokens."""

import re
import reprlib
from collections.abc import Iterable, Iterator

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


def stretches(text: str) -> list[str]:
    """The parts of a text that are searched apart."""
    return _STRETCH.findall(text)


def blanks_before(text: str, words: Iterable[str]) -> Iterator[list[str]]:
    """The tokens that stand before each of a text's words, and then those after the last."""
    done = 0
    for word in words:
        start = text.index(word, done)
        yield _BLANK.findall(text, done, start) if start > done else []
        done = start + len(word)
    yield _BLANK.findall(text, done)


def with_blanks(text: str, words: list[str]) -> list[str]:
    """A text's words with the tokens that stand between them."""
    tokens, gaps = [], blanks_before(text, words)
    for word, gap in zip(words, gaps):
        tokens += gap
        tokens.append(word)
    return tokens + next(gaps)
