"""Progress bars, which go to standard error and only to a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(title: str, total: int | None, unit: str = "B", shown: bool = True) -> Iterator[Callable[[int], object]]:
    """A function that advances a bar with its rate and the time left."""
    if not (shown and sys.stderr and sys.stderr.isatty()):
        yield int
        return
    from tqdm import tqdm

    with tqdm(desc=title, total=total, unit=unit, unit_scale=unit == "B", leave=False, delay=unit == "B") as bar:
        yield bar.update
