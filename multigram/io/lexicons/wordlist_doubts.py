"""Signs that a file which is given as a dictionary is something else, or is not read as its writer meant."""

import logging
import re

from multigram.errors import DataError
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.wordlist_rows import SAMPLE, Form, Lines
from multigram.io.readings import HAN
from multigram.io.text import evident

_REMEDY = "a dictionary has one word on each line, and then its count and tags after spaces, tabs or commas"
_OPENINGS = {
    r'[\[{][\[{\s]*"[^"\n]+"': f"JSON; {_REMEDY}",
    r"\\data\\\n": "an ARPA model; give it with --lm",
    r"(?i)<!doctype html|<html[\s>]|<\?xml ": "a web page or XML; download or export the list as plain text",
    r"version https://git-lfs": "a pointer of Git LFS; fetch the file itself with `git lfs pull`",
}
# What no Chinese word holds, but a sentence does, or a line whose fields are parted by a mark that is not known.
_WORD_BREAK = re.compile(r"[|:：=、。？！]|[^\0-\x7f] [^\0-\x7f]|\d{3} |\('")
_MANY_TAGS = 10  # Chinese ones; a user's own classes, such as 人名 and 地名, are fewer or repeat

_LOG = logging.getLogger("multigram")


def refuse_other_files(lines: Lines, name: str) -> None:
    """Refuse what plainly is no dictionary. The lines are not blank."""
    head = evident.first_lines("\n".join(line for _, line in lines[:SAMPLE]))
    kinds = [kind for opening, kind in _OPENINGS.items() if re.match(opening, "\n".join(head))]
    if evident.is_conllu(head) or _is_tagged_text(head):
        kinds.append("a tagged corpus; give it to `train --tagged` or `evaluate`")
    if kinds:
        raise DataError(f"{name}:{lines[0][0]}: this is not a dictionary but {kinds[0]}")


def _is_tagged_text(lines: list[str]) -> bool:
    """Whether most words have a tag, and there are several on a line."""
    tokens = [token for line in lines for token in line.split() if not token.isdecimal()]
    return len(tokens) > 2 * len(lines) and evident.tag_mark(tokens) is not None


def warn_of_doubts(form: Form, entries: list[Entry], name: str) -> None:
    """Warn of entries that can be used, but are probably not what was meant."""
    sample = entries[:SAMPLE]
    broken = [entry.word for entry in sample if HAN.search(entry.word) and _WORD_BREAK.search(entry.word)]
    if 2 * len(broken) > len(sample):
        place = _place_of(broken[0].split()[0], form, name)
        _LOG.warning("%s: %r is read as one word, and most lines are like it; %s", place, broken[0][:40], _REMEDY)
    tags = list(dict.fromkeys(tag for entry in sample for tag in entry.tags if HAN.search(tag)))
    if len(tags) > len(sample) or len(tags) >= max(_MANY_TAGS, len(sample) / 2):
        _LOG.warning("%s: %r is read as a tag, not as a word; %s", _place_of(tags[0], form, name), tags[0], _REMEDY)
    if written := _pointed_count(entries):
        pattern = re.compile(rf"(?<![\d.]){re.escape(written)}(?![\d.])")
        if number := next((number for number, line in form.lines if pattern.search(line)), None):
            _LOG.warning(
                "%s:%d: the count %s is read as a fraction; if its point parts thousands, remove it",
                *(name, number, written),
            )


def _place_of(text: str, form: Form, name: str) -> str:
    return next((f"{name}:{number}" for number, line in form.lines if text in line), name)


def _pointed_count(entries: list[Entry]) -> str | None:
    """The least count with a fraction, if all of them are such as 1.200, whose point may part thousands."""
    fractions = {entry.frequency for entry in entries if entry.frequency and entry.frequency % 1}
    if fractions and all(1 < count < 1000 and round(count, 3) == count for count in fractions):
        return f"{min(fractions):.3f}"
    return None
