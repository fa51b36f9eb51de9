"""Segmenting, beside jieba and rjieba.

    python -m benchmarks.speed SPLIT [DATA [PART...]]

The parts are processes, calls, rules, long, first and models; without any, all are run. The large input is the news in
DATA, which no model has seen. Without that file it is train.
"""

import filecmp
import logging
import lzma
import re
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import multigram
from benchmarks.corpora import lines_of, repeated, write
from benchmarks.report import table
from benchmarks.timing import Command, measure, ours, race, race_calls, script
from multigram.io.lines import batches
from multigram.lm.hmm.positional import KINDS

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
        options = ["-j 1", "-j 2", "--tags -j 1", "--tags -j 2"]
        own = {f"`segment {each}`": ours("segment", *each.split(), text, "-o", folder / each) for each in options}
        return own | {name: script(code, text, folder / "peer") for name, code in PEERS.items()}

    size = sum(map(len, lines)) / 1e6
    start = race(commands(write(folder / "one", lines[:1])) | {"`--help`": ours("--help")}, 5)
    large = commands(write(folder / "all", lines))
    slowest = {"`jieba.cut`": large.pop("`jieba.cut`")}
    whole = race(large, 5) | race(slowest, 1)
    if not filecmp.cmp(folder / "--tags -j 1", folder / "--tags -j 2", shallow=False):
        raise RuntimeError("the output depends on -j")
    rows = [
        [name, start[name].seconds, *usage, size / (usage.seconds - start[name].seconds)]
        for name, usage in whole.items()
    ]
    header = ("program", "one line, s", f"{size:.1f}M characters, s", "peak MB", "M characters/s after start-up")
    table("From file to file", header, [*rows, ["`--help`", start["`--help`"].seconds, None, None, None]])


def short_calls(lines: list[str]) -> None:
    import jieba
    import rjieba

    jieba.setLogLevel(logging.ERROR)
    clauses = [clause for line in lines[:3000] for clause in re.findall("[^，。]+[，。]?", line)]
    model = multigram.load()
    cutters = {f"`model.{name}`": getattr(model, name) for name in ("segment", "tag", "search_words")}
    cutters |= {"`jieba.lcut`": jieba.lcut, "`rjieba.cut`": rjieba.cut}
    seconds = race_calls({name: lambda cut=cut: list(map(len, map(cut, clauses))) for name, cut in cutters.items()})
    title = f"One call for each clause, of {sum(map(len, clauses)) / len(clauses):.0f} characters on average"
    table(title, ("function", "µs a call"), ([name, 1e6 * taken / len(clauses)] for name, taken in seconds.items()))


def rules(lines: list[str]) -> None:
    import pynini
    from pynini.lib import byte

    def reward(words: pynini.Fst) -> pynini.Fst:
        before, after = pynini.union("[BOS]", " "), pynini.union("[EOS]", " ")
        return pynini.cdrewrite(words + pynini.accep("", weight=-40), before, after, byte.BYTE.star)

    model, lines = multigram.load(), repeated(lines, 200_000)
    pairs = sorted({first + second for words in model.segment(lines[:20]) for first, second in pairwise(words)})
    acceptors = {
        "citations of articles": reward(
            "第" + pynini.union(*"一二三四五六七八九十百零").plus + pynini.union(*"条款项")
        ),
        "200 phrases of the text": reward(pynini.string_map(list(filter(str.isalpha, pairs))[:200])),
    }
    models = {name: model.with_rule(acceptor) for name, acceptor in acceptors.items()}
    seconds = race_calls({name: lambda ruled=ruled: ruled.segment(lines) for name, ruled in models.items()}, 1)
    rows = ([name, round(sum(map(len, lines)) / taken)] for name, taken in seconds.items())
    table("Segmenting under a rule", ("it rewards", "characters/s"), rows)


def first_use(lines: list[str], folder: Path) -> None:
    command = ["env", f"MULTIGRAM_CACHE={folder / 'empty'}", *ours("segment", write(folder / "one", lines[:1]))]
    table("With an empty cache", ("program", "s", "peak MB"), [["`segment`, one line", *measure(command)]])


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


def main(split: str, data: str = "data", *parts: str) -> None:
    news = Path(data, "zh-news-raw.txt.xz")
    lines = (
        lzma.decompress(news.read_bytes()).decode().splitlines()
        if news.exists()
        else lines_of(Path(split, "train.txt"))
    )
    with tempfile.TemporaryDirectory() as folder:
        steps = {
            "processes": lambda: whole_processes(lines, Path(folder)),
            "calls": lambda: short_calls(lines),
            "rules": lambda: rules(lines),
            "long": lambda: long_lines(lines, Path(folder)),
            "first": lambda: first_use(lines, Path(folder)),
            "models": lambda: other_models(repeated(lines, 2_000_000), Path(split, "train.tagged")),
        }
        for part in parts or steps:
            steps[part]()


if __name__ == "__main__":
    main(*sys.argv[1:])
