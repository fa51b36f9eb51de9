"""Clauses with their pinyin, for every benchmark of conversion."""

from functools import cache
from random import Random

import numpy as np

from multigram.conversion.search import Conversion
from multigram.conversion.writing import text_of
from multigram.evaluation.conversion import right_characters, typed
from multigram.fst.arrays import Array
from multigram.grammars.pinyin import tones
from multigram.grammars.pinyin.typos import neighbours
from multigram.io.lines import batches
from multigram.parallel import Runner

cached_typed = cache(typed)
_OUT_OF_REACH = 30.0  # nats. It is finite, so that a syllable that no word has still gets a character.


def trust_tones() -> None:
    """From now on this process takes no typed tone for another, as the papers' systems do not."""
    tones.TONE_COSTS[tones.TONE_COSTS > 0] = _OUT_OF_REACH
    tones._SANDHI_COST = _OUT_OF_REACH


def errors(conversion: Conversion, clauses: list[str], style: str = "toneless") -> tuple[Array, Array]:
    """The number of wrong characters in each clause, and its length."""
    return errors_in(conversion, clauses, [cached_typed(clause, style) for clause in clauses])


def errors_in(conversion: Conversion, clauses: list[str], lines: list[str]) -> tuple[Array, Array]:
    """The same, where the clauses were typed as `lines`."""
    conversion.convert(["a"])  # Threads would each build the indexes.
    shards = Runner(2).map(Conversion.convert, conversion, batches(lines, 8000))
    texts = (text_of(paths[0]) if paths else "" for shard in shards for paths in shard)
    sizes = np.array(list(map(len, clauses)))
    return sizes - list(map(right_characters, texts, clauses)), sizes


def with_typo(line: str, random: Random) -> str:
    """The line with one letter swapped with the next, doubled, left out or replaced by a neighbour, each as often."""
    while True:
        at, kind = random.randrange(len(line)), random.choice(("swapped", "doubled", "missing", "neighbouring"))
        letter, following = line[at], line[at + 1 : at + 2]
        if not (letter.isascii() and letter.isalpha()):
            continue
        if kind == "missing" and len(line) == 1:
            continue
        if kind != "swapped":
            typed = {"doubled": 2 * letter, "missing": "", "neighbouring": random.choice(neighbours(letter))}[kind]
            return line[:at] + typed + line[at + 1 :]
        if following.isalpha() and following != letter:
            return line[:at] + following + letter + line[at + 2 :]
