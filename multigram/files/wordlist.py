"""Lexicons and user dictionaries: `word [count] [tag…]`, parted by spaces or as a spreadsheet saves them."""

import csv
import re
from collections.abc import Collection

from multigram.files.entries import Entry, checked, format_entry, merged
from multigram.files.lines import read_lines
from multigram.files.streams import Source, name_of
from multigram.fst.errors import DataError
from multigram.fst.limits import MAX_WORD

__all__ = ["MAX_WORD", "Entry", "checked", "format_entry", "merged", "read_wordlist"]

_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?([eE][-+]?\d+)?")
_GROUPED = re.compile(r"\d{1,3}([,'’\s]\d{3})+(\.\d+)?")
_POINTED = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?")
_LATIN = re.compile(r"[A-Za-zÀ-ɏ][-\w':À-ɏ\u0300-\u036f]*", re.ASCII)
_QUOTED = re.compile(r'"((?:[^"]|"")+)"(?:\s+|$)(.*)')
_HEADINGS = {
    "word": "word words term terms entry token lemma 词 词语 词条 词汇 单词 詞 詞語 詞條 từ คำ ពាក្យ",
    "count": "count counts freq frequency weight 词频 频率 频次 次数 詞頻 頻率",
    "tag": "tag tags pos class category reading pinyin 词性 标签 类别 詞性 拼音",
}
_COLUMNS = {heading: column for column, headings in _HEADINGS.items() for heading in headings.split()}
_TITLE_ROWS = 4


def read_wordlist(source: Source, encoding: str | None, spaced: bool, known_tags: Collection[str] = ()) -> list[Entry]:
    """The entries in order. In a `spaced` language, a line with neither a count nor a delimiter is all word."""
    lines = [(number, line) for number, line in read_lines(source, encoding) if line.strip() and not _is_comment(line)]
    declared = re.fullmatch("sep=(.)", lines[0][1]) if lines else None
    delimiter = declared[1] if declared else _delimiter([line for _, line in lines[:2000]])
    columns: list[str] = []
    for at, (_, line) in enumerate(lines[:_TITLE_ROWS]):
        names = [
            _COLUMNS.get(field.lower(), "")
            for field in re.split(
                rf'["\s]*{re.escape(delimiter)}["\s]*' if delimiter in line else r"\s+", line.strip(' "')
            )
        ]
        if "word" in names and (len(set(names) - {""}) > 1 or (at == 0 and line.strip().lower() == "word")):
            lines, columns = lines[at + 1 :], names
            break
    entries = []
    for number, line in lines[bool(declared and not columns) :]:
        try:
            fields = _fields(line, delimiter)
            entry = _from_fields(fields, columns) if fields else _from_words(line.strip(), spaced, known_tags)
            if entry:
                entries.append(checked(entry))
        except DataError as error:
            raise DataError(f"{name_of(source)}:{number}: {error}") from None
    return entries


def _is_comment(line: str) -> bool:
    """`#` opens a comment, unless it is a word by itself, a hashtag such as #话题#, or followed by a count."""
    if not (line := line.strip()).startswith("#"):
        return False
    first, second, *_ = [*re.split(r"[\s,;]+", line), ""]
    return not (line == "#" or _NUMBER.fullmatch(second) or (first.endswith("#") and first.strip("#")))


def _delimiter(lines: list[str]) -> str:
    """A comma or semicolon parts fields if most lines have one, or more show a count after it than after a space."""
    spaces = sum(bool(re.search(r"[^\s,;]\s+\d+(\s|$)", line)) for line in lines)
    for mark in ";,":
        holding = sum(mark in re.sub(r'"[^"]*"|(?<=\d),(?=\d{3})', "x", line.strip())[1:] for line in lines)
        counted = sum(bool(re.search(rf'[^\d\s]\s*{mark}\s*"?\d+"?\s*({mark}|$)', line)) for line in lines)
        if counted > spaces or holding > max(len(lines) / 2, spaces):
            return mark
    return "\t"


def _fields(line: str, delimiter: str) -> list[str]:
    """The fields of a line that has the delimiter, and none for any other."""
    if delimiter not in line.strip():
        return []
    if line.count('"') % 2 and re.match(rf'[^"{re.escape(delimiter)}]+"{re.escape(delimiter)}', line):
        raise DataError("a quote closes that was not opened; a cell must not hold a line break")
    if line.count('"') % 2 or len(line) > csv.field_size_limit():
        fields = line.split(delimiter)
    else:
        fields = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    fields = [field.strip() for field in fields]
    if delimiter == ";":  # Spreadsheets save so where the decimal mark is a comma, and a point parts thousands.
        fields[1:] = [field.replace(".", "") if _POINTED.fullmatch(field) else field for field in fields[1:]]
    return fields


def _number(field: str) -> float | None:
    if _GROUPED.fullmatch(field):
        field = re.sub(r"[^\d.]", "", field)
    field = field.replace(",", ".")
    return float(field) if _NUMBER.fullmatch(field) else None


def _from_fields(fields: list[str], columns: list[str]) -> Entry | None:
    if not any(fields):
        return None
    if not columns:
        word, *rest = [field for field in fields if field] if not fields[0] and _number(fields[1]) is None else fields
        parts = [part for field in rest for part in ([field] if _number(field) is not None else field.split())]
        counts = [count for count in map(_number, parts) if count is not None]
        return Entry(word, counts[0] if counts else None, tuple(part for part in parts if _number(part) is None))
    row = dict(zip(columns, fields))
    if row.get("count") and _number(row["count"]) is None:
        raise DataError(f"the count {row['count'][:40]!r} is not a number; mend it or leave it empty")
    tags = [field for at, field in enumerate(fields) if columns[min(at, len(columns) - 1)] == "tag"]
    return Entry(row.get("word", ""), _number(row.get("count", "")), tuple(" ".join(tags).split()))


def _from_words(line: str, spaced: bool, known_tags: Collection[str]) -> Entry | None:
    if quoted := _QUOTED.fullmatch(line):
        return _from_fields([quoted[1].replace('""', '"'), *quoted[2].split()], [])
    parts = line.split()
    for at in range(len(parts) - 1, 0, -1):
        if parts[at][-1].isdigit() and (count := _number(parts[at])) is not None:
            return Entry(" ".join(parts[:at]), count, tuple(parts[at + 1 :]))
    end = len(parts)
    while end > 1 and not spaced and _is_tag(parts[end - 1], parts[0], known_tags):
        end -= 1
    return Entry(" ".join(parts[:end]), None, tuple(parts[end:]))


def _is_tag(part: str, first: str, known_tags: Collection[str]) -> bool:
    """After a word in Latin letters, a tag must look like one; otherwise `New York` would lose its second half."""
    if part in known_tags:
        return True
    if not _LATIN.fullmatch(part):
        return False
    return not (first.isascii() or _LATIN.fullmatch(first)) or part.isupper() or (len(part) <= 3 and part.islower())
