"""`multigram.jieba` beside jieba, each through the same calls.

    python -m benchmarks.jieba_page SPLIT [DATA]

DATA is the folder of downloaded corpora. A corpus that it lacks is left out, and without it only speed is measured.
"""

import logging
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import jieba
import jieba.analyse
import jieba.posseg

from benchmarks.corpora import lines_of, test_half
from benchmarks.report import table, word_f1
from benchmarks.timing import race, race_calls, script
from multigram import jieba as ours
from multigram.jieba import analyse, posseg  # noqa: F401  They are called through `ours`.

CORPORA = {
    "patents": "zh-patents-dev.txt",
    "a web novel": "zh-novel-dev.txt",
    "encyclopedia (UD GSDSimp)": "zh_gsdsimp-ud-dev.conllu",
    "the same in Traditional characters (UD GSD)": "zh_gsd-ud-dev.conllu",
}
CALLS: dict[str, Callable[[Any, str], object]] = {  # Each takes the module and a text.
    "lcut": lambda module, text: module.lcut(text),
    "cut": lambda module, text: list(module.cut(text)),
    "lcut(cut_all=True)": lambda module, text: module.lcut(text, cut_all=True),
    "lcut_for_search": lambda module, text: module.lcut_for_search(text),
    "tokenize": lambda module, text: list(module.tokenize(text)),
    "tokenize(mode='search')": lambda module, text: list(module.tokenize(text, "search")),
    "posseg.lcut": lambda module, text: module.posseg.lcut(text),
}
CLAUSES, TEXTS = 3000, 200
ADDED_WORDS = 1000


def accuracy(data: Path) -> Iterator[list[object]]:
    for name, file in CORPORA.items():
        if (data / file).exists():
            gold = test_half(data / file)
            yield [name, word_f1(jieba.lcut, gold), word_f1(ours.lcut, gold)]


def row(name: str, theirs: float, mine: float) -> list[object]:
    return [name, theirs, mine, theirs / mine]


def calls(name: str, functions: list[Callable[[str], Any]], texts: list[str]) -> list[object]:
    def call_each(function: Callable[[str], Any]) -> None:
        for text in texts:
            function(text)

    seconds = race_calls({str(at): partial(call_each, function) for at, function in enumerate(functions)}, 5)
    size = sum(map(len, texts)) / len(texts)
    return row(f"{name}, {size:.0f} characters a call, µs", *(1e6 * each / len(texts) for each in seconds.values()))


def adding(words: list[str]) -> list[object]:
    def add(tokenizer: Any) -> None:
        for word in words:
            tokenizer.add_word(word)
        tokenizer.lcut(words[0])

    theirs = jieba.Tokenizer()
    seconds = race_calls({"jieba": partial(add, theirs), "ours": lambda: add(ours.Tokenizer(model=ours.dt.model))})
    return row(f"{len(words):,} calls of `add_word` and a cut, s", *seconds.values())


def speed(split: Path) -> Iterator[list[object]]:
    paragraphs = lines_of(split / "test.txt")
    clauses = [clause for line in paragraphs for clause in re.findall("[^，。！？；]+.?", line)]
    for name, call in CALLS.items():
        yield calls(f"`{name}`", [partial(call, jieba), partial(call, ours)], clauses[:CLAUSES])
    yield calls("`lcut`", [jieba.lcut, ours.lcut], paragraphs)
    for name in ("extract_tags", "textrank"):
        yield calls(f"`analyse.{name}`", [getattr(each.analyse, name) for each in (jieba, ours)], paragraphs[:TEXTS])
    yield adding(list(dict.fromkeys(clause[: 2 + at % 4] for at, clause in enumerate(clauses)))[:ADDED_WORDS])
    starts = race(
        {name: script(f"import {name} as jieba; jieba.lcut('你好')") for name in ("jieba", "multigram.jieba")}
    )
    yield row("a process that cuts one line, s", *(usage.seconds for usage in starts.values()))
    yield row("its memory, MB", *(usage.megabytes for usage in starts.values()))


def main(split: str, data: str | None = None) -> None:
    jieba.setLogLevel(logging.ERROR)
    if data:
        table(
            "Word F1 through jieba's interface, test halves", ("text", "jieba", "multigram.jieba"), accuracy(Path(data))
        )
    table("Speed through jieba's interface", ("", "jieba", "multigram.jieba", "jieba ÷ ours"), speed(Path(split)))


if __name__ == "__main__":
    main(*sys.argv[1:])
