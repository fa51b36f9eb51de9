"""`--tune`: the weights with which a recogniser's output comes closest to some transcripts."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

from multigram.conversion.scripts import simplified_form
from multigram.errors import DataError
from multigram.evaluation.transcripts import read_transcripts, utterance_errors
from multigram.io.lines import read_lines
from multigram.io.streams import Source, name_of
from multigram.speech.correction.files import CorrectionFilter, Utterance
from multigram.speech.decoding.decoder import FrameDecoder
from multigram.speech.decoding.files import Recording
from multigram.speech.weights import CorrectionWeights, DecodingWeights

Weights = TypeVar("Weights", bound=DecodingWeights | CorrectionWeights)
Grid = Mapping[str, Sequence[float]]  # the values to try for each weight

_DECODING: Grid = {"scale": (0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.5, 2), "bonus": (-2, 0, 1, 2, 3, 4, 6)}
_TEXT: Grid = {"boldness": (-6, -4, -2, -1, 0, 1, 2, 3, 4)}
_HYPOTHESES: Grid = {**_TEXT, "scale": (0.25, 0.5, 1, 2, 4, 10, 30), "bonus": (0, 2, 4, 6, 8, 10, 12)}
_LOG = logging.getLogger("multigram")


def tune_decoding(
    decoder: FrameDecoder, recordings: Iterable[Recording], start: DecodingWeights, text: Source, encoding: str | None
) -> str:
    """The options for `decode`. Only the recordings that Kaldi's `text` has are used, and they are held in memory."""
    references = read_transcripts(text, encoding)
    held = {name: list(segments) for name, segments in recordings if name in references}

    def texts(weights: DecodingWeights) -> dict[str, str]:
        return {name: decoder.decode(segments, weights)[0].text for name, segments in held.items()}

    return _tuned(texts, _shared(references, held, text), start, _DECODING)


def tune_correction(answer: CorrectionFilter, utterances: list[Utterance], text: Source, encoding: str | None) -> str:
    """The options for `correct`. Utterances without identifiers are paired with the lines of `text` in order."""
    if any(utterance.name for utterance in utterances):
        references, held = read_transcripts(text, encoding), {utterance.name: utterance for utterance in utterances}
    else:
        references = {str(number): line for number, line in read_lines(text, encoding)}
        held = {str(utterance.record.number): utterance for utterance in utterances}
        if len(held) < len(utterances):
            raise DataError("lines without identifiers are paired with the transcripts in order, so give one file")
    references = _shared(references, held, text)

    def texts(weights: CorrectionWeights) -> dict[str, str]:
        found = answer._replace(weights=weights).corrected([held[name] for name in references])
        return {name: corrected.text for name, corrected in zip(references, found)}

    return _tuned(texts, references, answer.weights, _HYPOTHESES if answer.hypotheses else _TEXT)


def _shared(references: dict[str, str], held: Mapping[str, object], text: Source) -> dict[str, str]:
    if not (
        shared := {name: reference for name, reference in references.items() if name in held and reference.strip()}
    ):
        raise DataError(f"{name_of(text)}: it has no transcript of the input; each line needs an identifier and a text")
    return shared


def _tuned(texts: Callable[[Weights], dict[str, str]], references: dict[str, str], best: Weights, grid: Grid) -> str:
    """Coordinate descent over the grid. Of equally good values, the nearest to the present one is taken."""

    @cache
    def error_rate(weights: Weights) -> float:
        sizes, errors = utterance_errors(_simplified(references), _simplified(texts(weights)))
        return float(100 * errors.sum() / max(sizes.sum(), 1))

    start, before = best, None
    while best != before:
        before = best
        for name, values in grid.items():
            trials = sorted(values, key=lambda value: abs(value - getattr(best, name)))
            best = min([best, *(replace(best, **{name: value}) for value in trials)], key=error_rate)  # type: ignore[arg-type]
    rates = error_rate(start), error_rate(best)
    _LOG.info("on %d utterances the character error rate goes from %.2f to %.2f", len(references), *rates)
    return " ".join(f"--{name} {getattr(best, name):g}" for name in grid) + "\n"


def _simplified(texts: Mapping[str, str]) -> dict[str, str]:
    return {name: "".join(map(simplified_form, text)) for name, text in texts.items()}
