"""Tables, plots and intervals."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from multigram.evaluation.segmentation import raw_line
from multigram.fst.arrays import Array
from multigram.grammars.languages.language import language_named
from multigram.io.text.corpus import Sentence

_RESAMPLES = 2000


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}"
    return f"{value:,}" if isinstance(value, int) else "" if value is None else str(value)


def table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is made."""
    print(f"\n### {title}\n\n| {' | '.join(map(cell, header))} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)


def plot(
    path: Path, xs: Sequence[float], xlabel: str, panels: Mapping[str, Mapping[str, Sequence[float]]], log: bool = False
) -> None:
    """Panels side by side, each with named lines. The last panel's names are the legend."""
    from matplotlib.figure import Figure

    figure = Figure((4 * len(panels), 3.6), layout="constrained")
    for axes, (title, lines) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items()):
        for name, ys in lines.items():
            axes.plot(xs, ys, marker="o", markersize=3, label=name)
        axes.set(title=title, xlabel=xlabel, xscale="log" if log else "linear")
        axes.set_xticks(xs, list(map(str, xs)))
        axes.grid(alpha=0.3)
    figure.legend(handles=axes.lines, loc="outside lower center", ncols=int(2.5 * len(panels)), frameon=False)
    figure.savefig(path, dpi=90)


def rate(errors: Array, sizes: Array) -> float:
    """A percentage from the errors and the size of each line."""
    return float(100 * errors.sum() / sizes.sum())


def word_f1(cut: Callable[[str], list[str]], gold: Sequence[Sentence | list[str]], language: str = "zh") -> float:
    """That of any tool's function. It gets each sentence as our models do: with its spaces, if the corpus has them."""

    def spans(words: list[str]) -> set[tuple[int, int]]:
        sizes = (len("".join(word.split())) for word in words)
        return set(pairwise(accumulate(filter(None, sizes), initial=0)))

    sentences = [Sentence(sentence, []) if isinstance(sentence, list) else sentence for sentence in gold]
    lines = [raw_line(sentence, language_named(language)) for sentence in sentences]
    pairs = [(spans(sentence.words), spans(cut(line))) for sentence, line in zip(sentences, lines)]
    return 200 * sum(len(a & b) for a, b in pairs) / sum(len(a) + len(b) for a, b in pairs)


def interval(errors: Array, sizes: Array) -> str:
    """The 95% bootstrap interval of a rate, or of a difference of rates on the same lines."""
    random = np.random.default_rng(0)
    rates = [
        rate(errors[picks], sizes[picks])
        for picks in (random.integers(0, len(sizes), len(sizes)) for _ in range(_RESAMPLES))
    ]
    return "{:.2f} to {:.2f}".format(*np.percentile(rates, [2.5, 97.5]))
