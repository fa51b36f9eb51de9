"""Law and Chan (1996): Table 1, and the homophone test of section 4.3.

    python -m benchmarks.law_chan SPLIT PLOT

As in the paper, the lexicon has each word's count and its tags, but not how the count divides among them.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import multigram
from benchmarks.corpora import lines_of, repeated, sentences_of, write
from benchmarks.report import plot, table
from multigram.conversion.candidates import from_positions
from multigram.evaluation.conversion import right_characters
from multigram.evaluation.perplexity import perplexity_of
from multigram.grammars.pinyin.readings import pronouncer

SHARES = (1 / 64, 1 / 16, 1 / 4, 1)
ITERATIONS = (2, 4, 6, 8)


def models(lexicon: Path, raw: Path, order: int, estimator: str) -> Iterator[multigram.Model]:
    """The model after each number of iterations. Each run resumes from the checkpoint of the one before."""
    options = {"order": order, "estimator": estimator, "early_stop": False, "jobs": 2}
    checkpoint = raw.with_suffix(f".{order}.{estimator}")
    return (
        multigram.train(lexicon=lexicon, raw=raw, iterations=k, checkpoint=checkpoint, **options) for k in ITERATIONS
    )


def homophone_accuracy(model: multigram.Model, method: str, train: list[str], test: list[str]) -> float:
    """Each character is expanded to all characters of the training text that share its syllable and tone."""
    speaker = pronouncer()
    groups = speaker.homophones(sorted(filter(speaker.can_read, set("".join(train)))))
    conversion, right, size = model._core.conversion(method), 0, 0
    for batch in np.array_split(np.array(test, object), max(len(test) // 50, 1)):
        positions = [["".join({c, *groups.get(speaker.usual.get(c, 0), ())}) for c in line] for line in batch]
        for line, paths in zip(batch, conversion.choose([from_positions(list(map(sorted, own))) for own in positions])):
            others = sum(not speaker.can_read(character) for character in line)
            right += right_characters("".join(word.text for path in paths for word in path.words), line) - others
            size += len(line) - others
    return 100 * right / size


def main(split: str, picture: str) -> None:
    train, test = (sentences_of(lines_of(Path(split, f"{part}.txt"))) for part in ("train", "test"))
    sizes, lexicon = [int(share * sum(map(len, train))) for share in SHARES], Path(split, "lexicon.tagged")
    panels: dict[str, dict[str, list[float]]] = {}
    last = {}
    with tempfile.TemporaryDirectory() as folder:
        for estimator, order in [("plain", 1), ("plain", 2), ("smoothed", 1), ("smoothed", 2)]:
            rows, panel = [], panels.setdefault(f"{estimator}, order {order}", {})
            for size in sizes:
                raw, figures = write(Path(folder, f"{size}.txt"), repeated(train, size)), []
                for model in models(lexicon, raw, order, estimator):
                    figures.append(perplexity_of(model._core.decoder, test))
                    last[estimator, order] = model
                panel[f"{size:,}"] = [own["best_path_perplexity"] for own in figures]
                cells = [f"{own['best_path_perplexity']:.1f} ({own['perplexity']:.1f})" for own in figures]
                rows.append([size, *cells, figures[-1]["lines_without_path"]])
            title = f"Table 1, {estimator} estimator, order {order}: test perplexity by the best path (over all paths)"
            table(title, ("characters", *ITERATIONS, "lines without a path"), rows)
    plot(Path(picture), ITERATIONS, "iterations", panels)

    supervised = multigram.train(tagged=Path(split, "train.tagged"), pinyin=True)
    cases = [(f"EM, smoothed, order {order}", last["smoothed", order], "hmm") for order in (1, 2)]
    cases += [("class HMM from tagged text", supervised, "hmm"), ("`mixed` converter", supervised, "mixed")]
    rows = ([name, homophone_accuracy(model, method, train, test)] for name, model, method in cases)
    table("The homophone test", ("model", "characters right, %"), rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
