"""A transcript as the language model reads it: Simplified characters, in clauses."""

import math
import re
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from multigram.conversion.context import NUMERALS
from multigram.conversion.scripts import simplified_form, to_simplified
from multigram.fst.arrays import Array, code_points, offsets, record, table
from multigram.grammars.pinyin.readings import CLAUSE

BREAK = "\n"  # stands for whatever lies between two clauses
FIXED = -1  # the place of what cannot be changed
_SPACED_WORD = 3.5  # characters. Where spaces part shorter stretches on average, they part words and not clauses.
_LONGEST = 2000  # characters in one search
_MARKER = re.compile(r"<[^<>\n]{1,80}>|\{\\[^{}\n]{1,80}\}")  # <噪声>, and subtitles' tags, which may name a speaker

# A character that the recogniser wrote at a position. cost: how much less it is believed than the likeliest there.
VOTE = record(position="i8", code="i4", cost="f4")


class Passage(NamedTuple):
    """The characters that G reads, and for each its place in the text."""

    characters: str  # It ends with a BREAK.
    places: list[int]
    shares: Sequence[dict[str, float]] = ()  # If hypotheses differ: for each character, all that they have there.

    def pieces(self) -> Iterator["Passage"]:
        """The passage in pieces of bounded length, parted between clauses where it has any."""
        start = 0
        while len(self.places) - start > _LONGEST:
            end = self.characters.rfind(BREAK, start + 1, start + _LONGEST)
            end, after = (end, end + 1) if end > 0 else (start + _LONGEST - 1,) * 2
            shares = self.shares and [*self.shares[start:end], {}]
            yield Passage(self.characters[start:end] + BREAK, [*self.places[start:end], FIXED], shares)
            start = after
        yield Passage(self.characters[start:], self.places[start:], self.shares[start:])


class Heard(NamedTuple):
    """A batch of passages, end to end. Position p lies before character p."""

    codes: Array  # of the characters
    places: Array
    bounds: Array  # of the passages
    votes: Array  # VOTE, by position and then code. Every character but a BREAK has one, or several.
    surcharges: Array  # [characters]: on any change there; infinite where none is allowed


def heard_of(passages: Sequence[Passage]) -> Heard:
    """Some passages as arrays."""
    codes = code_points("".join(passage.characters for passage in passages))
    places = np.concatenate([passage.places for passage in passages])
    bounds, spoken = offsets([len(passage.places) for passage in passages]), np.flatnonzero(codes != ord(BREAK))
    if any(passage.shares for passage in passages):
        columns = [column for own in passages for column in own.shares or ({c: 1.0} for c in own.characters)]
        rows = [
            (at, ord(character), math.log(max(columns[at].values()) / share))
            for at in spoken.tolist()
            for character, share in sorted(columns[at].items())
        ]
        votes = np.array(rows, VOTE)
    else:
        votes = table(VOTE, position=spoken, code=codes[spoken])
    return Heard(codes, places, bounds, votes, np.where(places == FIXED, np.inf, 0))


def simplified(text: str, traditional: bool) -> str:
    """The text in Simplified characters, each in its place."""
    return "".join(map(simplified_form, to_simplified(text) if traditional else text))


def unmarked(text: str) -> str:
    """The text with points in place of its markers and tags."""
    return _MARKER.sub(lambda marker: "." * len(marker[0]), text)


def passage_of(text: str, known: Container[str]) -> Passage:
    """The passage of a Simplified text. A digit before a character reads as its numeral, so that 3个 has a context."""
    text = unmarked(text)
    stretches = text.split()
    spaces_words = sum(map(len, CLAUSE.findall(text))) < _SPACED_WORD * len(stretches)
    characters, places, end = list[str](), list[int](), 0
    for place in (place for place, character in enumerate(text) if character in known and not character.isascii()):
        if between := text[end:place].strip(" ") if spaces_words else text[end:place]:
            numeral = NUMERALS.get(between.rstrip()[-1:], "")[-1:]
            context = BREAK * bool(characters) + numeral * (numeral in known)
            characters += context
            places += [FIXED] * len(context)
        characters.append(text[place])
        places.append(place)
        end = place + 1
    return Passage("".join(characters) + BREAK, [*places, FIXED])
