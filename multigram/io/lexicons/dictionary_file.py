"""A dictionary file as every reader sees it."""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import TypeVar

from multigram.io.lexicons.entries import Entry, checked
from multigram.io.lines import read_blocks, unjoined, without_debris
from multigram.io.readings import reading_of
from multigram.io.streams import Source, is_workbook, name_of

SAMPLE = 2000  # lines by which a file is judged

Item = TypeVar("Item")


class DictionaryFile:
    """Its lines, less blank ones and Markdown's fences, and what is known of the model that it is for."""

    def __init__(self, source: Source, encoding: str | None, spaced: bool, known_tags: Collection[str]) -> None:
        self.lines = [
            (number, part)
            for block in read_blocks(source, encoding)
            for number, line in enumerate(without_debris(block).lines, block.number)
            if line.strip() and not line.startswith("```")
            for part in unjoined(line)
        ]
        self.name, self.workbook, self.spaced, self.known_tags = (
            name_of(source),
            is_workbook(source),
            spaced,
            known_tags,
        )
        self.sample = [line.strip() for _, line in self.lines[:SAMPLE] if not line.lstrip().startswith("#")]
        self.number = self.lines[0][0] if self.lines else 1  # of the line that is being read
        self.form = ""  # what `info` says, if there is more to say than the name of the format
        self._notes: dict[str, list[tuple[int, str]]] = {}

    def each(self, numbered: Iterable[tuple[int, Item]]) -> Iterator[Item]:
        """The items without their line numbers, which errors and notes then name."""
        for self.number, item in numbered:
            yield item

    def entry(self, word: str, count: float | None = None, tags: Sequence[str] = (), reading: str = "") -> Entry:
        """The checked entry, for formats that give the reading a place. One character may list several readings."""
        entry = checked(Entry(word, count, tuple(tags)))
        written = filter(None, reading.split(",") if len(entry.word) == 1 else [reading])
        readings = tuple(filter(None, (reading_of(entry.word, each) for each in written)))
        if reading and not readings:
            fault = "{!r} is not pinyin with one syllable for each character of {!r}, so the word is read without it"
            self.note(fault, reading[:40], entry.word)
        return entry._replace(readings=readings)

    def warn(self, message: str) -> None:
        """Warn of the line that is being read."""
        logging.getLogger("multigram").warning("%s:%d: %s", self.name, self.number, message)

    def note(self, fault: str, *values: str) -> None:
        """Keep a fault that many lines may have. The `values` fill its braces."""
        self._notes.setdefault(fault, []).append((self.number, fault.format(*values)))

    def warn_of_notes(self) -> None:
        """Give one warning for each kind of fault that was noted."""
        for notes in self._notes.values():
            self.warn(next(self.each(notes)) + f" ({len(notes)} in all)" * (len(notes) > 1))


def mostly(holds: Callable[[Item], object], lines: list[Item]) -> bool:
    """Whether it holds for more than half of the lines."""
    return 2 * sum(map(bool, map(holds, lines))) > len(lines)
