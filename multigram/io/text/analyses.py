"""Analyses as JSON Lines."""

import json
from collections.abc import Iterable, Iterator, Mapping
from json.encoder import encode_basestring
from typing import Any, NamedTuple

from multigram.results import Path

# JSON may hold these raw, but many readers would take them for the end of a line.
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}


class SpanPath(NamedTuple):
    """A path whose words are made as they are written, so that a long one never exists as objects."""

    words: Iterable[tuple[str, int, int]]  # tag, start, end
    cost: float
    posterior: float


def json_line(value: object) -> str:
    """One line of JSON Lines."""
    return _on_one_line(json.dumps(value, ensure_ascii=False, allow_nan=False)) + "\n"


def record_line(fields: Mapping[str, Any]) -> str:
    """The same for a user's object, which keeps a NaN that it came with."""
    return _on_one_line(json.dumps(fields, ensure_ascii=False)) + "\n"


def jsonl(line: str, paths: list[Path], converted: bool = False) -> str:
    """One object for a line. A converted path also has its whole text."""
    objects = []
    for words, cost, posterior in paths:
        whole = {"text": "".join(word.text for word in words)} if converted else {}
        objects.append({**whole, "cost": cost, "posterior": posterior, "words": [word._asdict() for word in words]})
    return json_line({"text": line, "paths": objects})


def jsonl_pieces(fields: Mapping[str, Any], line: str, paths: Iterable[SpanPath]) -> Iterator[str]:
    """An object with these fields and the `paths` through a line, word by word."""
    head = record_line({**{name: value for name, value in fields.items() if name != "paths"}, "paths": []})
    yield head.removesuffix("]}\n")
    quoted = encode_basestring if _on_one_line(line) == line else lambda word: _on_one_line(encode_basestring(word))
    for rank, (words, cost, posterior) in enumerate(paths):
        yield f'{", " * (rank > 0)}{{"cost": {cost!r}, "posterior": {posterior!r}, "words": ['
        comma = ""
        for tag, start, end in words:
            yield f'{comma}{{"text": {quoted(line[start:end])}, "tag": {quoted(tag)}, "start": {start}, "end": {end}}}'
            comma = ", "
        yield "]}"
    yield "]}\n"


def _on_one_line(text: str) -> str:
    return text.translate(_LINE_BREAKS) if any(chr(code) in text for code in _LINE_BREAKS) else text
