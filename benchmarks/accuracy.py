"""Segmenting and tagging, beside peers.

    python -m benchmarks.accuracy SPLIT DATA

DATA is the folder of downloaded corpora. Whatever needs a file that it lacks is left out.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import multigram
from benchmarks.corpora import read
from benchmarks.report import table, word_f1
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.io.packaged import JIEBA_WORDS, packaged_file
from multigram.io.text.corpus import Sentence

HEADER = ("system", "word F1", "unknown words, %", "their recall", "word+tag F1", "tag accuracy")
NARROW = {code: code - 0xFEE0 for code in range(0xFF10, 0xFF5B) if chr(code).isalnum()}
FLATTERED = " †"  # jieba's counts are said to come in part from People's Daily of 1998, so from our test part too.
DOMAINS = {
    "patents": "zh-patents-dev.txt",
    "novel": "zh-novel-dev.txt",
    "GSD, Simplified": "zh_gsdsimp-ud-dev.conllu",
    "GSD, Traditional": "zh_gsd-ud-dev.conllu",
}


def ours(name: str, model: multigram.Model, gold: list[Sentence], tags: bool = True) -> list[object]:
    figures = evaluate_segmenter(model._core.decoder, gold)
    return [name, *(figures[key] for key in ("f1", "unknown_rate", "unknown_recall"))] + [
        figures[key] if tags else None for key in ("tagged_f1", "tag_accuracy")
    ]


def peer(name: str, cut: Callable[[str], list[str]], gold: list[Sentence], language: str = "zh") -> list[object]:
    return [name, word_f1(cut, gold, language), *[None] * 4]


def chinese(split: Path) -> Iterator[list[object]]:
    import jieba
    import rjieba

    jieba.setLogLevel(logging.ERROR)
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


def domains(files: list[Path]) -> Iterator[list[object]]:
    import jieba
    import rjieba

    golds, listed = list(map(read, files)), packaged_file(*JIEBA_WORDS)
    for name, options in {
        "the default model": {},
        "the same, `--join-names`": {"join_names": True},
        "its HMM alone, `--generative`": {"generative": True},
        "that HMM with jieba's list as `--lexicon`": {"generative": True, "lexicon": listed},
    }.items():
        model = multigram.load(**options)
        yield [name, *(ours(name, model, gold)[1] for gold in golds)]
    for name, cut in {"jieba": jieba.lcut, "rjieba": rjieba.cut}.items():
        yield [name, *(peer(name, cut, gold)[1] for gold in golds)]


def vietnamese(data: Path) -> Iterator[list[object]]:
    from pyvi import ViTokenizer

    dev, words = read(data / "vi_vtb-ud-dev.conllu", "vi"), packaged_file("pyvi", "pyvi/models/words.txt")
    options = {"language": "vi", "tagged": data / "vi_vtb-ud-train.conllu", "lexicon": words}
    yield ours("Vietnamese, `make vi`", multigram.train(discriminative=True, **options), dev)
    yield ours("the same without weights", multigram.train(**options), dev)
    yield ours("pyvi's word list alone", multigram.train(language="vi", lexicon=words), dev, False)
    yield ours("the default model", multigram.load(language="vi"), dev, False)
    yield peer("pyvi", lambda line: [word.replace("_", " ") for word in ViTokenizer.tokenize(line).split()], dev, "vi")


def khmer(data: Path) -> Iterator[list[object]]:
    dev, options = read(data / "km-khpos-dev.txt", "km"), {"language": "km", "tagged": data / "km-khpos-train.txt"}
    yield ours("Khmer, `make km`", multigram.train(discriminative=True, **options), dev)
    yield ours("the same without weights", multigram.train(**options), dev)


def thai(data: Path) -> Iterator[list[object]]:
    from pythainlp.tokenize import word_tokenize

    dev, words = read(data / "th_tud-ud-dev.conllu", "th"), packaged_file("pythainlp", "pythainlp/corpus/words_th.txt")
    options = {"language": "th", "tagged": data / "th_tud-ud-train.conllu", "lexicon": words}
    yield ours("Thai, `make th`", multigram.train(discriminative=True, **options), dev)
    yield ours("the same without weights", multigram.train(**options), dev)
    yield ours("PyThaiNLP's list without counts alone", multigram.train(language="th", lexicon=words), dev, False)
    yield ours("the default model", multigram.load(language="th"), dev, False)
    yield peer("PyThaiNLP's newmm", word_tokenize, dev, "th")


def main(split: str, data: str) -> None:
    table("Chinese, on test († flattered by jieba's list)", HEADER, chinese(Path(split)))
    files = {name: Path(data, file) for name, file in DOMAINS.items() if Path(data, file).exists()}
    if files:
        table("Word F1 on other Chinese text", ("system", *files), domains(list(files.values())))
    languages = {"vi_vtb-ud-train.conllu": vietnamese, "km-khpos-train.txt": khmer, "th_tud-ud-train.conllu": thai}
    rows = (row for file, measure in languages.items() if Path(data, file).exists() for row in measure(Path(data)))
    table("Other languages, on dev", HEADER, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
