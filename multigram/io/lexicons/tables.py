"""Our own form: rows of cells between white space, commas or semicolons, or in a workbook, perhaps under a header."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise

from multigram.errors import DataError
from multigram.io.headings import COLUMNS
from multigram.io.lexicons.dictionary_file import SAMPLE, DictionaryFile
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.fields import NUMBER, SHARE, entry_of_row, is_note, number_in
from multigram.io.universal_tags import is_peking_tag
from multigram.limits import MAX_WORD

Row = str | list[str]  # its cells, or the line itself if it holds no delimiter

_DELIMITERS = {"，": "full-width commas", "；": "full-width semicolons", ";": "semicolons", ",": "commas"}
_NARROW = {"，": ",", "；": ";"}
_FIRST_COLUMNS = {"count": ", the count first", "row": ", a row number first"}
_TITLE_ROWS = 4
_FEWEST_NUMBERED = 3  # lines that must open with a number before a line without one is a fault
_TOTALS = ("total", "grand total", "sum", "合计", "总计", "合計", "總計")
# `#` opens a comment, unless it is a word by itself, a hashtag such as #话题#, or followed by a count.
_COMMENT = re.compile(rf"\s*#(?!\s*$|#*[^\s,;#][^\s,;]*#(?:[\s,;]|$)|[^\s,;]*[\s,;]+{NUMBER}(?:[\s,;]|$))")
# `word [count [tag]]` with nothing to decide or to check. Nearly all lines of a large list are so.
_USUAL = re.compile(rf'([^\s"]{{1,{MAX_WORD}}})(?:([ \t])([0-9]{{1,14}})(?:\2(\w+))?)?')
_STRAY_COMMAS = re.compile(r'[^\s",，]*[^\0-\x7f，]\s*[,，]\s*\d+\s*([,，][\0-\x7f，]*)?')  # 曾乐，5，nr among spaces
_NUMBERED = re.compile(r"(\d+)(?:[.)]\s+|[、）]\s*|\.(?=[^\0-\x7f]))(\S.*)")  # 1. 曾乐
_POINTED = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?")


class Table:
    """The rows of a file. The `delimiter` is "\\t" for white space, or None for whichever the file shows."""

    def __init__(self, file: DictionaryFile, delimiter: str | None = None) -> None:
        self._file, self._lines = file, file.lines
        if declared := re.fullmatch(r'sep=([^"])', file.lines[0][1]) if file.lines else None:
            delimiter, self._lines = declared[1], file.lines[1:]
        self.delimiter = "\t" if file.workbook else delimiter or delimiter_of(file)
        head = [row for _, row in islice(self._rows(), SAMPLE)]
        self.header_rows, self.columns = _header(head)
        self.sample = head[self.header_rows :]

    def read(self, first: str = "word") -> list[Entry]:
        """The entries. `first` tells what opens a row, unless a header does: the "word", its "count" or "row"."""
        file = self._file
        if self.columns:
            first = self.columns[0] if all(isinstance(row, str) for row in self.sample) else "word"
        kind = "a workbook" if file.workbook else f"fields between {_DELIMITERS.get(self.delimiter, 'white space')}"
        file.form = kind + ", under a header" * bool(self.header_rows) + _FIRST_COLUMNS.get(first, "")
        rows = file.each(islice(self._rows(), self.header_rows, None))
        entries = [self._after_number(row, first) if first in _FIRST_COLUMNS else self._entry(row) for row in rows]
        has_total = len(entries) > 1 and entries[-1].word.lower() in _TOTALS
        if has_total and entries[-1].frequency == sum(entry.frequency or 0 for entry in entries[:-1]):
            entries.pop()
        return entries

    def first_column(self) -> str:
        """What seems to open a row: the "word", its "count" or the number of the "row"."""
        splits = [] if self.columns else [split for row in self.sample if (split := self._number_before_word(row))]
        fewest = 1 if len(splits) == len(self.sample) or self.delimiter != "\t" else _FEWEST_NUMBERED
        if len(splits) < fewest or 2 * len(splits) <= len(self.sample):
            return "word"
        numbers = [number for number, _ in splits]
        rising = all(before < after for before, after in pairwise(numbers))
        if rising and numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1:
            return "row"
        if 2 * sum(counted for _, counted in splits) <= len(splits):
            return "row" if all(isinstance(row, str) and _NUMBERED.fullmatch(row) for row in self.sample) else "count"
        if len(self.sample) == 1 and isinstance(self.sample[0], str):
            return "word"  # `360 安全卫士 5`
        if rising or sorted(numbers) == list(range(1, len(numbers) + 1)):
            return "row"
        raise DataError(
            "a number stands both before the word and after it; name the columns in a header such as `id,word,count`, "
            "or give --dict-format numbered, count-first or plain"
        )

    def _rows(self) -> Iterator[tuple[int, Row]]:
        """Each row that is neither empty nor a comment, with the number of its last line."""
        at = 0
        while at < len(self._lines):
            line = self._lines[at][1]
            row, taken = ([], 1) if "#" in line and _COMMENT.match(line) else self._row(line, at)
            at += taken
            if any(row):
                yield self._lines[at - 1][0], row

    def _row(self, line: str, at: int) -> tuple[Row, int]:
        """The row that opens with this line, and how many lines it takes: a quoted cell may hold line breaks."""
        if self._file.workbook:
            return [*line.split("\t"), ""], 1
        strays = self.delimiter == "\t" and ("，" in line or "," in line) and _STRAY_COMMAS.fullmatch(line.strip())
        wide = "，" if strays else self.delimiter
        delimiter, is_open = _NARROW.get(wide, wide), line.count('"') % 2
        if wide not in line.strip() and delimiter not in line.strip() and not (is_open and wide != "\t"):
            return line.strip(), 1
        cells, taken = _narrowed(line, wide).split(delimiter), 1
        if '"' in line and not (is_open and wide == "\t" and line[0] == '"'):
            lines = (_narrowed(self._lines[each][1], wide).strip(" ") + "\n" for each in range(at, len(self._lines)))
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=bool(is_open))
            with suppress(csv.Error):  # Then the quote is a part of a word.
                cells, taken = next(reader), reader.line_num
        cells = [cell.strip() for cell in cells]
        if delimiter == ";":  # Spreadsheets save so where the decimal mark is a comma, and a point parts thousands.
            cells[1:] = [cell.replace(".", "") if _POINTED.fullmatch(cell) else cell for cell in cells[1:]]
        return cells, taken

    def _entry(self, row: Row) -> Entry:
        if isinstance(row, str) or not self.columns:
            usual = _USUAL.fullmatch(row if isinstance(row, str) else "\t".join(row) * (" " not in row[0]))
            if usual and (usual[4] is None or is_peking_tag(usual[4])):
                return Entry(usual[1], float(usual[3]) if usual[3] else None, (usual[4],) if usual[4] else ())
            return entry_of_row(row if isinstance(row, str) else list(map(_unbroken, row)), self._file)
        named = dict(zip(self.columns, row))
        count = named.get("count", "")
        if count and number_in(count) is None and not SHARE.fullmatch(count):
            raise DataError(f"the count {count[:40]!r} is not a number; mend it or leave it empty")
        tags = " ".join(cell for at, cell in enumerate(row) if self.columns[min(at, len(self.columns) - 1)] == "tag")
        word = _unbroken(named.get("word", ""))
        return self._file.entry(word, number_in(count), tags.split(), named.get("reading", ""))

    def _after_number(self, row: Row, first: str) -> Entry:
        if not (split := _split_number(row)):
            raise DataError(
                "this line does not hold a number and then a word; mend it, name the columns in a header such as "
                "`count,word`, or give --dict-format plain"
            )
        entry = entry_of_row(split[1], self._file)
        if first == "count" and entry.frequency is not None and isinstance(split[1], str):  # `3 iPhone 15`
            return self._file.entry(split[1], split[0])
        return self._file.entry(entry.word, split[0], entry.tags, *entry.readings) if first == "count" else entry

    def _number_before_word(self, row: Row) -> tuple[float, bool] | None:
        """The number, and whether a count follows the word. In `110 5 m` and `12306 nz` the number is the word."""
        if not (split := _split_number(row)):
            return None
        word, *fields = split[1].split() if isinstance(split[1], str) else split[1]
        counted = any(number_in(field) is not None for field in fields)
        is_tag = not counted and (is_peking_tag(word) or is_note(word, "0", self._file.known_tags))
        return None if is_tag or number_in(word) is not None else (split[0], counted)


def delimiter_of(file: DictionaryFile, otherwise: str = "\t") -> str:
    """A comma or semicolon parts cells if it parts a header or most lines, or more counts than white space does.

    A full-width one may as well belong to a saying, so it must have a count, a tag or a heading beside it.
    """
    lines = file.sample

    def lines_with(pattern: str) -> int:
        return sum(map(bool, map(re.compile(pattern).search, lines)))

    spaced = lines_with(r"[^\s,;，；]\s+\d+(\s|$)")
    for mark in _DELIMITERS:
        end = f"([{mark}{_NARROW.get(mark, '')}]|$)"
        if mark in _NARROW:
            counted = 0
            holding = lines_with(rf"""{mark}\s*("?\d+"?|[a-zA-Z][ 'a-zA-Z0-9À-ɏ]*)\s*{end}|^\d+\s*{mark}\s*\D""")
        else:
            counted = lines_with(rf'[^\d\s]\s*{mark}\s*"?\d+"?\s*{end}')
            holding = sum(mark in re.sub(r'"[^"]*"|(?<=\d),(?=\d{3})', "x", line)[1:] for line in lines)
        head = [line.replace('"', "").split(mark) if mark in line else [line] for line in lines[:_TITLE_ROWS]]
        if len(_header(head)[1]) > 1 or counted > spaced or holding > max(len(lines) / 2, spaced):
            return mark
    return otherwise


def _header(rows: list[Row] | list[list[str]]) -> tuple[int, list[str]]:
    """How many rows the header and the titles above it take, and what each column holds: "" if it is not known.

    The word's heading is enough, in the first row that has several cells, unless a count or a tag stands beside it.
    """
    is_first = True
    for taken, row in enumerate(rows[:_TITLE_ROWS], 1):
        cells = row.split() if isinstance(row, str) else [cell.strip() for cell in row]
        columns, filled = [COLUMNS.get(cell.lower(), "") for cell in cells], len(list(filter(None, cells)))
        is_entry = isinstance(row, str) or any(number_in(cell) is not None or is_peking_tag(cell) for cell in cells)
        if "word" in columns and (len(set(columns) - {""}) > 1 or (is_first and filled > 1 and not is_entry)):
            return taken, columns
        if "word" in columns and filled == taken == 1 and len(rows) > 1:
            return 1, []
        is_first = is_first and (filled == 1 or isinstance(row, str))
    return 0, []


def _split_number(row: Row) -> tuple[float, Row] | None:
    """The number that a row opens with, and the rest of the row."""
    if isinstance(row, list):
        return (number, [*row[1:], ""]) if (number := number_in(row[0])) is not None and any(row[1:2]) else None
    found = _NUMBERED.fullmatch(row) or re.fullmatch(r"(\S+)\s+(.+)", row)
    return (number, found[2]) if found and (number := number_in(found[1])) is not None else None


def _narrowed(line: str, delimiter: str) -> str:
    """A full-width delimiter stands for both widths."""
    if delimiter not in _NARROW:
        return line
    return re.sub(f'("[^"]*")|{delimiter}', lambda found: found[1] or _NARROW[delimiter], line)


def _unbroken(cell: str) -> str:
    if "\n" in cell:
        raise DataError("a word or a tag holds a line break; close each quote, and give notes a column under a header")
    return cell
