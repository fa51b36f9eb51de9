"""EM, counting and conversion, beside their peers.

python -m benchmarks.speed_models SPLIT
"""

import shutil
import sys
import tempfile
from pathlib import Path

import multigram
from benchmarks.corpora import lines_of, repeated, write
from benchmarks.report import table
from benchmarks.timing import measure, ours, race, race_calls
from multigram.evaluation.conversion import clauses_of, typed
from multigram.parallel import Runner
from multigram.segmentation.search import Decoder
from multigram.training.expectation import expect_corpus
from multigram.training.unsupervised import BEAM


def em(split: Path, folder: Path) -> None:
    lines, lexicon = lines_of(split / "train.txt"), split / "lexicon.tagged"
    segmenter = multigram.train(lexicon=lexicon, raw=split / "train.txt", iterations=2)._core.parts.segmenter
    lazy, eager = (Decoder(segmenter, engine, BEAM) for engine in ("lazy", "openfst"))
    cases = {"lazy, one core": (lazy, lines, Runner(1)), "lazy, two cores": (lazy, lines, Runner(2))}
    cases["openfst"] = eager, repeated(lines, 5000), Runner(1)
    seconds = race_calls({name: lambda case=case: expect_corpus(*case) for name, case in cases.items()})
    rows = ([name, round(sum(map(len, case[1])) / seconds[name])] for name, case in cases.items())
    table("A first-order E-step, with the lexicon's tags as classes", ("engine", "characters/s"), rows)

    def iteration(size: int) -> list[object]:
        raw = write(folder / "raw", repeated(lines, size))
        return [
            size,
            *measure(ours("train", "--lexicon", lexicon, "--raw", raw, "--iterations", 1, "-o", folder / "m")),
        ]

    table("`train` with one iteration", ("characters", "s", "peak MB"), map(iteration, (2_000_000, 21_000_000)))


def counting(split: Path, folder: Path) -> None:
    words, one = split / "train.words", write(folder / "one", ["研究 生命 起源"])
    commands = {}
    for name, text in (("start-up", one), ("all", words)):
        commands[f"count {name}"] = ours("count", "--segmented", text, "-o", folder / "counts")
        commands[f"estimate {name}"] = ours("estimate", folder / "counts", "-o", folder / "arpa")
    if shutil.which("irstlm"):
        wrapped = write(folder / "wrapped", [f"<s> {line} </s>" for line in lines_of(words)])
        commands["irstlm"] = ["irstlm", "tlm", f"-tr={wrapped}", "-n=3", "-lm=ikn", "-ps=no", f"-o={folder / 'irst'}"]
    usage = race(commands)
    total, start = (
        sum(usage[f"{step} {name}"].seconds for step in ("count", "estimate")) for name in ("all", "start-up")
    )
    rows = [
        [
            "`count --segmented`, then `estimate`",
            total,
            total - start,
            max(usage["count all"][1], usage["estimate all"][1]),
        ]
    ]
    rows += [["`irstlm tlm`", usage["irstlm"].seconds, *usage["irstlm"]]] if "irstlm" in usage else []
    table("A Kneser-Ney trigram from the words of train", ("program", "s", "s after start-up", "peak MB"), rows)

    raw = write(folder / "raw", ["研究生命起源"])
    commands = {"`segment`": ours("segment", raw, "-o", folder / "out")}
    for options in ("--nbest 1", "--nbest 5", "--nbest 10", "--nbest 10 --method expected", "--nbest 10 -j 2"):
        commands[f"`count {options}`"] = ours("count", *options.split(), raw, "-o", folder / "counts")
    race(commands, 1)  # Compiles what has not been compiled.
    write(raw, repeated(lines_of(split / "train.txt"), 10_000_000))
    usage = race(commands, 1)
    rows = [[name, *own, usage["`segment`"].seconds / own.seconds] for name, own in usage.items()]
    table("Counting 10M characters of raw text", ("command", "s", "peak MB", "speed against `segment`"), rows)


def converting(split: Path) -> None:
    from Pinyin2Hanzi import DefaultDagParams, dag, simplify_pinyin

    model, parameters = multigram.load(), DefaultDagParams()
    lines = [typed(clause, "toneless") for clause in clauses_of(lines_of(split / "test.txt"))]
    lists, syllables = [list(map(simplify_pinyin, line.split())) for line in lines], " ".join(lines).split()
    queries = ["".join(syllables[at : at + 20]) for at in range(0, 4000, 20)]
    initials, joined = "".join(syllable[0] for syllable in syllables[:200]), [line.replace(" ", "") for line in lines]
    seconds = race_calls(
        {
            "`model.convert`, spaced": lambda: model.convert(lines),
            "`model.convert`, run together": lambda: model.convert(joined),
            "Pinyin2Hanzi's `dag`": lambda: [dag(parameters, own, path_num=1) for own in lists],
        }
    )
    table(
        "Converting the test clauses",
        ("function", "syllables/s"),
        ([n, round(len(syllables) / s)] for n, s in seconds.items()),
    )
    single = race_calls(
        {"query": lambda: list(map(model.convert, queries)), "initials": lambda: model.convert(initials)}
    )
    rows = [["20 syllables", 1000 * single["query"] / len(queries)], ["200 initials", 1000 * single["initials"]]]
    table("One query", ("input", "ms"), rows)


def main(split: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        em(Path(split), Path(folder))
        counting(Path(split), Path(folder))
    converting(Path(split))


if __name__ == "__main__":
    main(*sys.argv[1:])
