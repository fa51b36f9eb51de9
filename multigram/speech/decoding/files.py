"""The files that `decode` reads, and the lines that it writes."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from multigram.errors import DataError
from multigram.io.streams import Source, name_of
from multigram.io.text.analyses import json_line
from multigram.results import Transcript
from multigram.speech.decoding.decoder import FrameDecoder
from multigram.speech.decoding.frames import Segment
from multigram.speech.decoding.matrices import Matrix, read_matrices


class Recording(NamedTuple):
    """One matrix of a file. Its segments must be read before the next is asked for."""

    name: str  # an identifier for Kaldi's text
    segments: Iterable[Segment]


def read_recordings(decoder: FrameDecoder, sources: Iterable[Source]) -> Iterator[Recording]:
    """The matrices of some files. A fault in one names its file and its array."""

    def segments(source: Source, matrix: Matrix) -> Iterator[Segment]:
        try:
            yield from decoder.segments(matrix.blocks)
        except DataError as error:
            raise DataError(f"{name_of(source)}: {matrix.name}: {error}") from None

    for source in sources:
        for matrix in read_matrices(source, len(decoder.tokens)):
            yield Recording("_".join(matrix.name.split()) or "_", segments(source, matrix))


def kaldi_line(name: str, transcripts: list[Transcript]) -> str:
    """The identifier and the best text."""
    return f"{name} {transcripts[0].text}".rstrip() + "\n"


def list_line(name: str, transcripts: list[Transcript]) -> str:
    """One object of JSON Lines, with the best text and all the paths."""
    paths = [
        {
            "text": text,
            "cost": cost,
            "posterior": posterior,
            "words": [word._replace(confidence=round(word.confidence, 4))._asdict() for word in words],
        }
        for text, words, cost, posterior in transcripts
    ]
    return json_line({"id": name, "text": transcripts[0].text, "paths": paths})
