"""Corpora of sentences that are cut into words: `word/TAG` lines, CoNLL-U, and plain words."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from multigram.files.lines import read_lines
from multigram.files.streams import Source, name_of
from multigram.fst.errors import DataError
from multigram.grammars.language import Language

_Lines = Iterable[tuple[int, str]]
_IDENTIFIER = re.compile(r"\s*\d{8}-\d\d-\d{3}-\d{3}(/m)?(\s|$)")  # Opens each line of People's Daily as distributed.
_CLOSED_GROUP = re.compile(r"(/[^\s/\]]+)\]/?[A-Za-z_]*(?=\s|$)")
_OPENED_GROUP = re.compile(r"(?<!\S)\[(?=\S+/)")
_CONLLU_ROW = re.compile(r"\d+([-.]\d+)?(\t[^\t]*){4}|\d+([-.]\d+)?( +\S+){5} +(\d+|_)( +\S+){3}\s*$")
_TAGGED_TOKEN = re.compile(r"\S+/[A-Za-z][^\s/]*")


class Sentence(NamedTuple):
    """Words, and their tags if the corpus has any."""

    words: list[str]
    tags: list[str]


def split_words(line: str, language: Language) -> list[str]:
    """The words of a line in which spaces part words, with the spaces inside them restored."""
    words = language.pieces(line)
    return list(map(language.restored, words)) if language.separator else words


def read_corpus(source: Source, language: Language, encoding: str | None, tagged: bool | None) -> Iterator[Sentence]:
    """The sentences that are not empty. `tagged` says whether words must have tags; None lets the first lines tell."""
    lines = read_lines(source, encoding)
    head = []
    for number, line in lines:
        head.append((number, line))
        if line.strip() and not _is_comment(line):
            break
    first = head[-1][1].strip() if head else ""
    if _CONLLU_ROW.match(first):
        return _read_conllu(chain(head, lines), name_of(source), bool(tagged))
    tokens = _IDENTIFIER.sub("", first).split()
    looks_tagged = sum(bool(_TAGGED_TOKEN.fullmatch(token)) for token in tokens) > len(tokens) / 2
    if tagged or looks_tagged:
        return _read_tagged(chain(head, lines), name_of(source), language)
    return (Sentence(words, []) for _, line in chain(head, lines) if (words := split_words(line, language)))


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not _TAGGED_TOKEN.match(line.lstrip())


def _read_tagged(lines: _Lines, name: str, language: Language) -> Iterator[Sentence]:
    for number, line in lines:
        if _is_comment(line):
            continue
        if identifier := _IDENTIFIER.match(line):
            line = line[identifier.end() :]
        if "]" in line and _CLOSED_GROUP.search(line):
            line = _OPENED_GROUP.sub("", _CLOSED_GROUP.sub(r"\1", line))
        if language.blanks:
            line = line.translate(dict.fromkeys(map(ord, language.blanks)))
        if not (tokens := line.split()):
            continue
        words, _, tags = map(list, zip(*[token.rpartition("/") for token in tokens]))
        if not (all(words) and all(tags)):
            token = next(token for token, word, tag in zip(tokens, words, tags) if not (word and tag))
            raise DataError(f"{name}:{number}: {token[:40]!r} is not word/TAG; for words without tags use --segmented")
        yield Sentence(list(map(language.restored, words)) if language.separator else words, tags)


def _read_conllu(lines: _Lines, name: str, tagged: bool) -> Iterator[Sentence]:
    """The tag is UPOS or, where that is empty, XPOS. Ranges and empty nodes are not words."""
    rows: list[tuple[str, str]] = []
    for number, line in chain(lines, [(0, "")]):
        fields = [field.strip() for field in line.strip().split("\t" if "\t" in line.strip() else None)]
        if rows and (not fields or fields[0] == "1"):
            words, tags = map(list, zip(*rows))
            yield Sentence(words, [] if "_" in tags else tags)
            rows = []
        if not fields or fields[0].startswith("#"):
            continue
        if len(fields) < 5 or not re.fullmatch(r"\d+([-.]\d+)?", fields[0]) or not fields[1]:
            raise DataError(f"{name}:{number}: this is not a CoNLL-U row; it needs a number and ten fields, with tabs")
        if fields[0].isdigit():
            tag = "_".join(next((tag for tag in fields[3:5] if tag not in ("_", "")), "_").split())
            if tagged and tag == "_":
                raise DataError(f"{name}:{number}: {fields[1]!r} has no tag; for words without tags use --segmented")
            rows.append((" ".join(fields[1].split()), tag))
