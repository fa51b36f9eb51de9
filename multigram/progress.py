"""Progress bars, which go to standard error and only to a terminal."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from multigram.files.lines import Block, read_blocks
from multigram.files.streams import STANDARD, Source


@contextmanager
def progress(title: str, total: int | None, unit: str = "B", shown: bool = True) -> Iterator[Callable[[int], object]]:
    """A function that advances a bar with its rate and the time left."""
    if not (shown and sys.stderr and sys.stderr.isatty()):
        yield int
        return
    from tqdm import tqdm

    with tqdm(desc=title, total=total, unit=unit, unit_scale=unit == "B", leave=False, delay=unit == "B") as bar:
        yield bar.update


def stream_blocks(title: str, sources: Sequence[Source], encoding: str | None, shown: bool = True) -> Iterator[Block]:
    """The blocks of several files, with a bar over their bytes."""
    regular = all(source != STANDARD and os.path.isfile(source) for source in sources)
    with progress(title, sum(map(os.path.getsize, sources)) if regular else None, shown=shown) as advance:
        for source in sources:
            yield from read_blocks(source, encoding, advance)
