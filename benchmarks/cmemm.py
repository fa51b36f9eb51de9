"""Xiao, Liu and Wang (2007): the C-MEMM's Tables 6 to 10, against a word bigram, on pinyin with tones.

    python -m benchmarks.cmemm SPLIT DATA

The baseline is smoothed by Kneser-Ney where the paper adds a constant, and all systems share the corpus's words.
Each C-MEMM is shown as the paper has it and, in brackets, with an exponent on its factors that is chosen on dev.
"""

import sys
import time
from pathlib import Path

from benchmarks.corpora import lines_of, read
from benchmarks.pinyin import errors
from benchmarks.report import rate, table
from multigram.conversion.memm import membership_of, with_memm
from multigram.conversion.search import Conversion, Tuning
from multigram.conversion.training import gather_clauses, train_converter, with_classes
from multigram.evaluation.conversion import clauses_of
from multigram.files.hierarchy import read_thesaurus

WEIGHTS = (0.15, 0.3, 0.5)


def main(split: str, data: str) -> None:
    clauses = gather_clauses(read(Path(split, "train.tagged")), [])
    dev, test = (clauses_of(lines_of(Path(split, f"{part}.txt"))) for part in ("dev", "test"))
    bigram = train_converter(clauses, order=2)

    def error(converter, method, part=test, **tuning):
        return rate(*errors(Conversion(converter, method, tuning=Tuning(**tuning)), part, "tones"))

    def row(name, kind, thesaurus):
        members = membership_of(kind, bigram, clauses, thesaurus)
        mixed = with_classes(bigram, clauses, members.commonest)
        share = min((0.1, 0.2, 0.35), key=lambda share: error(mixed, "mixed", dev[::3], class_share=share))
        cells = [name, int(members.classes.max()), error(mixed, "mixed", class_share=share)]
        for template in (1, 2):
            started = time.perf_counter()
            memm = with_memm(bigram, clauses, kind, thesaurus, template, jobs=2)
            seconds = time.perf_counter() - started
            weight = min(WEIGHTS, key=lambda weight: error(memm, "memm", dev[::3], memm_weight=weight))
            cells.append(
                f"{error(memm, 'memm', memm_weight=1):.2f} ({error(memm, 'memm', memm_weight=weight):.2f} at {weight})"
            )
        return [*cells, round(seconds)]

    table("The baseline", ("model", "errors, %"), [["word bigram", error(bigram, "ngram")]])
    header = ("classes", "number", "class n-gram", "C-MEMM-1", "C-MEMM-2", "seconds to train C-MEMM-2")
    if (cilin := Path(data, "cilin.txt")).exists():
        rows = (row(f"Cilin, layer {layer}", "thesaurus", read_thesaurus(cilin, None, layer)) for layer in (1, 2, 3))
        table("Tables 6 and 9, hard classes from a thesaurus: errors, %", header, rows)
    kinds = {"tags, soft": "soft", "commonest tag": "tags", "induced": "clusters"}
    table("Tables 7, 8 and 10, other classes: errors, %", header, (row(name, kind, []) for name, kind in kinds.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
