"""Adapting a model to a domain, and learning from a word list and raw text.

    python -m benchmarks.adaptation SPLIT DATA [MODEL]

DATA is the folder of downloaded corpora. A row whose files it lacks is left out. MODEL is what `train --discriminative`
makes of the split's train part; without it, that is trained first.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import multigram
from benchmarks.corpora import read, write
from benchmarks.report import table
from multigram.evaluation.segmentation import evaluate_segmenter, raw_line
from multigram.grammars.languages.language import language_named
from multigram.io.text.corpus import Sentence

HEADER = ("model and text", "measured on", "F1 before", "F1 after", "gain", "new words", "seconds")
DOMAINS = {"patents": "zh-patents-dev.txt", "novel": "zh-novel-dev.txt", "encyclopedia": "zh_gsdsimp-ud-dev.conllu"}
OTHER_LANGUAGES = {
    "Thai": ("th", "th_tud-ud-dev.conllu", "th_tud-ud-train.conllu"),
    "Khmer": ("km", "km-khpos-dev.txt", "km-khpos-train.txt"),
    "Vietnamese": ("vi", "vi_vtb-ud-train.conllu", "vi_vtb-ud-dev.conllu"),
}
GOLD_EVERY = 5  # Of a domain's lines, one in so many is learnt from as gold text, and the others are measured on.
OTHER_LINES = 3000  # of the larger corpus of another language

Row = list[object]


def f1(model: multigram.Model, gold: list[Sentence]) -> Any:
    return evaluate_segmenter(model._core.decoder, gold)["f1"]


def words_of(model: multigram.Model) -> set[str]:
    return set(model._core.parts.segmenter.spellings)


def compared(before: multigram.Model, gold: list[Sentence], **options: Any) -> Row:
    """The figures of a row, for the model that the options train."""
    started = time.perf_counter()
    after = multigram.train(**options, jobs=2)
    seconds, old, new = time.perf_counter() - started, f1(before, gold), f1(after, gold)
    return [old, new, f"{new - old:+.2f}", len(words_of(after) - words_of(before)), round(seconds)]


def without_spaces(gold: list[Sentence], language: str, folder: Path) -> Path:
    return write(folder / "raw.txt", [raw_line(sentence, language_named(language)) for sentence in gold])


def default_model(data: Path, folder: Path) -> Iterator[Row]:
    default = multigram.load()
    if (raw := data / "zh-patents-raw.txt.xz").exists() and (dev := data / DOMAINS["patents"]).exists():
        yield ["0.9M characters of patents", "patents", *compared(default, read(dev), model="default", raw=raw)]
        by_em = compared(default, read(dev), model="default", raw=raw, estimator="smoothed")
        yield ["the same, `--estimator smoothed`", "patents", *by_em]
    corpora = {name: read(data / file) for name, file in DOMAINS.items() if (data / file).exists()}
    for name, gold in corpora.items():
        raw = without_spaces(gold, "zh", folder)
        yield ["the measured text itself, raw", name, *compared(default, gold, model="default", raw=raw)]
    for name, gold in corpora.items():
        few = write(folder / "few.txt", [" ".join(sentence.words) for sentence in gold[::GOLD_EVERY]])
        others = [sentence for at, sentence in enumerate(gold) if at % GOLD_EVERY]
        figures = compared(default, others, model="default", segmented=few)
        yield [f"{len(gold) - len(others)} segmented lines", f"{name}, the other lines", *figures]


def peoples_daily(split: Path, data: Path, model: Path | None, folder: Path) -> Iterator[Row]:
    test, listed = read(split / "test.words"), {"lexicon": split / "lexicon.txt", "raw": split / "train.txt"}
    by_em = multigram.train(**listed, estimator="smoothed", jobs=2)
    yield ["train's word list and raw text; before is EM alone", "test", *compared(by_em, test, **listed)]
    if (news := data / "zh-news-raw.txt.xz").exists():
        if model is None:
            multigram.train(model := folder / "split.model", tagged=split / "train.tagged", discriminative=True)
        figures = compared(multigram.load(model), test, model=model, raw=news)
        yield ["a model of train, and 12M characters of today's news", "test", *figures]


def other_languages(data: Path, folder: Path) -> Iterator[Row]:
    for name, (language, small, large) in OTHER_LANGUAGES.items():
        if (data / small).exists() and (data / large).exists():
            before = multigram.train(model := folder / "small.model", language=language, tagged=data / small)
            gold = read(data / large, language)[:OTHER_LINES]
            raw = without_spaces(gold, language, folder)
            yield [f"{name}: a model of {small}", large, *compared(before, gold, model=model, raw=raw)]


def main(split: str, data: str, model: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder, trained = Path(temporary), Path(model) if model else None
        table("Adapting the default model", HEADER, default_model(Path(data), folder))
        table("Other languages, adapted to the measured text", HEADER, other_languages(Path(data), folder))
        table("People's Daily", HEADER, peoples_daily(Path(split), Path(data), trained, folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
