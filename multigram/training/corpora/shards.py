"""Parting raw text into shards that a search can take, whatever the length of its lines."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from multigram.fst.jit.kernels import TooLarge
from multigram.io.lines import batches
from multigram.parallel import Runner

Shared = TypeVar("Shared")
Result = TypeVar("Result")

SHARD = 50_000  # characters
LONGEST_LINE = 10_000  # characters. A search holds the whole trellis of a line, so longer ones are cut.
# Where to cut, from the best place to the worst: after a sentence, at white space, after a comma.
_CUTS = [re.compile(rf".*{mark}", re.DOTALL) for mark in (r"(?:[。！？។]|[.!?]\s)", r"\s", "[，、；,;]")]


def map_shards(
    function: Callable[[Shared, list[str]], Result], shared: Shared, lines: Iterable[str], runner: Runner
) -> Iterator[Result]:
    """`function(shared, shard)` over all the text, in order. Lines may be cut, so the results must add up."""
    for results in runner.map(_within_limits, (function, shared), batches(short_lines(lines), SHARD)):
        yield from results


def short_lines(lines: Iterable[str], longest: int = LONGEST_LINE) -> Iterator[str]:
    """The lines, with those that are too long in pieces."""
    for line in lines:
        start = 0
        while len(line) - start > longest:
            cuts = (cut.match(line, start + longest // 2, start + longest) for cut in _CUTS)
            end = next((cut.end() for cut in cuts if cut), start + longest)
            yield line[start:end]
            start = end
        yield line[start:]


def _within_limits(task: tuple[Callable[[Any, list[str]], Result], Any], lines: list[str]) -> list[Result]:
    """The result for a shard or, if the search outgrows its memory, those for its halves."""
    function, shared = task
    try:
        return [function(shared, lines)]
    except TooLarge:
        if len(lines) == 1:
            lines = list(short_lines(lines, (len(lines[0]) + 1) // 2))
        if len(lines) == 1:
            raise
    middle = len(lines) // 2
    return _within_limits(task, lines[:middle]) + _within_limits(task, lines[middle:])
