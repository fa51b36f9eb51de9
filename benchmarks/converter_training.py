"""The time and memory of training a converter on 21M characters of raw text, on two cores.

python -m benchmarks.converter_training DATA
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.report import table
from benchmarks.timing import measure, ours
from multigram.training.defaults.cache import default_file

TEXTS = "zh-news-raw.txt.xz", "zh-tech-raw.txt.xz"
RUNS = {"the converter alone (`--iterations 0`)": ("--iterations", 0), "the segmenter adapted too": ()}


def main(data: str) -> None:
    default_file("segmenter")  # Building it is not what is timed.
    raw = [argument for name in TEXTS for argument in ("--raw", Path(data, name))]
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model")

        def row(name: str) -> list[object]:
            usage = measure(ours("train", "-m", "default", *raw, "--pinyin", "-j", 2, "-o", model, *RUNS[name]))
            return [name, round(usage.seconds), usage.megabytes, model.stat().st_size >> 20]

        table("`train -m default --raw … --pinyin -j 2`", ("trained", "seconds", "peak MB", "file MB"), map(row, RUNS))


if __name__ == "__main__":
    main(*sys.argv[1:])
