"""Lines as spreadsheets save them: delimiters, quotes, header rows and numbers."""

import csv
import re

from multigram.errors import DataError
from multigram.io.headings import COLUMNS

NUMBER = re.compile(r"[-+]?\d+(\.\d*)?([eE][-+]?\d+)?")
_GROUPED = re.compile(r"\d{1,3}([,'’\s]\d{3})+(\.\d+)?")
_POINTED = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?")
_NARROW = {"，": ",", "；": ";"}
_QUOTED = r'"[^"]*"'
_TITLE_ROWS = 4


def number_in(cell: str) -> float | None:
    """The number, with or without marks between its thousands, or None if the cell is something else."""
    if cell.isdecimal():
        return float(cell)
    if _GROUPED.fullmatch(cell):
        cell = re.sub(r"[^\d.]", "", cell)
    cell = cell.replace(",", ".")
    return float(cell) if NUMBER.fullmatch(cell) else None


def delimiter_of(lines: list[str]) -> str:
    """A comma or semicolon parts cells if most lines have one, or more show a count after it than after a space.

    A full-width one may as well belong to a saying, so it must have a count, a tag or a heading beside it.
    """
    spaced = _lines_with(r"[^\s,;，；]\s+\d+(\s|$)", lines)
    for wide, narrow in _NARROW.items():
        either = f"[{wide}{narrow}]"
        counted = _lines_with(rf'[^\d\s]\s*{wide}\s*"?\d+"?\s*({either}|$)|^\s*\d+\s*{wide}\s*\D', lines)
        noted = _lines_with(rf"{wide}\s*(\d+|[a-zA-Z][ 'a-zA-Z0-9\u00c0-\u024f]*)\s*({either}|$)", lines)
        headed = any(header_of(line, wide) for line in lines[:_TITLE_ROWS] if wide in line)
        if headed or max(counted, noted) > max(len(lines) / 2, spaced):
            return wide
    for mark in ";,":
        holding = sum(mark in re.sub(rf"{_QUOTED}|(?<=\d),(?=\d{{3}})", "x", line.strip())[1:] for line in lines)
        counted = _lines_with(rf'[^\d\s]\s*{mark}\s*"?\d+"?\s*({mark}|$)', lines)
        if counted > spaced or holding > max(len(lines) / 2, spaced):
            return mark
    return "\t"


def _lines_with(pattern: str, lines: list[str]) -> int:
    return sum(map(bool, map(re.compile(pattern).search, lines)))


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of a line that has the delimiter, and none for any other. A full-width one stands for both widths."""
    if delimiter in _NARROW:
        wide, delimiter = delimiter, _NARROW[delimiter]
        line = re.sub(f"({_QUOTED})|{wide}", lambda found: found[1] or delimiter, line)
    if delimiter not in line.strip():
        return []
    if line.count('"') % 2 and re.match(rf'[^"{re.escape(delimiter)}]+"{re.escape(delimiter)}', line):
        raise DataError("a quote closes that was not opened; a cell must not hold a line break")
    if '"' not in line or line.count('"') % 2 or len(line) > csv.field_size_limit():
        cells = line.split(delimiter)
    else:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    cells = [cell.strip() for cell in cells]
    if delimiter == ";":  # Spreadsheets save so where the decimal mark is a comma, and a point parts thousands.
        cells[1:] = [cell.replace(".", "") if _POINTED.fullmatch(cell) else cell for cell in cells[1:]]
    return cells


def header_of(line: str, delimiter: str) -> list[str]:
    """What each column holds, if the line is a header row. A column with an unknown heading holds ""."""
    marks = re.escape(delimiter + _NARROW.get(delimiter, ""))
    headings = re.split(f"[{marks}]", line) if re.search(f"[{marks}]", line.strip()) else line.split()
    columns = [COLUMNS.get(heading.strip().strip('"').strip().lower(), "") for heading in headings]
    return columns if "word" in columns and len(set(columns) - {""}) > 1 else []


def find_header(lines: list[str], delimiter: str) -> tuple[int, list[str]]:
    """How many lines the header row and the titles above it take, and the columns. Without one, 0 and none."""
    if lines and lines[0].strip().lower() == "word":
        return 1, ["word"]
    headers = ((at + 1, header_of(line, delimiter)) for at, line in enumerate(lines[:_TITLE_ROWS]))
    return next((header for header in headers if header[1]), (0, []))
