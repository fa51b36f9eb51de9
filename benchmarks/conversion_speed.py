"""The speed of conversion, for `benchmarks.conversion`: in bulk beside a peer, of one query, and of the worst lines."""

import statistics
import string
import time
from random import Random

import multigram
from benchmarks.pinyin import cached_typed, with_typo
from benchmarks.report import table
from benchmarks.timing import race_calls
from multigram.limits import MAX_TYPED_LINE

_QUERY, _QUERIES = 20, 200  # syllables, and how many such queries are timed


def speed(model: multigram.Model, clauses: list[str]) -> None:
    lines = [cached_typed(clause, "toneless") for clause in clauses]
    syllables = " ".join(lines).split()
    in_bulk(model, lines, len(syllables))
    queries(model, syllables)
    longest_lines(model, syllables)


def in_bulk(model: multigram.Model, lines: list[str], syllables: int) -> None:
    from Pinyin2Hanzi import DefaultDagParams, dag, simplify_pinyin

    parameters, lists = DefaultDagParams(), [list(map(simplify_pinyin, line.split())) for line in lines]
    joined = [line.replace(" ", "") for line in lines]
    peer = "Pinyin2Hanzi's `dag`, on lists of syllables"
    seconds = race_calls(
        {
            "`model.convert`, spaced": lambda: model.convert(lines),
            "`model.convert`, run together": lambda: model.convert(joined),
            peer: lambda: [dag(parameters, own, path_num=1) for own in lists],
        }
    )
    rows = ([name, round(syllables / own), seconds[peer] / own] for name, own in seconds.items())
    table("Converting the test clauses", ("function", "syllables/s", "times as fast as `dag`"), rows)


def seconds_of(model: multigram.Model, line: str, fuzzy: bool = False) -> float:
    started = time.perf_counter()
    model.convert(line, fuzzy=fuzzy)
    return time.perf_counter() - started


def queries(model: multigram.Model, syllables: list[str]) -> None:
    def row(name: str, lines: list[str]) -> list[object]:
        model.convert(lines)
        times = [1000 * seconds_of(model, line) for line in lines]
        return [name, statistics.median(times), statistics.quantiles(times, n=20)[-1]]

    random = Random(0)
    clean = ["".join(syllables[at : at + _QUERY]) for at in range(0, _QUERY * _QUERIES, _QUERY)]
    rows = [row("clean", clean), row("with a typo", [with_typo(line, random) for line in clean])]
    table(f"One query of {_QUERY} syllables, run together", ("input", "median ms", "95th percentile"), rows)


def longest_lines(model: multigram.Model, syllables: list[str]) -> None:
    """Each pattern is repeated up to the limit. Vague ones match much of the lexicon at every position."""
    patterns = {
        "real syllables": "".join(syllables),
        "their initials": "".join(syllable[0] for syllable in syllables),
        "random letters": "".join(Random(0).choices(string.ascii_lowercase, k=MAX_TYPED_LINE)),
        **{f"`{unit}`": unit for unit in ("z", "y", "zh", "sh", "a", "yi", "xian", "z1", "是z")},
    }
    lines = {
        name: (pattern * (MAX_TYPED_LINE // len(pattern) + 1))[:MAX_TYPED_LINE] for name, pattern in patterns.items()
    }
    rows = ([name, seconds_of(model, line), seconds_of(model, line, fuzzy=True)] for name, line in lines.items())
    table(f"A line of {MAX_TYPED_LINE:,} characters", ("made of", "s", "s with `fuzzy`"), rows)
