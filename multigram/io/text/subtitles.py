"""Subtitles in SRT and WebVTT. The text of a *cue* runs from the line after its times to the next blank line."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from multigram.io.lines import Block

_TIMES = re.compile(r"\s*(?:\d+:)?\d+:\d+(?:[.,]\d+)?\s*-->\s*\d+:\d+")
_HEAD = 2  # lines that are not blank, among which a file shows that it is subtitles


class Markup(Block):
    """Lines of subtitles that nobody says: a title, a note, a style or a cue's name."""


def apart_from_markup(blocks: Iterable[Block]) -> Iterator[Block]:
    """The same lines, with those of subtitles that are outside cues and not ASCII in blocks of `Markup`.

    Numbers and times stay with the text, so that a block keeps many cues. Any other kind of file passes as it is.
    """
    seen, subtitles, in_cue = 0, False, False
    for block in blocks:
        if block.number == 1:
            seen, subtitles, in_cue = 0, False, False
        if seen >= _HEAD and not subtitles:
            yield block
            continue
        flags = []
        for line in block.lines:
            timed = bool(_TIMES.match(line))
            subtitles |= (seen < _HEAD and timed) or (not seen and line.startswith("WEBVTT"))
            seen += bool(line.strip())
            in_cue = in_cue and bool(line.strip())
            flags.append(subtitles and not in_cue and not line.isascii())
            in_cue |= timed
        number = block.number
        for is_markup, run in groupby(zip(flags, block.lines), lambda pair: pair[0]):
            lines = [line for _, line in run]
            yield (Markup if is_markup else Block)(block.name, number, "\n".join(lines))
            number += len(lines)
