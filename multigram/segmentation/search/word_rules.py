"""Two rules that a user may lay on the words of a path: some words never occur, and a person's name is one word.

Peking University's standard, which the default model follows, parts a surname from its given name: 邓/nr 小平/nr.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, copy_of, joined, offsets, ranges
from multigram.fst.jit.kernels import index, inline, kernel
from multigram.fst.lattice import FREE, GLUE, Lattice, Paths, Text
from multigram.fst.search.pruning import regrets
from multigram.segmentation.search.word_sets import WordSet, holds, word_set
from multigram.segmentation.segmenter import Segmenter

_PERSON_TAGS = ("nr", "nrf", "nrg")  # Later editions of the standard tell a surname, nrf, from a given name, nrg.
_LONGEST_GIVEN_NAME = 2  # units
# Any other two characters before a name are taken for another person, as in 宝玉黛玉.
_DOUBLE_SURNAMES = (
    "欧阳 司马 诸葛 上官 司徒 司空 东方 西门 南宫 北堂 皇甫 尉迟 公孙 长孙 慕容 宇文 夏侯 令狐 端木 独孤 轩辕 "
    "申屠 闻人 澹台 呼延 赫连 钟离 濮阳 淳于 单于 太史 万俟 百里 东郭 拓跋 完颜 耶律 纳兰 鲜于 公羊 第五"
)
_UNPRUNED_UNITS = 4000  # that are expanded at once without a beam, where each has some hundred edges


class Rules(NamedTuple):
    """What a user has asked of a search."""

    removed: tuple[str, ...] = ()  # words that no path holds, whether the model knows them or not
    join_names: bool = False
    acceptors: tuple[bytes, ...] = ()  # over the strings of words, as `io.rules` stores them

    def check(self, segmenter: Segmenter) -> None:
        """Refuse rules that the segmenter cannot follow."""
        if self.join_names and not set(_PERSON_TAGS) & set(segmenter.tags):
            raise DataError("joining names needs a model that tags them nr, as the default Chinese one does")


NO_RULES = Rules()


class WordRules(NamedTuple):
    """The rules as kernels see them."""

    removed: WordSet
    personal: Array  # bool [entries]: whether an entry is tagged as a person; empty if names stay apart
    double_surnames: WordSet


def word_rules(segmenter: Segmenter, rules: Rules) -> WordRules:
    """The segmenter's alphabet must have the units of the removed words."""
    personal, surnames = np.zeros(0, bool), []
    if rules.join_names:
        personal, surnames = np.isin(segmenter.tags, _PERSON_TAGS)[segmenter.entry_tags], _DOUBLE_SURNAMES.split()
    return WordRules(word_set(segmenter.reader, list(rules.removed)), personal, word_set(segmenter.reader, surnames))


def without_removed(
    rules: WordRules, text: Text, lattice: Lattice, unpruned: Callable[[Text], Lattice], priors: Array, beam: float
) -> Lattice:
    """A removed word may have pruned away what is to take its place, so a line that holds one is expanded anew."""
    if not (removed := _removed_edges(rules, text, lattice.edges)).any():
        return lattice
    line_of_edge = np.repeat(np.arange(len(text.bounds) - 1), np.diff(lattice.firsts))
    lines = np.unique(line_of_edge[removed])
    parts = [lattice.edges[~np.isin(line_of_edge, lines)]]
    batch_of_line = offsets(np.diff(text.bounds)[lines])[:-1] // _UNPRUNED_UNITS
    for batch in np.split(lines, np.flatnonzero(np.diff(batch_of_line)) + 1):
        some = text.select(batch)
        edges = unpruned(some).edges
        edges = edges[~_removed_edges(rules, some, edges)]
        edges = edges[(regrets(edges, some.bounds, priors) <= beam) | (edges["entry"] < 0)]
        positions = ranges(text.bounds[batch], text.bounds[batch + 1])[0]
        edges["start"], edges["end"] = positions[edges["start"]], positions[edges["end"] - 1] + 1
        parts.append(edges)
    edges = joined(parts)
    edges = edges.take(np.argsort(edges["end"], kind="stable"))
    return lattice._replace(edges=edges, firsts=np.searchsorted(edges["end"], text.bounds, "right"))


def _removed_edges(rules: WordRules, text: Text, edges: Array) -> Array:
    """Which edges spell a removed word."""
    found = np.zeros(len(edges), bool)
    _mark_removed(rules, text.units, edges, found)
    return found


def with_names_joined(rules: WordRules, text: Text, paths: Paths) -> Paths:
    """The paths with one step for each full name. It has the entry of the surname."""
    result = Paths(copy_of(paths.paths), copy_of(paths.steps))
    _join_all(rules, text.units, result)
    return result


@inline
def holds_removed(rules: WordRules, units: Array, edges: Array) -> bool:
    """Whether any of the edges spells a removed word."""
    if len(rules.removed.finals) > 1:
        for edge in edges:
            if is_removed(rules, units, edge.start, edge.end):
                return True
    return False


@inline
def apply_rules(rules: WordRules, units: Array, steps: Array) -> Any:
    """Join the names of one path in place, if that is asked for, and return its new length."""
    return _join_names(rules, units, steps) if len(rules.personal) else len(steps)


@inline
def is_removed(rules: WordRules, units: Array, start: int, end: int) -> bool:
    """What cannot be cut stays a word: one unit, an atom, or a word that was given."""
    if holds(rules.removed, units, start, end):
        for at in range(start + 1, end):
            if units[index(at)].gap != GLUE:
                return True
    return False


@inline
def _join_names(rules: WordRules, units: Array, steps: Array) -> int:
    count, parts = 0, 0
    for at in range(len(steps)):
        if count and _continues_name(rules, units, steps[count - 1], parts, steps[at]):
            steps[count - 1].end = steps[at].end
            steps[count - 1].cost += steps[at].cost
            parts += 1
        else:
            steps[count] = steps[at]
            count, parts = count + 1, 1
    return count


@inline
def _continues_name(rules: WordRules, units: Array, name: Any, parts: int, step: Any) -> Any:
    """Whether a step belongs to the one before it, which has been joined from so many `parts`."""
    if not (rules.personal[index(name.entry)] and rules.personal[index(step.entry)]):
        return False
    size, more = name.end - name.start, step.end - step.start
    if units[index(step.start)].gap != FREE or more > _LONGEST_GIVEN_NAME:
        return False
    if is_removed(rules, units, name.start, step.end):
        return False
    if parts == 1:
        return size == 1 or holds(rules.double_surnames, units, name.start, name.end)
    # A husband's surname may stand before the wife's own, as in 陈方安生.
    return size == 2 and more == 2 and not holds(rules.double_surnames, units, step.start, step.end)


@kernel
def _mark_removed(rules: WordRules, units: Array, edges: Array, found: Array) -> None:
    for at, edge in enumerate(edges):
        found[at] = is_removed(rules, units, edge.start, edge.end)


@kernel
def _join_all(rules: WordRules, units: Array, paths: Paths) -> None:
    for path in paths.paths:
        path.last = path.first + _join_names(rules, units, paths.steps[path.first : path.last])
