"""Writing files so that an old one stays whole until the new one is complete."""

import atexit
import functools
import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from multigram.errors import DataError
from multigram.io.streams import STANDARD, Source

_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".zst": "zstandard"}


def check_output(target: Source, inputs: Iterable[Source | None] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is also an input."""
    if target == STANDARD:
        return
    path = Path(target).resolve()
    if path.is_dir():
        raise DataError(f"{target}: this is a folder; name a file to write")
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise DataError(f"{target}: workbooks are read but not written; name a .txt file, which Excel can open")
    if not path.parent.is_dir():
        raise DataError(f"{target}: cannot write it: there is no folder {path.parent}")
    if path.is_file() and any(_is_same(path, source) for source in inputs if source is not None):
        raise DataError(f"{target}: the output is also an input; choose another name for it")


def _is_same(path: Path, source: Source) -> bool:
    try:
        return os.path.samestat(path.stat(), os.stat(0 if source == STANDARD else source))
    except OSError:
        return False


@contextmanager
def replacing(target: Source, compress: bool = True) -> Iterator[BinaryIO]:
    """A stream that takes the target's place, by rename, if the block ends well. The suffix may ask for compression."""
    if target == STANDARD:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        with ExitStack() as stack:
            special = os.path.exists(target) and not os.path.isfile(target)
            stream = stack.enter_context(open(target, "wb") if special else _renamed(Path(target).resolve()))  # noqa: SIM115
            if compress and (module := _COMPRESSORS.get(Path(target).suffix)):
                stream = stack.enter_context(_compressed(module, stream))
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DataError(f"{target}: cannot write it: {error.strerror or error}") from None


def _compressed(module: str, stream: BinaryIO) -> BinaryIO:
    if module == "gzip":  # Without a name or a time, so that equal content gives equal files.
        return __import__(module).GzipFile("", "wb", 6, stream, mtime=0)
    if module == "zstandard":
        writer = __import__(module).ZstdCompressor(write_checksum=True).stream_writer(stream, closefd=False)
        return io.BufferedWriter(writer)  # The library's own has no `writelines`.
    return __import__(module).open(stream, "wb")


@contextmanager
def _renamed(path: Path) -> Iterator[BinaryIO]:
    partial = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.partial")
    remove = functools.partial(partial.unlink, missing_ok=True)
    atexit.register(remove)  # A signal may end the program while it cannot unwind.
    try:
        with open(partial, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            partial.chmod(stat.S_IMODE(path.stat().st_mode))
        partial.replace(path)
    finally:
        remove()
        atexit.unregister(remove)
