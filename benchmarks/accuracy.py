"""Segmenting and tagging, beside peers.

    python -m benchmarks.accuracy SPLIT DATA

DATA is the folder of downloaded corpora. A language whose files it lacks is left out.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from pathlib import Path

import multigram
from benchmarks.corpora import read
from benchmarks.report import table
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.files.corpus import Sentence
from multigram.files.packaged import packaged_file

HEADER = ("system", "word F1", "unknown words, %", "their recall", "word+tag F1", "tag accuracy")
NARROW = {code: code - 0xFEE0 for code in range(0xFF10, 0xFF5B) if chr(code).isalnum()}


def ours(name: str, model: multigram.Model, gold: list[Sentence], tags: bool = True) -> list[object]:
    figures = evaluate_segmenter(model._core.decoder, gold)
    return [name, *(figures[key] for key in ("f1", "unknown_rate", "unknown_recall"))] + [
        figures[key] if tags else None for key in ("tagged_f1", "tag_accuracy")
    ]


def peer(name: str, cut: Callable[[str], list[str]], gold: list[Sentence], joiner: str = "") -> list[object]:
    def spans(words: list[str]) -> set[tuple[int, int]]:
        sizes = (len("".join(word.split())) for word in words)
        return set(pairwise(accumulate(filter(None, sizes), initial=0)))

    pairs = [(spans(sentence.words), spans(cut(joiner.join(sentence.words)))) for sentence in gold]
    return [name, 200 * sum(len(a & b) for a, b in pairs) / sum(len(a) + len(b) for a, b in pairs), *[None] * 4]


def chinese(split: Path) -> Iterator[list[object]]:
    import jieba
    import rjieba

    jieba.setLogLevel(logging.ERROR)
    test, tagged, raw = read(split / "test.tagged"), split / "train.tagged", split / "train.txt"
    narrow = [Sentence([word.translate(NARROW) for word in words], tags) for words, tags in test]
    yield ours("tagged text, order 1 (the default)", model := multigram.train(tagged=tagged), test)
    yield ours("the same, on ASCII digits and letters", model, narrow)
    for order in (2, 3):
        yield ours(f"tagged text, order {order}", multigram.train(tagged=tagged, order=order), test)
    yield ours("words without tags", multigram.train(segmented=split / "train.words"), test, False)
    words = split / "lexicon.txt"
    yield ours("word list and raw text, EM", multigram.train(lexicon=words, raw=raw, jobs=2), test, False)
    yield ours("the same, `--longest-match`", multigram.train(lexicon=words, raw=raw, longest_match=True), test, False)
    yield ours(
        "lexicon with counts and tags, and raw text, EM",
        multigram.train(lexicon=split / "lexicon.tagged", raw=raw, jobs=2),
        test,
    )
    yield peer("jieba (another word standard)", jieba.lcut, narrow)
    yield peer("rjieba (another word standard)", rjieba.cut, narrow)


def others(data: Path) -> Iterator[list[object]]:
    if (train := data / "vi_vtb-ud-train.conllu").exists():
        from pyvi import ViTokenizer

        dev, words = read(data / "vi_vtb-ud-dev.conllu", "vi"), packaged_file("pyvi", "pyvi/models/words.txt")
        yield ours(
            "Vietnamese, with pyvi's word list", multigram.train(language="vi", tagged=train, lexicon=words), dev
        )
        yield peer(
            "Vietnamese, pyvi", lambda line: [w.replace("_", " ") for w in ViTokenizer.tokenize(line).split()], dev, " "
        )
    if (train := data / "km-khpos-train.txt").exists():
        yield ours("Khmer", multigram.train(language="km", tagged=train), read(data / "km-khpos-dev.txt", "km"))


def main(split: str, data: str) -> None:
    table("Chinese, on test", HEADER, chinese(Path(split)))
    table("Other languages, on dev", HEADER, others(Path(data)))


if __name__ == "__main__":
    main(*sys.argv[1:])
