"""The lines that `correct` reads and writes. Each comes back in the form that it had."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from multigram.conversion.output import rewritten_line
from multigram.errors import DataError
from multigram.io.lines import Block, LineError
from multigram.io.text.analyses import json_line, record_line
from multigram.io.text.subtitles import Markup
from multigram.io.text.texts import Record, TextReader
from multigram.speech.correction.corrector import Corrected, Corrector
from multigram.speech.correction.hypotheses import Hypothesis, hypotheses_of
from multigram.speech.weights import CorrectionWeights

_CONTEXT = 10  # characters on either side of a change that is listed


class Utterance(NamedTuple):
    """A line of the input, with its one text or its hypotheses."""

    record: Record
    hypotheses: list[Hypothesis] | None = None

    @property
    def name(self) -> str:
        """Its identifier, or the `id` of its object, if it has either."""
        return self.record.identifier or str((self.record.fields or {}).get("id", ""))


class CorrectionFilter(NamedTuple):
    """A corrector with the forms of its input and output."""

    corrector: Corrector
    reader: TextReader
    weights: CorrectionWeights
    hypotheses: bool  # The input is N-best lists.
    changes: bool  # The output is the changes, and not the text.

    def answer(self, block: Block) -> list[str]:
        """The lines of output for a block."""
        if isinstance(block, Markup):
            return [] if self.changes else [f"{block.text}\n"]
        utterances = self.utterances(block)
        pairs = zip(utterances, self.corrected(utterances))
        if self.changes:
            return [json_line(row) for utterance, found in pairs for row in _change_rows(utterance, found)]
        return [self._line(utterance.record, found.text) for utterance, found in pairs]

    def utterances(self, block: Block) -> list[Utterance]:
        """What a block holds."""
        return list(_lists(block) if self.hypotheses else map(Utterance, self.reader.records(block)))

    def corrected(self, utterances: list[Utterance]) -> list[Corrected]:
        """The result for each."""
        if self.hypotheses:
            return self.corrector.choose([each.hypotheses or [] for each in utterances], self.weights, self.changes)
        return self.corrector.correct([each.record.text for each in utterances], self.weights, self.changes)

    def _line(self, record: Record, text: str) -> str:
        if self.hypotheses and record.fields:
            return record_line({**record.fields, "text": text})
        return rewritten_line(self.reader, record, text)


def _lists(block: Block) -> Iterator[Utterance]:
    for number, line in enumerate(block.lines, block.number):
        try:
            yield _list(number, line) if line.strip() else Utterance(Record(number, ""))
        except DataError as error:
            raise LineError(f"{block.name}:{number}: {error}") from None


def _list(number: int, line: str) -> Utterance:
    try:
        fields = json.loads(line, strict=False)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or "hypotheses" not in fields:
        raise DataError('each line must be a JSON object such as {"hypotheses": [{"text": "你好", "score": -0.3}]}')
    return Utterance(Record(number, "", fields), hypotheses_of(fields["hypotheses"]))


def _change_rows(utterance: Utterance, found: Corrected) -> Iterator[dict[str, Any]]:
    head = {"line": utterance.record.number} | ({"id": utterance.name} if utterance.name else {})
    for change in found.changes:
        context = found.original[max(change.start - _CONTEXT, 0) : change.end + _CONTEXT]
        yield {**head, **change._asdict(), "confidence": round(change.confidence, 3), "context": context}
