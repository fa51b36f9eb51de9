"""One short string at a time.

Calling a kernel from Python costs as much as searching a few characters. So here one kernel calls those that
`Decoder.best` would call in turn, and its tables are checked and unpacked only once. It has no search of its own,
and leaves to the decoder whatever is out of the ordinary.
"""

import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from multigram.fst.acceptor import AcceptorTables
from multigram.fst.arrays import Array, code_points
from multigram.fst.first_use import cached_property
from multigram.fst.jit.kernels import Full, Scratch, inline, kernel, packed
from multigram.fst.jit.lanes import unpacked
from multigram.fst.lattice import EDGE, NO_RESCORER, PATH, SCORE, UNIT, Lattice, Paths, Rescorer, Text
from multigram.fst.search.expansion import expand_lines
from multigram.fst.search.spans import EXPAND_WORK, ExpandWork
from multigram.fst.search.viterbi import TRELLIS, Trellis, find_best_paths
from multigram.grammars.alphabet import UNRESOLVED
from multigram.grammars.position import place_units
from multigram.grammars.units import Gaps, read_line
from multigram.lm.crf.features import FEATURE_WORK, FeatureWork
from multigram.lm.crf.scoring import NO_COSTS, WORD_WORK, WordWork, score_units, score_words, set_score
from multigram.lm.crf.weights import Scorer, no_scorer
from multigram.segmentation.search.index_words import INDEX_WORK, Indexer, IndexWork, find_index_words
from multigram.segmentation.search.word_rules import apply_rules, holds_removed
from multigram.segmentation.segmenter import Segmenter

Spans = Iterator[tuple[int, int, int]]  # the start and end of each word in its line, and the number of its tag

_LONGEST = 4000  # characters
_DECLINED = -1


class Beams(NamedTuple):
    """In nats."""

    lattice: float
    margin: float  # of a sure word
    viterbi: float


class _Tables(NamedTuple):
    characters: Array
    stops: Array
    gaps: Gaps
    scorer: Scorer  # without rows if the model has no discriminative weights
    indexer: Indexer  # with the expander and the rules
    acceptor: AcceptorTables
    no_rescorer: Rescorer
    entry_tags: Array
    beams: Beams
    no_codes: Array = code_points("")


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


class _Work(NamedTuple):
    line: _Line
    features: FeatureWork
    expansion: ExpandWork
    words: WordWork
    trellis: Trellis
    indexing: IndexWork


_SCRATCH: tuple[Scratch[Any], ...] = _LINE, FEATURE_WORK, EXPAND_WORK, WORD_WORK, TRELLIS, INDEX_WORK


class LineSearch(threading.local):
    """Each thread gets its own. Each method gives None for a line that it leaves to the decoder."""

    def __init__(self, segmenter: Segmenter, indexer: Indexer, beams: Beams) -> None:
        alphabet, scorer = segmenter.reader.alphabet, segmenter.scorer or no_scorer()
        reading, acceptor = (alphabet.characters, alphabet.stops, segmenter.reader.gaps), segmenter.cascade.acceptor
        self._tables = _Tables(*reading, scorer, indexer, acceptor.tables, NO_RESCORER, segmenter.entry_tags, beams)
        self._arguments, self._spans = None, memoryview(_LINE.arrays.spans)
        self._best = _specialised(_best_path, code_points(""), 0, self._pack())

    def _pack(self) -> Any:
        self._arguments = packed((self._tables, _Work(*(scratch.arrays for scratch in _SCRATCH))))
        return self._arguments

    def best(self, line: str, goal: int, index_words: bool = False) -> Spans | None:
        """The words of the best path, or those of search mode."""
        if len(line) > _LONGEST:
            return None
        arguments = self._arguments or self._pack()
        try:
            count = self._best(code_points(line), goal, arguments)
            if index_words and count != _DECLINED:
                count = self._index(arguments)
        except Full:  # The decoder will make more room.
            self._arguments = None
            return None
        if count == _DECLINED:
            return None
        numbers = iter(self._spans[: 3 * count].tolist())
        return zip(numbers, numbers, numbers)

    @cached_property
    def _index(self) -> Callable[..., int]:
        return _specialised(_index_words, self._arguments)


def _specialised(function: Any, *example: Any) -> Callable[..., int]:
    return function.specialised(*example)


@kernel
def _best_path(codes: Array, goal: int, arguments: Any) -> Any:
    """Return the number of words. Decline a character that needs Python, a removed word, and a line without a path."""
    tables, work = unpacked(arguments)
    own, expander, rules = work.line, tables.indexer.expander, tables.indexer.rules
    for at, code in enumerate(codes):
        own.labels[at] = tables.characters[code]
        if own.labels[at] <= UNRESOLVED:
            return _DECLINED
    own.limits[3] = read_line(tables.gaps, own.labels[: len(codes)], 0, own.units)
    (text, lattice), weighted = _text_and_lattice(tables, work), len(tables.scorer.units) > 0
    if len(expander.lexicon.costs) > 1:
        place_units(text.units, tables.stops, len(expander.lexicon.costs), False)
    if weighted:
        score_units(tables.scorer, text, work.features)
    else:
        for score in text.scores:
            set_score(score, NO_COSTS, 0)
    expand_lines(expander, text, tables.beams.lattice, np.inf, tables.beams.margin, lattice.firsts, work.expansion)
    if holds_removed(rules, text.units, lattice.edges[: lattice.firsts[1]]):
        return _DECLINED
    if weighted:
        score_words(tables.scorer, text, lattice, goal, work.words)
    if not find_best_paths(tables.acceptor, lattice, tables.beams.viterbi, own.paths[:1], own.steps, work.trellis):
        return _DECLINED
    own.paths[0].last = apply_rules(rules, own.units, own.steps[: own.paths[0].last])
    return _write_spans(own.steps[: own.paths[0].last], tables.entry_tags, own)


@kernel
def _index_words(arguments: Any) -> Any:
    """It goes on from the lattice and the path that `_best_path` has left."""
    tables, work = unpacked(arguments)
    (text, lattice), own = _text_and_lattice(tables, work), work.line
    best = Paths(own.paths[:1], own.steps)
    count = find_index_words(tables.indexer, text, lattice, best, own.paths[1:2], work.expansion, work.indexing)
    return (
        _write_spans(work.indexing.edges[:count], tables.entry_tags, own) if 3 * count <= len(own.spans) else _DECLINED
    )


@inline
def _text_and_lattice(tables: _Tables, work: _Work) -> tuple[Text, Lattice]:
    own, firsts, bounds = work.line, work.line.limits[:2], work.line.limits[2:4]
    text = Text(own.units[: bounds[1]], bounds, own.scores[: bounds[1]], tables.no_codes)
    return text, Lattice(work.expansion.edges, firsts, bounds, tables.no_rescorer)


@inline
def _write_spans(steps: Array, entry_tags: Array, work: _Line) -> int:
    for at, step in enumerate(steps):
        work.spans[3 * at], work.spans[3 * at + 1] = work.units[step.start].start, work.units[step.end - 1].end
        work.spans[3 * at + 2] = entry_tags[step.entry]
    return len(steps)
