"""Telling digits apart, for user dictionaries.

A model reads every digit as 0, which suits its own words: 1998年 is as good as 2025年. But a user's 5G is not 4G. So
each unit with digits that the user's words hold gets a *twin*: a label of its own, which the rest of the model reads as
it read the unit before.
"""

import re
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from multigram.fst.arrays import Array
from multigram.grammars.alphabet import Alphabet
from multigram.grammars.units import Reader, with_twins
from multigram.lm.crf.features import Context
from multigram.lm.crf.weights import Weights
from multigram.segmentation.segmenter import Segmenter

_DIGIT = re.compile(r"\d")


class _AlphabetWithTwins(Alphabet):
    def __reduce__(self) -> tuple[Any, ...]:
        return _AlphabetWithTwins, super().__reduce__()[1]

    def fold(self, unit: str) -> str:
        folded = super().fold(unit)
        twin = _twin_symbol(folded, unit)
        return twin if twin in self.labels else folded


@dataclass(frozen=True)
class _WeightsWithTwins(Weights):
    originals: Array  # int32 [unit labels]: the label that each is a twin of, or its own

    def context(self, keys: Array, kinds: Array) -> Context:
        return super().context(keys[self.originals], kinds)


def _twin_symbol(folded: str, unit: str) -> str:
    """The folded unit, a space, which no unit holds, and the values of its digits."""
    return f"{folded} {''.join(str(int(digit)) for digit in _DIGIT.findall(unit))}"


def with_literal_digits(segmenter: Segmenter, words: list[str]) -> Segmenter:
    """The segmenter with twins for the words' units, all of which its alphabet must have."""
    old, cascade = segmenter.reader.alphabet, segmenter.cascade
    twins = {} if old.exact else _twins(old, words)
    if not twins:
        return segmenter
    alphabet = _AlphabetWithTwins(old.language, [*old.symbols, *twins], old.exact, old.variants)
    originals = np.array([*range(len(old)), *twins.values()], np.int32)
    folds = cascade.folds[originals]
    folds["key"][len(old) :] = alphabet.keys[len(old) :]
    patterns, arcs = segmenter.reader.arcs, cascade.lexicon.arcs
    for label in set(twins.values()):
        own = len(old) + np.flatnonzero(originals[len(old) :] == label)
        patterns, arcs = with_twins(patterns, label, own), with_twins(arcs, label, own)
    if weights := segmenter.weights:
        tables = {field.name: getattr(weights, field.name) for field in fields(Weights)}
        weights = _WeightsWithTwins(**tables, originals=originals)
    return replace(
        segmenter,
        reader=Reader(alphabet, patterns, segmenter.reader.gaps.atomic),
        cascade=replace(cascade, folds=folds, lexicon=replace(cascade.lexicon, arcs=arcs)),
        weights=weights,
    )


def _twins(alphabet: Alphabet, words: list[str]) -> dict[str, int]:
    """The symbol of each twin, with the label of its original. A unit that may have a capital gets two."""
    units = alphabet.language.units(" ".join(filter(_DIGIT.search, words)))
    twins = {}
    for unit in sorted(set(filter(_DIGIT.search, units))):
        folded = alphabet.fold(unit)
        for label in np.flatnonzero(alphabet.keys == alphabet.labels[folded]).tolist():
            twins[_twin_symbol(folded, unit) + alphabet.symbols[label].removeprefix(folded)] = label
    return twins
