"""One entry of a lexicon or user dictionary, whatever form it was written in."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from multigram.errors import DataError
from multigram.io.readings import HAN, tags_and_readings
from multigram.limits import MAX_WORD

# A delimiter, a comment, a number that could be the row's, or Chinese before what could be a tag or a reading.
_LIKE_SYNTAX = rf'[,;，；"#:：]|^[\d.]+[\s.、)）]\D|^\d.* |{HAN.pattern}.* | .*{HAN.pattern}'
_MAX_COUNT = 1e15  # Sums of such counts stay exact as floats.


class Entry(NamedTuple):
    """A word, and what a dictionary says of it."""

    word: str
    frequency: float | None = None  # its count, if one is given
    tags: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()  # each in small letters, with a space between syllables: "zeng1 yue4", "u pan"
    boost: float | None = None  # the weight of a hot word or the like, which unlike a small count does not make it rare

    @property
    def removes(self) -> bool:
        """Whether the entry, in a user dictionary, takes its word out of the model."""
        return self.frequency == 0


def entry_of(word: str, count: float | None, notes: Sequence[str], known_tags: Collection[str] = ()) -> Entry:
    """The checked entry for a word whose `notes` are tags, the syllables of a reading, or both."""
    entry = checked(Entry(word, count, tuple(notes)))
    tags, readings = tags_and_readings(entry.word, notes, known_tags)
    return Entry(entry.word, count, tags, readings) if readings else entry


def checked(entry: Entry) -> Entry:
    """The entry, if it can be used, with single spaces inside its word."""
    word = " ".join(entry.word.split())
    if not word:
        raise DataError("an entry has no word; put the word first")
    if len(word) > MAX_WORD:
        raise DataError(f"a word is longer than {MAX_WORD} characters; a lexicon has one word on each line")
    if entry.frequency is not None and not 0 <= entry.frequency < _MAX_COUNT:
        raise DataError(f"the count of {word!r} is {entry.frequency:g}; it must be from 0 to 1e15")
    if tuple(" ".join(entry.tags).split()) != tuple(entry.tags):
        raise DataError(f"a tag of {word!r} is empty or holds a space")
    return entry if word == entry.word else entry._replace(word=word)


def merged(entries: Iterable[Entry]) -> list[Entry]:
    """One entry for each word, with the largest of its counts and all of its tags and readings."""
    result: dict[str, Entry] = {}
    for entry in entries:
        if old := result.get(entry.word):
            counts = [count for count in (old.frequency, entry.frequency) if count is not None]
            tags, readings = dict.fromkeys(old.tags + entry.tags), dict.fromkeys(old.readings + entry.readings)
            entry = Entry(entry.word, max(counts, default=None), tuple(tags), tuple(readings), entry.boost or old.boost)
        result[entry.word] = entry
    return list(result.values())


def format_entry(entry: Entry) -> str:
    """A line that reads back as the entry, which must have a count and no reading."""
    quoted = '"' + entry.word.replace('"', '""') + '"' if re.search(_LIKE_SYNTAX, entry.word) else entry.word
    return " ".join([quoted, f"{entry.frequency:.0f}", *entry.tags])
