"""The one reading layer: any supported file as lines of text. Only LF, CRLF and CR end a line."""

import codecs
import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from multigram.errors import DataError
from multigram.io import encodings
from multigram.io.streams import CHUNK, STANDARD, Source, name_of, read_chunks
from multigram.limits import MAX_LINE
from multigram.progress import progress

_LOG = logging.getLogger("multigram")
_OPENING_MARKS = re.compile("^\ufeff+", re.MULTILINE)
_JOINING_MARKS = re.compile(r'(?<![,;"])\ufeff+(?=[^\s,;\ufeff])')  # not those that a cell was pasted with
_DEBRIS = re.compile(r"\x1b\[[0-9;]*[mK]|[\0\x1a]")


class LineError(DataError):
    """Bad input whose message names its file and line already."""


class Block(NamedTuple):
    """Consecutive lines of one file."""

    name: str
    number: int  # of the first line, from 1
    text: str  # the lines joined by LF, with none at the end

    @property
    def lines(self) -> list[str]:
        """The lines."""
        return self.text.split("\n")

    def split(self, size: int) -> Iterator["Block"]:
        """Blocks of about `size` characters, and at least one line. A very long line has a block to itself."""
        number = self.number
        for batch in batches(self.lines, size):
            for lines in filter(None, [batch[:-1], batch[-1:]] if len(batch[-1]) > CHUNK else [batch]):
                yield Block(self.name, number, "\n".join(lines))
                number += len(lines)


def read_blocks(source: Source, encoding: str | None = None, advance: Callable[[int], object] = int) -> Iterator[Block]:
    """All complete lines that have arrived, as often as more arrive."""
    name, number, pending, after_return = name_of(source), 1, "", False
    try:
        for text in _decode(read_chunks(source, advance), encoding and encodings.checked(encoding), name):
            text, after_return = text.removeprefix("\n") if after_return else text, text.endswith("\r")
            if "\r" in text:
                text = text.replace("\r\n", "\n").replace("\r", "\n")
            if len(pending) + len(text.partition("\n")[0]) > MAX_LINE:
                raise DataError(f"{name}:{number}: the line is longer than {MAX_LINE:,} characters; break it up")
            complete, newline, pending = (pending + text).rpartition("\n")
            if newline:
                yield Block(name, number, _unmarked(complete))
                number += complete.count("\n") + 1
    except UnicodeError as error:
        codec = getattr(error, "encoding", encoding)
        if isinstance(error, UnicodeDecodeError) and codec in (
            "utf-8",
            "gb18030",
            "big5hkscs",
            "gbk",
            "big5",
            "charmap",
        ):
            number += len((error.object[: error.start] + b".").splitlines()) - 1
        raise DataError(
            f"{name}:{number}: the text is not valid {encoding or codec}; "
            f"mend the line, or name the file's encoding with --encoding, such as {encodings.LEGACY_FLAGS}"
        ) from None
    if pending := _unmarked(pending):
        yield Block(name, number, pending)


def read_lines(source: Source, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """Each line with its number."""
    for block in read_blocks(source, encoding):
        yield from enumerate(block.lines, block.number)


def batches(lines: Iterable[str], size: int) -> Iterator[list[str]]:
    """Lists of about `size` characters. Where they part depends on the lines alone, not on how they arrived."""
    batch, filled = [], 0
    for line in lines:
        batch.append(line)
        filled += len(line) + 1
        if filled >= size:
            yield batch
            batch, filled = [], 0
    if batch:
        yield batch


def unjoined(line: str) -> list[str]:
    """The records on a line of a dictionary or a corpus: one, unless a byte-order mark stands inside it.

    `cat a b` leaves the mark of `b` there if `a` lacks its last line end. Raw text keeps such a mark, so that words
    stay slices of their line.
    """
    if "\ufeff" not in line:
        return [line]
    return [record for part in _JOINING_MARKS.split(line) if (record := part.replace("\ufeff", "")).strip()]


def without_debris(block: Block) -> Block:
    """Lines of a dictionary or a corpus without a terminal's colours, the NULs that pad an export, or DOS's Ctrl-Z."""
    return block._replace(text=_DEBRIS.sub("", block.text)) if any(c in block.text for c in "\x1b\0\x1a") else block


def _unmarked(text: str) -> str:
    """Without byte-order marks, which also open later lines when files have been concatenated."""
    return _OPENING_MARKS.sub("", text) if "\ufeff" in text else text


def _decode(chunks: Iterator[bytes], named: str | None, name: str) -> Iterator[str]:
    """A mark decides at once. Otherwise ASCII passes, and the first chunk with anything else decides."""
    head = next(chunks, b"")
    encoding = encodings.marked(head) or (named if named and "a\n".encode(named) != b"a\n" else None)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    for chunk in chain([head], chunks):
        if decoder is None and chunk.isascii() and b"\x1b" not in chunk:
            yield chunk.decode()
            continue
        decoder = decoder or codecs.getincrementaldecoder(_choose(chunk, named, name))()
        if text := decoder.decode(chunk):
            yield text
    if decoder:
        yield decoder.decode(b"", final=True)


def _choose(chunk: bytes, named: str | None, name: str) -> str:
    start = len(chunk) - len(chunk.lstrip(bytes(range(128))))
    sample = chunk[max(start - 16, 0) : start + 8192]
    if encodings.is_utf8(sample, clearly=bool(named)):
        return "utf-8"
    if not named and (evident := encodings.evident_code_page(sample)):
        _LOG.warning("%s: reading it as %s; --encoding overrules that", name, evident)
        return evident
    return named or "utf-8"


def stream_blocks(title: str, sources: Sequence[Source], encoding: str | None, shown: bool = True) -> Iterator[Block]:
    """The blocks of several files, with a bar over their bytes."""
    regular = all(source != STANDARD and os.path.isfile(source) for source in sources)
    with progress(title, sum(map(os.path.getsize, sources)) if regular else None, shown=shown) as advance:
        for source in sources:
            yield from read_blocks(source, encoding, advance)
