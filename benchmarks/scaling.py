"""Time and memory of every command at a usual size and at ten times that, on real text in which no line repeats.

    python -m benchmarks.scaling SPLIT DATA [MODEL]

MODEL stands in for the default model. Its analyses of the text serve as the segmented and the tagged corpus.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.corpora import write
from benchmarks.large_texts import COST, cost_of, model_option, opening, real_lines
from benchmarks.report import table
from benchmarks.timing import Command, ours
from multigram.evaluation.conversion import clauses_of, typed

CORPUS, SAMPLE, TYPED = 1_700_000, 100_000, 20_000  # characters in the usual inputs


def commands(
    split: Path, lines: list[str], model: str | None, folder: Path, times: int
) -> Iterator[tuple[str, Command]]:
    """Each may read what earlier ones have written."""
    folder.mkdir()
    raw, sample = (write(folder / str(size), opening(lines, times * size)) for size in (CORPUS, SAMPLE))
    pinyin = write(folder / "pinyin", [typed(clause, "joined") for clause in clauses_of(opening(lines, times * TYPED))])
    words, tagged, gold, counts, arpa, small = (
        folder / name for name in ("words", "tagged", "gold", "counts", "arpa", "small")
    )
    trained, converter, out, given = folder / "trained", folder / "converter", folder / "out", model_option(model)
    yield "`segment`, corpus", ours("segment", "-j", 1, *given, raw, "-o", words)
    yield "`segment --tags`, corpus", ours("segment", "-j", 1, *given, "--tags", raw, "-o", tagged)
    yield "`segment --tags`, sample", ours("segment", "-j", 1, *given, "--tags", sample, "-o", gold)
    listing = "-j", 1, "--nbest=5", "--format=jsonl"
    yield "`segment --nbest 5 --format jsonl`, sample", ours("segment", *given, *listing, sample)
    yield "`score`, sample", ours("score", *given, sample)
    yield "`discover`, corpus", ours("discover", *given, raw)

    yield "`train --tagged`, corpus", ours("train", "--tagged", tagged, "-o", trained)
    yield "`evaluate`, sample", ours("evaluate", "-m", trained, gold)
    yield "`info`, that model", ours("info", trained)
    yield "`export`, that model", ours("export", "-m", trained, "-o", folder / "machines.far")
    yield "`shell`, that model", ours("shell", "-m", trained)
    yield "`draw`, 10 characters", ours("draw", *given, max(opening(lines, SAMPLE), key=len)[: 10 * times])
    yield "`train --segmented`, corpus", ours("train", "--segmented", words, "-o", out)
    yield "`train --tagged --discriminative`, sample", ours("train", "--tagged", gold, "--discriminative", "-o", out)
    learning = "--raw", raw, "--iterations", 1, "-o", out
    yield "`train --lexicon --raw`, corpus, one round", ours("train", "--lexicon", split / "lexicon.txt", *learning)
    yield "`train -m --raw`, corpus, one round", ours("train", "-m", model or "default", *learning)
    yield "`train --tagged --pinyin`, corpus", ours("train", "--tagged", tagged, "--pinyin", "-o", converter)
    yield "`convert`, 20,000 characters, that model", ours("convert", "-m", converter, pinyin)

    yield "`count`, sample", ours("count", *given, sample, "-o", counts)
    yield "`estimate`, those counts", ours("estimate", counts, "-o", small)
    yield "`count --segmented`, corpus", ours("count", "--segmented", words, "-o", counts)
    yield "`estimate`, the corpus's counts", ours("estimate", counts, "-o", arpa)
    yield "`estimate --memory 400M --prune 1e-8`", ours("estimate", "--memory=400M", "--prune=1e-8", counts, "-o", out)
    yield "`mix`, both models", ours("mix", arpa, small, "-o", out)
    yield "`train --lm`, the corpus's model", ours("train", "--lm", arpa, "-o", out)


def main(split: str, data: str, model: str | None = None) -> None:
    """Run it twice on a new machine: the first run also compiles the kernels and builds the default model."""
    lines, failures = real_lines(Path(data)), list[str]()

    def figures(command: Command) -> tuple[object, ...]:
        try:
            return cost_of(command)
        except RuntimeError as error:
            failures.append(str(error))
            return "failed", None, None

    with tempfile.TemporaryDirectory() as folder:
        usual, large = (commands(Path(split), lines, model, Path(folder, str(n)), n) for n in (1, 10))
        table(
            f"Every command. The usual corpus has {CORPUS:,} characters, and the sample {SAMPLE:,}",
            ("command and usual input", *COST, "ten times the input: s", *COST[1:]),
            ([name, *figures(first), *figures(second)] for (name, first), (_, second) in zip(usual, large)),
        )
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main(*sys.argv[1:])
