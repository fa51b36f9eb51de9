"""One line of a dictionary: which part is the word, which the count, and which are notes on the word."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from multigram.errors import DataError
from multigram.io.lexicons.cells import number_in
from multigram.io.readings import HAN, reading_of, tags_and_readings
from multigram.io.universal_tags import is_peking_tag

Lines = list[tuple[int, str]]  # each with its number
SAMPLE = 2000  # lines by which a file is judged

_LATIN = re.compile(r"[A-Za-zÀ-ɏ][-\w':’|À-ɏ\u0300-\u036f]*", re.ASCII)
_QUOTED = re.compile(r'"((?:[^"]|"")+)"(?:\s+|$)(.*)')
_SHARE = re.compile(r"\d+(\.\d+)?\s?%")  # Rime's weight of one reading among a word's others
_SHORT_TAG = 3  # letters


class Row(NamedTuple):
    """A word as a line gives it."""

    word: str
    frequency: float | None = None
    notes: Sequence[str] = ()  # tags, or the syllables of a reading
    reading: str = ""  # if the form has a place for it


class Form(NamedTuple):
    """How to read a dictionary."""

    name: str
    lines: Lines  # those that hold entries
    rows_of: Callable[[str], list[Row]]
    plain: bool = False  # The word comes first, and white space parts the fields.


def row_of_columns(cells: list[str], columns: list[str]) -> Row:
    """From cells under a header. Cells beyond the last column belong to it if it holds tags."""
    named = dict(zip(columns, cells))
    count = named.get("count", "")
    if count and number_in(count) is None and not _SHARE.fullmatch(count):
        raise DataError(f"the count {count[:40]!r} is not a number; mend it or leave it empty")
    tags = [cell for at, cell in enumerate(cells) if columns[min(at, len(columns) - 1)] == "tag"]
    return Row(named.get("word", ""), number_in(count), " ".join(tags).split(), named.get("reading", ""))


def row_of_cells(cells: list[str]) -> Row:
    """From cells without a header: the word, and then a count, tags and a reading in any order."""
    word, *rest = [cell for cell in cells if cell] if not cells[0] and number_in(cells[1]) is None else cells
    if rest and _is_reading_of(rest[0], word):
        word, rest[0] = rest[0], word
    parts = [part for cell in rest for part in ([cell] if number_in(cell) is not None else cell.split())]
    parts = [part for part in parts if not _SHARE.fullmatch(part)]
    notes = [part for part in parts if number_in(part) is None]
    at = next((at for at, part in enumerate(parts) if number_in(part) is not None), None)
    return Row(word, None if at is None else _count(parts[at], word, parts[:at]), notes)


def row_of_parts(line: str, spaced: bool, known_tags: Collection[str]) -> Row:
    """From a line with only spaces to part it. The word is what comes before the last number, or before the notes."""
    if line[0] == '"' and (quoted := _QUOTED.fullmatch(line)):
        return row_of_cells([quoted[1].replace('""', '"'), *quoted[2].split()])
    parts = line.split()
    if len(parts) > 1 and _is_reading_of(parts[1], parts[0]):
        return row_of_cells(parts)
    for at in range(len(parts) - 1, 0, -1):
        if not parts[at][-1].isdigit() and parts[at][-1] != "%":
            continue
        end = _end_of_word(parts[:at], known_tags)
        word, before, after = " ".join(parts[:end]), parts[end:at], parts[at + 1 :]
        if number_in(parts[at]) is not None:
            return Row(word, _count(parts[at], word, before), before + after)
        if before and _SHARE.fullmatch(parts[at]):
            return Row(word, None, before + after)
    end = len(parts)
    while end > 1 and (not spaced or HAN.search(parts[0])) and is_note(parts[end - 1], parts[0], known_tags):
        end -= 1
    return Row(" ".join(parts[:end]), None, parts[end:])


def is_note(part: str, first: str, known_tags: Collection[str]) -> bool:
    """After a word in Latin letters, a tag must look like one; otherwise `New York` would lose its second half."""
    if part in known_tags:
        return True
    if not _LATIN.fullmatch(part.lstrip("'")):
        return False
    after_latin = first.isascii() or _LATIN.fullmatch(first)
    return not after_latin or part.isupper() or (len(part) <= _SHORT_TAG and part.islower())


def _end_of_word(parts: list[str], known_tags: Collection[str]) -> int:
    """How many of the parts before a count are the word. After Chinese, the rest may be a reading or a tag."""
    if len(parts) > 1 and HAN.search(parts[0]):
        for end in range(1, len(parts)):
            if _holds_reading(" ".join(parts[:end]), parts[end:], known_tags):
                return end
        if is_peking_tag(parts[-1]) and (len(parts[-1]) > 1 or parts[-1] in "nv"):  # 维生素 c is one word.
            return len(parts) - 1
    return len(parts)


def _holds_reading(word: str, notes: list[str], known_tags: Collection[str] = ()) -> bool:
    """Whether the notes are a reading and no more than Peking University's tags, or a reading of the wrong length."""
    try:
        tags, readings = tags_and_readings(word, notes, known_tags)
    except DataError:
        return not any(note.isupper() or HAN.search(note) for note in notes)
    return bool(readings) and all(map(is_peking_tag, tags))


def _is_reading_of(word: str, first: str) -> bool:
    """Whether a line opens with the reading of its word, as Sogou and QQ export it: `'zeng'yue 曾乐`."""
    return "'" in first and first.islower() and bool(HAN.search(word)) and bool(reading_of(word, first))


def _count(written: str, word: str, before: list[str]) -> float | None:
    """Input methods write a weight after the reading. There 0 is the usual one, and less is a log probability."""
    count = number_in(written)
    return None if count is not None and count <= 0 and before and _holds_reading(word, before) else count
