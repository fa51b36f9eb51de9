"""Pinyin to characters: the accuracy of each method and model, with and without typos, and the speed.

    python -m benchmarks.conversion SPLIT MODEL DATA [PART...]

MODEL is trained on the split's train, with a C-MEMM. A PART is news, models, typos or speed; without one, all are run.
"""

import math
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

import multigram
from benchmarks.conversion_speed import speed
from benchmarks.corpora import lines_of, read
from benchmarks.pinyin import cached_typed, errors_in, with_typo
from benchmarks.report import rate, table
from multigram.conversion.search import Conversion
from multigram.evaluation.conversion import STYLES, clauses_of, evaluate_converter
from multigram.limits import CONVERSION_METHODS as METHODS
from multigram.loading import load_core

PARTS = ("news", "models", "typos", "speed")
Texts = dict[str, list[str]]  # the clauses of each named text


def accuracy(conversion: Conversion, clauses: list[str], lines: list[str] | None = None) -> float:
    """The percentage of characters that are right. By default the clauses are typed with spaces and no tones."""
    return 100 - rate(*errors_in(conversion, clauses, lines or [cached_typed(one, "toneless") for one in clauses]))


def news(path: str, dev: list[str], test: list[str]) -> None:
    core = load_core(path)
    rows = ([method, *(accuracy(core.conversion(method), part) for part in (dev, test))] for method in METHODS)
    table("People's Daily, from train only: characters right without tones", ("method", "dev", "test"), rows)

    def row(style: str) -> list[object]:
        figures = evaluate_converter(core.conversion(None), test, style, jobs=2)
        return [style, *(figures[key] for key in ("character_accuracy", "top_1", "top_5"))]

    table("The default method on test", ("typed", "characters", "clauses, top 1", "clauses, top 5"), map(row, STYLES))


def models(texts: Texts, libime: Path) -> None:
    def conversions() -> Iterator[tuple[str, Conversion]]:
        yield "the default", load_core().conversion(None)
        if libime.exists():
            yield "libime's trigram alone, by `--lm`", load_core(lm=libime).conversion(None)
            mixed = multigram.train(model="default", pinyin=True, lm=libime)
            yield "the default mixed with libime's trigram", mixed._core.conversion(None)

    rows = ([name, *(accuracy(conversion, text) for text in texts.values())] for name, conversion in conversions())
    table("Outside the news: characters right without tones", ("model", *texts), rows)


def typos(cases: list[tuple[str, Conversion, list[str]]]) -> None:
    """Clean input meets typos only in the lines that are read again, so the baseline is to read none again."""

    def row(name: str, conversion: Conversion, clauses: list[str], style: str) -> list[object]:
        tuning, random = conversion.tuning._replace(suspect_cost=math.inf), Random(0)
        trusting = Conversion(conversion.converter, conversion.method, tuning=tuning)
        clean = [cached_typed(clause, style) for clause in clauses]
        mistyped = [with_typo(line, random) for line in clean]
        without, with_typos = accuracy(trusting, clauses, clean), accuracy(conversion, clauses, clean)
        return [name, style, accuracy(conversion, clauses, mistyped), with_typos, without, without - with_typos]

    header = ("text", "typed", "one typo in each clause", "clean", "clean, expecting no typo", "cost to clean input")
    rows = (row(*case, style) for case in cases for style in ("toneless", "joined"))
    table("Typing typos: characters right", header, rows)


def other_domains(data: Path) -> Texts:
    """Those of the texts that the folder has."""
    texts = {}
    if (wiki := data / "zh_gsdsimp-ud-dev.conllu").exists():
        texts["GSDSimp dev"] = clauses_of("".join(sentence.words) for sentence in read(wiki))
    if (chat := data / "zh-chat-dev.txt").exists():
        texts["chat"] = clauses_of(lines_of(chat))
    return texts


def main(split: str, path: str, data: str, *parts: str) -> None:
    parts = parts or PARTS
    dev, test = (clauses_of(lines_of(Path(split, f"{part}.txt"))) for part in ("dev", "test"))
    texts = other_domains(Path(data))
    if "news" in parts:
        news(path, dev, test)
    if "models" in parts and texts:
        models(texts, Path(data, "libime.arpa.xz"))
    if "typos" in parts:
        default, of_train = load_core().conversion(None), load_core(path).conversion(None)
        cases = [(f"{name}, default model", default, clauses) for name, clauses in texts.items()]
        typos([*cases, ("People's Daily test, from train only", of_train, test)])
    if "speed" in parts:
        speed(multigram.load(), test)


if __name__ == "__main__":
    main(*sys.argv[1:])
