"""Titles with the spans of their named entities, and how a segmentation treats those."""

import json
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

KINDS = ("shop", "video")


class Title(NamedTuple):
    text: str
    entities: list[tuple[int, int]]


class Shares(NamedTuple):
    """Percentages of the entities. Read the two together, since cutting finer lowers both."""

    crossed: float  # A word reaches over one of its ends.
    whole: float  # It is one word.

    def __str__(self) -> str:
        return f"{self.crossed:.1f}, {self.whole:.1f}"


def read_titles(path: Path) -> list[Title]:
    """From JSON Lines with a `text`, and a `label` that lists each entity's start, end and kind."""
    records = map(json.loads, path.read_text("utf-8").splitlines())
    return [Title(record["text"], [(start, end) for start, end, _ in record["label"]]) for record in records]


def entity_shares(titles: Sequence[Title], cuts: Sequence[list[str]]) -> Shares:
    """`cuts` has the words of each title. White space counts for nothing, so a tool may keep it or drop it."""
    crossed = whole = 0
    for title, words in zip(titles, cuts, strict=True):
        solid = list(accumulate((not character.isspace() for character in title.text), initial=0))
        ends = set(accumulate((len("".join(word.split())) for word in words), initial=0))
        for start, end in ((solid[start], solid[end]) for start, end in title.entities):
            bounded = start in ends and end in ends
            crossed += not bounded
            whole += bounded and ends.isdisjoint(range(start + 1, end))
    entities = sum(len(title.entities) for title in titles)
    return Shares(100 * crossed / entities, 100 * whole / entities)
