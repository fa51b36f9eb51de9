"""Segmenting one short string at a time. Calling a kernel costs as much as decoding a few characters, so here all
stages of the lazy engine run in one call, whose argument types are checked only once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from multigram.fst.acceptor import AcceptorTables
from multigram.fst.arrays import Array, code_points
from multigram.fst.engine import LazyEngine
from multigram.fst.expand import expand_line
from multigram.fst.jit import Full, Scratch, kernel
from multigram.fst.lattice import EDGE, UNCOUPLED, UNIT, Coupling, Lattice
from multigram.fst.spans import EXPAND_WORK, Expander, ExpandWork
from multigram.fst.trellis import TRELLIS, Trellis, compose, trace
from multigram.grammars.alphabet import UNRESOLVED
from multigram.grammars.position import place_units
from multigram.grammars.units import Gaps, read_line
from multigram.segmentation.search import SEARCH_SHARE, Decoder

_LONGEST = 4000  # characters


class CutWork(NamedTuple):
    """Scratch arrays, all longer than any line that comes here."""

    labels: Array  # int32
    units: Array  # UNIT
    steps: Array  # EDGE
    limits: Array  # int64: the lattice's two pairs of bounds
    spans: Array  # int32: the result, a start and an end for each word


CUT_WORK = Scratch(CutWork, np.int32, UNIT, EDGE, np.int64, np.int32)


class Cutter:
    """Gives what `Decoder.cut` would, and leaves to it whatever is out of the ordinary."""

    def __init__(self, decoder: Decoder) -> None:
        assert isinstance(decoder.engine, LazyEngine)
        reader, acceptor = decoder.segmenter.reader, decoder.segmenter.cascade.acceptor
        self._decoder, alphabet = decoder, reader.alphabet
        self._tables = (
            alphabet.characters,
            alphabet.stops,
            reader.gaps,
            decoder.engine.expander,
            acceptor.tables,
            UNCOUPLED,
        )
        example = (code_points(""), decoder.beam, self._tables, CUT_WORK.arrays, EXPAND_WORK.arrays, TRELLIS.arrays)
        self._call: Callable[..., int] = _cut.compile(tuple(map(numba.typeof, example)))  # type: ignore[attr-defined]

    def cut(self, line: str) -> list[str]:
        """The words."""
        if len(line) <= _LONGEST:
            work = CUT_WORK.arrays
            try:
                size = self._call(
                    code_points(line), self._decoder.beam, self._tables, work, EXPAND_WORK.arrays, TRELLIS.arrays
                )
            except Full:
                size = -1
            if size >= 0:
                offsets = iter(work.spans[:size].tolist())
                return [line[start:end] for start, end in zip(offsets, offsets)]
        return self._decoder.cut([line])[0]


@kernel
def _cut(
    codes: Array,
    beam: float,
    tables: tuple[Array, Array, Gaps, Expander, AcceptorTables, Coupling],
    work: CutWork,
    expansion: ExpandWork,
    trellis: Trellis,
) -> Any:
    """Return the number of offsets written, or -1 for a character that needs Python or a line without a path."""
    characters, stops, gaps, expander, acceptor, uncoupled = tables
    for at, code in enumerate(codes):
        work.labels[at] = characters[code]
        if characters[code] <= UNRESOLVED:
            return -1
    firsts, bounds = work.limits[:2], work.limits[2:4]
    bounds[1] = read_line(gaps, work.labels[: len(codes)], 0, work.units)
    bins = expander.lexicon.costs.shape[0]
    if bins > 1:
        place_units(work.units[: bounds[1]], stops, bins, False)
    firsts[1] = expand_line(expander, work.units[: bounds[1]], 0, beam, np.inf, 0, expansion)
    final = compose(
        acceptor, Lattice(expansion.edges, firsts, bounds, uncoupled), 0, beam * SEARCH_SHARE, False, trellis
    )
    if final < 0:
        return -1
    count = trace(trellis.nodes, final, expansion.edges, work.steps)
    for at, step in enumerate(work.steps[:count]):
        work.spans[2 * at], work.spans[2 * at + 1] = work.units[step.start].start, work.units[step.end - 1].end
    return 2 * count
