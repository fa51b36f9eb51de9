"""Reading a recogniser's list of tokens."""

import json
import re
from collections.abc import Iterable
from typing import Any

from multigram.errors import DataError
from multigram.grammars.speech.tokens import Tokens
from multigram.io.lines import read_lines
from multigram.io.streams import Source, name_of

_NUMBERED = re.compile(r"(.*?)[ \t]+([0-9]{1,9})")
_JSON = re.compile(r'\s*(?:\{\s*"|\[\s*")')
_DISAMBIGUATION = re.compile(r"#\d+")


def read_tokens(source: Source, blank: str | int | None = None, encoding: str | None = None) -> Tokens:
    """The tokens of a tokens.txt, a units.txt or a Hugging Face vocab.json.

    A text file has a token and its number on each line, or only tokens, in order. JSON is an object from tokens to
    numbers, or a list. The symbols that only a graph has are left out: `#0`, `#1`… at the end, and an `<eps>` that
    stands before the blank. So the numbers are those of the columns of the recogniser's output.

    Args:
        source: The file, which may be compressed.
        blank: The blank's name or number, if it has none of the usual names.
        encoding: That of the file, if it is not UTF-8.

    Raises:
        DataError: The file cannot be read, its numbers do not run from 0 without gaps, or it has no blank.
    """
    lines = [(number, line) for number, line in read_lines(source, encoding) if line.strip(" \t")]
    try:
        text = "\n".join(line for _, line in lines)
        names = _in_order(_json_entries(text) if _JSON.match(text) else _text_entries(lines))
        while names and _DISAMBIGUATION.fullmatch(names[-1]):
            names.pop()
        if names[:1] == ["<eps>"] and names[1:2] in (["<blk>"], ["<blank>"], [blank]):
            del names[0]
        return Tokens(names, blank)
    except DataError as error:
        raise DataError(f"{name_of(source)}: {error}") from None


def _text_entries(lines: list[tuple[int, str]]) -> Iterable[tuple[str, int]]:
    matches = [_NUMBERED.fullmatch(line.rstrip(" \t")) for _, line in lines]
    bare = [line.strip(" \t") for _, line in lines]
    if not any(matches) and not any(" " in name or "\t" in name for name in bare):
        return zip(bare, range(len(bare)))
    for (number, _), match in zip(lines, matches):
        if not match or re.search(r"[ \t]", match[1].strip(" \t")):
            raise DataError(f"line {number} is not a token and its number, such as `<blk> 0`")
    return [(match[1].strip(" \t") or " ", int(match[2])) for match in matches if match]


def _json_entries(text: str) -> Iterable[tuple[str, int]]:
    try:
        value: Any = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise DataError(f"this is not JSON ({getattr(error, 'msg', 'too deep')})") from None
    entries = list(value.items() if isinstance(value, dict) else zip(value, range(len(value))))
    if not all(isinstance(name, str) and type(number) is int for name, number in entries):
        raise DataError("the JSON must give each token its number, as a vocab.json of one language does")
    return entries


def _in_order(entries: Iterable[tuple[str, int]]) -> list[str]:
    entries = sorted(entries, key=lambda entry: entry[1])
    if not entries:
        raise DataError("there are no tokens in it")
    for expected, (name, number) in enumerate(entries):
        if number != expected:
            raise DataError(f"the tokens must be numbered from 0 on, but {name!r} has {number} where {expected} is due")
    return [name for name, _ in entries]
