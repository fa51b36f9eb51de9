"""Searching a segmenter's cascade: the beams, and paths as words."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from multigram.fst.arrays import Array, joined, offsets
from multigram.fst.engine import EXACT, Engine, LazyEngine, engine_named
from multigram.fst.errors import DataError
from multigram.fst.lattice import FREE, SPACE, UNSCORED, Lattice, Paths, Text
from multigram.lm.weights import score_words
from multigram.results import Path, Score, Word, require_paths
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.windows import WINDOW, best_in_windows

BEAM = 8.0  # nats, for the word lattice; the search over G, whose costs are not rough, needs only a part of it
SEARCH_SHARE = 0.75
SUM_BEAM = 14.0  # for probabilities that are summed over paths
MAX_NBEST = 1000
_STEP = 2.0  # Lines whose beams are this close are searched together.
_ROUGHNESS = 3.0  # A path this near the edge of the beam may have lost to pruning.
_WIDEST = 60.0
_SENTENCES = 500  # in a batch


def check_nbest(n: int) -> None:
    """Refuse a number of paths outside the limits."""
    if not 1 <= n <= MAX_NBEST:
        raise DataError(f"the number of paths must be from 1 to {MAX_NBEST:,}, not {n}")


class Decoder:
    """A segmenter on an engine. It may be shared between threads and sent to workers."""

    def __init__(self, segmenter: Segmenter, engine: str = "lazy", beam: float | None = None) -> None:
        beam = BEAM if beam is None else beam
        if not beam > 0:
            raise DataError(f"the beam must be above zero, not {beam}")
        self.segmenter, self.engine_name, self.beam = segmenter, engine, float(beam)
        self.engine: Engine = engine_named(engine)(segmenter.cascade)

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self.segmenter, self.engine_name, self.beam)

    @cached_property
    def generative(self) -> "Decoder":
        """The same search without discriminative weights."""
        plain = Decoder(self.segmenter.generative, self.engine_name, self.beam)
        plain.engine = self.engine  # It is over the same cascade, and may have indexed it already.
        return plain

    @cached_property
    def _untagged(self) -> Array:
        return np.zeros_like(self.segmenter.entry_tags)

    def lattice(self, text: Text, beam: float | None = None, spread: float = EXACT) -> Lattice:
        """The words that each line may hold. Every search of a segmenter starts here.

        An edge is kept if the best path through it is roughly within `beam` nats of the line's best, and if it is
        within `spread` of the best edge with the same span.
        """
        lattice = self.engine.expand(text, self.beam if beam is None else beam, spread)
        if self.segmenter.scorer:
            score_words(self.segmenter.scorer, text, lattice)
        return lattice

    def best(self, text: Text) -> Paths:
        """The best path of every line."""
        long = np.diff(text.bounds) > 2 * WINDOW
        if not long.any():
            return self._best(text)
        parts = [_returned(self._best(text.select(np.flatnonzero(~long))), text, np.flatnonzero(~long))]
        for line in np.flatnonzero(long)[:, None]:
            parts.append(_returned(best_in_windows(self._best, text.select(line)), text, line))
        return _joined(parts)

    def _best(self, text: Text) -> Paths:
        paths = self.engine.best(self.lattice(text), self.beam * SEARCH_SHARE)
        if len(paths.paths) == len(text.bounds) - 1:
            return paths
        # An unsmoothed model forbids some transitions, so pruning can lose every path.
        lines = np.setdiff1d(np.arange(len(text.bounds) - 1), paths.paths["line"])
        found = self.engine.best(self.lattice(text.select(lines), EXACT), EXACT)
        return _joined([paths, _returned(found, text, lines)])

    def nbest(self, text: Text, n: int, tags: bool) -> Paths:
        """The `n` best segmentations, or taggings, of every line. A line's beam widens until it holds them."""
        check_nbest(n)
        keys, spread = (self.segmenter.entry_tags, EXACT) if tags else (self._untagged, self.beam * SEARCH_SHARE)
        free = np.diff(offsets((text.units["gap"] == FREE) | (text.units["gap"] == SPACE))[text.bounds])
        most = np.full(len(free), n) if tags else np.minimum(2 ** np.minimum(free, 10), n)
        # The fewer places a line has to go astray, the further its n-th path lies behind.
        beams = np.maximum(self.beam, _ROUGHNESS + 2.5 * np.log(n) + 12 / np.sqrt(free + 1) * (n > 1))
        lines, parts = np.arange(len(free)), []
        while len(lines):
            beam = float(beams[lines].min()) + _STEP * (n > 1)
            taken, lines = lines[beams[lines] <= beam], lines[beams[lines] > beam]
            found = self.engine.nbest(self.lattice(text.select(taken), beam, spread), keys, n, beam)
            bounds = np.searchsorted(found.paths["line"], np.arange(len(taken) + 1))
            costs, counts = np.append(found.paths["cost"], 0), np.diff(bounds)
            needed = np.where(
                counts >= most[taken], costs[bounds[1:] - 1] - costs[bounds[:-1]] + _ROUGHNESS, 1.5 * beam
            )
            beams[taken] = np.where(needed < _WIDEST, needed, EXACT)
            done = (beams[taken] <= beam) | ((counts == most[taken]) & (counts < n))
            parts.append(_returned(found, text, taken, done))
            lines = np.union1d(lines, taken[~done])
        return _joined(parts) if parts else self.best(text)

    def scores(self, text: Text) -> list[Score]:
        """The log probability of every line, by the generative model. It is minus infinity if there is no path."""
        beam = max(self.beam, SUM_BEAM)
        lattice = self.generative.lattice(text._replace(scores=UNSCORED), beam)
        paths, best = self.engine.best(lattice, beam).paths, np.full(len(text.bounds) - 1, np.inf)
        best[paths["line"]] = paths["cost"]
        totals = np.minimum(self.engine.totals(lattice, beam), best)
        return list(map(Score, (-best).tolist(), (-totals).tolist(), (np.diff(text.bounds) - 1).tolist()))

    def analyse(self, lines: list[str], n: int | None = None, tags: bool = False) -> list[list[Path]]:
        """The `n` best paths of each raw line. Without `n`, the best, and no posterior."""
        text = self.segmenter.read(lines)
        return self.analyses(lines, text, self.best(text) if n is None else self.nbest(text, n, tags))

    def cut(self, lines: list[str]) -> list[list[str]]:
        """The words of each raw line, as plain strings."""
        text, whole = self.segmenter.read(lines), "\n".join(lines)
        paths, steps = self.best(text)
        require_paths(len(paths) == len(lines))
        starts, ends = text.units["start"][steps["start"]].tolist(), text.units["end"][steps["end"] - 1].tolist()
        words = [whole[start:end] for start, end in zip(starts, ends)]
        return [words[first:last] for _, first, last, _, _ in paths.tolist()]

    @cached_property
    def cut_line(self) -> Callable[[str], list[str]]:
        """A function that gives the words of one raw line."""
        if not isinstance(self.engine, LazyEngine):
            return lambda line: self.cut([line])[0]
        from multigram.segmentation.short_lines import line_cutter

        return line_cutter(self.segmenter, self.engine, (self.beam, self.beam * SEARCH_SHARE), self.cut)

    def tag_stream(self, sentences: Iterable[list[str]]) -> Iterator[tuple[list[str], list[str]]]:
        """Each sentence of given words that has a path, with its tags."""
        sentences = iter(sentences)
        while batch := list(islice(sentences, _SENTENCES)):
            paths, steps = self.best(self.segmenter.read_words(batch))
            tags = [self.segmenter.tags[tag] for tag in self.segmenter.entry_tags[steps["entry"]].tolist()]
            yield from ((batch[line], tags[first:last]) for line, first, last, _, _ in paths.tolist())

    def analyses(self, lines: list[str], text: Text, paths: Paths) -> list[list[Path]]:
        """The paths of each line as words."""
        result: list[list[Path]] = [[] for _ in lines]
        for number, path in zip(paths.paths["line"].tolist(), self._paths(lines, text, paths)):
            result[number].append(path)
        return result

    def _paths(self, lines: list[str], text: Text, paths: Paths) -> Iterator[Path]:
        origins = offsets([len(line) + 1 for line in lines])
        origin = origins[np.searchsorted(text.bounds, paths.steps["start"], "right") - 1]
        starts = (text.units["start"][paths.steps["start"]] - origin).tolist()
        ends = (text.units["end"][paths.steps["end"] - 1] - origin).tolist()
        tags = list(map(self.segmenter.tags.__getitem__, self.segmenter.entry_tags[paths.steps["entry"]].tolist()))
        for number, first, last, cost, posterior in paths.paths.tolist():
            line, spans = lines[number], zip(tags[first:last], starts[first:last], ends[first:last])
            yield Path([Word(line[start:end], tag, start, end) for tag, start, end in spans], cost, posterior)


def _returned(found: Paths, text: Text, lines: Array, kept: Array | None = None) -> Paths:
    """Those `kept` of the paths found for `text.select(lines)`, with their lines and positions in `text`."""
    kept = np.ones(len(lines), bool) if kept is None else kept
    shifts = text.bounds[lines] - offsets(np.diff(text.bounds)[lines])[:-1]
    if kept.all() and len(lines) == len(text.bounds) - 1:
        return found
    paths, steps = found
    shift = np.repeat(shifts[paths["line"]].astype(np.int32), paths["last"] - paths["first"])
    steps["start"] += shift
    steps["end"] += shift
    paths = paths[kept[paths["line"]]]
    paths["line"] = lines[paths["line"]]
    return Paths(paths, steps)


def _joined(parts: list[Paths]) -> Paths:
    """The paths of several searches, in order of line. Their steps stay where they are, among some unused ones."""
    if len(parts) == 1:
        return parts[0]
    paths = np.concatenate([part.paths for part in parts])
    shift = np.repeat(offsets([len(part.steps) for part in parts])[:-1], [len(part.paths) for part in parts])
    paths["first"] += shift
    paths["last"] += shift
    return Paths(paths[np.argsort(paths["line"], kind="stable")], joined([part.steps for part in parts]))
