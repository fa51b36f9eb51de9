"""Putting together the paths of searches that each took some lines of a batch."""

import numpy as np

from multigram.fst.arrays import Array, copy_of, joined, offsets, ranges
from multigram.fst.lattice import Paths, Text


def returned(found: Paths, text: Text, lines: Array, kept: Array | None = None) -> Paths:
    """Those `kept` of the paths found for `text.select(lines)`, with their lines and positions in `text`."""
    kept = np.ones(len(lines), bool) if kept is None else kept
    if kept.all() and len(lines) == len(text.bounds) - 1:
        return found
    (paths, steps), sizes = found, np.diff(text.bounds)[lines]
    shifts = (text.bounds[lines] - offsets(sizes)[:-1]).astype(np.int32)
    shift = np.repeat(shifts, sizes).take(steps["start"])  # By position, since steps need not lie in order of line.
    steps["start"] += shift
    steps["end"] += shift
    paths = paths[kept[paths["line"]]]
    paths["line"] = lines[paths["line"]]
    return Paths(paths, steps)


def taken(found: Paths, text: Text, lines: Array) -> tuple[Text, Paths]:
    """The inverse of `returned`, where each line has one path: `text.select(lines)`, and its paths."""
    some, paths = text.select(lines), found.paths[lines]
    picks, owners = ranges(paths["first"], paths["last"])
    steps, bounds = found.steps.take(picks), offsets(paths["last"] - paths["first"])
    shift = (some.bounds[:-1] - text.bounds[lines])[owners].astype(np.int32)
    steps["start"] += shift
    steps["end"] += shift
    paths["line"], paths["first"], paths["last"] = np.arange(len(lines)), bounds[:-1], bounds[1:]
    return some, Paths(paths, steps)


def in_text(edges: Array, positions: Array) -> Array:
    """The edges of a lattice whose positions a rule has split, with their positions in the text."""
    edges = copy_of(edges)
    edges["start"], edges["end"] = positions[edges["start"]], positions[edges["end"]]
    return edges


def in_order(parts: list[Paths]) -> Paths:
    """The paths of several searches, in order of line. Their steps stay where they are, among some unused ones."""
    if len(parts) == 1:
        return parts[0]
    paths = np.concatenate([part.paths for part in parts])
    shift = np.repeat(offsets([len(part.steps) for part in parts])[:-1], [len(part.paths) for part in parts])
    paths["first"] += shift
    paths["last"] += shift
    return Paths(paths[np.argsort(paths["line"], kind="stable")], joined([part.steps for part in parts]))


def distinct(found: Paths, entry_tags: Array | None) -> Paths:
    """The first of each set of equal paths, with the posterior of them all."""
    paths, steps = found
    marks = np.stack([steps["end"], steps["end"] if entry_tags is None else entry_tags[steps["entry"]]], axis=1)
    firsts: dict[tuple[int, bytes], int] = {}
    equals = [
        firsts.setdefault((line, marks[first:last].tobytes()), at)
        for at, (line, first, last, _, _) in enumerate(paths.tolist())
    ]
    paths["posterior"] = np.bincount(np.array(equals, int), paths["posterior"], len(paths))
    return Paths(paths[list(firsts.values())], steps)
