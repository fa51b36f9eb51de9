"""Summing counts that may not fit in memory, by sorted runs on disk."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, offsets
from multigram.lm.counts import Counts, merge

_OVERHEAD = 8  # Merging holds several copies of its tables and their sort keys, and the process needs room of its own.


class _Run(NamedTuple):
    """Sorted counts in two files."""

    stem: Path
    widths: tuple[int, int]
    bounds: Array  # [words + 1]: the rows whose n-grams start with each word

    def read(self, low: int, high: int) -> Counts:
        first, last = (int(self.bounds[min(word, len(self.bounds) - 1)]) for word in (low, high))

        def rows(suffix: str, dtype: str, width: int) -> Array:
            offset = first * width * np.dtype(dtype).itemsize
            return np.fromfile(self.stem.with_suffix(suffix), dtype, (last - first) * width, "", offset).reshape(
                -1, width
            )

        return Counts(rows(".grams", "i4", self.widths[0]), rows(".values", "f8", self.widths[1]))


def summed(parts: Iterable[Counts], memory: int, folder: Path) -> Iterator[Counts]:
    """The sum of sorted tables, in sorted pieces. No piece comes before all parts have been read."""
    budget, runs = memory // _OVERHEAD, list[_Run]()
    waiting: list[Counts] = []
    for part in parts:
        waiting.append(part)
        if sum(map(_bytes, waiting)) > budget:
            waiting = [merge(waiting)]
            if _bytes(waiting[0]) > budget // 2:
                runs.append(_write(waiting.pop(), folder / str(len(runs))))
    if not runs:
        yield from [merge(waiting)] if waiting else []
        return
    if waiting:
        runs.append(_write(merge(waiting), folder / str(len(runs))))
        waiting.clear()
    words = max(len(run.bounds) for run in runs)
    rows = np.sum([np.pad(run.bounds, (0, words - len(run.bounds)), "edge") for run in runs], axis=0)
    pieces = rows * (4 * runs[0].widths[0] + 8 * runs[0].widths[1]) // max(budget, 1)
    for low, high in pairwise([*np.flatnonzero(np.diff(pieces, prepend=-1)).tolist(), words]):
        yield merge([run.read(low, high) for run in runs])


def _bytes(counts: Counts) -> int:
    return counts.grams.nbytes + counts.values.nbytes


def _write(counts: Counts, stem: Path) -> _Run:
    stem.with_suffix(".grams").write_bytes(counts.grams.data)
    stem.with_suffix(".values").write_bytes(counts.values.data)
    return _Run(stem, (counts.grams.shape[1], counts.values.shape[1]), offsets(np.bincount(counts.grams[:, 0])))
