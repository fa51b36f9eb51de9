"""Dictionaries in our own form: a word and its fields on each line."""

import logging
import re
from collections.abc import Collection
from itertools import pairwise

from multigram.errors import DataError
from multigram.io.lexicons.cells import NUMBER, cells_of, delimiter_of, find_header, number_in
from multigram.io.lexicons.wordlist_rows import (
    SAMPLE,
    Form,
    Lines,
    Row,
    is_note,
    row_of_cells,
    row_of_columns,
    row_of_parts,
)
from multigram.io.universal_tags import is_peking_tag

_DELIMITERS = {",": "commas", ";": "semicolons", "，": "full-width commas", "；": "full-width semicolons"}
_STRAY_COMMAS = re.compile(r'[^\s",，]*[^\0-\x7f，]\s*[,，]\s*\d+\s*([,，][\0-\x7f，]*)?')  # 曾乐，5，nr among spaces
_NUMBERED = re.compile(r"(\d+)(?:[.)]\s+|[、）]\s*|\.(?=[^\0-\x7f]))(\S.*)")  # 1. 曾乐
_FEWEST_TO_JUDGE = 3  # lines that must open with a number before a line without one is a fault


class Table:
    """The whole file tells what parts its cells, and what its first column holds."""

    def __init__(self, lines: Lines, name: str, workbook: bool, spaced: bool, known_tags: Collection[str]) -> None:
        self._name, self._workbook, self._spaced, self._known_tags = name, workbook, spaced, known_tags
        lines = [(number, line) for number, line in lines if "#" not in line or not _is_comment(line)]
        if declared := re.fullmatch("sep=(.)", lines[0][1]) if lines else None:
            self._delimiter, lines = declared[1], lines[1:]
        else:
            self._delimiter = "\t" if workbook else delimiter_of([line for _, line in lines[:SAMPLE]])
        taken, self._columns = find_header([line for _, line in lines[:SAMPLE]], self._delimiter)
        self._lines = [(number, line) for number, line in lines[taken:] if self._is_filled(line)]

    def form(self) -> Form:
        """How to read it."""
        name = "a workbook" if self._workbook else f"fields between {_DELIMITERS.get(self._delimiter, 'white space')}"
        name += ", under a header" * bool(self._columns)
        first = self._first_column()
        if first != "word" and len(self._lines) == 1 and not self._columns:
            logging.getLogger("multigram").warning(
                "%s:%d: the number that opens the line is not read as the word; if it is a part of it, quote the word",
                *(self._name, self._lines[0][0]),
            )
        if first == "count":
            return Form(f"{name}, the count first", self._lines, self._rows_after_count)
        if first == "row":
            return Form(f"{name}, a row number first", self._lines, self._rows_after_number)
        return Form(
            name, self._lines, self._rows, plain=self._delimiter == "\t" and not (self._columns or self._workbook)
        )

    def _is_filled(self, line: str) -> bool:
        """Whether it is more than a spreadsheet's empty row."""
        return self._delimiter == "\t" or bool(line.replace(self._delimiter, "").replace('""', "").strip())

    def _cells(self, line: str) -> list[str]:
        if self._workbook:
            return line.split("\t")
        if self._delimiter == "\t" and "\t" not in line:
            return (
                cells_of(line, "，") if ("，" in line or "," in line) and _STRAY_COMMAS.fullmatch(line.strip()) else []
            )
        return cells_of(line, self._delimiter)

    def _rows(self, line: str) -> list[Row]:
        if not (cells := self._cells(line)):
            return [row_of_parts(line.strip(), self._spaced, self._known_tags)]
        if not any(cells):
            return []
        return [row_of_columns(cells, self._columns) if self._columns else row_of_cells(cells)]

    def _split_first(self, line: str) -> tuple[float, Row] | None:
        """The number that a line opens with, and the row after it."""
        if cells := self._cells(line):
            number = number_in(cells[0])
            return (number, row_of_cells([*cells[1:], ""])) if number is not None and any(cells[1:2]) else None
        numbered = _NUMBERED.fullmatch(line.strip())
        first, rest = numbered.groups() if numbered else [*line.strip().split(None, 1), ""][:2]
        number = number_in(first)
        return (number, row_of_parts(rest, self._spaced, self._known_tags)) if number is not None and rest else None

    def _rows_after_number(self, line: str) -> list[Row]:
        return [self._numbered(line)[1]]

    def _rows_after_count(self, line: str) -> list[Row]:
        count, row = self._numbered(line)
        if row.frequency is not None:  # The word ends with a number: `3 iPhone 15`.
            row = Row(line.split(None, 1)[1]) if not self._cells(line) else row
        return [row._replace(frequency=count)]

    def _numbered(self, line: str) -> tuple[float, Row]:
        if not (split := self._split_first(line)):
            raise DataError(
                "most lines hold a number and then a word, and this one does not; "
                "mend it, or name the columns in a header such as `count,word`"
            )
        return split

    def _first_column(self) -> str:
        """Whether the first column holds the "word", its "count", or the number of the "row"."""
        if self._columns:
            by_cells = any(self._holds_cells(line) for _, line in self._lines[:SAMPLE])
            return "word" if by_cells or self._columns[0] not in ("count", "row") else self._columns[0]
        sample = [line for _, line in self._lines[:SAMPLE]]
        splits = [split for line in sample if (split := self._number_and_word(line))]
        fewest = 1 if len(splits) == len(sample) or self._delimiter != "\t" else _FEWEST_TO_JUDGE
        if len(splits) < fewest or 2 * len(splits) <= len(sample):
            return "word"
        numbers = [number for number, _ in splits]
        rising = all(before < after for before, after in pairwise(numbers))
        if rising and numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1:
            return "row"
        if 2 * sum(row.frequency is not None for _, row in splits) <= len(splits):
            return "row" if all(_NUMBERED.fullmatch(line.strip()) for line in sample) else "count"
        if len(sample) == 1 and not self._holds_cells(sample[0]):
            return "word"  # `360 安全卫士 5`
        if len(set(numbers)) == len(numbers) and (rising or sorted(numbers) == list(range(1, len(numbers) + 1))):
            return "row"
        raise DataError(
            f"{self._name}:{self._lines[0][0]}: a number stands both before the word and after it; "
            "name the columns in a header such as `id,word,count`"
        )

    def _holds_cells(self, line: str) -> bool:
        try:
            return bool(self._cells(line))
        except DataError:  # It is reported, with its line, when the rows are read.
            return True

    def _number_and_word(self, line: str) -> tuple[float, Row] | None:
        """The split, unless the number may be the word: `110 5 m` and `12306 nz` are entries as they stand."""
        try:
            split = self._split_first(line) if line.lstrip(' \t\u3000"')[:1].isdigit() else None
        except DataError:
            return None
        if not split or number_in(first := split[1].word.split()[0]) is not None:
            return None
        is_tag = is_peking_tag(first) or is_note(first, "0", self._known_tags)
        return None if is_tag and split[1].frequency is None else split


def _is_comment(line: str) -> bool:
    """`#` opens a comment, unless it is a word by itself, a hashtag such as #话题#, or followed by a count."""
    if not (line := line.strip()).startswith("#"):
        return False
    first, second, *_ = [*re.split(r"[\s,;]+", line), ""]
    return not (line == "#" or NUMBER.fullmatch(second) or (first.endswith("#") and first.strip("#")))
