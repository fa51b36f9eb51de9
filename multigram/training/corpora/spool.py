"""Text that may come from a pipe, kept in a temporary file so that it can be read again."""

import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import BinaryIO, Generic, TypeVar

from multigram.errors import DataError
from multigram.io.lines import Block, batches
from multigram.io.text.texts import TextReader
from multigram.progress import progress
from multigram.training.corpora.shards import SHARD

Item = TypeVar("Item")
Corpus = Callable[[str], Iterable[str]]  # gives the lines anew, under a progress bar with this title


class Spool(Generic[Item]):
    """Items in a file. Only one pass may be under way at a time."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._size = file, file.tell()

    def read(self, title: str, shown: bool = True) -> Iterator[Item]:
        """One pass over the items, with a progress bar of this title if it is to be `shown`."""
        self._file.seek(0)
        with progress(title, self._size, shown=shown) as advance:
            while (start := self._file.tell()) < self._size:
                item = pickle.load(self._file)
                advance(self._file.tell() - start)
                yield item


@contextmanager
def spooled(items: Iterable[Item]) -> Iterator[Spool[Item]]:
    """Read all the items, such as blocks of text, into a file that is gone when the context ends.

    Raises:
        DataError: The temporary folder is full.
    """
    with tempfile.TemporaryFile() as file:
        for item in items:
            try:
                pickle.dump(item, file)
                file.flush()
            except OSError as error:
                folder = tempfile.gettempdir()
                raise DataError(f"{folder}: cannot keep the text: {error.strerror}; set TMPDIR") from None
        yield Spool(file)


@contextmanager
def rereadable(lines: Iterable[str]) -> Iterator[Corpus]:
    """The same for lines, of which the blank ones are left out."""
    with spooled(batches(filter(str.strip, lines), SHARD)) as spool:
        yield lambda title: chain.from_iterable(spool.read(title))


def corpus_of(blocks: Spool[Block], reader: TextReader) -> Corpus:
    """The lines or sentences that a reader finds in the blocks of some files, without the blank ones."""
    return lambda title: (text for block in blocks.read(title) for _, text in reader.numbered(block) if text.strip())
