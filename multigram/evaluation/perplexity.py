"""Perplexity per unit."""

import math
import threading
from collections.abc import Iterable

import numpy as np

from multigram.evaluation import Figures
from multigram.io.lines import batches
from multigram.results import Score
from multigram.segmentation.search.decoder import Decoder


class Perplexity:
    """Per unit, over the lines that have a path. As in Law and Chan, the end of a line has a cost but is no unit."""

    def __init__(self) -> None:
        self._sums, self._lock = np.zeros(5), threading.Lock()

    def add(self, scores: list[Score]) -> None:
        """Take in some lines. Blank ones count for nothing."""
        rows = [(0, 0, 0, 0, 1) if score.best == -math.inf else (*score, 1, 0) for score in scores if score.units]
        with self._lock:
            self._sums += np.sum(rows, axis=0)

    def figures(self) -> Figures:
        """The totals so far."""
        best, total, units, lines, pathless = self._sums.tolist()
        by_best, by_total = (math.exp(min(-value / units, 700)) if units else None for value in (best, total))
        counts = {"lines": int(lines), "units": int(units), "lines_without_path": int(pathless)}
        return {**counts, "perplexity": by_total, "best_path_perplexity": by_best}


def perplexity_of(decoder: Decoder, lines: Iterable[str]) -> Figures:
    """The perplexities of raw lines."""
    perplexity = Perplexity()
    for batch in batches(lines, 8000):
        perplexity.add(decoder.scores(decoder.segmenter.read(batch)))
    return perplexity.figures()
