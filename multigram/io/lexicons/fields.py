"""One line of our own form, `word [count] [tag…] [reading]`: which field is which, where no header says so."""

import re
from collections.abc import Collection

from multigram.errors import DataError
from multigram.io.lexicons.dictionary_file import DictionaryFile
from multigram.io.lexicons.entries import Entry, entry_of
from multigram.io.readings import HAN, tags_and_readings
from multigram.io.universal_tags import is_peking_tag

NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
SHARE = re.compile(r"\d+(\.\d+)?\s?%")  # Rime's weight of one reading among a word's others, which is no count

_GROUPED = re.compile(r"\d{1,3}([,'’\s]\d{3})+(\.\d+)?")
_LATIN = re.compile(r"[A-Za-zÀ-ɏ][-\w':’|À-ɏ\u0300-\u036f]*", re.ASCII)
_QUOTED = re.compile(r'"((?:[^"]|"")+)"(?:\s+|$)(.*)')
_SHORT_TAG = 3  # letters


def number_in(cell: str) -> float | None:
    """The number, with or without marks between its thousands, or None if the cell is something else."""
    cell = re.sub(r"[^\d.]", "", cell) if _GROUPED.fullmatch(cell) else cell.replace(",", ".")
    return float(cell) if re.fullmatch(NUMBER, cell) else None


def entry_of_row(row: str | list[str], file: DictionaryFile) -> Entry:
    """From the cells of a row, or from a line that has only spaces to part it. The word comes first."""
    cells = _cells(row, file) if isinstance(row, str) else row
    word, *rest = list(filter(None, cells)) if not cells[0] and number_in(cells[1]) is None else cells
    parts = [part for cell in rest for part in (cell.split() if number_in(cell) is None else [cell])]
    numbers = [(at, number) for at, part in enumerate(parts) if (number := number_in(part)) is not None]
    notes = [part for part in parts if number_in(part) is None and not SHARE.fullmatch(part)]
    at, count = numbers[0] if numbers else (0, None)
    # Input methods write a weight after the reading. There 0 is the usual one, and less is a log probability.
    is_weight = count is not None and count <= 0 and _holds_reading(word, parts[:at])
    return entry_of(word, None if is_weight else count, notes, file.known_tags)


def is_note(part: str, first: str, known_tags: Collection[str]) -> bool:
    """After a word in Latin letters, a tag must look like one; otherwise `New York` would lose its second half."""
    after_latin = first.isascii() or _LATIN.fullmatch(first)
    like_a_tag = not after_latin or part.isupper() or (len(part) <= _SHORT_TAG and part.islower())
    return part in known_tags or bool(_LATIN.fullmatch(part.lstrip("'")) and like_a_tag)


def _cells(line: str, file: DictionaryFile) -> list[str]:
    """The word is what comes before the last number, or without one before the notes."""
    if quoted := _QUOTED.fullmatch(line):
        return [quoted[1].replace('""', '"'), *quoted[2].split()]
    parts = line.split()
    end = len(parts)
    if count := max((at for at, part in enumerate(parts) if number_in(part) is not None), default=0):
        end = _end_of_word(parts[:count], file.known_tags)
    elif SHARE.fullmatch(parts[-1]) and (before := _end_of_word(parts[:-1], file.known_tags)) < end - 1:
        end = before
    elif not file.spaced or HAN.search(parts[0]):
        while end > 1 and is_note(parts[end - 1], parts[0], file.known_tags):
            end -= 1
    return [" ".join(parts[:end]), *parts[end:]]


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
