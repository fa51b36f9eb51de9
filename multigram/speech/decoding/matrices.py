"""A recogniser's output as NumPy stores it: matrices of frames by tokens, read a block of frames at a time."""

import io
import math
import sys
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array
from multigram.io.streams import STANDARD, Source, name_of

_BLOCK_CELLS = 1 << 20
_MOST_CELLS_AT_ONCE = 1 << 31  # of a matrix that is stored column by column, and so is read whole
_NPY, _ZIP = b"\x93NUMPY", b"PK"
_DAMAGE = (ValueError, EOFError, zipfile.BadZipFile, zlib.error, tokenize.TokenError, SyntaxError, RuntimeError)


class Matrix(NamedTuple):
    """One utterance. The blocks can be read once, and only until the next matrix of the file is asked for."""

    name: str
    blocks: Iterator[Array]  # [frames, tokens]


def blocks_of(given: Any, tokens: int) -> Iterator[Array]:
    """The blocks of an array, a nested list or a tensor of PyTorch.

    Raises:
        DataError: It is not a matrix of numbers with a column for each of the `tokens`.
    """
    if hasattr(given, "detach"):
        given = given.detach().cpu().float()
    try:
        matrix = np.asarray(given)
    except (ValueError, TypeError):
        raise DataError("the frames must be a matrix of numbers, with a row for each frame") from None
    matrix, rows = matrix.reshape(_checked_shape(matrix.shape, matrix.dtype, tokens)), _BLOCK_CELLS // tokens + 1
    return (matrix[first : first + rows] for first in range(0, len(matrix), rows))


def read_matrices(source: Source, tokens: int) -> Iterator[Matrix]:
    """Each array of an .npz under its own name, or that of an .npy under the file's.

    Raises:
        DataError: The file is neither, is damaged, or has an array of another shape. Errors in an array come when its
            blocks are read, and do not name it.
    """
    with io.BytesIO(sys.stdin.buffer.read()) if source == STANDARD else open(source, "rb") as opened:
        stream = opened if opened.seekable() else io.BytesIO(opened.read())
        head = stream.read(len(_NPY))
        stream.seek(0)
        if head == _NPY:
            yield Matrix("stdin" if source == STANDARD else Path(source).stem, _stored_blocks(stream, tokens))
            return
        if not head.startswith(_ZIP):
            raise DataError(f"{name_of(source)}: this is neither .npy nor .npz; write the frames with numpy.savez")
        with _refusing_damage(f"{name_of(source)}: "), zipfile.ZipFile(stream) as archive:
            if not (members := [name for name in archive.namelist() if name.endswith(".npy")]):
                raise DataError(f"{name_of(source)}: it has no arrays; write the frames with numpy.savez")
            for name in members:
                with archive.open(name) as member:
                    yield Matrix(name.removesuffix(".npy"), _stored_blocks(member, tokens))


def _stored_blocks(stream: IO[bytes], tokens: int) -> Iterator[Array]:
    with _refusing_damage():
        is_first_version = np.lib.format.read_magic(stream) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        shape, by_columns, dtype = read_header(stream)
        frames, _ = _checked_shape(shape, dtype, tokens)
        if frames < 0 or (by_columns and frames * tokens > _MOST_CELLS_AT_ONCE):
            raise ValueError("its shape is impossible")
        rows = max(frames, 1) if by_columns else _BLOCK_CELLS // tokens + 1
        for first in range(0, frames, rows):
            size = min(rows, frames - first) * tokens * dtype.itemsize
            if len(data := stream.read(size)) < size:
                raise ValueError("it ends too soon")
            yield from blocks_of(
                np.frombuffer(data, dtype).reshape(-1, tokens, order="F" if by_columns else "C"), tokens
            )


def _checked_shape(shape: tuple[int, ...], dtype: np.dtype[Any], tokens: int) -> tuple[int, int]:
    """Frames and tokens. A batch of one utterance will do."""
    if dtype.kind not in "fiu":
        raise DataError(f"the frames must be numbers, and not {dtype.name}")
    if shape[:1] == (0,) and len(shape) < 3:
        return 0, tokens
    if len(shape) not in (2, 3) or (len(shape) == 3 and 1 not in shape[:2]):
        raise DataError(f"the shape is {shape}, and must be frames by tokens; give each utterance an array of its own")
    if shape[-1] != tokens:
        hint = "transpose it" if shape[-2] == tokens else "give the token list of the recogniser that made it"
        raise DataError(f"the shape is {shape}, with {shape[-1]} columns for {tokens} tokens; {hint}")
    return math.prod(shape[:-1]), tokens


@contextmanager
def _refusing_damage(prefix: str = "") -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except (*_DAMAGE, NotImplementedError) as error:
        raise DataError(f"{prefix}the file is damaged: {str(error)[:80]}") from None
