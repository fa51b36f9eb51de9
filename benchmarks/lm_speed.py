"""How long `lm` takes: beside KenLM's `lmplz`, beside `segment`, and on a Dask cluster. All text is real.

    python -m benchmarks.lm_speed SPLIT DATA [segmented|raw|cluster]...

`lmplz` is timed if it is on the PATH. KenLM's source package has it, and it needs Boost.
"""

import filecmp
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.large_texts import COST, RAW_FILES, cost_of, real_words
from benchmarks.report import table
from benchmarks.speed_models import quickest
from benchmarks.timing import measure, ours
from multigram.io.streams import read_chunks
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.words import START, STOP
from multigram.ngrams.files import read_arpa


def segmented(split: Path, data: Path, folder: Path) -> None:
    text, own, theirs = (folder / name for name in ("words", "own.arpa", "kenlm.arpa"))
    words = real_words(split, data, None, text)
    commands = {"`lm --segmented -j 2`": ours("lm", "--segmented", "-j", 2, text, "-o", own)}
    if shutil.which("lmplz"):
        commands["KenLM's `lmplz -S 1G`"] = [
            "lmplz",
            "-o",
            3,
            "-S",
            "1G",
            "--skip_symbols",
            "--text",
            text,
            "--arpa",
            theirs,
        ]
    rows = ([name, *cost] for name, cost in quickest(commands).items())
    table(f"A Kneser-Ney trigram from {words:,} words", ("program", *COST), rows)
    if theirs.exists():
        sample = [line.split() for line in (split / "test.words").read_text("utf-8").splitlines()]
        models = read_arpa(own), read_arpa(theirs)
        difference = np.abs(np.subtract(*(costs_of(model, sample) for model in models))).max()
        print(f"\nN-grams: {models[0].sizes} and {models[1].sizes}. Costs differ by up to {difference:.1e} nats.")


def costs_of(model: NgramModel, sentences: list[list[str]]) -> np.ndarray:
    numbers = {word: number for number, word in enumerate(model.words)}
    stream = [number for words in sentences for number in (START, *map(numbers.__getitem__, words), STOP)]
    return model.score(np.array(stream))[0]


def unpacked(data: Path, names: tuple[str, ...], target: Path) -> Path:
    target.write_bytes(b"".join(chunk for name in names for chunk in read_chunks(data / name)))
    return target


def raw(split: Path, data: Path, folder: Path) -> None:
    text, output = unpacked(data, RAW_FILES[:2], folder / "raw"), folder / "out"
    measure(ours("lm", "--spoken", split / "test.txt", "-o", output))  # Compiles what has not been compiled.
    commands = ["segment -j 1", "lm -j 1", "segment -j 2", "lm -j 2", "lm --spoken -j 2"]
    rows = ([f"`{command}`", *cost_of(ours(*command.split(), text, "-o", output))] for command in commands)
    table("The news and the technical articles, 21M characters", ("command", *COST), rows)


def cluster(split: Path, data: Path, folder: Path) -> None:
    from distributed import LocalCluster

    text, seconds = unpacked(data, RAW_FILES[:2], folder / "raw"), {"lm": list[float](), "lm --spoken": []}
    for workers in (1, 2):
        with LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
            os.environ.pop("MALLOC_TRIM_THRESHOLD_", None)  # Dask has set it for its workers. A user's shell has none.
            for name, taken in seconds.items():
                options = "--scheduler", local.scheduler_address, "-j", workers, "-o", folder / f"{name} {workers}"
                taken.append(quickest({name: ours(*name.split(), *options, text)})[name].seconds)
    if not all(filecmp.cmp(folder / f"{name} 1", folder / f"{name} 2", shallow=False) for name in seconds):
        raise RuntimeError("the model depends on the number of workers")
    rows = ([f"`{name}`", one, two, one / two] for name, (one, two) in seconds.items())
    header = "command", "one worker, s", "two, s", "speed"
    table("The same on a cluster, with as many threads as workers", header, rows)


def main(split: str, data: str, *parts: str) -> None:
    for part in (segmented, raw, cluster):
        if not parts or part.__name__ in parts:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(split), Path(data), Path(scratch))


if __name__ == "__main__":
    main(*sys.argv[1:])
