"""Rime's dictionaries, by the rules of librime."""

import re
from collections.abc import Iterator

from multigram.io.lexicons.dictionary_file import SAMPLE, DictionaryFile
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.fields import SHARE, number_in
from multigram.io.readings import HAN, reading_of


def is_rime(file: DictionaryFile) -> bool:
    """It has a YAML header, or is a table of the user's own phrases."""
    header = file.sample[: file.sample.index("...")] if "..." in file.sample else []
    is_table = any(line.startswith("# Rime table") for _, line in file.lines[:1])
    return is_table or any(re.match(r"(name|version|sort|columns)\s*:", line) for line in header)


def read_rime(file: DictionaryFile) -> Iterator[Entry]:
    """Only tabs part the fields, which stand in the order of the header's `columns`."""
    end = next((at for at, (_, line) in enumerate(file.lines[:SAMPLE], 1) if line.strip() == "..."), 0)
    header = "\n".join(line.partition("#")[0] for _, line in file.lines[:end])
    listed = re.search(r"^\s*columns\s*:\s*(\[[^\]]*\]|(?:-\s*\S+\s*)+)", header, re.MULTILINE)
    columns = re.findall(r"\w+", listed[1]) if listed else ["text", "code", "weight"]
    if re.search(r"^\s*import_tables\s*:", header, re.MULTILINE):
        file.warn("its import_tables are not read; give each of them too")
    rows, has_comments = [], True
    for number, line in file.lines[end:]:
        if has_comments and line.startswith("#"):
            has_comments = line.rstrip() != "# no comment"
        else:
            rows.append((number, dict(zip(columns, map(str.strip, line.rstrip().split("\t"))))))
    # In a table for Wubi or the like, the few codes that look like pinyin do so by chance.
    spelt = [bool(reading_of(row.get("text", ""), row["code"])) for _, row in rows[:SAMPLE] if row.get("code")]
    is_pinyin = 2 * sum(spelt) >= len(spelt)
    for row in file.each(rows):
        word, weight = row.get("text", ""), row.get("weight", "")
        if not word or (len(row) == 1 and re.search(f"{HAN.pattern} +[a-z0-9]", word)):
            file.note("only tabs part Rime's fields, so {!r} is the word; for spaces, see --dict-format", word[:40])
        if weight and number_in(weight) is None and not SHARE.fullmatch(weight):
            file.note("the weight {!r} is not a number, so the word is read without it", weight[:40])
        if word:
            yield file.entry(word, max(number_in(weight) or 0, 0) or None, reading=row.get("code", "") * is_pinyin)
