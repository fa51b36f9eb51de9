"""`count` and `estimate --memory` on more n-grams than their memory could hold.

    python -m benchmarks.large_counts SPLIT DATA [MODEL]

The text is sampled from a bigram of real text, which MODEL or the default model cuts. TMPDIR needs 8 GB.
"""

import sys
import tempfile
from itertools import islice
from pathlib import Path

from benchmarks.large_texts import COST, cost_of, real_words, sample_words
from benchmarks.report import table
from benchmarks.timing import ours

WORDS = 150_000_000


def main(split: str, data: str, model: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        real, text, counts, arpa = (Path(folder, name) for name in ("real", "text", "counts", "arpa"))
        real_words(Path(split), Path(data), model, real)
        words = sample_words(real, text, WORDS)
        commands = {
            "`count --segmented -j 2 --memory 1G`": ours("count", "--segmented", "-j", 2, text, "-o", counts),
            "`estimate --memory 1G`": ours("estimate", "--memory", "1G", counts, "-o", arpa),
        }
        rows = ([name, *cost_of(command)] for name, command in commands.items())
        table(f"A trigram from {words:,} sampled words", ("command", *COST), rows)
        with arpa.open(encoding="utf-8") as stream:
            sizes = [int(line.partition("=")[2]) for line in islice(stream, 1, 4)]
        header = "words", "bigrams", "trigrams", "counts, MB", "ARPA, MB"
        table("The model", header, [[*sizes, *(path.stat().st_size >> 20 for path in (counts, arpa))]])


if __name__ == "__main__":
    main(*sys.argv[1:])
