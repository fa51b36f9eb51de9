"""Corpora of sentences that are cut into words: `word/TAG` lines, CoNLL-U, and plain words."""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from multigram.errors import DataError
from multigram.grammars.languages.language import Language
from multigram.io.lines import read_blocks, without_debris
from multigram.io.streams import Source, name_of
from multigram.io.text import conllu, evident
from multigram.io.text.texts import TextReader
from multigram.limits import MAX_WORD

_Lines = Iterable[tuple[int, str]]
_IDENTIFIER = re.compile(r"\s*\d{8}-\d\d-\d{3}-\d{3}(/m)?(\s|$)")  # Opens each line of People's Daily as distributed.
_CLOSED_GROUP = re.compile(r"(/[^\s/\]]+)\]/?[A-Za-z_]*(?=\s|$)")
_OPENED_GROUP = re.compile(r"(?<!\S)\[(?=\S+/)")


class Sentence(NamedTuple):
    """Words, and their tags if the corpus has any."""

    words: list[str]
    tags: list[str]


class WrittenSentence(Sentence):
    """A sentence whose corpus also tells where it had spaces."""

    text: str


def split_words(line: str, language: Language) -> list[str]:
    """The words of a line in which spaces part words, with the spaces inside them restored."""
    words = language.pieces(line)
    return list(map(language.restored, words)) if language.separator else words


def read_corpus(
    source: Source,
    language: Language,
    encoding: str | None,
    tagged: bool | None,
    *,
    reader: TextReader | None = None,
    xpos: bool = False,
    may_be_raw: bool = False,
) -> Iterator[Sentence]:
    """The sentences that are not empty.

    `tagged` says whether words must have tags; otherwise the first line tells. The `reader`'s field or identifiers
    apply if the file has them. `xpos` takes CoNLL-U's tags from that column. If the text `may_be_raw`, a word may
    have any length.
    """
    name, lines = name_of(source), _numbered_lines(source, encoding, reader or TextReader())
    head = []
    for number, line in lines:
        head.append((number, line))
        if line.strip() and not evident.is_comment(line):
            break
    first = head[-1][1].strip() if head else ""
    mark = evident.tag_mark(_IDENTIFIER.sub("", first).split())
    if evident.CONLLU_ROW.match(first):
        sentences = _read_conllu(chain(head, lines), name, language, bool(tagged), xpos)
    elif mark == "_" and language.separator != "_":
        sentences = _read_tagged(chain(head, lines), name, language, "_")
    elif tagged or mark == "/":
        sentences = _read_tagged(chain(head, lines), name, language, "/")
    else:
        sentences = _read_untagged(chain(head, lines), language)
    return (sentence for _, sentence in sentences) if may_be_raw else _within_limit(sentences, name, language)


def _numbered_lines(source: Source, encoding: str | None, reader: TextReader) -> Iterator[tuple[int, str]]:
    blocks = map(without_debris, read_blocks(source, encoding))
    first = next((block for block in blocks if block.text.strip()), None)
    if first is None:
        return
    reader = TextReader(field=reader.field, kaldi=reader.kaldi).fitted(first)
    if reader.plain and (advice := evident.undeclared_form(evident.first_lines(first.text.lstrip()))):
        logging.getLogger("multigram").warning("%s: %s", first.name, advice)
    for block in chain([first], blocks):
        # Where `cat` has joined two files on one line, the second one's byte-order mark parts two words.
        yield from ((number, line.replace("\ufeff", " ")) for number, line in reader.numbered(block))


def _within_limit(sentences: Iterable[tuple[int, Sentence]], name: str, language: Language) -> Iterator[Sentence]:
    for number, sentence in sentences:
        longest = max(map(len, sentence.words))
        if longest > MAX_WORD and (units := max(len(language.units(word)) for word in sentence.words)) > MAX_WORD:
            raise DataError(
                f"{name}:{number}: a word has {units:,} units and the limit is {MAX_WORD}; is the file cut into words?"
            )
        yield sentence


def _read_untagged(lines: _Lines, language: Language) -> Iterator[tuple[int, Sentence]]:
    return ((number, Sentence(words, [])) for number, line in lines if (words := split_words(line, language)))


def _read_tagged(lines: _Lines, name: str, language: Language, mark: str) -> Iterator[tuple[int, Sentence]]:
    for number, line in lines:
        if evident.is_comment(line):
            continue
        if identifier := _IDENTIFIER.match(line):
            line = line[identifier.end() :]
        if "]" in line and _CLOSED_GROUP.search(line):
            line = _OPENED_GROUP.sub("", _CLOSED_GROUP.sub(r"\1", line))
        for blank in language.blanks:
            line = line.replace(blank, "")
        if not (tokens := line.split()):
            continue
        words, _, tags = map(list, zip(*[token.rpartition(mark) for token in tokens]))
        if not (all(words) and all(tags)):
            token = next(token for token, word, tag in zip(tokens, words, tags) if not (word and tag))
            raise DataError(
                f"{name}:{number}: {token[:40]!r} is not word{mark}TAG; for words without tags use --segmented"
            )
        yield number, Sentence(list(map(language.restored, words)) if language.separator else words, tags)


def _read_conllu(
    lines: _Lines, name: str, language: Language, tagged: bool, xpos: bool
) -> Iterator[tuple[int, Sentence]]:
    """A file that never says `SpaceAfter=No` may not record spaces at all. Then only a `# text` can tell them."""
    records_spaces = False
    for rows, comment in conllu.read_sentences(lines, name):
        tags = [row.xpos if xpos or row.upos == conllu.EMPTY else row.upos for row in rows]
        if tagged and conllu.EMPTY in tags:
            row = rows[tags.index(conllu.EMPTY)]
            lack = "no XPOS; leave out --xpos" if xpos else "no tag; for words without tags use --segmented"
            raise DataError(f"{name}:{row.number}: {row.form!r} has {lack}")
        sentence = WrittenSentence([row.form for row in rows], [] if conllu.EMPTY in tags else tags)
        records_spaces = records_spaces or not all(row.space_after for row in rows)
        if records_spaces:
            sentence.text = "".join(row.form + " " * row.space_after for row in rows).rstrip()
        elif "".join(comment.split()) == "".join("".join(sentence.words).split()):
            sentence.text = comment
        else:
            sentence.text = (" " if language.spaced else "").join(sentence.words)
        yield max(rows, key=lambda row: len(row.form)).number, sentence
