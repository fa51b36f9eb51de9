"""What `multigram score` makes of a block of its input."""

import math

from multigram.evaluation.perplexity import Perplexity
from multigram.io.lines import Block
from multigram.io.text.analyses import record_line
from multigram.io.text.texts import Record, TextReader
from multigram.results import Score
from multigram.segmentation.search.decoder import Decoder


class ScoreFilter:
    """A function from a block to its lines' scores in a format, or to nothing. It adds them to its `perplexity`."""

    block_size = 8000  # characters; sums over paths need a wide beam, and so much memory for each

    def __init__(self, decoder: Decoder, reader: TextReader, format: str | None) -> None:
        self._decoder, self._reader, self._format = decoder, reader, format
        self.perplexity = Perplexity()

    def __call__(self, block: Block) -> list[str]:
        parts = [(record, text) for record in self._reader.records(block) for text in self._reader.parts(record)]
        scores = self._decoder.scores(self._decoder.segmenter.read([text for _, text in parts]))
        self.perplexity.add(scores)
        return [self._written(*part, score) for part, score in zip(parts, scores) if self._format]

    def _written(self, record: Record, text: str, score: Score) -> str:
        if self._format == "text":
            identifier = f"{record.identifier}\t" if record.identifier else ""
            return f"{identifier}{score.total:.4f}\t{score.best:.4f}\t{score.units}\n"
        finite = {name: value if math.isfinite(value) else None for name, value in score._asdict().items()}
        return record_line(self._reader.as_json(record, text) | finite)
