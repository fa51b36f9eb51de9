"""Search mode beside jieba's: how many named entities an index of titles finds, and how large it is.

    python -m benchmarks.search DATA

An entity is found if every word that it is cut into by itself, as a query would be, stands in its title's index.
"""

import logging
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import jieba

import multigram
from benchmarks.corpora import halves
from benchmarks.entities import KINDS, Title, read_titles
from benchmarks.report import table

Cut = Callable[[str], Iterable[str]]


def measure(cut: Cut, index: Cut, corpus: list[Title]) -> tuple[float, float]:
    """The percentage of entities found, and the distinct words in the index of a title. White space is no word."""
    found, size = [], 0
    for title, spans in corpus:
        held = set(filter(str.strip, index(title)))
        found += [held.issuperset(filter(str.strip, cut(title[start:end]))) for start, end in spans]
        size += len(held)
    return 100 * sum(found) / len(found), size / len(corpus)


def main(data: str) -> None:
    jieba.setLogLevel(logging.ERROR)
    model = multigram.load()
    systems: dict[str, tuple[Cut, Cut]] = {
        "`segment --search`": (model.segment, lambda title: [word.text for word in model.search_words(title)]),
        "jieba's search mode": (jieba.cut, jieba.cut_for_search),
        "`segment`": (model.segment, model.segment),
        "jieba": (jieba.cut, jieba.cut),
    }
    corpora = [halves(read_titles(Path(data, f"zh-{name}-dev.jsonl")))[1] for name in KINDS]
    rows = ([name, *(figure for own in corpora for figure in measure(*cuts, own))] for name, cuts in systems.items())
    header = ("index", "products: found", "words a title", "videos: found", "words a title")
    table("Entities that an index of titles finds", header, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
