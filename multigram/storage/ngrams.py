"""The stored form of a word n-gram model. It lies among the details of the segmenter that has it as G."""

from typing import Any

from multigram.errors import require
from multigram.fst.arrays import within
from multigram.lm.ngram.model import Links, NgramModel
from multigram.storage.items import Stored, array, part, value


def ngrams_section(model: NgramModel) -> dict[str, Any]:
    """All but the words, which are the segmenter's classes."""
    section: dict[str, Any] = {"order": model.order}
    for order, (level, costs) in enumerate(zip(model.levels, model.costs), 1):
        rows = {"prefixes": level.prefixes, "words": level.words, "suffixes": level.suffixes, "costs": costs}
        section[str(order)] = rows | ({"backoffs": model.backoffs[order - 1]} if order < model.order else {})
    return section


def read_ngrams(section: Stored, words: list[str]) -> NgramModel:
    """The inverse of `ngrams_section`."""
    parts = [part(section, str(order)) for order in range(1, value(section, "order", int) + 1)]
    model = NgramModel(
        words,
        [Links(*(array(rows, name, "<i4") for name in ("prefixes", "words", "suffixes"))) for rows in parts],
        [array(rows, "costs", "<f4") for rows in parts],
        [array(rows, "backoffs", "<f4") for rows in parts[:-1]],
    )
    require(model.sizes[:1] == [len(words)], "the n-grams do not fit the words")
    require(list(map(len, model.backoffs)) == model.sizes[:-1], "an n-gram has no back-off weight")
    for level, costs, shorter in zip(model.levels, model.costs, [1, *model.sizes]):
        require(all(len(column) == len(costs) for column in level), "an n-gram has no cost")
        require(within(level.words, 0, len(words)), "an n-gram has an unknown word")
        require(within(level.prefixes, 0, shorter) and within(level.suffixes, 0, shorter), "an n-gram lacks a part")
    return model
