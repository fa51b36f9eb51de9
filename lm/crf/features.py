"""What the discriminative weights look at: a unit in its context, and a word between its neighbours.

Scoring and training both take their features from here. Stored weights are laid out by these definitions, so a change
to them is a change of the model format.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import Full, Scratch, index, inline
from multigram.fst.jit.lanes import prefetch
from multigram.fst.lexicon import BMES_B, BMES_S
from multigram.lm.crf.lists import BANDS, MARK, MAX_LISTS, PROBE, SEEN, SIZES, TAGS, Lists, look_up, mark_units

KINDS = 8  # of units, where 0 is for the places beyond the ends of a line
_PLACES, _GRADES = 4, SIZES * BANDS
_MARGIN = 2  # units that a feature looks to either side

# Each feature of a unit is a row of the table of weights. The table has these blocks, in this order.
NOTHING = 0  # A row that stays zero, for a feature that training leaves out.
_RARE_PAIR = NOTHING + 4  # The rows that all pairs without weights of their own share.
_KIND_TRIPLES = _RARE_PAIR + 4
_REPEATS = _KIND_TRIPLES + KINDS**3
_AGREEMENTS = _REPEATS + 2**7
_LIST_TAGS = _AGREEMENTS + (_PLACES * SIZES) ** MAX_LISTS
_LISTS = _LIST_TAGS + TAGS * _PLACES * SIZES
_LIST_ROWS = 3 * _GRADES + BANDS**2 + _PLACES * _GRADES
_UNITS = _LISTS + MAX_LISTS * _LIST_ROWS
_UNIT_ROWS, _PAIR_ROWS = 12, 4  # A unit's or a pair's rows lie together, so that they share lines of the cache.

TEXT_FEATURES, LIST_FEATURES, CUT_FEATURES = 11, 5, 3  # of a unit: the sizes of its tuples, below
WORD_FEATURES = 13
UNTAGGED_FEATURES = 2  # The first features of a word have one weight. The others have one for each tag.


class Context(NamedTuple):
    """What features are made from."""

    keys: Array  # int32 [labels]: the unit that a label counts as, and its node in the trie
    kinds: Array  # int32 [labels]
    lists: Lists
    pairs: int  # the number of pairs that have weights


class FeatureWork(NamedTuple):
    """Scratch arrays for one line."""

    seen: Array  # SEEN [margin + units + margin]
    probes: Array  # PROBE
    marks: Array  # MARK [lists * (units + 2)]
    pair_rows: Array  # int32 [margin + units + margin]: the first row of the pair that starts with each


FEATURE_WORK = Scratch(FeatureWork, SEEN, PROBE, MARK, np.int32)


def table_rows(keys: int, pairs: int) -> int:
    """The size of the table of weights for units."""
    return _UNITS + keys * _UNIT_ROWS + pairs * _PAIR_ROWS


def unit_features(lists: int) -> int:
    """How many features each unit has."""
    return TEXT_FEATURES + (CUT_FEATURES + LIST_FEATURES * lists if lists else 0)


@inline
def survey(context: Context, units: Array, work: FeatureWork) -> None:
    """Prepare `work` for the features of one line, whose END is not among the `units`."""
    size = len(units)
    if size + 2 * _MARGIN > len(work.seen):
        raise Full("seen")
    if size + 2 * _MARGIN > len(work.pair_rows):
        raise Full("pair_rows")
    if context.lists.size * (size + 2) > len(work.marks):
        raise Full("marks")
    for at in (0, 1, size + _MARGIN, size + _MARGIN + 1):
        work.seen[at].key, work.seen[at].kind, work.seen[at].pair = 0, 0, -1
    seen = work.seen[_MARGIN:]
    for at, unit in enumerate(units):
        seen[at].key, seen[at].kind = context.keys[index(unit.label)], context.kinds[index(unit.label)]
    look_up(context.lists, seen, size, work.probes)
    for at in range(size + 2 * _MARGIN):
        work.pair_rows[at] = _pair_row(context, work.seen[at].pair)
    mark_units(context.lists.size, seen, size, work.marks)


@inline
def _pair_row(context: Context, node: int) -> int:
    keys = len(context.lists.singles)
    has_rows = (keys <= node) & (node < keys + context.pairs)
    return _RARE_PAIR + has_rows * (_UNITS + keys * _UNIT_ROWS + (node - keys) * _PAIR_ROWS - _RARE_PAIR)


@inline
def prefetch_rows(table: Array, work: FeatureWork, at: int) -> None:
    """Start loading the weights of a surveyed unit, and of the pair that it starts."""
    prefetch(table[index(work.pair_rows[index(at)])])
    own = _UNITS + work.seen[index(at)].key * _UNIT_ROWS
    prefetch(table[index(own)])
    prefetch(table[index(own + 4)])


# The features of a unit of the surveyed line come as three kinds of tuple: one of the text, and if there are lists, one
# for each list and one for them all.


@inline
def text_features(work: FeatureWork, at: int) -> Any:
    """The five units around, their four pairs, the kinds of the middle three, and which of the five are the same."""
    seen, pairs = work.seen, work.pair_rows
    earlier, before, unit = seen[index(at)], seen[index(at + 1)], seen[index(at + 2)]
    after, later = seen[index(at + 3)], seen[index(at + 4)]
    return (
        _UNITS + earlier.key * _UNIT_ROWS,
        _UNITS + before.key * _UNIT_ROWS + 1,
        _UNITS + unit.key * _UNIT_ROWS + 2,
        _UNITS + after.key * _UNIT_ROWS + 3,
        _UNITS + later.key * _UNIT_ROWS + 4,
        pairs[index(at)] + 0,
        pairs[index(at + 1)] + 1,
        pairs[index(at + 2)] + 2,
        pairs[index(at + 3)] + 3,
        _KIND_TRIPLES + (before.kind * KINDS + unit.kind) * KINDS + after.kind,
        _REPEATS + _repeats(earlier.key, before.key, unit.key, after.key, later.key),
    )


@inline
def list_features(context: Context, work: FeatureWork, at: int, number: int) -> Any:
    """The list's words that begin with the unit, end with it and hold it, those of two units, and that of its cut."""
    here, base = at * context.lists.size + number, _LISTS + number * _LIST_ROWS
    mark, before = work.marks[index(here)], work.marks[index(here - context.lists.size)].pair if at else 0
    return (
        base + mark.begins,
        base + _GRADES + mark.ends,
        base + 2 * _GRADES + mark.holds,
        base + 3 * _GRADES + before * BANDS + mark.pair,
        base + 3 * _GRADES + BANDS**2 + mark.place * _GRADES + mark.grade,
    )


@inline
def cut_features(context: Context, work: FeatureWork, at: int) -> Any:
    """The unit's place in the first list's cut, with the unit itself and with the word's tag, and in all the cuts."""
    first, agreement = work.marks[index(at * context.lists.size)], 0
    for number in range(context.lists.size):
        mark = work.marks[index(at * context.lists.size + number)]
        agreement = (agreement * _PLACES + mark.place) * SIZES + mark.grade // BANDS
    return (
        _UNITS + work.seen[index(at + _MARGIN)].key * _UNIT_ROWS + 5 + first.place,
        _LIST_TAGS + (first.tag * _PLACES + first.place) * SIZES + first.grade // BANDS,
        _AGREEMENTS + agreement,
    )


@inline
def _repeats(first: int, second: int, unit: int, fourth: int, fifth: int) -> int:
    """Which of five units are the same, as in 高高兴兴, 研究研究 and 看一看."""
    near = (first == second) | (second == unit) << 1 | (unit == fourth) << 2 | (fourth == fifth) << 3
    return near | (first == unit) << 4 | (second == fourth) << 5 | (unit == fifth) << 6


@inline
def note_of(context: Context, work: FeatureWork, at: int) -> Any:
    """For `describe_word`: a byte for each list with the grade of its cut's word that starts here, then a tag."""
    note = 0
    for number in range(context.lists.size):
        mark = work.marks[index(at * context.lists.size + number)]
        note |= mark.grade * ((mark.place == BMES_S) | (mark.place == BMES_B)) << 8 * number
    return note | np.int64(work.marks[index(at * context.lists.size)].tag) * (note & 0xFF > 0) << 24


@inline
def describe_word(context: Context, units: Array, note: int, start: int, end: int, known: bool) -> Any:
    """A tuple of the hashed features of a word. `units` are those of its line, with the END."""
    keys, size = context.keys, min(end - start, SIZES - 1)
    first, last = keys[index(units[index(start)].label)], keys[index(units[index(end - 1)].label)]
    before, after = keys[index(units[index(start - 1)].label)] if start else 0, keys[index(units[index(end)].label)]
    earlier = keys[index(units[index(start - 2)].label)] if start > 1 else 0
    later = keys[index(units[index(min(end + 1, len(units) - 1))].label)]
    inner = keys[index(units[index(max(end - 2, start))].label)]
    shape = size * 2 + known
    word = _mixed(_mixed(size, first, last), inner, 0)
    bands, tag = _listed(note, size)
    return (
        _mixed(1, shape, bands),
        _mixed(2, word, known),
        _mixed(3, word, known),
        _mixed(4, word, before),
        _mixed(5, word, after),
        _mixed(6, before, earlier),
        _mixed(7, after, later),
        _mixed(8, before, min(size, 2)),
        _mixed(9, after, min(size, 2)),
        _mixed(10, first, shape),
        _mixed(11, last, shape),
        _mixed(12, tag, shape),
        _mixed(
            13,
            context.kinds[index(units[index(start)].label)] * KINDS + context.kinds[index(units[index(end - 1)].label)],
            shape,
        ),
    )


@inline
def _listed(note: int, size: int) -> tuple[int, int]:
    """The bands of a word in the lists whose cuts have it, and its tag."""
    bands = 0
    for number in range(MAX_LISTS):
        grade = note >> 8 * number & 0xFF
        bands = bands * BANDS + grade % BANDS * (grade // BANDS == size)
    return bands, ((note >> 24) + 1) * ((note & 0xFF) // BANDS == size)


@inline
def _mixed(first: int, second: int, third: int) -> Any:
    """A hash of 32 bits."""
    key = np.uint64(first) * np.uint64(0xD6E8FEB86659FD93) + (np.uint64(second) << np.uint64(24)) + np.uint64(third)
    key = (key ^ key >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64(key >> np.uint64(32))
