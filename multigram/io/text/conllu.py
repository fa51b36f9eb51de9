"""CoNLL-U, the format of Universal Dependencies, in and out."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from multigram.errors import DataError

EMPTY = "_"
_ROW_NUMBER = re.compile(r"(\d+)(?:-(\d+)|(\.\d+))?")
_TEXT_COMMENT = re.compile(r"#\s*text\s*=(.*)")
_MISC = 9
_NO_SPACE = "SpaceAfter=No"


class Row(NamedTuple):
    """A word."""

    number: int  # of its line
    form: str
    upos: str
    xpos: str
    space_after: bool


def read_sentences(lines: Iterable[tuple[int, str]], name: str) -> Iterator[tuple[list[Row], str]]:
    """The words of each sentence, and its `# text` if it has one. Ranges and empty nodes are not words."""
    rows: list[Row] = []
    text, range_end, space_after_range = "", 0, True
    for number, line in chain(lines, [(0, "")]):
        line = line.strip()
        fields = [field.strip() for field in line.split("\t" if "\t" in line else None)]
        comment = _TEXT_COMMENT.match(line)
        if rows and (not fields or comment or fields[0].partition("-")[0] == "1"):
            yield rows, text
            rows, text, range_end = [], "", 0
        if not fields or line.startswith("#"):
            text = comment[1].strip() if comment else text
            continue
        if len(fields) < 5 or not (numbered := _ROW_NUMBER.fullmatch(fields[0])) or not fields[1]:
            raise DataError(f"{name}:{number}: this is not a CoNLL-U row; it needs a number and ten fields, with tabs")
        space_after = len(fields) <= _MISC or _NO_SPACE not in fields[_MISC].split("|")
        if numbered[2]:
            range_end, space_after_range = int(numbered[2]), space_after
        elif not numbered[3]:
            if int(numbered[1]) <= range_end:  # The words of a range are written as one.
                space_after = int(numbered[1]) == range_end and space_after_range
            upos, xpos = ("_".join(tag.split()) or EMPTY for tag in fields[3:5])
            rows.append(Row(number, " ".join(fields[1].split()), upos, xpos, space_after))


def sentence_lines(
    comments: Mapping[str, str], line: str, words: Iterable[tuple[str, int, int]], universal: Mapping[str, str]
) -> Iterator[str]:
    """One sentence, from each word's tag and its offsets in the line. `universal` gives the UPOS of a tag.

    Nothing is parsed, but UD's tools read only trees. So the first word is the root, and the others depend on it.
    They also want NFC, and a `text` of nothing but the words and spaces, so invisible marks between words are left out.
    """
    spans, text, rows = list(words), [], []
    next_starts = [*(start for _, start, _ in spans[1:]), len(line)]
    for number, ((tag, start, end), next_start) in enumerate(zip(spans, next_starts), 1):
        form, upos = unicodedata.normalize("NFC", " ".join(line[start:end].split())), universal.get(tag, EMPTY)
        xpos = EMPTY if tag == upos else tag
        dependency = "0\troot" if number == 1 else "1\tdep"
        space_after = number == len(spans) or any(map(str.isspace, line[end:next_start]))
        text.append(form + " " * space_after)
        rows.append(f"{number}\t{form}\t_\t{upos}\t{xpos}\t_\t{dependency}\t_\t{EMPTY if space_after else _NO_SPACE}\n")
    for name, value in {**comments, "text": "".join(text)}.items():
        yield unicodedata.normalize("NFC", " ".join(f"# {name} = {value}".split())) + "\n"
    yield from rows
    yield "\n"
