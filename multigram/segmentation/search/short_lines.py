"""One short string at a time.

Calling a kernel from Python costs as much as searching a few characters. So here one kernel calls those that
`Decoder.best` would call in turn, and the types of its arguments are checked only once. It has no search of its own,
and leaves to the decoder whatever is out of the ordinary.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from multigram.fst.acceptor import AcceptorTables
from multigram.fst.arrays import Array, code_points
from multigram.fst.first_use import cached_property
from multigram.fst.jit.kernels import Full, Scratch, inline, kernel
from multigram.fst.lattice import EDGE, NO_RESCORER, PATH, SCORE, UNIT, Lattice, Paths, Rescorer, Text
from multigram.fst.search.expansion import expand_lines
from multigram.fst.search.spans import EXPAND_WORK, Expander, ExpandWork
from multigram.fst.search.viterbi import TRELLIS, Trellis, find_best_paths
from multigram.grammars.alphabet import UNRESOLVED
from multigram.grammars.position import place_units
from multigram.grammars.units import Gaps, read_line
from multigram.lm.crf.features import FEATURE_WORK, FeatureWork
from multigram.lm.crf.scoring import ALL_PATHS, NO_COSTS, WORD_WORK, WordWork, score_units, score_words, set_score
from multigram.lm.crf.weights import Scorer, no_scorer
from multigram.segmentation.search.index_words import INDEX_WORK, Indexer, IndexWork, find_index_words
from multigram.segmentation.search.word_rules import WordRules, apply_rules, holds_removed
from multigram.segmentation.segmenter import Segmenter

Spans = Iterator[tuple[int, int, int]]  # the start and end of each word in its line, and the number of its tag

_LONGEST = 4000  # characters
_DECLINED = -1
_ALL_PATHS: Any = np.int64(ALL_PATHS)  # For a plain constant, numba would compile its callee once more.


class Beams(NamedTuple):
    """In nats."""

    lattice: float
    margin: float  # of a sure word
    viterbi: float
    rivals: float  # for the lattice of search mode


class _Tables(NamedTuple):
    characters: Array
    stops: Array
    gaps: Gaps
    scorer: Scorer  # without rows if the model has no discriminative weights
    expander: Expander
    acceptor: AcceptorTables
    no_rescorer: Rescorer
    entry_tags: Array
    rules: WordRules
    beams: Beams


class _Line(NamedTuple):
    """Scratch arrays, all longer than any line that comes here."""

    labels: Array  # int32
    units: Array  # UNIT
    scores: Array  # SCORE
    limits: Array  # int64: the lattice's two pairs of bounds
    paths: Array  # PATH
    steps: Array  # EDGE
    spans: Array  # int32: the result, three numbers for each word


_LINE = Scratch(_Line, np.int32, UNIT, SCORE, np.int64, PATH, EDGE, np.int32)


class LineSearch:
    """Each method gives None for a line that it leaves to the decoder."""

    def __init__(self, segmenter: Segmenter, indexer: Indexer, beams: Beams) -> None:
        alphabet, scorer = segmenter.reader.alphabet, segmenter.scorer or no_scorer()
        reading = alphabet.characters, alphabet.stops, segmenter.reader.gaps
        machines = indexer.expander, segmenter.cascade.acceptor.tables, NO_RESCORER
        self._tables = _Tables(*reading, scorer, *machines, segmenter.entry_tags, indexer.rules, beams)
        self._indexer = indexer
        self._best = _specialised(_best_path, code_points(""), 0, self._tables, _LINE.arrays, *_search_work())

    def best(self, line: str, goal: int) -> Spans | None:
        """The words of the best path."""
        if len(line) > _LONGEST:
            return None
        work = _LINE.arrays
        try:
            return _spans(work, self._best(code_points(line), goal, self._tables, work, *_search_work()))
        except Full:
            return None

    def index_words(self, line: str, goal: int) -> Spans | None:
        """The words of search mode."""
        if self.best(line, goal) is None:
            return None
        try:
            return _spans(_LINE.arrays, self._index(*self._index_arguments()))
        except Full:
            return None

    @cached_property
    def _index(self) -> Callable[..., int]:
        return _specialised(_index_words, *self._index_arguments())

    def _index_arguments(self) -> tuple[Any, ...]:
        own, work = self._tables, (_LINE.arrays, EXPAND_WORK.arrays, WORD_WORK.arrays, INDEX_WORK.arrays)
        return code_points(""), self._indexer, own.scorer, own.no_rescorer, own.entry_tags, own.beams.rivals, *work


def _specialised(function: Any, *example: Any) -> Callable[..., int]:
    return function.specialised(*example)


def _search_work() -> tuple[Any, ...]:
    return FEATURE_WORK.arrays, EXPAND_WORK.arrays, WORD_WORK.arrays, TRELLIS.arrays


def _spans(work: _Line, count: int) -> Spans | None:
    if count == _DECLINED:
        return None
    numbers = iter(work.spans[: 3 * count].tolist())
    return zip(numbers, numbers, numbers)


@kernel
def _best_path(
    codes: Array,
    goal: int,
    tables: _Tables,
    work: _Line,
    features: FeatureWork,
    expansion: ExpandWork,
    words: WordWork,
    trellis: Trellis,
) -> Any:
    """Return the number of words. Decline a character that needs Python, a removed word, and a line without a path."""
    for at, code in enumerate(codes):
        work.labels[at] = tables.characters[code]
        if work.labels[at] <= UNRESOLVED:
            return _DECLINED
    firsts, bounds, layers = work.limits[:2], work.limits[2:4], len(tables.expander.lexicon.costs)
    bounds[1] = read_line(tables.gaps, work.labels[: len(codes)], 0, work.units)
    text, weighted = _text(work, codes), len(tables.scorer.units) > 0
    if layers > 1:
        place_units(text.units, tables.stops, layers, False)
    if weighted:
        score_units(tables.scorer, text, features)
    else:
        for score in text.scores:
            set_score(score, NO_COSTS, 0)
    expand_lines(tables.expander, text, tables.beams.lattice, np.inf, tables.beams.margin, firsts, expansion)
    lattice = Lattice(expansion.edges, firsts, bounds, tables.no_rescorer)
    if holds_removed(tables.rules, text.units, expansion.edges[: firsts[1]]):
        return _DECLINED
    if weighted:
        score_words(tables.scorer, text, lattice, goal, words)
    if not find_best_paths(tables.acceptor, lattice, tables.beams.viterbi, work.paths[:1], work.steps, trellis):
        return _DECLINED
    work.paths[0].last = apply_rules(tables.rules, work.units, work.steps[: work.paths[0].last])
    return _write_spans(work.steps[: work.paths[0].last], tables.entry_tags, work)


@kernel
def _index_words(
    codes: Array,
    indexer: Indexer,
    scorer: Scorer,
    no_rescorer: Rescorer,
    entry_tags: Array,
    beam: float,
    work: _Line,
    expansion: ExpandWork,
    words: WordWork,
    found: IndexWork,
) -> Any:
    """It goes on from what `_best_path` has left in `work`."""
    text, firsts = _text(work, codes), work.limits[:2]
    expand_lines(indexer.expander, text, beam, np.inf, np.inf, firsts, expansion)
    lattice = Lattice(expansion.edges, firsts, text.bounds, no_rescorer)
    if holds_removed(indexer.rules, text.units, expansion.edges[: firsts[1]]):
        return _DECLINED
    if len(scorer.units):
        score_words(scorer, text, lattice, _ALL_PATHS, words)
    best = Paths(work.paths[:1], work.steps)
    count = find_index_words(indexer, text, lattice, best, work.paths[1:2], expansion, found)
    return _write_spans(found.edges[:count], entry_tags, work) if 3 * count <= len(work.spans) else _DECLINED


@inline
def _text(work: _Line, codes: Array) -> Text:
    return Text(work.units[: work.limits[3]], work.limits[2:4], work.scores[: work.limits[3]], codes)


@inline
def _write_spans(steps: Array, entry_tags: Array, work: _Line) -> int:
    for at, step in enumerate(steps):
        work.spans[3 * at], work.spans[3 * at + 1] = work.units[step.start].start, work.units[step.end - 1].end
        work.spans[3 * at + 2] = entry_tags[step.entry]
    return len(steps)
