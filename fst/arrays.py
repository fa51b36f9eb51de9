"""Small NumPy idioms that flat tables need."""

from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


class Indexed:
    """A base for dataclasses of tables. The indexes that they build on first use are left out of their pickles."""

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **{field.name: getattr(self, field.name) for field in fields(self)}), ()  # type: ignore[arg-type]


def record(**kinds: Any) -> np.dtype[Any]:
    """A record type, aligned as a C struct is."""
    return np.dtype(list(kinds.items()), align=True)


def table(dtype: np.dtype[Any], **columns: ArrayLike) -> Array:
    """An array of records from its columns. Scalars are repeated, and missing columns are zero."""
    rows = np.zeros(np.broadcast_shapes((1,), *(np.shape(column) for column in columns.values())), dtype)
    for name, column in columns.items():
        rows[name] = column
    return rows


def copy_of(records: Array) -> Array:
    """A copy, made as bytes: NumPy copies records field by field, which is ten times slower."""
    return records.view(np.uint8).copy().view(records.dtype)


def joined(parts: list[Array]) -> Array:
    """Arrays of records end to end, also as bytes."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)


def offsets(sizes: ArrayLike) -> Array:
    """Bounds of consecutive runs: run i is `bounds[i]:bounds[i + 1]`."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def ranges(first: Array, last: Array) -> tuple[Array, Array]:
    """Every index of every `first[i]:last[i]`, and beside each its i."""
    bounds = offsets(last - first)
    owner = np.repeat(np.arange(len(first)), last - first)
    return np.arange(bounds[-1]) - bounds[owner] + first[owner], owner


def sum_by(groups: Array, values: Array, size: int) -> Array:
    """Sums of the rows of `values` for each of `size` groups."""
    if values.ndim == 1:
        return np.bincount(groups, values, size).astype(np.float64, copy=False)
    return np.stack([sum_by(groups, column, size) for column in values.T], axis=1)


def locate(keys: Array, wanted: Array) -> Array:
    """The index of each wanted key among the sorted `keys`, or -1."""
    if not len(keys):
        return np.full(np.shape(wanted), -1)
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[found] == wanted, found, -1)


def within(values: Array, low: int, high: int) -> bool:
    """Whether every value is in `range(low, high)`."""
    return not values.size or bool(low <= values.min() and values.max() < high)


def cost_of(probability: ArrayLike) -> Array:
    """The negative natural logarithm, with infinity for zero."""
    with np.errstate(divide="ignore"):
        return -np.log(probability)


def code_points(text: str) -> Array:
    """The text as a read-only array. Lone surrogates survive."""
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.int32)


def text_of(codes: Array) -> str:
    """The inverse of `code_points`."""
    return codes.astype(np.int32, copy=False).tobytes().decode("utf-32-le", "surrogatepass")
