"""Adapting the default model to a domain, measured on the test half of each corpus.

    python -m benchmarks.adaptation SPLIT DATA

DATA is the folder of downloaded corpora. A row whose files it lacks is left out.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import multigram
from benchmarks.corpora import test_half, write
from benchmarks.report import table, word_f1
from multigram.evaluation.segmentation import raw_line
from multigram.grammars.languages.zh import LANGUAGE
from multigram.io.text.corpus import Sentence
from multigram.io.text.texts import TextReader

HEADER = ("adapted to", "measured on", "F1 before", "F1 after", "new words")
DOMAINS = {
    "patents": "zh-patents-dev.txt",
    "novel": "zh-novel-dev.txt",
    "medical forum": "zh-forum-dev.txt",
    "encyclopedia": "zh_gsdsimp-ud-dev.conllu",
}
GOLD_EVERY = 5  # Of a domain's lines, one in so many is learnt from as gold text, and the others are measured on.


def compared(before: multigram.Model, after: multigram.Model, gold: list[Sentence]) -> list[object]:
    old, new = (set(model._core.parts.segmenter.spellings) for model in (before, after))
    return [word_f1(before.segment, gold), word_f1(after.segment, gold), len(new - old)]


def rows(data: Path, folder: Path) -> Iterator[list[object]]:
    default = multigram.load()
    corpora = {name: test_half(data / file) for name, file in DOMAINS.items() if (data / file).exists()}
    if (raw := data / "zh-patents-raw.txt.xz").exists() and "patents" in corpora:
        adapted = default.adapt(TextReader().lines("reading", [raw]), jobs=2)
        yield ["0.9M characters of raw patents", "patents", *compared(default, adapted, corpora["patents"])]
    for name, gold in corpora.items():
        adapted = default.adapt(raw_line(sentence, LANGUAGE) for sentence in gold)
        yield ["the measured text itself, raw", name, *compared(default, adapted, gold)]
    for name, gold in corpora.items():
        few = write(folder / "few.txt", [" ".join(sentence.words) for sentence in gold[::GOLD_EVERY]])
        others = [sentence for at, sentence in enumerate(gold) if at % GOLD_EVERY]
        figures = compared(default, multigram.train(model="default", segmented=few), others)
        yield [f"{len(gold) - len(others)} segmented lines", f"{name}, the other lines", *figures]


def main(_split: str, data: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        table("Adapting the default model", HEADER, rows(Path(data), Path(folder)))


if __name__ == "__main__":
    main(*sys.argv[1:])
