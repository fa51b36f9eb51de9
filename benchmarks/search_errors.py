"""What pruning costs the default model, against exact search, on the test halves of the patents and of the novel.

python -m benchmarks.search_errors DATA
"""

import math
import sys
from dataclasses import replace
from pathlib import Path

import multigram
from benchmarks.corpora import test_half
from benchmarks.report import table
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.io.lines import batches
from multigram.results import Word
from multigram.segmentation.search.decoder import WEIGHTED_BEAM, Decoder


def main(data: str) -> None:
    segmenter = multigram.load()._core.parts.segmenter
    corpora = [test_half(Path(data, f"zh-{name}-dev.txt")) for name in ("patents", "novel")]
    lines = ["".join(sentence.words) for corpus in corpora for sentence in corpus]

    def decoded(decoder: Decoder) -> list[list[Word]]:
        return [words for batch in batches(lines, 4000) for words in decoder.tag(batch)]

    def row(name: str, decoder: Decoder) -> list[object]:
        pairs = list(zip(decoded(decoder), exact))
        words = sum([word.end for word in found] != [word.end for word in best] for found, best in pairs)
        scores = (evaluate_segmenter(decoder, corpus)["f1"] for corpus in corpora)
        return [name, words, sum(found != best for found, best in pairs), *scores]

    exact = decoded(Decoder(segmenter, beam=math.inf))
    decoders = {
        "4": Decoder(segmenter, beam=4),
        f"{WEIGHTED_BEAM:g} (the default)": Decoder(segmenter),
        "the same without sure words": Decoder(
            replace(segmenter, weights=replace(segmenter.weights, sure_share=math.inf))
        ),
        **{f"{beam:g}": Decoder(segmenter, beam=beam) for beam in (8, 12, math.inf)},
    }
    header = ("beam", "lines with other words", "with other words or tags", "word F1: patents", "novel")
    table(f"Search errors in {len(lines):,} lines", header, (row(*each) for each in decoders.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
