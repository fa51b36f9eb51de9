"""The dictionaries that a program hands to a model: files, and `(word, count, tag…)` tuples."""

import logging
import os
import reprlib
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

from multigram.errors import DataError
from multigram.grammars.languages.language import Language
from multigram.io.lexicons.entries import Entry, checked, merged
from multigram.io.streams import Source, name_of

Dictionaries = Source | Iterable[Source | tuple[Any, ...]]
Conventions = Callable[[], tuple[Language, set[str]]]  # Gives the language and tags of the model, if a file needs them.


def read_entries(
    given: Dictionaries, argument: str, encoding: str | None, conventions: Conventions, dict_format: str | None = None
) -> list[Entry]:
    """The entries in order. An error names the `argument` and the item."""
    if isinstance(given, bytes) or not isinstance(given, str | os.PathLike | Iterable):
        raise DataError(f"{argument} is {reprlib.repr(given)}; give a file, or a list of files and of tuples")
    entries = []
    for index, item in enumerate([given] if isinstance(given, str | os.PathLike) else given):
        if isinstance(item, str | os.PathLike):
            entries += _file_entries(item, encoding, conventions, dict_format)
        else:
            entries.append(checked(item) if isinstance(item, Entry) else entry_of_item(item, f"{argument}[{index}]"))
    return entries


def entry_of_item(item: object, name: str) -> Entry:
    """The checked entry for `(word, count, tag…)`, whose count and tags may be None or left out."""
    try:
        if not isinstance(item, tuple | list) or not item or not isinstance(item[0], str):
            raise DataError("an entry is a tuple (word, count, tag…) whose word is a string")
        word, count, tags = item[0], item[1] if len(item) > 1 else None, [tag for tag in item[2:] if tag is not None]
        if isinstance(count, bool) or not isinstance(count, Real | None):
            raise DataError("the count comes second, and must be a number or None")
        if not all(isinstance(tag, str) for tag in tags):
            raise DataError("a tag must be a string")
        return checked(Entry(word, None if count is None else float(count), tuple(tags)))
    except (DataError, OverflowError) as error:
        raise DataError(f"{name} is {reprlib.repr(item)}: {error}") from None


def latest(entries: Iterable[Entry]) -> list[Entry]:
    """One entry for each word. Entries that add it are merged; between adding and removing, the later one holds."""
    standing: dict[str, list[Entry]] = {}
    for entry in entries:
        earlier = standing.setdefault(entry.word, [])
        if earlier and earlier[0].removes != entry.removes:
            earlier.clear()
        earlier.append(entry)
    return merged(entry for group in standing.values() for entry in group)


def _file_entries(
    source: Source, encoding: str | None, conventions: Conventions, dict_format: str | None
) -> list[Entry]:
    from multigram.io.lexicons.wordlist import read_wordlist  # Its many patterns would slow the start of any command.

    language, tags = conventions()
    found = read_wordlist(source, encoding, language.spaced, tags, dict_format)
    if not found:
        logging.getLogger("multigram").warning("%s: the dictionary has no words", name_of(source))
    return [entry._replace(word=language.restored(entry.word)) for entry in found] if language.separator else found
