"""The lines that `convert` writes."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from multigram.conversion.candidates import read_candidates
from multigram.conversion.search import Conversion
from multigram.conversion.writing import text_of
from multigram.io.streams import Source
from multigram.io.text import analyses
from multigram.io.text.texts import Record, TextReader
from multigram.results import Path, require_paths

_SEPARATORS = str.maketrans("\t\n", "  ")


class Output(NamedTuple):
    """A conversion with a way of writing its results. Each line comes with its line break."""

    conversion: Conversion
    format: str  # "text" or "jsonl"
    nbest: int | None
    traditional: bool

    def of_pinyin(self, lines: list[str], fuzzy: bool, scheme: str) -> list[str]:
        """One line for each that was typed."""
        if self._paths is None:
            return [f"{text}\n" for text in self.conversion.texts(lines, fuzzy, scheme, self.traditional)]
        return list(
            map(self._line, lines, self.conversion.convert(lines, self._paths, fuzzy, scheme, self.traditional))
        )

    def of_records(self, reader: TextReader, records: list[Record], fuzzy: bool, scheme: str) -> list[str]:
        """One line for each record of Kaldi's text or of JSON Lines, with its identifier or its other fields."""
        if self.format == "jsonl":
            texts = [record.text for record in records]
            found = self.conversion.convert(texts, self._paths, fuzzy, scheme, self.traditional)
            return [
                analyses.record_line(reader.as_json(record, record.text) | {"paths": _path_objects(paths)})
                for record, paths in zip(records, found)
            ]
        parts = [reader.parts(record) for record in records]
        lines = iter(self.of_pinyin([part for own in parts for part in own], fuzzy, scheme))
        texts = ["".join(next(lines) for _ in own).removesuffix("\n") for own in parts]
        return [rewritten_line(reader, record, text) for record, text in zip(records, texts)]

    def of_candidates(self, sources: Iterable[Source], encoding: str | None) -> Iterator[str]:
        """One line for each lattice of the files, as soon as it is read."""
        for source in sources:
            for lattice in read_candidates(source, encoding):
                yield self._line("", self.conversion.choose([lattice], self._paths, self.traditional)[0])

    @property
    def _paths(self) -> int | None:
        """How many to search for. JSON Lines give a posterior, which only an N-best search finds."""
        return self.nbest or (1 if self.format == "jsonl" else None)

    def _line(self, typed: str, paths: list[Path]) -> str:
        require_paths(paths)
        if self.format == "jsonl":
            return analyses.jsonl(typed, paths, converted=True)
        return "\t".join(text_of(path).translate(_SEPARATORS) for path in paths) + "\n"


def rewritten_line(reader: TextReader, record: Record, text: str) -> str:
    """The line of a record in the form that it was read in, with this text in place of its own."""
    if record.fields:
        return analyses.record_line(reader.as_json(record, text) if record.text else record.fields)
    return " ".join(filter(None, [record.identifier, text])) + "\n"


def _path_objects(paths: list[Path]) -> list[dict[str, Any]]:
    require_paths(paths)
    return json.loads(analyses.jsonl("", paths, converted=True))["paths"]
