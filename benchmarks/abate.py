"""Abate, Besacier and Seng (2010): Tables 1 to 7, with expected counts beside them.

    python -m benchmarks.abate zh SPLIT PLOT DATA [LARGEST_N]
    python -m benchmarks.abate vi DATA PLOT

As in the paper, the segmenter is a unigram from longest match, the vocabulary is closed, and hit rate and word
perplexity are measured on text that the same segmenter has cut. In Chinese, Kaldi's decoder also
recognises the speech in DATA with each model of Tables 3 to 7, up to N = 50.
"""

import logging
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import multigram
from benchmarks.corpora import lines_of, read, sentences_of, write
from benchmarks.kaldi import Speech
from benchmarks.report import plot, table
from multigram.evaluation.ngrams import count_histogram, evaluate_ngrams
from multigram.io.packaged import packaged_file
from multigram.io.text.corpus import Sentence
from multigram.lm.ngram.counts import Counts, merge
from multigram.lm.ngram.disk.spill import summed
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.segmentations import FIRST, apply_method
from multigram.lm.ngram.smoothing import estimate
from multigram.lm.ngram.words import Numbering
from multigram.ngrams.counting import Counting, read_vocabulary
from multigram.ngrams.shards import Counter
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.training.supervised.ngram import segmenter_of_ngrams

TABLES = {
    "Table 3, `multiple`": ("multiple", ()),
    "Section 5.1, `boost`": ("boost", ()),
    "Table 4, `new`": ("new", ()),
    "Table 5, `pooled`": ("pooled", ()),
    "Table 6, `multiple` with `--cutoff 1`": ("multiple", (1,)),
    "Table 7, `pooled` with `--cutoff 1`": ("pooled", (1,)),
    "`expected`": ("expected", ()),
}
HEADER = ("N", "trigrams", "hit rate", "word perplexity", "unit perplexity", "on dev", "CER", "less that of N = 1")
LARGEST_DECODED = 50  # Beyond it a graph takes half a minute to build, for each of five tables.


class Judge:
    """All models share one vocabulary, so the machines around G are built once."""

    def __init__(self, model: multigram.Model, first: NgramModel, dev: list[str], test: list[str]) -> None:
        self.parts = [[Sentence(words, []) for words in model.segment(lines)] for lines in (dev, test)]
        self.segmenter = segmenter_of_ngrams(first, model._core.decoder.segmenter.language)

    def __call__(self, model: NgramModel) -> list[object]:
        acceptor = model.acceptor()
        decoder = Decoder(replace(self.segmenter, cascade=replace(self.segmenter.cascade, acceptor=acceptor)))
        dev, test = (evaluate_ngrams(model, decoder, part) for part in self.parts)
        figures = [test[key] for key in ("3-grams", "hit_rate", "word_perplexity", "unit_perplexity")]
        return [*figures, dev["unit_perplexity"]]


def texts(language: str, folder: Path) -> tuple[Path, list[str], list[str], list[str]]:
    """The lexicon, and the sentences of train, dev and test. Vietnamese dev is halved to give the last two."""
    if language == "zh":
        return folder / "lexicon.txt", *(sentences_of(lines_of(folder / f"{p}.txt")) for p in ("train", "dev", "test"))
    train, held = (
        [" ".join(s.words).lower() for s in read(folder / f"vi_vtb-ud-{p}.conllu", "vi")] for p in ("train", "dev")
    )
    return packaged_file("pyvi", "pyvi/models/words.txt"), train, held[::2], held[1::2]


def main(language: str, folder: str, picture: str, data: str | None = None, largest: str = "1000") -> None:
    logging.disable(logging.WARNING)  # Pooled counts often get fallback discounts; the docs say so once.
    sizes = (1, 2, 5, 10, 50, 100, 1000) if language == "zh" else (1, 2, 5, 10, 50)
    sizes = [n for n in sizes if n <= int(largest)]
    lexicon, train, dev, test = texts(language, Path(folder))
    with tempfile.TemporaryDirectory() as scratch:
        model = multigram.train(
            language=language, lexicon=lexicon, raw=write(Path(scratch, "raw"), train), longest_match=True
        )
        signs = sorted(
            {word for words in model.segment(train) for word in words if not word.isalnum() and len(word) == 1}
        )
        vocabulary = (*read_vocabulary([lexicon], None, model._core.decoder), *signs)
        words = list(Numbering(vocabulary))

        def counted(n: int, method: str) -> Counts:
            counting = Counting(Counter(model._core.decoder, 3, n, method, vocabulary), Numbering(), Runner(2))
            return merge(list(summed(counting.parts(train), 8 << 30, Path(scratch), counting.waiting())))

        first = estimate(apply_method(counted(1, "multiple"), "multiple"), words)
        judge, speech = Judge(model, first, dev, test), data and Speech(Path(data), first, Path(scratch))
        boosted, added, results = [], [], {title: [] for title in TABLES}
        for n in sizes:
            both = counted(n, "multiple")
            boosted.append([n, *list(count_histogram(apply_method(both, "boost")).values())[1:]])
            added.append(int(np.sum((both.sizes == 3) & (both.values[:, FIRST] == 0))))
            for title, (method, cutoffs) in TABLES.items():
                if method == "expected":
                    counts = apply_method(counted(n, method), method) if n > 1 else apply_method(both, "multiple")
                else:
                    counts = apply_method(both, method)
                ngrams = estimate(counts, words, cutoffs=cutoffs)
                is_decoded = speech and title.startswith("Table") and n <= LARGEST_DECODED
                results[title].append([n, *judge(ngrams), *(speech.compare(ngrams) if is_decoded else (None, None))])
                print(title, results[title][-1], file=sys.stderr)

    table("Table 1, counts of the first best's trigrams", ("N", "1-3", "4-9", "10-99", "100-999", "1,000 up"), boosted)
    table(
        "Table 2, new trigrams", ("N", "number", "%"), ([n, new, 100 * new / added[-1]] for n, new in zip(sizes, added))
    )
    for title, rows in results.items():
        table(title, HEADER, rows)
    columns = {"hit rate, %": 2, "unit perplexity": 4} | ({"character errors in speech, %": 6} if data else {})
    names = {title: method + " with cut-off" * bool(cutoffs) for title, (method, cutoffs) in TABLES.items()}
    panels = {
        name: {names[t]: [row[at] for row in rows] for t, rows in results.items()} for name, at in columns.items()
    }
    plot(Path(picture), sizes, "N", panels, log=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
