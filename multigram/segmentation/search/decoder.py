"""Searching a segmenter's cascade: the beams, and paths as words."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, offsets
from multigram.fst.engine import EXACT, Engine, LazyEngine
from multigram.fst.engine_names import engine_named
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import UNSCORED, Lattice, Paths, Text
from multigram.fst.search.spans import SLACK
from multigram.limits import MAX_NBEST
from multigram.lm.crf.scoring import weigh_words
from multigram.results import Path, Score, Word, require_paths
from multigram.segmentation.search.long_lines import LongLine, best_in_windows, is_long
from multigram.segmentation.search.nbest_beams import NBestBeams
from multigram.segmentation.search.regrouping import distinct, in_order, returned
from multigram.segmentation.search.word_rules import (
    NO_RULES,
    Rules,
    WordRules,
    with_names_joined,
    without_removed,
    word_rules,
)
from multigram.segmentation.segmenter import Segmenter

# Beams are in nats. docs/results.md has the search errors that they leave.
BEAM = 8.0  # for the word lattice
WEIGHTED_BEAM = 6.0  # Discriminative weights tell paths apart before pruning does, so a narrower one loses as little.
SEARCH_SHARE = 0.75  # The search over G, whose costs are not look-ahead, needs only this part of it.
SUM_BEAM = 14.0  # for probabilities that are summed over paths, to which many small ones add
_SENTENCES = 500  # in a batch


def check_nbest(n: int) -> None:
    """Refuse a number of paths outside the limits."""
    if not 1 <= n <= MAX_NBEST:
        raise DataError(f"the number of paths must be from 1 to {MAX_NBEST:,}, not {n}")


class Decoder:
    """A segmenter on an engine, under the user's rules. It may be shared between threads and sent to workers."""

    def __init__(
        self, segmenter: Segmenter, engine: str = "lazy", beam: float | None = None, rules: Rules = NO_RULES
    ) -> None:
        if beam is None:
            beam = WEIGHTED_BEAM if segmenter.weights else BEAM
        if not beam > 0:
            raise DataError(f"the beam must be above zero, not {beam}")
        self.segmenter, self.engine_name, self.beam, self.rules = segmenter, engine, float(beam), rules
        self.engine: Engine = engine_named(engine)(segmenter.cascade)
        rules.check(segmenter)

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self.segmenter, self.engine_name, self.beam, self.rules)

    @cached_property
    def generative(self) -> "Decoder":
        """The same search without discriminative weights, and with names in two parts."""
        return self._with_names_apart(self.segmenter.generative, max(self.beam, BEAM))

    @cached_property
    def names_apart(self) -> "Decoder":
        """The same search without the joining of names."""
        return self._with_names_apart(self.segmenter, self.beam)

    def _with_names_apart(self, segmenter: Segmenter, beam: float) -> "Decoder":
        decoder = Decoder(segmenter, self.engine_name, beam, self.rules._replace(join_names=False))
        decoder.engine = self.engine  # It is over the same cascade, and may have indexed it already.
        return decoder

    @cached_property
    def _word_rules(self) -> WordRules:
        return word_rules(self.segmenter, self.rules)

    @cached_property
    def _untagged(self) -> Array:
        return np.zeros_like(self.segmenter.entry_tags)

    def lattice(
        self, text: Text, beam: float | None = None, spread: float = EXACT, rivals_only: bool = False
    ) -> Lattice:
        """The words that each line may hold. Every search of a segmenter starts here.

        An edge is kept if the best path through it is roughly within `beam` nats of the line's best, and if it is
        within `spread` of the best edge with the same span. `rivals_only` is for a search that needs the order of paths
        and not their costs: see `weigh_words`.
        """
        beam = self.beam if beam is None else beam
        lattice = self._expanded(text, beam, spread, rivals_only)
        if self.rules.removed:
            unpruned = partial(self._expanded, beam=EXACT, spread=min(spread, beam + SLACK), rivals_only=False)
            priors = self.segmenter.cascade.acceptor.priors
            lattice = without_removed(self._word_rules, text, lattice, unpruned, priors, beam + SLACK)
        return lattice

    def _expanded(self, text: Text, beam: float, spread: float, rivals_only: bool) -> Lattice:
        lattice = self.engine.expand(text, beam, spread)
        if self.segmenter.scorer:
            weigh_words(self.segmenter.scorer, text, lattice, rivals_only)
        return lattice

    def best(self, text: Text) -> Paths:
        """The best path of every line. Its cost lacks the weights for words that had no rival; `nbest` has them."""
        paths = _by_length(text, self._best, lambda line: best_in_windows(self._best, line))
        return with_names_joined(self._word_rules, text, paths) if self.rules.join_names else paths

    def _best(self, text: Text, rivals_only: bool = True) -> Paths:
        paths = self.engine.best(self.lattice(text, rivals_only=rivals_only), self.beam * SEARCH_SHARE)
        if len(paths.paths) == len(text.bounds) - 1:
            return paths
        # An unsmoothed model forbids some transitions, so pruning can lose every path.
        lines = np.setdiff1d(np.arange(len(text.bounds) - 1), paths.paths["line"])
        found = self.engine.best(self.lattice(text.select(lines), EXACT), EXACT)
        return in_order([paths, returned(found, text, lines)])

    def nbest(self, text: Text, n: int, tags: bool) -> Paths:
        """The `n` best segmentations, or taggings, of every line.

        Paths that become alike when their names are joined count as one, so there may be fewer than `n`.
        """
        check_nbest(n)
        keys, spread = (self.segmenter.entry_tags, EXACT) if tags else (self._untagged, self.beam * SEARCH_SHARE)

        def of_lines(text: Text) -> Paths:
            beams, parts = NBestBeams(text, n, tags, self.beam), []
            while len(beams.waiting):
                lines, beam = beams.take()
                found = self.engine.nbest(self.lattice(text.select(lines), beam, spread), keys, n, beam)
                parts.append(returned(found, text, lines, beams.settle(lines, beam, found)))
            return in_order(parts) if parts else self._best(text)

        def of_long_line(line: Text) -> Paths:
            # Its steps are held beside those of other lattices, so they need all of their weights.
            best = best_in_windows(lambda window: self._best(window, rivals_only=False), line)
            _, beam = NBestBeams(line, n, tags, self.beam).take()
            return self._long_line(line, best, beam, spread).nbest(keys, n) if len(best.paths) else best

        paths = _by_length(text, of_lines, of_long_line)
        if not self.rules.join_names:
            return paths
        return distinct(with_names_joined(self._word_rules, text, paths), self.segmenter.entry_tags if tags else None)

    def scores(self, text: Text) -> list[Score]:
        """The log probability of every line, by the generative model. It is minus infinity if there is no path."""
        text, decoder, beam = text._replace(scores=UNSCORED), self.generative, max(self.beam, SUM_BEAM)
        long, (best, totals) = is_long(text), np.full((2, len(text.bounds) - 1), np.inf)
        short = np.flatnonzero(~long)
        lattice = decoder.lattice(text.select(short) if long.any() else text, beam)
        paths = self.engine.best(lattice, beam).paths
        best[short[paths["line"]]], totals[short] = paths["cost"], self.engine.totals(lattice, beam)
        for number in np.flatnonzero(long)[:, None]:
            found = decoder.best(line := text.select(number))
            if len(found.paths):
                parts = decoder._long_line(line, found, beam, EXACT)
                best[number] = parts.best_cost()
                totals[number] = best[number] - parts.surplus()
        totals = np.minimum(totals, best)
        return list(map(Score, (-best).tolist(), (-totals).tolist(), (np.diff(text.bounds) - 1).tolist()))

    def _long_line(self, line: Text, best: Paths, beam: float, spread: float) -> LongLine:
        return LongLine(line, best.steps, self.engine, lambda window: self.lattice(window, beam, spread), beam)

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
        from multigram.segmentation.search.short_lines import line_cutter

        return line_cutter(
            self.segmenter, self.engine, (self.beam, self.beam * SEARCH_SHARE), self.cut, self._word_rules
        )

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


def _by_length(text: Text, of_lines: Callable[[Text], Paths], of_long_line: Callable[[Text], Paths]) -> Paths:
    """Search the usual lines together, and each very long one by itself."""
    long = is_long(text)
    if not long.any():
        return of_lines(text)
    if len(long) == 1:
        return of_long_line(text)
    short = np.flatnonzero(~long)
    parts = [returned(of_lines(text.select(short)), text, short)]
    parts += [returned(of_long_line(text.select(line)), text, line) for line in np.flatnonzero(long)[:, None]]
    return in_order(parts)
