"""Bytes from a file or from standard input, decompressed, as soon as they arrive."""

import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

from multigram.errors import DataError
from multigram.io import workbooks

Source = str | os.PathLike[str]
STANDARD = "-"
CHUNK = 1 << 19  # bytes. Larger blocks keep a model's tables in the cache for longer, and take more memory.

_COMPRESSED = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "lzma": re.compile(rb"\xfd7zXZ\0"),
}
_ZSTD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")  # a frame, or one to skip
_ZSTD_PIECE = 1 << 13  # bytes at a time, since nothing else bounds what they inflate to
_MODEL = b"multigram model\n"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an Office document; save it as text or as .xlsx",
    b"\x40\x15\0\0": "a Sogou cell dictionary (.scel); export it as text",
    b"%PDF-1.": "a PDF; take its text out first, as `pdftotext` does",
    b"PAR1\x15": "a Parquet table; export it as JSON Lines, and give --field",
    b"7z\xbc\xaf": "a 7z archive; unpack it",
    b"Rar!\x1a": "a RAR archive; unpack it",
    b"mmap lm http://": "a binary model of KenLM's; give the ARPA file that it was built from",
    b"SRILM_BINARY_": "a binary file of SRILM's; write it as text, as `ngram -write-lm` does",
    b"Trie Language Model": "a binary model of Sphinx's; write it as ARPA with `sphinx_lm_convert`",
    b"\xd6\xfd\xb2\x7e": "a machine of OpenFst's, not text",
    _MODEL: "a model, not text",
}
_TAR = re.compile(rb".{257}ustar(?:\x0000|  \0)", re.DOTALL)
_SHORTEST_ARCHIVE = 14


def name_of(source: Source) -> str:
    """The source as messages name it."""
    return "standard input" if source == STANDARD else os.fspath(source)


def is_workbook(source: Source) -> bool:
    """Whether a file that has been read was a workbook. A pipe cannot be asked again."""
    return _first_bytes(source).startswith(workbooks.MAGIC)


def is_model(source: Source) -> bool:
    """Whether a file is meant to be a model, by its first bytes or, if they are damaged, by its name."""
    return _first_bytes(source).startswith(_MODEL) or os.fspath(source).endswith((".model", ".checkpoint"))


def _first_bytes(source: Source) -> bytes:
    if source == STANDARD or not os.path.isfile(source):
        return b""
    with open(source, "rb") as stream:
        return stream.read(len(_MODEL))


class _Resumed(io.RawIOBase):
    """A stream whose first bytes have been read already. It reports how many bytes it hands on."""

    def __init__(self, head: bytes, read: Callable[[int], bytes], advance: Callable[[int], object]) -> None:
        self._head, self._read, self._advance = head, read, advance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._head = self._head[: len(buffer)] or self._read(len(buffer)), self._head[len(buffer) :]
        buffer[: len(data)] = data
        self._advance(len(data))
        return len(data)


def read_chunks(source: Source, advance: Callable[[int], object] = int, binary: bool = False) -> Iterator[bytes]:
    """The content, piece by piece. `advance` is told of each number of bytes taken from the source.

    What is known to be no text is refused, unless the caller takes `binary` files too.
    """
    name = name_of(source)
    try:
        with ExitStack() as stack:
            # Unbuffered, so that a typed line comes through at once and a reader thread holds no lock at exit.
            standard = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer) if source == STANDARD else None
            read = (standard or stack.enter_context(open(source, "rb", buffering=0))).read
            head = read(CHUNK)
            while 0 < len(head) < _SHORTEST_ARCHIVE and b"\n" not in head and (more := read(CHUNK)):
                head += more
            stream = _Resumed(head, read, advance)
            if head.startswith(workbooks.MAGIC):
                yield from _in_chunks(workbooks.workbook_text(stream.readall(), name))
            elif head:
                chunks = _inflated_zstd(stream, name) if _ZSTD.match(head) else _inflated(stream, head, name)
                yield from chunks if binary else _unless_foreign(chunks, name)
    except OSError as error:
        raise DataError(f"{name}: cannot read it: {error.strerror or error}") from None


def _unless_foreign(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Refuse what is no text, compressed or not. A tar archive of text is valid UTF-8, headers and all."""
    for at, chunk in enumerate(chunks):
        if at == 0 and (what := next((what for magic, what in _FOREIGN.items() if chunk.startswith(magic)), None)):
            raise DataError(f"{name}: this is {what}")
        if at == 0 and _TAR.match(chunk):
            raise DataError(f"{name}: this is a tar archive; unpack it, or pipe its files in with `tar -xOf`")
        yield chunk


def _inflated(stream: _Resumed, head: bytes, name: str) -> Iterator[bytes]:
    module = next((module for module, magic in _COMPRESSED.items() if magic.match(head)), None)
    if module is None:
        yield from iter(lambda: stream.read(CHUNK), b"")
        return
    import lzma

    try:
        with __import__(module).open(io.BufferedReader(stream)) as inflated:
            yield from iter(lambda: inflated.read(CHUNK), b"")
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise _damaged(name, error) from None


def _inflated_zstd(stream: _Resumed, name: str) -> Iterator[bytes]:
    """Frame by frame, because the library's own reader passes over a frame that is cut short."""
    import zstandard

    frame, gathered = None, b""
    try:
        while data := stream.read(_ZSTD_PIECE):
            while data:
                frame = frame or zstandard.ZstdDecompressor(max_window_size=1 << 31).decompressobj()
                gathered += frame.decompress(data)
                frame, data = (None, frame.unused_data) if frame.eof else (frame, b"")
            if len(gathered) >= CHUNK:
                yield from _in_chunks(gathered)
                gathered = b""
    except zstandard.ZstdError as error:
        raise _damaged(name, error) from None
    if frame:
        raise _damaged(name, "it ends inside a frame")
    yield from _in_chunks(gathered)


def _in_chunks(data: bytes) -> Iterator[bytes]:
    return (data[at : at + CHUNK] for at in range(0, len(data), CHUNK))


def _damaged(name: str, cause: object) -> DataError:
    return DataError(f"{name}: the compressed data is cut short or damaged ({cause}); get the file again")
