"""Time and memory of every command at a usual size and at ten times that.

    python -m benchmarks.scaling SPLIT

Repeated text would add no n-grams, so the larger text for counting is sampled from a word bigram of the smaller.
"""

import random
import sys
import tempfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from benchmarks.corpora import lines_of, write
from benchmarks.report import table
from benchmarks.timing import Command, measure, ours
from multigram.evaluation.conversion import clauses_of, typed


def sampled(lines: list[str], count: int) -> list[str]:
    followers, draw = defaultdict[str, list[str]](list), random.Random(0)
    for line in lines:
        for word, after in pairwise(["", *line.split(), ""]):
            followers[word].append(after)
    result = []
    for _ in range(count):
        words = [draw.choice(followers[""])]
        while words[-1]:
            words.append(draw.choice(followers[words[-1]]))
        result.append(" ".join(words[:-1]))
    return result


def commands(split: Path, folder: Path, times: int) -> dict[str, Command]:
    def file(name: str) -> Path:
        return write(folder / name, lines_of(split / name) * times)

    raw, tagged, test, words = (
        file("train.txt"),
        file("train.tagged"),
        file("test.tagged"),
        lines_of(split / "train.words"),
    )
    cut = write(folder / "cut", words + sampled(words, (times - 1) * len(words)))
    pinyin = write(folder / "pinyin", [typed(c, "joined") for c in clauses_of(lines_of(split / "test.txt"))] * times)
    model, counts, out = folder / "model", folder / "counts", folder / "out"
    return {
        "`segment --tags`, train": ours("segment", "--tags", raw),
        "`segment --nbest 5 --format jsonl`, test": ours(
            "segment", "--nbest", 5, "--format", "jsonl", file("test.txt")
        ),
        "`convert`, test": ours("convert", pinyin),
        "`train --tagged`, train": ours("train", "--tagged", tagged, "-o", model),
        "`train --lexicon --raw`, train": ours(
            "train", "--lexicon", split / "lexicon.txt", "--raw", raw, "--iterations", 2, "-o", out
        ),
        "`count --segmented`, train": ours("count", "--segmented", cut, "-o", counts),
        "`estimate`, those counts": ours("estimate", counts, "-o", out),
        "`score`, train": ours("score", raw),
        "`evaluate`, test": ours("evaluate", "-m", model, test),
        "`discover`, train": ours("discover", raw),
        "`info`, that model": ours("info", model),
        "`export`, that model": ours("export", "-m", model, "-o", folder / "machines.far"),
        "`draw`, 10 characters": ours("draw", "我们研究生命的起源。" * times),
        "`shell`, that model": ours("shell", "-m", model),
    }


def main(split: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for command in commands(Path(split), Path(folder), 1).values():  # Compiles what has not been compiled.
            measure(command)
        usual, large = (
            {name: measure(c) for name, c in commands(Path(split), Path(folder), n).items()} for n in (1, 10)
        )
    header = ("command and usual input", "s", "peak MB", "ten times the input: s", "peak MB")
    table("Every command", header, ([name, *usual[name], *large[name]] for name in usual))


if __name__ == "__main__":
    main(*sys.argv[1:])
