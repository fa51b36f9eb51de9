"""Segmenting, beside jieba and rjieba.

    python -m benchmarks.speed SPLIT [DATA]

The large input is the news in DATA, which no model has seen. Without that file it is train, repeated.
"""

import filecmp
import logging
import lzma
import re
import sys
import tempfile
from pathlib import Path

import multigram
from benchmarks.corpora import lines_of, repeated, write
from benchmarks.report import table
from benchmarks.timing import Command, ours, race, race_calls, script
from multigram.io.lines import batches
from multigram.lm.hmm.positional import KINDS

SIZE = 10_000_000
PEER = """import sys, {module}
with open(sys.argv[1], encoding="utf-8") as lines, open(sys.argv[2], "w", encoding="utf-8") as out:
    for line in lines:
        line = line.rstrip("\\n")
        out.write(" ".join({words}) + "\\n")
"""
PEERS = {
    "`rjieba.tag`": PEER.format(module="rjieba", words='[f"{word}/{tag}" for word, tag in rjieba.tag(line)]'),
    "`rjieba.cut`": PEER.format(module="rjieba", words="rjieba.cut(line)"),
    "`jieba.cut`": PEER.format(module="jieba", words="jieba.cut(line)"),
}


def whole_processes(lines: list[str], folder: Path) -> None:
    def commands(text: Path) -> dict[str, Command]:
        own = {
            f"`segment --tags -j {j}`": ours("segment", "--tags", "-j", j, text, "-o", folder / f"out{j}")
            for j in (1, 2)
        }
        return own | {name: script(code, text, folder / "peer") for name, code in PEERS.items()}

    start = race(commands(write(folder / "one", lines[:1])) | {"`--help`": ours("--help")}, 7)
    whole = race(commands(write(folder / "all", repeated(lines, SIZE))))
    if not filecmp.cmp(folder / "out1", folder / "out2", shallow=False):
        raise RuntimeError("the output depends on -j")
    rows = [
        [name, start[name].seconds, *usage, SIZE / 1e6 / (usage.seconds - start[name].seconds)]
        for name, usage in whole.items()
    ]
    header = ("program", "one line, s", "10M characters, s", "peak MB", "M characters/s after start-up")
    table("From file to file", header, [*rows, ["`--help`", start["`--help`"].seconds, None, None, None]])


def short_calls(lines: list[str]) -> None:
    import jieba
    import rjieba

    jieba.setLogLevel(logging.ERROR)
    clauses = [clause for line in lines[:3000] for clause in re.findall("[^，。]+[，。]?", line)]
    cutters = {"`model.segment`": multigram.load().segment, "`jieba.lcut`": jieba.lcut, "`rjieba.cut`": rjieba.cut}
    seconds = race_calls({name: lambda cut=cut: list(map(len, map(cut, clauses))) for name, cut in cutters.items()})
    title = f"One call for each clause, of {sum(map(len, clauses)) / len(clauses):.0f} characters on average"
    table(title, ("function", "µs a call"), ([name, 1e6 * taken / len(clauses)] for name, taken in seconds.items()))


def other_models(lines: list[str], tagged: Path) -> None:
    options = {"order 1": {}, "order 1, with weights": {"discriminative": True}, "order 2": {"order": 2}} | {
        f"order 1, {kind}, K = 3": {"positional": kind} for kind in KINDS
    }
    decoders = {name: multigram.train(tagged=tagged, **own)._core.decoder for name, own in options.items()}
    shards = list(batches(lines, 40_000))
    seconds = race_calls(
        {name: lambda d=d: [len(d.best(d.segmenter.read(s))) for s in shards] for name, d in decoders.items()}
    )
    size = sum(map(len, lines)) / 1e6
    rows = ([name, size / taken, taken / seconds["order 1"]] for name, taken in seconds.items())
    table("Decoding with other models", ("model", "M characters/s", "time against order 1"), rows)


def long_lines(lines: list[str], folder: Path) -> None:
    text = re.sub(r"\W", "", "".join(repeated(lines, 1_500_000)))
    commands = {
        f"`segment`, {size:,}": ours("segment", write(folder / str(size), [text[:size]]))
        for size in (1, 250_000, 500_000, 1_000_000)
    }
    for command in ("segment --format jsonl", "segment --nbest 5", "segment --nbest 10", "score"):
        commands[f"`{command}`, 1,000,000"] = ours(*command.split(), folder / "1000000")
    rows = ([name, *usage] for name, usage in race(commands).items())
    table("One line without punctuation", ("command and characters", "s", "peak MB"), rows)


def main(split: str, data: str = "data") -> None:
    news = Path(data, "zh-news-raw.txt.xz")
    lines = (
        lzma.decompress(news.read_bytes()).decode().splitlines()
        if news.exists()
        else lines_of(Path(split, "train.txt"))
    )
    with tempfile.TemporaryDirectory() as folder:
        whole_processes(lines, Path(folder))
        long_lines(lines, Path(folder))
    short_calls(lines)
    other_models(repeated(lines, 2_000_000), Path(split, "train.tagged"))


if __name__ == "__main__":
    main(*sys.argv[1:])
