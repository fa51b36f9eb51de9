"""Taking items of a known type out of a section of a model file.

The `stored_*` modules write the format down: every name in a file is a literal there, so renaming something in the code
cannot change it. A file may hold anything, so they take items out only through these checks.
"""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from multigram.errors import require
from multigram.fst.arrays import Array, record

Stored = Mapping[str, Any]
Value = TypeVar("Value", bool, int, str)


def _item(section: Stored, name: str) -> Any:
    require(name in section, f"{name} is missing")
    return section[name]


def part(section: Stored, name: str) -> Stored:
    """A section within a section."""
    item = _item(section, name)
    require(isinstance(item, Mapping), f"{name} is not a section")
    return item


def value(section: Stored, name: str, kind: type[Value]) -> Value:
    """A truth value, a whole number or a string."""
    item = _item(section, name)
    require(type(item) is kind, f"{name} has the wrong type")
    return item


def number(section: Stored, name: str) -> float:
    """A number, whole or not."""
    item = _item(section, name)
    require(isinstance(item, int | float), f"{name} is not a number")
    return item


def strings(section: Stored, name: str) -> list[str]:
    """A list of strings."""
    item = _item(section, name)
    require(isinstance(item, list), f"{name} is not a list")
    return item


def array(section: Stored, name: str, kind: Any, dimensions: int = 1) -> Array:
    """An array of a NumPy type. `kind` may also be a tuple of types that are all allowed."""
    item, kinds = _item(section, name), kind if isinstance(kind, tuple) else (kind,)
    fits = isinstance(item, np.ndarray) and item.dtype in kinds and item.ndim == dimensions
    require(fits, f"{name} has the wrong type")
    return item


class Records:
    """How the records of a table are stored. The code may name their fields otherwise, but not reorder them."""

    def __init__(self, in_memory: np.dtype[Any], **stored_fields: str) -> None:
        self._in_memory, self._stored = in_memory, record(**stored_fields)

    def stored(self, table: Array) -> Array:
        """The table under its stored names."""
        return table.view(self._stored)

    def read(self, section: Stored, name: str) -> Array:
        """A stored table under the code's names."""
        return array(section, name, self._stored).view(self._in_memory)
