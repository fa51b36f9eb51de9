"""Xiao, Liu and Wang (2007): the C-MEMM's Tables 6 to 10, against a word bigram, on pinyin with tones.

    python -m benchmarks.cmemm SPLIT DATA

The paper's bigram has additive smoothing, with a constant that it does not give. So every system is built on three
bigrams: one that adds 1, one that adds the constant that is best on dev, and Kneser-Ney's. All have the same words.
Each C-MEMM is shown as the paper has it, and the second also with an exponent on its factors that is chosen on dev.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.corpora import lines_of, read
from benchmarks.pinyin import errors, trust_tones
from benchmarks.report import rate, table
from multigram.conversion.building.dictionaries import dictionary_of
from multigram.conversion.building.models import converter_over
from multigram.conversion.converter import Converter
from multigram.conversion.search import Conversion, Tuning
from multigram.evaluation.conversion import clauses_of
from multigram.fst.acceptor import Acceptor
from multigram.fst.arrays import locate
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.hierarchy import read_thesaurus
from multigram.lm.classes import Pairs, estimate_class_bigram
from multigram.lm.ngram.model import NgramModel, stored_cost
from multigram.lm.ngram.smoothing import uniform
from multigram.lm.ngram.words import START, STOP
from multigram.training.converter.clauses import clauses_of_sentences
from multigram.training.converter.counting import summed_tallies, tally_of
from multigram.training.converter.estimation import sources_of
from multigram.training.converter.memm import membership_of, with_memm

CONSTANTS = (0.1, 0.01, 0.001, 0.0001)
SHARES = (0.2, 0.5, 0.8)  # of the class n-gram
EXPONENTS = (0.15, 0.3, 0.6)


def additive_bigram(bigram: NgramModel, pairs: Pairs, constant: float) -> NgramModel:
    """P(w | v) = (C(v, w) + constant) / (C(v) + constant * words), with the n-grams of a bigram of the same text."""
    size, listed = len(bigram.words), bigram.levels[1]
    left = np.where(pairs.left == STOP, START, pairs.left)
    counts = np.zeros(len(listed.words))
    counts[locate(listed.prefixes.astype(np.int64) * size + listed.words, left * size + pairs.right)] = pairs.counts
    added = constant * (size - 1)  # START is never predicted.
    totals = np.bincount(left, pairs.counts, size) + added
    costs = [stored_cost(uniform(size)), stored_cost((counts + constant) / totals[listed.prefixes])]
    return NgramModel(bigram.words, bigram.levels, costs, [stored_cost(added / totals)])


class Experiment:
    """The training text, its bigrams, and the clauses to convert."""

    def __init__(self, split: str) -> None:
        clauses = clauses_of_sentences(read(Path(split, "train.tagged")))
        tally = summed_tallies([tally_of(clauses)])
        self.sources = sources_of([tally], dictionary_of([], installed=False, text_words=tally.words))
        self.clauses, self.bigram = clauses._replace(words=self.sources.words), self.sources.ngrams(order=2)
        self.converter = converter_over(self.bigram, self.sources.readings)
        dev, self.test = (clauses_of(lines_of(Path(split, f"{part}.txt"))) for part in ("dev", "test"))
        self.dev = dev[::3]
        best = min(CONSTANTS, key=lambda added: self.error(self.converter, self.additive(added), "ngram", self.dev))
        self.baselines = {f"additive, {added:g}": self.additive(added) for added in (1, best)}
        self.baselines["Kneser-Ney"] = self.converter.acceptor

    def additive(self, constant: float) -> Acceptor:
        """Pruning keeps Kneser-Ney's unigrams as its guide, since uniform ones would cause search errors."""
        acceptor = additive_bigram(self.bigram, self.sources.pairs, constant).acceptor()
        return replace(acceptor, priors=self.converter.acceptor.priors)

    def error(self, converter: Converter, bigram: Acceptor, method: str, clauses: list[str], **tuning: float) -> float:
        conversion = Conversion(replace(converter, acceptor=bigram), method, tuning=Tuning(beam=9.0, **tuning))
        return rate(*errors(conversion, clauses, "tones"))

    def tuned(
        self, converter: Converter, bigram: Acceptor, method: str, setting: str, values: tuple[float, ...]
    ) -> tuple[float, float]:
        """The errors on test with the value of a setting that is best on dev, and that value."""
        best = min(values, key=lambda value: self.error(converter, bigram, method, self.dev, **{setting: value}))
        return self.error(converter, bigram, method, self.test, **{setting: best}), best

    def rows(self, name: str, kind: str, thesaurus: list[Entry]) -> list[list[object]]:
        """One for each baseline."""
        members = membership_of(kind, self.sources, self.clauses, thesaurus)
        classes = estimate_class_bigram(self.sources.pairs, members.commonest, self.sources.word_weights())
        mixed = replace(self.converter, bigram=classes)
        first = with_memm(self.converter, self.sources, self.clauses, members, 1, jobs=2)
        started = time.process_time()
        second = with_memm(self.converter, self.sources, self.clauses, members, 2, jobs=2)
        seconds, rows = round(time.process_time() - started), []
        for baseline, bigram in self.baselines.items():
            class_ngram, _ = self.tuned(mixed, bigram, "mixed", "class_share", SHARES)
            plain = [self.error(memm, bigram, "memm", self.test, memm_weight=1) for memm in (first, second)]
            damped = "{:.2f} at {}".format(*self.tuned(second, bigram, "memm", "memm_weight", EXPONENTS))
            rows.append([name, int(members.classes.max()), baseline, class_ngram, *plain, damped, seconds])
        return rows


def main(split: str, data: str) -> None:
    trust_tones()
    run = Experiment(split)
    baselines = ([name, run.error(run.converter, bigram, "ngram", run.test)] for name, bigram in run.baselines.items())
    table("The baselines", ("word bigram", "errors, %"), baselines)
    systems = "class n-gram", "C-MEMM-1", "C-MEMM-2", "C-MEMM-2 with an exponent"
    header = "classes", "number", "bigram", *systems, "CPU seconds to train C-MEMM-2"
    kinds = {"tags, soft": "soft", "commonest tag": "tags", "induced": "clusters"}
    rows = (row for name, kind in kinds.items() for row in run.rows(name, kind, []))
    table("Tables 7, 8 and 10, classes from the corpus: errors, %", header, rows)
    if (cilin := Path(data, "cilin.txt")).exists():
        layers = {f"Cilin, layer {layer}": read_thesaurus(cilin, None, layer) for layer in (1, 2, 3)}
        rows = (row for name, thesaurus in layers.items() for row in run.rows(name, "thesaurus", thesaurus))
        table("Tables 6 and 9, hard classes from a thesaurus: errors, %", header, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
