"""The text of a corpus, for every command: plain lines, a field of JSON Lines, or Kaldi's `text`."""

import dataclasses
import json
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from multigram.errors import DataError
from multigram.io.lines import Block, LineError, read_blocks, stream_blocks, unjoined
from multigram.io.streams import Source
from multigram.io.text import evident
from multigram.io.text.fields import text_in, with_text
from multigram.io.text.sentences import split_sentences

_DECODER = json.JSONDecoder(strict=False)  # It takes a raw tab in a string.
_LINE_END = re.compile(r"\r\n?|\n")


class Record(NamedTuple):
    """One line of a corpus."""

    number: int
    text: str  # It holds line breaks only if it is a field.
    fields: dict[str, Any] | None = None  # of JSON Lines, with the text's own
    identifier: str = ""  # Kaldi's


class PlacedLine(str):
    """A line that an error can name."""

    place: str


@dataclasses.dataclass(frozen=True)
class TextReader:
    """How to read text. It warns, once for each file, of one that is plainly in another form."""

    encoding: str | None = None
    field: str | None = None  # The files are JSON Lines, and this field holds the text.
    kaldi: bool = False  # Each line opens with an identifier.
    sentences: bool = False  # Lines are cut into sentences.
    _inspected: set[str] = dataclasses.field(default_factory=set, repr=False, compare=False)  # names of files

    def __post_init__(self) -> None:
        if self.field is not None and self.kaldi:
            raise DataError("--field is for JSON Lines and --kaldi for Kaldi's text; give one of them")

    @property
    def plain(self) -> bool:
        """Whether the text is the lines as they stand."""
        return self.field is None and not self.kaldi and not self.sentences

    def lines(self, title: str, sources: Sequence[Source]) -> Iterator[str]:
        """The lines or sentences that are not blank, with a bar of this title over the files' bytes."""
        return (line for block in self.blocks(title, sources) for line in block.lines if line.strip())

    def placed_lines(self, title: str, sources: Sequence[Source]) -> Iterator["PlacedLine"]:
        """The same, each with its file and number, which takes longer."""
        for block in stream_blocks(title, sources, self.encoding):
            self.inspect(block)
            for number, text in self.numbered(block):
                if text.strip():
                    line = PlacedLine(text)
                    line.place = f"{block.name}:{number}"
                    yield line

    def lines_where_fitting(self, sources: Sequence[Source]) -> Iterator[str]:
        """The same for files that go with a corpus, such as held-out text, and may or may not be in its form."""
        for source in sources:
            reader = None
            for block in read_blocks(source, self.encoding):
                reader = reader or self.fitted(block)
                reader.inspect(block)
                yield from (text for _, text in reader.numbered(block) if text.strip())

    def blocks(self, title: str, sources: Sequence[Source]) -> Iterator[Block]:
        """What `lines` gives, in blocks and with blank lines. A block keeps the number that it has in the file."""
        for block in stream_blocks(title, sources, self.encoding):
            self.inspect(block)
            yield block if self.plain else block._replace(text="\n".join(text for _, text in self.numbered(block)))

    def numbered(self, block: Block) -> Iterable[tuple[int, str]]:
        """The lines or sentences of a block as the file has it, each with the number of its line."""
        if self.plain:
            return enumerate(block.lines, block.number)
        return ((record.number, text) for record in self.records(block) for text in self.parts(record))

    def records(self, block: Block) -> Iterator[Record]:
        """The records of a block as the file has it. A blank line is a record without text."""
        for number, line in enumerate(block.lines, block.number):
            if not line.strip() or (self.field is None and not self.kaldi):
                yield Record(number, line)
                continue
            try:
                yield from self._declared_records(number, line)
            except DataError as error:
                raise LineError(f"{block.name}:{number}: {error}") from None

    def as_json(self, record: Record, text: str) -> dict[str, Any]:
        """The record as an object of JSON Lines, with this text in place of its own."""
        if record.fields and self.field is not None:
            return with_text(record.fields, self.field, text)
        return {"id": record.identifier, "text": text} if record.identifier else {"text": text}

    def parts(self, record: Record) -> list[str]:
        """The lines of a record's text, or its sentences. There is at least one, which may be blank."""
        lines = _LINE_END.split(record.text) if record.fields else [record.text]
        return ([part for line in lines for part in split_sentences(line)] or [""]) if self.sentences else lines

    def inspect(self, block: Block) -> None:
        """Warn if this is the first block of a file, and the file is not what it is read as."""
        if block.name in self._inspected or not (lines := evident.first_lines(block.text)):
            return
        self._inspected.add(block.name)
        if self.field is None and not self.kaldi:
            advice = evident.undeclared_form(lines) or evident.undeclared_tags(lines)
        else:
            head = Block(block.name, block.number, "\n".join(block.text.split("\n", len(lines))[: len(lines)]))
            advice = evident.undeclared_tags([record.text for record in self.records(head)])
        if advice:
            logging.getLogger("multigram").warning("%s: %s", block.name, advice)

    def fitted(self, block: Block) -> "TextReader":
        """The reader for a file that opens with this block, among others to which --field or --kaldi may apply."""
        lines = evident.first_lines(block.text)
        fits = evident.may_be_kaldi(lines) if self.kaldi else any(line.startswith("{") for line in lines[:1])
        return self if fits else dataclasses.replace(self, field=None, kaldi=False)

    def _declared_records(self, number: int, line: str) -> Iterator[Record]:
        if self.field is None:
            for utterance in unjoined(line):
                identifier, text = [*utterance.split(None, 1), ""][:2]
                if not identifier.isascii() and not (text and re.search("[0-9_]", identifier)):
                    raise DataError("the line has no identifier; Kaldi's text has one, a space, and then the words")
                yield Record(number, text, identifier=identifier)
            return
        for fields in _objects(line):
            yield Record(number, text_in(fields, self.field), fields)


def _objects(line: str) -> Iterator[dict[str, Any]]:
    """The objects of a line: one, unless a file without a last line end was joined to another."""
    while line := line.strip().lstrip("\ufeff"):
        try:
            value, end = _DECODER.raw_decode(line)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "too deep or too long")
            raise DataError(f"this is not JSON ({cause}); {evident.AS_JSON_LINES}") from None
        if not isinstance(value, dict):
            raise DataError(f"this is not a JSON object; {evident.AS_JSON_LINES}")
        yield value
        line = line[end:]
