"""Commands that answer their input block by block, each answer as soon as it is ready."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import BinaryIO

from multigram.errors import DataError
from multigram.io.lines import Block, LineError, stream_blocks
from multigram.io.streams import Source
from multigram.io.text.texts import TextReader
from multigram.parallel import Runner

Answer = bytes | memoryview | Iterable[str]  # UTF-8, or pieces of text that are made as they are written
_PIECES = 4096  # in one write


def filter_input(
    title: str, sources: Sequence[Source], reader: TextReader | str | None, shown: bool, size: int = 0
) -> Iterator[Block]:
    """The lines as the files have them, in blocks of about `size` characters if that is given.

    A reader checks the form of each file. Input that is no corpus has only an encoding in its place.
    A file that is given twice is named `FILE (2)` the second time.
    """
    times_read = Counter[str]()
    for block in stream_blocks(title, sources, reader.encoding if isinstance(reader, TextReader) else reader, shown):
        if isinstance(reader, TextReader):
            reader.inspect(block)
        times_read[block.name] += block.number == 1
        if times_read[block.name] > 1:
            block = block._replace(name=f"{block.name} ({times_read[block.name]})")
        yield from block.split(size) if size else [block]


def write_answers(
    stream: BinaryIO, answer: Callable[[Block], Answer], blocks: Iterable[Block], jobs: int, flush: bool
) -> None:
    """Write the answer to each block, in order."""
    with Runner(jobs) as runner:
        for data in chain.from_iterable(runner.map(_located, answer, blocks)):
            stream.write(data)
            if flush:
                stream.flush()


def _located(answer: Callable[[Block], Answer], block: Block) -> Iterable[bytes | memoryview]:
    """Answer a block. If it is refused, find the line to blame."""
    try:
        found = answer(block)
        return [found] if isinstance(found, bytes | memoryview) else _in_writes(iter(found))
    except LineError:
        raise
    except DataError as error:
        if "\n" not in block.text:
            raise LineError(f"{block.name}:{block.number}: {error}") from None
    return chain.from_iterable([_located(answer, part) for part in block.split(0)])


def _in_writes(pieces: Iterator[str]) -> Iterator[bytes]:
    while batch := list(islice(pieces, _PIECES)):
        yield "".join(batch).encode(errors="backslashreplace")
