"""The accuracy of each conversion method.

    python -m benchmarks.conversion SPLIT MODEL DATA

MODEL is trained on the split's train, with a C-MEMM.
"""

import sys
from pathlib import Path

import multigram
from benchmarks.corpora import lines_of, read
from benchmarks.pinyin import errors
from benchmarks.report import rate, table
from multigram.evaluation.conversion import STYLES, clauses_of, evaluate_converter
from multigram.fst.limits import CONVERSION_METHODS as METHODS


def main(split: str, path: str, data: str) -> None:
    model = multigram.load(path)
    dev, test = (clauses_of(lines_of(Path(split, f"{part}.txt"))) for part in ("dev", "test"))
    rows = (
        [method, *(100 - rate(*errors(model._core.conversion(method), part)) for part in (dev, test))]
        for method in METHODS
    )
    table("Character accuracy without tones", ("method", "dev", "test"), rows)

    def row(name: str, model: multigram.Model, clauses: list[str], style: str) -> list[object]:
        figures = evaluate_converter(model._core.conversion(None), clauses, style)
        return [name, style, *(figures[key] for key in ("character_accuracy", "top_1", "top_5"))]

    cases = [("test", model, test, style) for style in STYLES]
    if (wiki := Path(data, "zh_gsdsimp-ud-dev.conllu")).exists():
        clauses = clauses_of("".join(sentence.words) for sentence in read(wiki))
        cases += [
            ("GSDSimp dev", model, clauses, "toneless"),
            ("GSDSimp dev, default model", multigram.load(), clauses, "toneless"),
        ]
    header = ("text", "typed", "characters", "clauses, top 1", "clauses, top 5")
    table("The default method", header, (row(*case) for case in cases))


if __name__ == "__main__":
    main(*sys.argv[1:])
