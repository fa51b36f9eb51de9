"""Two rules that a user may lay on the words of a path: some words never occur, and a person's name is one word.

Peking University's standard, which the default model follows, parts a surname from its given name: 邓/nr 小平/nr.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, copy_of
from multigram.fst.jit.kernels import index, inline, kernel
from multigram.fst.lattice import FREE, GLUE, Paths, Text
from multigram.segmentation.search.word_sets import WordSet, holds, word_set
from multigram.segmentation.segmenter import Segmenter

_PERSON_TAGS = ("nr", "nrf", "nrg")  # Later editions of the standard tell a surname, nrf, from a given name, nrg.
_LONGEST_GIVEN_NAME = 2  # units
# Any other two characters before a name are taken for another person, as in 宝玉黛玉.
_DOUBLE_SURNAMES = (
    "欧阳 司马 诸葛 上官 司徒 司空 东方 西门 南宫 北堂 皇甫 尉迟 公孙 长孙 慕容 宇文 夏侯 令狐 端木 独孤 轩辕 "
    "申屠 闻人 澹台 呼延 赫连 钟离 濮阳 淳于 单于 太史 万俟 百里 东郭 拓跋 完颜 耶律 纳兰 鲜于 公羊 第五"
)


class WordRules(NamedTuple):
    """The rules as kernels see them."""

    removed: WordSet
    personal: Array  # bool [entries]: whether an entry is tagged as a person; empty if names stay apart
    double_surnames: WordSet


def word_rules(segmenter: Segmenter, removed: list[str], join_names: bool) -> WordRules:
    """The segmenter's alphabet must have the units of the removed words."""
    personal, surnames = np.zeros(0, bool), []
    if join_names:
        if not set(_PERSON_TAGS) & set(segmenter.tags):
            raise DataError("joining names needs a model that tags them nr, as the default Chinese one does")
        personal, surnames = np.isin(segmenter.tags, _PERSON_TAGS)[segmenter.entry_tags], _DOUBLE_SURNAMES.split()
    return WordRules(word_set(segmenter.reader, removed), personal, word_set(segmenter.reader, surnames))


def removed_edges(rules: WordRules, text: Text, edges: Array) -> Array:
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
def apply_rules(rules: WordRules, units: Array, steps: Array) -> Any:
    """Join the names of one path in place, and return its new length, or -1 if it holds a removed word."""
    if len(rules.removed.finals) > 1:
        for step in steps:
            if _is_removed(rules, units, step.start, step.end):
                return -1
    return _join_names(rules, units, steps) if len(rules.personal) else len(steps)


@inline
def _is_removed(rules: WordRules, units: Array, start: int, end: int) -> bool:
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
    if _is_removed(rules, units, name.start, step.end):
        return False
    if parts == 1:
        return size == 1 or holds(rules.double_surnames, units, name.start, name.end)
    # A husband's surname may stand before the wife's own, as in 陈方安生.
    return size == 2 and more == 2 and not holds(rules.double_surnames, units, step.start, step.end)


@kernel
def _mark_removed(rules: WordRules, units: Array, edges: Array, found: Array) -> None:
    for at, edge in enumerate(edges):
        found[at] = _is_removed(rules, units, edge.start, edge.end)


@kernel
def _join_all(rules: WordRules, units: Array, paths: Paths) -> None:
    for path in paths.paths:
        path.last = path.first + _join_names(rules, units, paths.steps[path.first : path.last])
