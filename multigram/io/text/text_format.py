"""Paths as lines of words, `segment`'s usual output."""

from typing import Any

import numpy as np

from multigram.fst.arrays import Array, offsets
from multigram.fst.jit.kernels import index, inline, kernel
from multigram.fst.lattice import Paths, Text

_TAB, _NEWLINE, _SPACE, _JOINER = b"\t\n _"


class TextFormat:
    """One output line for each input line, with a tab between its paths. It is written straight from the arrays."""

    def __init__(self, tags: list[str], entry_tags: Array, tagged: bool, overlapping: bool = False) -> None:
        suffixes = [f"/{tag}".encode(errors="replace") if tagged else b"" for tag in tags]
        self._tags = np.frombuffer(b"".join(suffixes), np.uint8), offsets(list(map(len, suffixes))), entry_tags
        self._longest, self._overlapping = max(map(len, suffixes)), overlapping

    def render(self, text: Text, paths: Paths) -> memoryview:
        """UTF-8 for the lines."""
        codes, lines = text.codes, len(text.bounds) - 1
        if self._overlapping:  # A path then has more characters than its line.
            sizes = text.units["end"][paths.steps["end"] - 1] - text.units["start"][paths.steps["start"]]
        else:
            sizes = np.diff(text.units["end"][text.bounds[1:] - 1], prepend=0)[paths.paths["line"]]
        out = np.empty(4 * sizes.sum() + (self._longest + 1) * len(paths.steps) + len(sizes) + lines, np.uint8)
        return out[: _render(codes, text.units, lines, paths, self._tags, out)].data


@kernel
def _render(codes: Array, units: Array, lines: int, paths: Paths, tags: tuple[Array, Array, Array], out: Array) -> int:
    suffixes, bounds, entry_tags = tags
    size = at = 0
    for line in range(lines):
        empty = size
        while at < len(paths.paths) and paths.paths[at].line == line:
            for step in paths.steps[paths.paths[at].first : paths.paths[at].last]:
                size = _write_word(codes, units, step, out, size)
                if len(suffixes):
                    tag = index(entry_tags[index(step.entry)])
                    for byte in range(bounds[tag], bounds[tag + 1]):
                        out[index(size)], size = suffixes[index(byte)], size + 1
                out[index(size)], size = _SPACE, size + 1
            if size > empty:
                out[size - 1] = _TAB
            at += 1
        size += size == empty
        out[size - 1] = _NEWLINE
    return size


@inline
def _write_word(codes: Array, units: Array, step: Any, out: Array, size: int) -> int:
    done = units[index(step.start)].start
    for position in range(step.start, step.end):
        unit = units[index(position)]
        if unit.start > done:
            out[size], size = _JOINER, size + 1
        for at in range(unit.start, unit.end):
            size = _write_character(codes[index(at)], out, size)
        done = unit.end
    return size


@inline
def _write_character(code: int, out: Array, size: int) -> int:
    if 0x800 <= code < 0x10000:
        out[size], out[size + 1], out[size + 2] = 0xE0 | code >> 12, 0x80 | code >> 6 & 63, 0x80 | code & 63
        return size + 3
    if code < 0x80:
        out[size] = code
        return size + 1
    if code < 0x800:
        out[size], out[size + 1] = 0xC0 | code >> 6, 0x80 | code & 63
        return size + 2
    out[size], out[size + 1] = 0xF0 | code >> 18, 0x80 | code >> 12 & 63
    out[size + 2], out[size + 3] = 0x80 | code >> 6 & 63, 0x80 | code & 63
    return size + 4
