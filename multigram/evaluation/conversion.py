"""Conversion, against text whose pinyin is made by pypinyin."""

import re
from collections.abc import Iterable
from functools import partial

from pypinyin import Style, lazy_pinyin

from multigram.conversion.search import Conversion
from multigram.errors import DataError
from multigram.evaluation import Figures, percent
from multigram.io.lines import batches
from multigram.parallel import Runner

STYLES = ("toneless", "tones", "joined", "initials")


def clauses_of(lines: Iterable[str]) -> list[str]:
    """Each longest run of characters in U+4E00 to U+9FFF."""
    return [clause for line in lines for clause in re.findall("[\u4e00-\u9fff]+", line)]


def typed(clause: str, style: str) -> str:
    """The clause as pypinyin reads it, in one of the `STYLES`."""
    syllables = lazy_pinyin(clause, Style.TONE3 if style == "tones" else Style.NORMAL, neutral_tone_with_five=True)
    if style == "initials":
        return "".join(syllable[0] for syllable in syllables)
    return ("" if style == "joined" else " ").join(syllables)


def right_characters(found: str, wanted: str) -> int:
    """The length of the clause less its edit distance, so that a wrong number of syllables costs only those."""
    if len(found) == len(wanted):
        return sum(map(str.__eq__, found, wanted))
    row = list(range(len(found) + 1))
    for at, character in enumerate(wanted, 1):
        above, row = row, [at]
        for column, other in enumerate(found):
            row.append(min(above[column] + (character != other), above[column + 1] + 1, row[-1] + 1))
    return max(len(wanted) - row[-1], 0)


def evaluate_converter(conversion: Conversion, clauses: list[str], style: str, jobs: int = 1) -> Figures:
    """Percentages of characters, and of whole clauses in the best one and the best five."""
    if not clauses:
        raise DataError("there are no Chinese characters to evaluate on")
    inputs = (typed(clause, style) for clause in clauses)
    shards = Runner(jobs).map(partial(Conversion.convert, n=5), conversion, batches(inputs, 2000))
    found = (paths for shard in shards for paths in shard)
    texts = [["".join(word.text for word in path.words) for path in paths] or [""] for paths in found]
    characters = sum(map(len, clauses))
    return {
        "clauses": len(clauses),
        "characters": characters,
        "character_accuracy": percent(sum(right_characters(own[0], c) for own, c in zip(texts, clauses)), characters),
        "top_1": percent(sum(own[0] == clause for own, clause in zip(texts, clauses)), len(clauses)),
        "top_5": percent(sum(clause in own for own, clause in zip(texts, clauses)), len(clauses)),
    }
