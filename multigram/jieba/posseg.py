"""jieba's interface for tagging: `import multigram.jieba.posseg as pseg`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from multigram import Word, jieba
from multigram.jieba.text import blanks_before, stretches, text_of
from multigram.jieba.tokenizer import Tokenizer

__all__ = ["POSTokenizer", "cut", "dt", "initialize", "lcut", "pair"]

# Both tag sets come from Peking University's. These are the tags that jieba spells otherwise, or divides further.
_FLAGS = {"w": "x", "nx": "eng"} | {f"{letter}g": f"{letter.lower()}g" for letter in "ABDMNRTVY"}
_PARTICLES = {"的": "uj", "了": "ul", "地": "uv", "得": "ud", "着": "uz", "过": "ug"}


@dataclass(order=True, unsafe_hash=True, repr=False)
class pair:
    """A word and its tag. It unpacks as `word, flag`."""

    word: str
    flag: str

    def __iter__(self) -> Iterator[str]:
        return iter((self.word, self.flag))

    def __repr__(self) -> str:
        return f"pair({self.word!r}, {self.flag!r})"

    def __str__(self) -> str:
        return f"{self.word}/{self.flag}"

    def encode(self, encoding: str) -> bytes:
        """`word/flag` as bytes."""
        return str(self).encode(encoding)


def _flag(word: Word) -> str:
    return _PARTICLES.get(word.text, word.tag) if word.tag in ("u", "y") else _FLAGS.get(word.tag, word.tag)


def _blank(token: str) -> pair:
    return pair(token, "x")


class POSTokenizer:
    """Tags with the words of a `Tokenizer`, whose other methods it passes on."""

    def __init__(self, tokenizer: Tokenizer | None = None) -> None:
        self.tokenizer = tokenizer or Tokenizer()

    def __repr__(self) -> str:
        return f"<POSTokenizer tokenizer={self.tokenizer!r}>"

    def __getattr__(self, name: str) -> Any:
        if name == "tokenizer":  # It is not there yet while a pickle is being read.
            raise AttributeError(name)
        return getattr(self.tokenizer, name)

    def lcut(self, sentence: str | bytes, HMM: bool = True, use_paddle: bool = False) -> list[pair]:
        """The words and the white space, each with its tag."""
        text, pairs = text_of(sentence), []
        words = [word for found in self.tokenizer.model.tag(stretches(text)) for word in found]
        *gaps, last_gap = blanks_before(text, [word.text for word in words])
        for gap, word in zip(gaps, words):
            pairs += [*map(_blank, gap), pair(word.text, _flag(word))]
        return [*pairs, *map(_blank, last_gap)]

    def cut(self, sentence: str | bytes, HMM: bool = True, use_paddle: bool = False) -> Iterator[pair]:
        """The same as a generator."""
        yield from self.lcut(sentence)


dt = POSTokenizer(jieba.dt)

cut = dt.cut
initialize = dt.initialize
lcut = dt.lcut
