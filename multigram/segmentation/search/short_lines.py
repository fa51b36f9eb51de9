"""Segmenting one short string at a time.

Calling a kernel from Python costs as much as decoding a few characters. So here one kernel calls the same kernels that
`Decoder.best` does, and the types of its arguments are checked only once. It has no search of its own.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from multigram.fst.acceptor import AcceptorTables
from multigram.fst.arrays import Array, code_points
from multigram.fst.engine import LazyEngine
from multigram.fst.jit.kernels import Full, Scratch, kernel
from multigram.fst.lattice import EDGE, NO_RESCORER, PATH, SCORE, UNIT, Lattice, Rescorer, Text
from multigram.fst.search.expansion import expand_lines
from multigram.fst.search.spans import EXPAND_WORK, Expander, ExpandWork
from multigram.fst.search.viterbi import TRELLIS, Trellis, find_best_paths
from multigram.grammars.alphabet import UNRESOLVED
from multigram.grammars.position import place_units
from multigram.grammars.units import Gaps, read_line
from multigram.lm.crf.features import FEATURE_WORK, FeatureWork
from multigram.lm.crf.scoring import NO_COSTS, WORD_WORK, WordWork, score_units, score_words, set_score
from multigram.lm.crf.weights import Scorer, no_scorer
from multigram.segmentation.search.word_rules import WordRules, apply_rules
from multigram.segmentation.segmenter import Segmenter

_LONGEST = 4000  # characters
_DECLINED = -1


class _Tables(NamedTuple):
    characters: Array
    stops: Array
    gaps: Gaps
    scorer: Scorer  # without rows if the model has no discriminative weights
    expander: Expander
    acceptor: AcceptorTables
    no_rescorer: Rescorer
    lattice_beam: float
    search_beam: float
    rules: WordRules


class _Line(NamedTuple):
    """Scratch arrays, all longer than any line that comes here."""

    labels: Array  # int32
    units: Array  # UNIT
    scores: Array  # SCORE
    limits: Array  # int64: the lattice's two pairs of bounds
    paths: Array  # PATH
    steps: Array  # EDGE
    offsets: Array  # int32: the result, a start and an end for each word


_LINE = Scratch(_Line, np.int32, UNIT, SCORE, np.int64, PATH, EDGE, np.int32)


def line_cutter(
    segmenter: Segmenter,
    engine: LazyEngine,
    beams: tuple[float, float],
    cut: Callable[[list[str]], list[list[str]]],
    rules: WordRules,
) -> Callable[[str], list[str]]:
    """A function that gives for one line what `cut` would, and leaves to it whatever is out of the ordinary."""
    alphabet, scorer = segmenter.reader.alphabet, segmenter.scorer or no_scorer()
    machines = engine.expander, segmenter.cascade.acceptor.tables, NO_RESCORER
    tables = _Tables(alphabet.characters, alphabet.stops, segmenter.reader.gaps, scorer, *machines, *beams, rules)
    example = code_points(""), tables, _LINE.arrays, *_scratch()
    call = _cut.specialised(*example)  # type: ignore[attr-defined]

    def cut_line(line: str) -> list[str]:
        work, size = _LINE.arrays, _DECLINED
        if len(line) <= _LONGEST:
            try:  # noqa: SIM105
                size = call(code_points(line), tables, work, *_scratch())
            except Full:
                pass
        if size == _DECLINED:
            return cut([line])[0]
        offsets = iter(work.offsets[:size].tolist())
        return [line[start:end] for start, end in zip(offsets, offsets)]

    return cut_line


def _scratch() -> tuple[Any, ...]:
    return FEATURE_WORK.arrays, EXPAND_WORK.arrays, WORD_WORK.arrays, TRELLIS.arrays


@kernel
def _cut(
    codes: Array,
    tables: _Tables,
    work: _Line,
    features: FeatureWork,
    expansion: ExpandWork,
    words: WordWork,
    trellis: Trellis,
) -> Any:
    """Return the number of offsets written. Decline a character that needs Python, and a line without a path."""
    for at, code in enumerate(codes):
        work.labels[at] = tables.characters[code]
        if work.labels[at] <= UNRESOLVED:
            return _DECLINED
    firsts, bounds, layers = work.limits[:2], work.limits[2:4], len(tables.expander.lexicon.costs)
    bounds[1] = read_line(tables.gaps, work.labels[: len(codes)], 0, work.units)
    text, weighted = Text(work.units[: bounds[1]], bounds, work.scores[: bounds[1]]), len(tables.scorer.units) > 0
    if layers > 1:
        place_units(text.units, tables.stops, layers, False)
    if weighted:
        score_units(tables.scorer, text, features)
    else:
        for score in text.scores:
            set_score(score, NO_COSTS, 0)
    expand_lines(tables.expander, text, tables.lattice_beam, np.inf, firsts, expansion)
    lattice = Lattice(expansion.edges, firsts, bounds, tables.no_rescorer)
    if weighted:
        score_words(tables.scorer, text, lattice, True, words)
    if not find_best_paths(tables.acceptor, lattice, tables.search_beam, work.paths[:1], work.steps, trellis):
        return _DECLINED
    count = apply_rules(tables.rules, work.units, work.steps[: work.paths[0].last])
    if count < 0:
        return _DECLINED
    for at, step in enumerate(work.steps[:count]):
        work.offsets[2 * at], work.offsets[2 * at + 1] = work.units[step.start].start, work.units[step.end - 1].end
    return 2 * count
