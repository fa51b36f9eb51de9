"""Past Abate et al.: which further segmentations make the best trigram for speech, and which of their n-grams to keep.

    python -m benchmarks.segmentations DATA [CHARACTERS]

The text is the first 4M characters of the news, or so many of the news and the technical articles, counted with
`--spoken`. All models have the words of the first best. Conversion of other text from pinyin with tones is a second
witness.
"""

import logging
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import multigram
from benchmarks.corpora import lines_of, read
from benchmarks.kaldi import Speech
from benchmarks.large_texts import RAW_FILES, opening
from benchmarks.pinyin import errors
from benchmarks.report import rate, table
from multigram.conversion.building.models import converter_of_ngrams
from multigram.conversion.search import Conversion
from multigram.evaluation.conversion import clauses_of
from multigram.fst.lattice import Paths, Text
from multigram.io.lines import read_lines
from multigram.lm.ngram.counts import Counts, merge
from multigram.lm.ngram.interpolation import mix
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.smoothing import estimate
from multigram.lm.ngram.words import Numbering
from multigram.ngrams.counting import count_text
from multigram.ngrams.shards import Counter
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder

TEMPERATURE = 4


class TemperedDecoder(Decoder):
    """Its paths' posteriors are flattened."""

    def nbest(self, text: Text, n: int, tags: bool) -> Paths:
        found = super().nbest(text, n, tags)
        found.paths["posterior"] **= 1 / TEMPERATURE
        return found


def models(lines: list[str]) -> Iterator[tuple[str, NgramModel]]:
    """The first best's model, and then its rivals."""
    decoder, words = multigram.load()._core.decoder, list[str]()  # The words are those of the first count.
    tempered = TemperedDecoder(decoder.segmenter)

    def counted(n: int, method: str, decoder: Decoder = decoder) -> Counts:
        counter = Counter(decoder, 3, n, method, spoken=True)
        counts = merge(list(count_text(counter, lines, own := Numbering(words), Runner(2), 8 << 30)))
        words.extend(() if words else own)
        return counts.where(counts.grams.max(axis=1) < len(words))

    first = estimate(counted(1, "multiple"), words)
    yield "`--nbest 1`", first
    yield "The default: `finer`, 2 segmentations", estimate(counted(2, "finer"), words)
    yield "`finer`, 3 segmentations", (finer := estimate(counted(3, "finer"), words))
    yield "That, mixed equally with `--nbest 1`", mix([first, finer])
    yield "`multiple`, 5 best", (multiple := estimate(counted(5, "multiple"), words))
    yield "That, mixed equally with `--nbest 1`", mix([first, multiple])
    yield "`expected`, 5 best, new n-grams above 0.1", estimate(counted(5, "expected"), words, cutoffs=(0.1, 0.1))
    yield f"`expected`, 5 best, at temperature {TEMPERATURE}", estimate(counted(5, "expected", tempered), words)


def main(folder: str, characters: str = "4000000") -> None:
    logging.disable(logging.WARNING)
    data = Path(folder)
    lines = [line for name in RAW_FILES[:2] for _, line in read_lines(data / name) if line.strip()]
    texts = ["".join(sentence.words) for sentence in read(data / "zh_gsdsimp-ud-dev.conllu")]
    texts += [
        line.replace(" ", "") for name in ("zh-novel-dev.txt", "zh-chat-dev.txt") for line in lines_of(data / name)
    ]
    clauses, rivals = clauses_of(texts), models(opening(lines, int(characters)))
    name, first = next(rivals)
    converter = converter_of_ngrams(first)

    def converted(model: NgramModel) -> float:
        return rate(*errors(Conversion(replace(converter, acceptor=model.acceptor()), "ngram"), clauses, "tones"))

    def rows(speech: Speech) -> Iterator[list[object]]:
        yield [name, sum(first.sizes), speech.first_rate, None, converted(first)]
        for title, model in rivals:
            yield [title, sum(model.sizes), *speech.compare(model), converted(model)]

    with tempfile.TemporaryDirectory() as scratch:
        title = f"Trigrams of {int(characters):,} characters; {sum(map(len, clauses)):,} are converted"
        header = "model", "n-grams", "CER", "less that of the first best", "conversion errors, %"
        table(title, header, rows(Speech(data, first, Path(scratch))))


if __name__ == "__main__":
    main(*sys.argv[1:])
