"""The field of a JSON object that holds its text. Points lead into objects and lists: `messages.0.content`."""

import copy
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from multigram.errors import DataError

_SURROGATE = re.compile("[\ud800-\udfff]")  # JSON can spell half of a character, which UTF-8 cannot.
_DEEPEST = 4  # levels in which fields are looked for, to be named in a message
_NAMED = 8  # fields in a message


def text_in(fields: dict[str, Any], name: str) -> str:
    """The field's string. `null` is no text."""
    holder, key = _place(fields, name)
    if not isinstance(text := "" if holder[key] is None else holder[key], str):
        raise DataError(f"the field {name!r} of the object is not a string{_choices(fields)}")
    return _SURROGATE.sub("\ufffd", text)


def with_text(fields: dict[str, Any], name: str, text: str) -> dict[str, Any]:
    """A copy of the object with this text in the field."""
    fields = dict(fields) if name in fields else copy.deepcopy(fields)
    holder, key = _place(fields, name)
    holder[key] = text
    return fields


def string_fields(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """The name of each string within a value, and the string."""
    if isinstance(value, str):
        yield ".".join(path), value
    elif isinstance(value, dict | list) and len(path) < _DEEPEST:
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from string_fields(item, (*path, str(key)))


def _place(fields: dict[str, Any], name: str) -> tuple[Any, Any]:
    """The object or list that holds the field, and its key there. A name with a point of its own comes first."""
    if name in fields:
        return fields, name
    value: Any = fields
    try:
        for step in name.split("."):
            holder, key = value, int(step) if isinstance(value, list) else step
            value = holder[key]
    except (LookupError, TypeError, ValueError):
        raise DataError(f"the object has no field {name!r}{_choices(fields)}") from None
    return holder, key


def _choices(fields: dict[str, Any]) -> str:
    names = [name for name, _ in islice(string_fields(fields), _NAMED)] or list(fields)[:_NAMED]
    return f"; it has {', '.join(map(repr, names)) or 'none'}"
