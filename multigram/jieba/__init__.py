"""jieba's interface over the default model: `import multigram.jieba as jieba`. docs/jieba.md says what differs."""

import logging

from multigram.jieba.tokenizer import Tokenizer

__all__ = [
    "Tokenizer",
    "add_word",
    "cut",
    "cut_for_search",
    "del_word",
    "disable_parallel",
    "dt",
    "enable_paddle",
    "enable_parallel",
    "initialize",
    "lcut",
    "lcut_for_search",
    "load_userdict",
    "setLogLevel",
    "set_dictionary",
    "suggest_freq",
    "tokenize",
]

default_logger = logging.getLogger("multigram")
dt = Tokenizer()  # the one behind the module's functions

add_word = dt.add_word
cut = dt.cut
cut_for_search = dt.cut_for_search
del_word = dt.del_word
initialize = dt.initialize
lcut = dt.lcut
lcut_for_search = dt.lcut_for_search
load_userdict = dt.load_userdict
set_dictionary = dt.set_dictionary
suggest_freq = dt.suggest_freq
tokenize = dt.tokenize


def setLogLevel(log_level: int | str) -> None:
    """Set the level of the `multigram` logger."""
    default_logger.setLevel(log_level)


def enable_parallel(processnum: int | None = None) -> None:
    """Accepted so that a program runs unchanged. Cutting stays in the calling thread."""


def disable_parallel() -> None:
    """Accepted so that a program runs unchanged."""


def enable_paddle() -> None:
    """Accepted so that a program runs unchanged. There is only one model."""
