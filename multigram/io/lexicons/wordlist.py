"""Lexicons and user dictionaries, for every command: `word [count] [tag…] [reading]`, and other tools' forms."""

import logging
import re
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from multigram.errors import DataError
from multigram.io.lexicons.entries import Entry, checked, entry_of, format_entry, merged
from multigram.io.lines import read_blocks, unjoined, without_debris
from multigram.io.readings import reading_of
from multigram.io.streams import Source, is_workbook, name_of
from multigram.io.universal_tags import is_peking_tag
from multigram.limits import MAX_WORD

if TYPE_CHECKING:
    from multigram.io.lexicons.wordlist_rows import Form, Lines

__all__ = ["MAX_WORD", "Entry", "checked", "format_entry", "merged", "read_dictionary", "read_wordlist"]

# `word [count [tag]]` with nothing to decide or to check. Nearly all lines of a large list are so.
_USUAL = re.compile(rf'([^\s",，]{{1,{MAX_WORD}}})(?:[ \t]([0-9]{{1,14}})(?:[ \t](\w+))?)?')
_TOTALS = ("total", "grand total", "sum", "合计", "总计", "合計", "總計")
_LOG = logging.getLogger("multigram")


class Dictionary(NamedTuple):
    """The entries of a file, in order, and the form that it was found to have."""

    form: str
    entries: list[Entry]


def read_wordlist(source: Source, encoding: str | None, spaced: bool, known_tags: Collection[str] = ()) -> list[Entry]:
    """The entries in order. In a `spaced` language, a line with neither a count nor a delimiter is all word."""
    return read_dictionary(source, encoding, spaced, known_tags).entries


def read_dictionary(source: Source, encoding: str | None, spaced: bool, known_tags: Collection[str] = ()) -> Dictionary:
    """The same, with the form."""
    # Every command imports this module and few read a dictionary, so the forms' many patterns are compiled only now.
    from multigram.io.lexicons.foreign_wordlists import foreign_form
    from multigram.io.lexicons.wordlist_doubts import refuse_other_files, warn_of_doubts
    from multigram.io.lexicons.wordlist_table import Table

    name = name_of(source)
    lines = _filled_lines(source, encoding)
    refuse_other_files(lines, name)
    form = foreign_form(lines, name) or Table(lines, name, is_workbook(source), spaced, known_tags).form()
    entries = _entries(form, name, known_tags)
    warn_of_doubts(form, entries, name)
    return Dictionary(form.name, entries[:-1] if _ends_with_total(entries) else entries)


def _filled_lines(source: Source, encoding: str | None) -> "Lines":
    """Without blank lines, and the fences of a list that was copied from Markdown."""
    return [
        (number, part)
        for block in read_blocks(source, encoding)
        for number, line in enumerate(without_debris(block).lines, block.number)
        if line.strip() and not line.startswith("```")
        for part in unjoined(line)
    ]


def _entries(form: "Form", name: str, known_tags: Collection[str]) -> list[Entry]:
    entries, unfit = [], []
    for number, line in form.lines:
        if form.plain and (usual := _USUAL.fullmatch(line)):
            word, count, tag = usual.groups()
            if tag is None or is_peking_tag(tag):
                entries.append(Entry(word, float(count) if count else None, (tag,) if tag else ()))
                continue
        try:
            for row in form.rows_of(line):
                entry = entry_of(row.word, row.frequency, row.notes, known_tags)
                if row.reading and (reading := reading_of(entry.word, row.reading)):
                    entry = entry._replace(readings=(reading,))
                elif row.reading:
                    unfit.append((number, row.reading[:40], entry.word))
                entries.append(entry)
        except DataError as error:
            raise DataError(f"{name}:{number}: {error}") from None
    if unfit:
        _LOG.warning(
            "%s:%d: %r is not pinyin with one syllable for each character of %r; "
            "words with such a reading (%d in all) are read without it",
            *(name, *unfit[0], len(unfit)),
        )
    return entries


def _ends_with_total(entries: list[Entry]) -> bool:
    """Whether the last row is a spreadsheet's sum of the others."""
    if len(entries) < 2 or entries[-1].word.lower() not in _TOTALS:
        return False
    return entries[-1].frequency == sum(entry.frequency or 0 for entry in entries[:-1])
