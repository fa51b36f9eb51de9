"""The best path through a very long line, found in overlapping windows so that memory does not grow with the line."""

from collections.abc import Callable

import numpy as np

from multigram.fst.arrays import Array, copy_of, joined
from multigram.fst.lattice import CUT, GLUE, PATH, Paths, Text

WINDOW = 20_000  # units
_OVERLAP = 200


def best_in_windows(best: Callable[[Text], Paths], line: Text) -> Paths:
    """For one line with its END. Paths are spliced at a cut that both have, far from the ends of both windows.

    So far from its ends a path does not depend on them. The cost of the whole is not worked out.
    """
    units = line.units
    cuts = np.flatnonzero(units["gap"] != GLUE)
    parts: list[Array] = []
    start = end = 0
    while end < len(units) - 1:
        end = int(cuts[min(int(np.searchsorted(cuts, max(start + WINDOW, end + 1))), len(cuts) - 1)])
        window = line.take(np.append(np.arange(start, end), len(units) - 1), np.array([0, end - start + 1]))
        window.units["gap"][0] = CUT
        paths, steps = best(window)
        if not len(paths):
            return Paths(paths, steps)
        steps["start"] += start
        steps["end"] += start
        if parts:
            common = np.intersect1d(parts[-1]["start"], steps["start"])
            splice = common[len(common) // 2]
            parts[-1], steps = parts[-1][parts[-1]["start"] < splice], steps[steps["start"] >= splice]
        parts.append(copy_of(steps))
        start = int(steps["start"][max(int(np.searchsorted(steps["start"], end - _OVERLAP)) - 1, 0)])
    steps = joined(parts)
    return Paths(np.array([(0, 0, len(steps), np.nan, 0)], PATH), steps)
