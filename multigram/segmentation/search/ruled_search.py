"""The search under a user's rules for words: see `word_rules`."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from multigram.fst.arrays import Array, joined, offsets, ranges
from multigram.fst.engine import EXACT, LazyEngine
from multigram.fst.lattice import Lattice, Paths, Text
from multigram.fst.search.pruning import regrets
from multigram.segmentation.search.decoder import BEAM, SEARCH_SHARE, Decoder
from multigram.segmentation.search.word_rules import removed_edges, with_names_joined, word_rules
from multigram.segmentation.segmenter import Segmenter

_UNPRUNED_UNITS = 4000  # that are expanded at once without a beam, where each has some hundred edges
_SLACK = 1e-3  # nats, against rounding


class RuledDecoder(Decoder):
    """Its lattices lack the `removed` words, known or not, and with `join_names` its paths have full names."""

    def __init__(
        self, segmenter: Segmenter, engine: str, beam: float | None, removed: list[str], join_names: bool
    ) -> None:
        super().__init__(segmenter, engine, beam)
        self._removed, self.join_names = removed, join_names
        self._rules = word_rules(segmenter, removed, join_names)

    def __reduce__(self) -> tuple[Any, ...]:
        return RuledDecoder, (self.segmenter, self.engine_name, self.beam, self._removed, self.join_names)

    @cached_property
    def generative(self) -> Decoder:
        return self._with_names_apart(self.segmenter.generative, max(self.beam, BEAM))

    @cached_property
    def names_apart(self) -> Decoder:
        """The same search without the joining of names."""
        return self._with_names_apart(self.segmenter, self.beam)

    def _with_names_apart(self, segmenter: Segmenter, beam: float) -> Decoder:
        decoder = RuledDecoder(segmenter, self.engine_name, beam, self._removed, join_names=False)
        decoder.engine = self.engine
        return decoder

    def lattice(
        self, text: Text, beam: float | None = None, spread: float = EXACT, rivals_only: bool = False
    ) -> Lattice:
        """A removed word may have pruned away what is to take its place, so a line that holds one is expanded anew."""
        lattice = super().lattice(text, beam, spread, rivals_only)
        if not self._removed or not (removed := removed_edges(self._rules, text, lattice.edges)).any():
            return lattice
        line_of_edge = np.repeat(np.arange(len(text.bounds) - 1), np.diff(lattice.firsts))
        lines = np.unique(line_of_edge[removed])
        parts = [lattice.edges[~np.isin(line_of_edge, lines)]]
        batch_of_line = offsets(np.diff(text.bounds)[lines])[:-1] // _UNPRUNED_UNITS
        for batch in np.split(lines, np.flatnonzero(np.diff(batch_of_line)) + 1):
            parts.append(self._allowed_edges(text, batch, self.beam if beam is None else beam, spread))
        edges = joined(parts)
        edges = edges.take(np.argsort(edges["end"], kind="stable"))
        return lattice._replace(edges=edges, firsts=np.searchsorted(edges["end"], text.bounds, "right"))

    def _allowed_edges(self, text: Text, lines: Array, beam: float, spread: float) -> Array:
        """The edges of some lines, pruned only after the removed words are out."""
        some = text.select(lines)
        edges = super().lattice(some, EXACT, min(spread, beam + _SLACK)).edges
        edges = edges[~removed_edges(self._rules, some, edges)]
        lookahead = edges.copy()
        lookahead["cost"] += self.segmenter.cascade.acceptor.priors[edges["label"]]
        with np.errstate(invalid="ignore"):  # If a line has no path, regrets are NaN and nothing is pruned.
            edges = edges[~(regrets(lookahead, len(some.units)) > beam + _SLACK)]
        positions = ranges(text.bounds[lines], text.bounds[lines + 1])[0]
        edges["start"], edges["end"] = positions[edges["start"]], positions[edges["end"] - 1] + 1
        return edges

    def best(self, text: Text) -> Paths:
        paths = super().best(text)
        return with_names_joined(self._rules, text, paths) if self.join_names else paths

    def nbest(self, text: Text, n: int, tags: bool) -> Paths:
        """Paths that become alike when their names are joined count as one, so there may be fewer than `n`."""
        if not self.join_names:
            return super().nbest(text, n, tags)
        paths = with_names_joined(self._rules, text, self.names_apart.nbest(text, n, tags))
        return _distinct(paths, self.segmenter.entry_tags if tags else None) if n > 1 else paths

    @cached_property
    def cut_line(self) -> Callable[[str], list[str]]:
        if not isinstance(self.engine, LazyEngine):
            return lambda line: self.cut([line])[0]
        from multigram.segmentation.search.short_lines import line_cutter

        return line_cutter(self.segmenter, self.engine, (self.beam, self.beam * SEARCH_SHARE), self.cut, self._rules)


def _distinct(found: Paths, entry_tags: Array | None) -> Paths:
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
