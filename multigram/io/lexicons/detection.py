"""Which format a dictionary seems to have, and the doubts about that choice."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from multigram.errors import DataError
from multigram.io.lexicons import kaldi, rime
from multigram.io.lexicons.dictionary_file import SAMPLE, DictionaryFile
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.line_formats import LINE_FORMATS
from multigram.io.lexicons.tables import Table
from multigram.io.readings import HAN
from multigram.io.text import evident
from multigram.io.universal_tags import is_peking_tag

_SIGNS = {"rime": rime.is_rime, **{name: each.fits for name, each in LINE_FORMATS.items()}}
_SIGNS["kaldi-lexicon"] = kaldi.is_lexicon

_OTHER_FILES = {
    r'[\[{][\[{\s]*"[^"\n]+"': "JSON; write one word on each line",
    r"\\data\\\n": "an ARPA model; give it with --lm",
    r"(?i)<!doctype html|<html[\s>]|<\?xml ": "a web page or XML; download or export the list as plain text",
    r"version https://git-lfs": "a pointer of Git LFS; fetch the file itself with `git lfs pull`",
}
# What no Chinese word holds, but a sentence does, or a line whose fields are parted by a mark that is not known.
_WORD_BREAK = re.compile(r"[|:：=、。？！]|[^\0-\x7f] [^\0-\x7f]|\d{3} |\('| \S+ \S+ |^[-*] ")
_FEWEST_SYMBOLS = 5  # that must count up from 0 to be a symbol table without <eps>
_MANY = 10  # Chinese tags, or removals. A user's own classes, such as 人名 and 地名, are fewer or repeat.


class Doubt(NamedTuple):
    """A way in which a file may have been misread."""

    text: str  # that the first line in doubt holds
    reading: str  # what was made of it
    other: str = "NAME"  # the format that would read it otherwise


def detected(file: DictionaryFile) -> tuple[str, Doubt | None]:
    """The format that the file seems to have, and any doubt about that. What is no dictionary is refused."""
    head = evident.first_lines("\n".join(line for _, line in file.lines[:SAMPLE]))
    kinds = [kind for opening, kind in _OTHER_FILES.items() if re.match(opening, "\n".join(head))]
    if not kinds and (name := next((name for name, fits in _SIGNS.items() if fits(file)), None)):
        return name, None
    tokens = [token for line in head for token in line.split() if not token.isdecimal()]
    if kinds or evident.is_conllu(head) or (len(tokens) > 2 * len(head) and evident.tag_mark(tokens)):
        kind = kinds[0] if kinds else "a tagged corpus; give it to `train --tagged` or `evaluate`"
        raise DataError(f"this is not a dictionary but {kind}")
    if len(head) >= _FEWEST_SYMBOLS and all(line.split()[1:] == [str(at)] for at, line in enumerate(file.sample)):
        return "kaldi-words", Doubt("0", "the numbers count up from 0, and are not read as counts", "plain")
    table = Table(file)
    spaces = table.delimiter == "\t"
    name = {"count": "count-first", "row": "numbered", "word": "plain" if spaces else "csv"}[table.first_column()]
    # `uniq -c` indents its counts, and a tab or a point after a number shows that it is no part of the word.
    bare = [line for _, line in file.lines[:SAMPLE] if spaces and re.fullmatch(r"\d+[ \u3000]+[^\t]+", line)]
    if bare and name != "plain":
        return name, Doubt(bare[0], "the number that opens the line is not read as a part of the word", "words")
    if table.header_rows and not table.columns and not head[0].isascii():
        return name, Doubt(head[0], f"{head[0][:40]!r} is read as a heading, not as a word", "words")
    return name, None


def doubts(entries: list[Entry], file: DictionaryFile) -> Iterator[Doubt]:
    """The signs that entries, though they can be used, are not what their writer meant."""
    sample = entries[:SAMPLE]
    broken = [entry.word for entry in sample if HAN.search(entry.word) and _WORD_BREAK.search(entry.word)]
    if 2 * len(broken) > len(sample):
        yield Doubt(broken[0].split()[0], f"{broken[0][:40]!r} is read as one word, and most lines are like it")
    tags = list(dict.fromkeys(tag for entry in sample for tag in entry.tags if HAN.search(tag)))
    if len(tags) > len(sample) or len(tags) >= max(_MANY, len(sample) / 2):
        yield Doubt(tags[0], f"{tags[0]!r} is read as a tag, not as a word")
    spelt = [each for each in sample if sum(not (is_peking_tag(t) or t in file.known_tags) for t in each.tags) > 1]
    if 2 * len(spelt) > len(sample) and not tags:
        yield Doubt(spelt[0].word, f"{' '.join(spelt[0].tags)[:40]!r} is read as tags, not as phones", "kaldi-lexicon")
    zeros = [entry.word for entry in entries if entry.removes]
    if 2 * len(zeros) > len(entries) and (len(zeros) >= _MANY or any(entry.frequency for entry in entries)):
        yield Doubt(zeros[0], "most counts are 0, which in a user dictionary removes the word", "frequencies")
    fractions = {entry.frequency for entry in entries if entry.frequency and entry.frequency % 1}
    if fractions and all(1 < count < 1000 and round(count, 3) == count for count in fractions):
        yield Doubt(written := f"{min(fractions):.3f}", f"the count {written} is read as a fraction, not as thousands")
