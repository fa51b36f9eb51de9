"""Segmenting and tagging in every language but Chinese, beside peers.

    python -m benchmarks.languages DATA [LANGUAGE ...]

DATA is the folder of downloaded corpora. A language whose files it lacks is left out, and so is a peer that is not
installed. Figures are of the test half of each dev part, and every system gets the same lines.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import multigram
from benchmarks.corpora import read, test_half, write
from benchmarks.report import table, word_f1
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.io.packaged import packaged_file
from multigram.io.text.corpus import Sentence, WrittenSentence
from multigram.training.defaults.cache import DEFAULT_LANGUAGES
from multigram.training.defaults.wordlists import listed_words

Cut = Callable[[str], list[str]]
PYVI_WORDS = "pyvi", "pyvi/models/words.txt"


def icu(language: str) -> Cut:
    from icu4py.breakers import WordBreaker

    return lambda line: list(WordBreaker(line, language))


def mecab(_: str) -> Cut:
    import fugashi
    import unidic_lite

    tagger = fugashi.GenericTagger(f'-r "{unidic_lite.DICDIR}/mecabrc" -d "{unidic_lite.DICDIR}"')
    return lambda line: [word.surface for word in tagger(line)]


def khmercut(_: str) -> Cut:
    from khmercut import tokenize

    return tokenize


def laonlp(_: str) -> Cut:
    from laonlp.tokenize import word_tokenize

    return word_tokenize


def pythainlp(_: str) -> Cut:
    from pythainlp.tokenize import word_tokenize

    return word_tokenize


def pyvi(_: str) -> Cut:
    from pyvi import ViTokenizer

    return lambda line: [word.replace("_", " ") for word in ViTokenizer.tokenize(line).split()]


class Corpus(NamedTuple):
    language: str
    files: str  # with {} for train or dev
    peers: dict[str, Callable[[str], Cut]]


CORPORA = {
    "ja": Corpus("Japanese", "ja-gsd-{}.txt", {"MeCab with unidic-lite": mecab, "ICU": icu}),
    "km": Corpus("Khmer", "km-khpos-{}.txt", {"khmercut": khmercut, "ICU": icu}),
    "lo": Corpus("Lao", "lo-yunshan-{}.txt", {"LaoNLP": laonlp, "ICU": icu}),
    "my": Corpus("Burmese", "my-mypos-{}.txt", {"ICU": icu}),
    "th": Corpus("Thai", "th_tud-ud-{}.conllu", {"PyThaiNLP's newmm": pythainlp, "ICU": icu}),
    "vi": Corpus("Vietnamese", "vi_vtb-ud-{}.conllu", {"pyvi": pyvi}),
}


def lexicon_of(code: str, folder: Path) -> Path | None:
    """The word list that `make` trains the language with."""
    if code == "lo":
        return write(folder / "lo.words", [entry.word for entry in listed_words(code)])
    packaged = {"th": ("pythainlp", "pythainlp/corpus/words_th.txt"), "vi": PYVI_WORDS}.get(code)
    return packaged and packaged_file(*packaged)


def untagged(sentence: Sentence) -> Sentence:
    """The words, with the spaces between them if the corpus tells those."""
    plain = WrittenSentence(sentence.words, [])
    plain.text = sentence.text if isinstance(sentence, WrittenSentence) else "".join(sentence.words)
    return plain


def scores(model: multigram.Model, gold: list[Sentence], tags: bool = True) -> list[object]:
    figures = evaluate_segmenter(model._core.decoder, gold if tags else [untagged(sentence) for sentence in gold])
    return [figures["f1"], figures["tagged_f1"] if tags else None]


def systems(code: str, data: Path, folder: Path) -> Iterator[list[object]]:
    corpus, lexicon = CORPORA[code], lexicon_of(code, folder)
    gold = test_half(data / corpus.files.format("dev"), code)
    options: dict[str, Any] = {"language": code, "tagged": data / corpus.files.format("train"), "discriminative": True}
    yield [f"`make {code}`", *scores(multigram.train(lexicon=lexicon or [], **options), gold)]
    if lexicon:
        yield ["the same without its word list", *scores(multigram.train(**options), gold)]
    if code in DEFAULT_LANGUAGES:
        yield ["the default model", *scores(multigram.load(language=code), gold, tags=False)]
    for name, load in corpus.peers.items():
        try:
            yield [name, word_f1(load(code), gold, code), None]
        except ImportError:
            print(f"{name} is not installed", file=sys.stderr)


def vietnamese_coverage(data: Path) -> Iterator[list[object]]:
    """How far each source of words agrees with the test half on what a compound is. Names are left out."""
    files = CORPORA["vi"].files
    gold = [[word.lower() for word in sentence.words] for sentence in test_half(data / files.format("dev"), "vi")]
    cased = (word for sentence in test_half(data / files.format("dev"), "vi") for word in sentence.words)
    compounds = Counter(word for word in cased if " " in word and word.islower())
    pairs = Counter(f"{first} {second}" for words in gold for first, second in pairwise(words))
    trained = {word.lower() for sentence in read(data / files.format("train"), "vi") for word in sentence.words}
    listed = set(packaged_file(*PYVI_WORDS).read_text("utf-8").lower().split("\n"))
    for name, words in {"pyvi's list": listed, "the train part": trained}.items():
        whole, parted = (sum(counts[word] for word in words) for counts in (compounds, pairs))
        yield [name, 100 * whole / compounds.total(), 100 * parted / (whole + parted)]


def main(data: str, *codes: str) -> None:
    present = [code for code in codes or CORPORA if Path(data, CORPORA[code].files.format("train")).exists()]
    with tempfile.TemporaryDirectory() as folder:
        rows = ([CORPORA[code].language, *row] for code in present for row in systems(code, Path(data), Path(folder)))
        table("Other languages, on the test halves", ("language", "system", "word F1", "word+tag F1"), rows)
    if "vi" in present:
        header = "words of", "compounds that it has, %", "its compounds that the treebank parts, %"
        table("Vietnamese compounds in the test half", header, vietnamese_coverage(Path(data)))


if __name__ == "__main__":
    main(*sys.argv[1:])
