"""What `multigram segment` makes of a block of its input."""

import json
import logging
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from multigram.fst.first_use import cached_property
from multigram.fst.lattice import Paths, Text
from multigram.io.lines import Block
from multigram.io.streams import STANDARD, name_of
from multigram.io.text import conllu, evident
from multigram.io.text.analyses import SpanPath, jsonl_pieces, record_line
from multigram.io.text.filtering import Answer
from multigram.io.text.text_format import TextFormat
from multigram.io.text.texts import Record, TextReader
from multigram.io.universal_tags import universal_tags
from multigram.results import require_paths
from multigram.segmentation.search.decoder import Decoder

# Blocks are cut to these sizes, in characters, where a search needs much memory for each.
_NBEST_BLOCK = 40_000  # counted once for each path
_EXACT_BLOCK = 2000
_WIDE_BEAM = 20  # nats; a wider one prunes too little for large blocks
_WORDS_AT_ONCE = 4096  # that are taken out of the arrays to be written
_NOT_IN_NAMES = r"[\s/]"  # UD keeps the slash of a sent_id for parallel texts.
_OWN_COMMENTS = ("sent_id", "text", "cost", "posterior")


class _Part(NamedTuple):
    """A line or sentence of a record."""

    record: Record
    text: str
    place: int  # among the record's parts, from 1; 0 if it is the only one


@dataclass(frozen=True, kw_only=True)
class SegmentFilter:
    """The options of `segment`, as a function from a block to its output."""

    decoder: Decoder
    reader: TextReader
    files: Sequence[str]
    format: str = "text"
    tags: bool = False
    nbest: int | None = None
    segmented: bool = False
    search: bool = False  # Each word comes with the shorter words inside it.

    @property
    def block_size(self) -> int:
        """The most characters to search at once, or 0 for all that have arrived."""
        if self.decoder.beam > _WIDE_BEAM:
            return _EXACT_BLOCK
        return _NBEST_BLOCK // self._paths_wanted if self._paths_wanted else 0

    def __call__(self, block: Block) -> Answer:
        if block.number == 1:
            self._warn_of_language(block)
        if self.format == "text":
            return self._lines_of_words(block.text) if self.reader.plain else self._as_text(block)
        parts = [part for record in self.reader.records(block) for part in self._parts(record)]
        found = self._span_paths([part.text.replace("\n", " ") for part in parts])
        return self._as_jsonl(parts, found) if self.format == "jsonl" else self._as_conllu(block, parts, found)

    def _warn_of_language(self, block: Block) -> None:
        own = self.decoder.segmenter.language
        if found := evident.other_language(evident.first_lines(block.text), own):
            logging.getLogger("multigram").warning(
                "%s: the text's language looks like %s, and the model's is %s; choose another with --language or -m",
                *(block.name, found, own.code),
            )

    # Searching

    @property
    def _paths_wanted(self) -> int | None:
        """None is the best path without its posterior, which is quicker to find."""
        return self.nbest or (1 if self.format == "jsonl" else None)

    def _search(self, lines: list[str]) -> tuple[Text, Paths]:
        segmenter, n = self.decoder.segmenter, self._paths_wanted
        text = segmenter.read_cut(lines) if self.segmented else segmenter.read(lines)
        tags = self.tags or self.format != "text"
        paths = self.decoder.best(text, tags) if n is None else self.decoder.nbest(text, n, self.tags)
        require_paths(np.bincount(paths.paths["line"], minlength=len(lines)).all())
        return text, self.decoder.with_index_words(text, paths) if self.search else paths

    def _span_paths(self, lines: list[str]) -> list[list[SpanPath]]:
        """The paths of each line."""
        text, (paths, steps) = self._search(lines)
        segmenter, origins = self.decoder.segmenter, np.cumsum([0] + [len(line) + 1 for line in lines]).tolist()

        def words(first: int, last: int, origin: int) -> Iterator[tuple[str, int, int]]:
            for at in range(first, last, _WORDS_AT_ONCE):
                some = steps[at : min(at + _WORDS_AT_ONCE, last)]
                tags = map(segmenter.tags.__getitem__, segmenter.entry_tags[some["entry"]].tolist())
                starts, ends = text.units["start"][some["start"]], text.units["end"][some["end"] - 1]
                yield from zip(tags, (starts - origin).tolist(), (ends - origin).tolist())

        found: list[list[SpanPath]] = [[] for _ in lines]
        for line, first, last, cost, posterior in paths.tolist():
            found[line].append(SpanPath(words(first, last, origins[line]) if last > first else (), cost, posterior))
        return found

    def _parts(self, record: Record) -> list[_Part]:
        """Offsets in JSON Lines point into the whole field, so there only --sentences cuts it."""
        texts = self.reader.parts(record) if self.reader.sentences or self.format != "jsonl" else [record.text]
        return [_Part(record, text, place if len(texts) > 1 else 0) for place, text in enumerate(texts, 1)]

    # Text

    @cached_property
    def _text_format(self) -> TextFormat:
        return TextFormat(self.decoder.segmenter.tags, self.decoder.segmenter.entry_tags, self.tags, self.search)

    def _lines_of_words(self, lines: str) -> memoryview:
        return self._text_format.render(*self._search(lines.split("\n")))

    def _as_text(self, block: Block) -> list[str]:
        """Each record in the form that it came in, with words in place of its text."""
        records = [(record, self.reader.parts(record)) for record in self.reader.records(block)]
        written = self._lines_of_words("\n".join(text for _, texts in records for text in texts))
        answers, output = iter(str(written, "utf-8").split("\n")), []
        for record, texts in records:
            lines = list(islice(answers, len(texts)))
            if record.fields:
                fields = self.reader.as_json(record, "\n".join(lines)) if record.text else record.fields
                output.append(record_line(fields))
            else:
                output += [" ".join(filter(None, [record.identifier, line])) + "\n" for line in lines]
        return output

    # JSON Lines and CoNLL-U

    def _as_jsonl(self, parts: list[_Part], found: list[list[SpanPath]]) -> Iterator[str]:
        for part, paths in zip(parts, found):
            if part.record.fields or self.reader.field is None:
                yield from jsonl_pieces(self.reader.as_json(part.record, part.text), part.text, paths)

    def _as_conllu(self, block: Block, parts: list[_Part], found: list[list[SpanPath]]) -> Iterator[str]:
        """One sentence for each path. A blank line has none."""
        for part, paths in zip(parts, found):
            name = self._sentence_name(block, part)
            for rank, (words, cost, posterior) in enumerate(paths, 1):
                comments = {"sent_id": f"{name}-{rank}" if self.nbest else name, "text": part.text}
                if self.nbest:
                    comments |= {"cost": f"{cost:.4f}", "posterior": f"{posterior:.6g}"}
                if words != ():
                    comments |= self._field_comments(part.record)
                    yield from conllu.sentence_lines(comments, part.text, words, self._universal_tags)

    @cached_property
    def _universal_tags(self) -> dict[str, str]:
        return universal_tags(self.decoder.segmenter.tags, self.decoder.segmenter.language.code)

    def _sentence_name(self, block: Block, part: _Part) -> str:
        """`FILE:LINE`, or Kaldi's identifier, and `.N` for one of several sentences. No two of a run are alike."""
        name = part.record.identifier or str(part.record.number)
        if len(self.files) > 1 or not (part.record.identifier or block.name == name_of(STANDARD)):
            file = block.name if self._names_repeat else os.path.basename(block.name)
            name = f"{re.sub(_NOT_IN_NAMES, '_', file)}:{name}"
        return f"{name}.{part.place}" if part.place else name

    @cached_property
    def _names_repeat(self) -> bool:
        """Whether it takes their folders to tell the files apart."""
        return len(set(map(os.path.basename, self.files))) < len(set(self.files))

    def _field_comments(self, record: Record) -> dict[str, str]:
        comments = {}
        for name, value in (record.fields or {}).items():
            if name != self.reader.field:
                written = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
                comments[f"meta::{name}" if name in _OWN_COMMENTS else name] = written
        return comments
