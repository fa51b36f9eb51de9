"""jieba's interface for tagging: `import multigram.jieba.posseg as pseg`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from multigram import jieba
from multigram.jieba.text import BLANK, text_of, words_of
from multigram.jieba.tokenizer import Tokenizer

__all__ = ["POSTokenizer", "cut", "dt", "initialize", "lcut", "pair"]

# Both tag sets come from Peking University's. These are the tags that jieba spells otherwise, or divides further.
_FLAGS = {BLANK: "x", "w": "x", "nx": "eng"} | {f"{letter}g": f"{letter.lower()}g" for letter in "ABDMNRTVY"}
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
        return [
            pair(word, _PARTICLES.get(word, tag) if tag == "u" or tag == "y" else _FLAGS.get(tag, tag))
            for word, tag, _, _ in words_of(self.tokenizer.model.tag, text_of(sentence))
        ]

    def cut(self, sentence: str | bytes, HMM: bool = True, use_paddle: bool = False) -> Iterator[pair]:
        """The same as a generator."""
        yield from self.lcut(sentence)


dt = POSTokenizer(jieba.dt)

cut = dt.cut
initialize = dt.initialize
lcut = dt.lcut
