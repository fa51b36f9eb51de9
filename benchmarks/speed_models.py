"""EM, counting, estimating and loading n-gram models, beside their peers. All text is real, and no line repeats.

    python -m benchmarks.speed_models SPLIT DATA [MODEL]

MODEL stands in for the default model. KenLM is timed where its module or its `lmplz` is installed.
"""

import shutil
import sys
import tempfile
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

import multigram
from benchmarks.corpora import lines_of, write
from benchmarks.large_texts import COST, Cost, cost_of, model_option, opening, real_lines, real_words
from benchmarks.report import table
from benchmarks.timing import Command, measure, ours, race_calls, script
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.training.em.expectation import expect_corpus
from multigram.training.em.iterations import BEAM

RAW_CHARACTERS = 10_000_000


def quickest(commands: Mapping[str, Command], rounds: int = 2) -> dict[str, Cost]:
    """Each command's quickest run. The first may have had to compile."""
    runs = [list(map(cost_of, commands.values())) for _ in range(rounds)]
    return dict(zip(commands, map(min, zip(*runs))))


def em(split: Path) -> None:
    lines, lexicon = lines_of(split / "train.txt"), split / "lexicon.tagged"
    model = multigram.train(lexicon=lexicon, raw=split / "train.txt", iterations=2, estimator="smoothed")
    lazy, eager = (Decoder(model._core.parts.segmenter, engine, BEAM) for engine in ("lazy", "openfst"))
    cases = {"lazy, one core": (lazy, lines, Runner(1)), "lazy, two cores": (lazy, lines, Runner(2))}
    cases["openfst"] = eager, opening(lines, 1000), Runner(1)
    seconds = race_calls({name: lambda case=case: expect_corpus(*case) for name, case in cases.items()})
    rows = ([name, round(sum(map(len, case[1])) / seconds[name])] for name, case in cases.items())
    table("A first-order E-step, with the lexicon's tags as classes", ("engine", "characters/s"), rows)


def estimating(text: Path, words: int, arpa: Path) -> None:
    counts = arpa.with_suffix(".counts")
    commands = {
        "`count --segmented -j 2`": ours("count", "--segmented", "-j", 2, text, "-o", counts),
        "`estimate`": ours("estimate", counts, "-o", arpa),
    }
    if shutil.which("lmplz"):
        files = "--text", text, "--arpa", arpa.with_suffix(".kenlm")
        commands["KenLM's `lmplz -S 1G`"] = ["lmplz", "-o", 3, "-S", "1G", "--skip_symbols", *files]
    rows = [[name, *cost] for name, cost in quickest(commands).items()]
    _, seconds, cpu_seconds, megabytes = zip(*rows[:2])
    rows.insert(2, ["both", sum(seconds), sum(cpu_seconds), max(megabytes)])
    table(f"A Kneser-Ney trigram from {words:,} words", ("program", *COST), rows)


def loading(arpa: Path, folder: Path) -> None:
    stored, line, keys = folder / "stored", write(folder / "line", ["研究生命起源"]), write(folder / "keys", ["nihao"])
    commands = {
        "`segment --lm`": ours("segment", "--lm", arpa, line),
        "`segment -m`, stored": ours("segment", "-m", stored, line),
        "`convert -m`, stored": ours("convert", "-m", stored, keys),
    }
    if find_spec("kenlm"):
        commands["`kenlm.Model`"] = script("import kenlm, sys; kenlm.Model(sys.argv[1])", arpa)
    costs = {"`train --lm`, which stores it": cost_of(ours("train", "--lm", arpa, "-o", stored)), **quickest(commands)}
    title = f"Loading that ARPA file, {arpa.stat().st_size // 10**6} MB, and answering one line"
    table(title, ("program", *COST), ([name, *cost] for name, cost in costs.items()))


def counting(lines: list[str], model: str | None, folder: Path) -> None:
    raw = write(folder / "raw", lines[:10])
    arguments = *model_option(model), raw, "-o", folder / "out"
    commands = {"`segment`": ours("segment", "-j", 1, *arguments)}
    for options in ("--nbest 1", "--nbest 5", "--nbest 5 -j 2", "--nbest 5 --method expected -j 2"):
        commands[f"`count {options}`"] = ours("count", *options.split(), *arguments)
    for command in commands.values():  # Compiles what has not been compiled.
        measure(command)
    write(raw, opening(lines, RAW_CHARACTERS))
    costs = quickest(commands, rounds=1)
    rows = ([name, *cost, costs["`segment`"].seconds / cost.seconds] for name, cost in costs.items())
    table(f"Counting {RAW_CHARACTERS:,} characters of raw text", ("command", *COST, "speed against `segment`"), rows)


def main(split: str, data: str, model: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        text, arpa = folder / "real.words", folder / "real.arpa"
        estimating(text, real_words(Path(split), Path(data), model, text), arpa)
        loading(arpa, folder)
        counting(real_lines(Path(data)), model, folder)
    em(Path(split))


if __name__ == "__main__":
    main(*sys.argv[1:])
