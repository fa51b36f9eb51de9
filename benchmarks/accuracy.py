"""Segmenting and tagging Chinese, beside peers.

    python -m benchmarks.accuracy SPLIT DATA

DATA is the folder of downloaded corpora. Whatever needs a file that it lacks is left out.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import multigram
from benchmarks.corpora import halves, read, test_half
from benchmarks.entities import KINDS, Title, entity_shares, read_titles
from benchmarks.report import table, word_f1
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.io.text.corpus import Sentence
from multigram.io.text.texts import TextReader

HEADER = ("system", "word F1", "unknown words, %", "their recall", "word+tag F1", "tag accuracy")
NARROW = {code: code - 0xFEE0 for code in range(0xFF10, 0xFF5B) if chr(code).isalnum()}
FLATTERED = " †"  # jieba's counts are said to come in part from People's Daily of 1998, so from our test part too.
DOMAINS = {
    "patents": "zh-patents-dev.txt",
    "novel": "zh-novel-dev.txt",
    "medical forum": "zh-forum-dev.txt",
    "GSD, Simplified": "zh_gsdsimp-ud-dev.conllu",
    "GSD, Traditional": "zh_gsd-ud-dev.conllu",
}


def ours(name: str, model: multigram.Model, gold: list[Sentence], tags: bool = True) -> list[object]:
    figures = evaluate_segmenter(model._core.decoder, gold)
    return [name, *(figures[key] for key in ("f1", "unknown_rate", "unknown_recall"))] + [
        figures[key] if tags else None for key in ("tagged_f1", "tag_accuracy")
    ]


def peer(name: str, cut: Callable[[str], list[str]], gold: list[Sentence]) -> list[object]:
    return [name, word_f1(cut, gold), *[None] * 4]


def chinese(split: Path) -> Iterator[list[object]]:
    import jieba
    import rjieba

    test, tagged, raw = read(split / "test.tagged"), split / "train.tagged", split / "train.txt"
    narrow = [Sentence([word.translate(NARROW) for word in words], tags) for words, tags in test]
    weighted = multigram.train(tagged=tagged, discriminative=True)
    yield ours("tagged text, `--discriminative`" + FLATTERED, weighted, test)
    yield ours("the same, on ASCII digits and letters" + FLATTERED, weighted, narrow)
    second = multigram.train(tagged=tagged, discriminative=True, order=2)
    yield ours("the same, `--order 2`" + FLATTERED, second, test)
    alone = multigram.train(tagged=tagged, discriminative=True, dictionaries=False)
    yield ours("tagged text, `--discriminative --no-dictionaries`", alone, test)
    yield ours("tagged text, order 1", multigram.train(tagged=tagged), test)
    for order in (2, 3):
        yield ours(f"tagged text, order {order}", multigram.train(tagged=tagged, order=order), test)
    yield ours("words without tags", multigram.train(segmented=split / "train.words"), test, False)
    words, em = split / "lexicon.txt", {"raw": raw, "estimator": "smoothed", "jobs": 2}
    yield ours("word list alone", multigram.train(lexicon=words), test, False)
    yield ours("word list and raw text", multigram.train(lexicon=words, raw=raw, jobs=2), test, False)
    yield ours("the same by EM, `--estimator smoothed`", multigram.train(lexicon=words, **em), test, False)
    yield ours("the same, `--longest-match`", multigram.train(lexicon=words, raw=raw, longest_match=True), test, False)
    counted = multigram.train(lexicon=split / "lexicon.tagged", **em)
    yield ours("lexicon with counts and tags, and raw text, by EM", counted, test)
    yield peer("jieba (another word standard)", jieba.lcut, narrow)
    yield peer("rjieba (another word standard)", rjieba.cut, narrow)


def domains(golds: list[list[Sentence]]) -> Iterator[list[object]]:
    import jieba
    import rjieba

    for name, options in {
        "the default model": {},
        "the same, `--join-names`": {"join_names": True},
        "its HMM alone, `--generative`": {"generative": True},
    }.items():
        model = multigram.load(**options)
        yield [name, *(word_f1(model.segment, gold) for gold in golds)]
    for name, cut in {"jieba": jieba.lcut, "rjieba": rjieba.cut}.items():
        yield [name, *(word_f1(cut, gold) for gold in golds)]


def titles(data: Path, kinds: list[str]) -> Iterator[list[object]]:
    """Each kind has a column for its test half, and one for the whole file."""
    import jieba

    default, golds = multigram.load(), [read_titles(data / f"zh-{kind}-dev.jsonl") for kind in kinds]

    def shares(cut: Callable[[str], list[str]], gold: list[Title]) -> list[object]:
        return [entity_shares(part, [cut(title.text) for title in part]) for part in (halves(gold)[1], gold)]

    def adapted_shares(gold: list[Title], raw: list[Path]) -> list[object]:
        """As `segment --adapt` on the raw files and the titles together."""
        lines = [*TextReader().lines("reading", raw), *(title.text for title in gold)]
        return shares(default.adapt(lines, jobs=2).segment, gold)

    yield ["the default model", *(cell for gold in golds for cell in shares(default.segment, gold))]
    yield ["`--adapt`, on the titles alone", *(cell for gold in golds for cell in adapted_shares(gold, []))]
    raws = [data / f"zh-{kind}-raw.txt.xz" for kind in kinds]
    if all(raw.exists() for raw in raws):
        cells = (cell for gold, raw in zip(golds, raws) for cell in adapted_shares(gold, [raw]))
        yield ["`--adapt`, with 0.9M raw characters", *cells]
    yield ["jieba", *(cell for gold in golds for cell in shares(jieba.lcut, gold))]


def main(split: str, data: str) -> None:
    import jieba

    jieba.setLogLevel(logging.ERROR)
    folder = Path(data)
    if golds := {name: test_half(folder / file) for name, file in DOMAINS.items() if (folder / file).exists()}:
        table("Word F1 on other Chinese text, test halves", ("system", *golds), domains(list(golds.values())))
    if kinds := [kind for kind in KINDS if (folder / f"zh-{kind}-dev.jsonl").exists()]:
        header = ("system", *(f"{kind}, {part}" for kind in kinds for part in ("test half", "all")))
        table("Entities in titles: % crossed, % whole", header, titles(folder, kinds))
    table("People's Daily test († flattered by jieba's list)", HEADER, chinese(Path(split)))


if __name__ == "__main__":
    main(*sys.argv[1:])
