"""What pruning costs, against exact search.

python -m benchmarks.search_errors SPLIT
"""

import sys
from pathlib import Path

import multigram
from benchmarks.corpora import lines_of, read
from benchmarks.report import table
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.fst.engine import EXACT
from multigram.io.lines import batches
from multigram.results import Word
from multigram.segmentation.search.decoder import WEIGHTED_BEAM, Decoder


def main(split: str) -> None:
    segmenter = multigram.train(tagged=Path(split, "train.tagged"), discriminative=True)._core.parts.segmenter
    lines, gold = lines_of(Path(split, "test.txt")), read(Path(split, "test.tagged"))

    def decoded(beam: float) -> list[list[Word]]:
        decoder = Decoder(segmenter, beam=beam)
        return [paths[0].words for batch in batches(lines, 4000) for paths in decoder.analyse(batch)]

    def row(beam: float) -> list[object]:
        pairs = list(zip(decoded(beam), exact))
        words = sum([word.end for word in found] != [word.end for word in best] for found, best in pairs)
        f1 = evaluate_segmenter(Decoder(segmenter, beam=beam), gold)["f1"]
        return [
            f"{beam:g}" + " (default)" * (beam == WEIGHTED_BEAM),
            words,
            sum(found != best for found, best in pairs),
            f1,
        ]

    exact = decoded(EXACT)
    header = ("beam", "lines with other words", "with other words or tags", "word F1")
    table(f"Search errors in {len(lines):,} test paragraphs", header, map(row, (4.0, WEIGHTED_BEAM, 8.0, 12.0, EXACT)))


if __name__ == "__main__":
    main(*sys.argv[1:])
