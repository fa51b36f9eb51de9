"""The model file: a line that names the format and its version, a JSON header, and arrays to map into memory.

The header and each array have a checksum. An array's is tested when the array is first used, so that segmenting reads
nothing of the converter. docs/formats.md describes the layout.
"""

import json
import math
import mmap
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from multigram.errors import DataError, require
from multigram.fst.arrays import Array
from multigram.io.output import replacing
from multigram.io.streams import Source

MAGIC = b"multigram model\n"
VERSION = 3
_PREAMBLE = struct.Struct(f"<{len(MAGIC)}sIIQ")  # magic, version, the header's checksum, the header's size
_ALIGNMENT = 64
_NUMBERS = ("|b1", "|i1", "|u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<u8", "<f2", "<f4", "<f8")


class Section(Mapping[str, Any]):
    """A mapping of plain values, arrays, lists of strings and further sections, which are read on demand."""

    def __init__(self, name: Source, remedy: str, version: int, items: dict[str, Any], data: memoryview) -> None:
        self.name, self.remedy, self.version, self._items, self._data = name, remedy, version, items, data

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __contains__(self, key: object) -> bool:
        return key in self._items

    def __getitem__(self, key: str) -> Any:
        if key not in self._items:
            raise _Missing(f"{key} is missing")
        ((kind, item),) = self._items[key].items()
        if kind == "value":
            return item
        if kind == "section":
            return Section(self.name, self.remedy, self.version, item, self._data)
        data = self._data[item["offset"] : item["offset"] + item["size"]]
        require(zlib.crc32(data) == item["checksum"], f"{key} fails its checksum")
        try:
            if kind == "strings":
                return str(data, "utf-8", "surrogatepass").split("\n")[:-1]
            return np.frombuffer(data, _dtype(item["type"])).reshape(item["shape"])
        except ValueError:
            raise DataError(f"{key} is not what the header says") from None

    def verify(self) -> None:
        """Test every checksum."""
        with refusing(self):
            for item in self.values():
                if isinstance(item, Section):
                    item.verify()


class _Missing(DataError, KeyError):
    """An item that a section lacks."""

    __str__ = DataError.__str__


class _Damaged(DataError):
    """Its message names the file already."""


@contextmanager
def refusing(section: Mapping[str, Any]) -> Iterator[None]:
    """Report a failed check of a stored section as damage to its file. Any other exception is a fault of our own."""
    try:
        yield
    except DataError as error:
        if isinstance(error, _Damaged) or not isinstance(section, Section):
            raise
        raise _Damaged(f"{section.name}: the model is damaged ({error}); {section.remedy}") from None


def read_container(path: Source, remedy: str = "copy or train it again") -> Section:
    """Map a model file."""
    try:
        with open(path, "rb") as stream:
            preamble = stream.read(_PREAMBLE.size)
            if not preamble or not MAGIC.startswith(preamble[: len(MAGIC)]):
                raise DataError(f"{path}: this is not a multigram model; make one with `multigram train`")
            data = memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_COPY))
    except OSError as error:
        raise DataError(f"{path}: cannot read the model: {error.strerror or error}") from None
    _, version, checksum, size = _PREAMBLE.unpack(preamble.ljust(_PREAMBLE.size, b"\0"))
    if version > VERSION:
        raise DataError(
            f"{path}: the model's format {version} is newer than this release's {VERSION}; upgrade multigram"
        )
    with refusing(Section(path, remedy, version, {}, data)):
        header = data[_PREAMBLE.size : _PREAMBLE.size + size]
        if version < 1 or not size or len(header) < size or zlib.crc32(header) != checksum:
            raise DataError("its header is cut short or fails its checksum")
        contents, body = _parsed(bytes(header)), data[_aligned(_PREAMBLE.size + size) :]
        if len(body) != contents["size"]:
            raise DataError(f"it has {len(body):,} bytes of data where {contents['size']:,} were written")
        return Section(path, remedy, version, contents["items"], body)


def _parsed(header: bytes) -> dict[str, Any]:
    try:
        contents = json.loads(header)
    except (ValueError, RecursionError):
        raise DataError("its header is not JSON") from None
    require(_has(contents, size=int, items=dict) and _well_formed(contents["items"]), "its header is malformed")
    return contents


def _has(item: object, **kinds: type | tuple[type, ...]) -> bool:
    return isinstance(item, dict) and all(isinstance(item.get(name), kind) for name, kind in kinds.items())


def _well_formed(items: object) -> bool:
    """Whether these are items as `_describe` makes them."""
    return isinstance(items, dict) and all(map(_is_item, items.values()))


def _is_item(described: object) -> bool:
    if not isinstance(described, dict) or len(described) != 1:
        return False
    ((kind, item),) = described.items()
    if kind in ("value", "section"):
        return kind == "value" or _well_formed(item)
    if not _has(item, offset=int, size=int, checksum=int) or item["offset"] % _ALIGNMENT:
        return False
    if kind == "array" and _has(item, shape=list, type=(str, list)):
        fields = [["", item["type"]]] if isinstance(item["type"], str) else item["type"]
        return all(isinstance(length, int) for length in item["shape"]) and all(map(_is_field, fields))
    return kind == "strings"


def _is_field(field: object) -> bool:
    return isinstance(field, list) and len(field) == 2 and isinstance(field[0], str) and field[1] in _NUMBERS


def write_container(path: Source, items: Mapping[str, Any]) -> None:
    """Write nested mappings whose leaves are arrays, lists of strings without newlines, or JSON values."""
    blobs: list[memoryview] = []
    described = _describe(items, blobs)
    header = json.dumps({"items": described, "size": sum(_aligned(len(blob)) for blob in blobs)}).encode()
    with replacing(path, compress=False) as stream:
        for blob in (memoryview(_PREAMBLE.pack(MAGIC, VERSION, zlib.crc32(header), len(header)) + header), *blobs):
            stream.write(blob)
            stream.write(bytes(_aligned(len(blob)) - len(blob)))


def _describe(items: Mapping[str, Any], blobs: list[memoryview]) -> dict[str, Any]:
    def stored(data: bytes | Array) -> dict[str, int]:
        """An array that two parts share, such as G, is written once."""
        view = memoryview(data)  # type: ignore[arg-type]
        at = next((at for at, blob in enumerate(blobs) if _same_memory(blob, view)), len(blobs))
        blobs[at : at + 1] = [view]
        offset = sum(_aligned(len(blob)) for blob in blobs[:at])
        return {"offset": offset, "size": len(data), "checksum": zlib.crc32(view)}

    described: dict[str, Any] = {}
    for key, item in items.items():
        if isinstance(item, Mapping):
            described[key] = {"section": _describe(item, blobs)}
        elif isinstance(item, np.ndarray):
            place = stored(np.ascontiguousarray(item).reshape(-1).view(np.uint8))
            kind = item.dtype.descr if item.dtype.names else item.dtype.str
            described[key] = {"array": {"type": kind, "shape": item.shape, **place}}
        elif isinstance(item, list):
            described[key] = {"strings": stored("\n".join([*item, ""]).encode("utf-8", "surrogatepass"))}
        else:
            described[key] = {"value": item}
    return described


def _same_memory(first: memoryview, second: memoryview) -> bool:
    return len(first) == len(second) > 0 and np.asarray(first).ctypes.data == np.asarray(second).ctypes.data


def _dtype(kind: Any) -> np.dtype[Any]:
    return np.dtype(kind) if isinstance(kind, str) else np.dtype([tuple(field) for field in kind], align=True)


def _aligned(size: int) -> int:
    return math.ceil(size / _ALIGNMENT) * _ALIGNMENT
