"""A recogniser's errors against transcripts, and the paired bootstrap of Bisani and Ney (2004)."""

import logging
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import regex

from multigram.errors import DataError
from multigram.evaluation import Figures, percent
from multigram.fst.arrays import Array
from multigram.grammars.languages.language import Language, language_named
from multigram.io.lines import read_blocks
from multigram.io.streams import Source, name_of
from multigram.io.text.texts import TextReader

_LOG = logging.getLogger("multigram")
_UNSAID = regex.compile(r"<[^<>\s]+>|\[[A-Za-z_-]+\]|[^\p{L}\p{M}\p{N}\p{Cf}]")  # markers, punctuation and symbols
_WIDE = re.compile("[\uff01-\uffee]+")
_RESAMPLINGS = 10_000
_DRAWS_AT_ONCE = 1 << 22


class Errors(NamedTuple):
    """The edits that turn a transcript into a hypothesis."""

    substitutions: int
    deletions: int
    insertions: int


class Comparison(NamedTuple):
    """The second system's error rate less the first's, in points, with its 95% interval."""

    difference: float
    low: float
    high: float
    probability_of_improvement: float  # the share of resamplings in which the second makes fewer errors


def scored_units(text: str, language: Language) -> list[str]:
    """The characters of a text, or its syllables if spaces part those, without markers, punctuation, case or width."""
    text = _WIDE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    pieces = language.pieces(_UNSAID.sub(" ", unicodedata.normalize("NFC", text).lower()))
    return pieces if language.spaced else list("".join(pieces))


def count_errors(reference: Sequence[str], hypothesis: Sequence[str]) -> Errors:
    """The fewest edits. Of alignments with equally few, that with the most substitutions is taken."""
    # A cost is `edit` for each edit, and 1 more for each that is no substitution.
    edit, numbers = len(reference) + len(hypothesis) + 1, {unit: number for number, unit in enumerate(hypothesis)}
    found = np.array([numbers[unit] for unit in hypothesis], np.int64)
    row = inserted = np.arange(len(found) + 1) * (edit + 1)
    for unit in reference:
        above, row = row, row + edit + 1
        np.minimum(row[1:], above[:-1] + edit * (found != numbers.get(unit, -1)), out=row[1:])
        row = np.minimum.accumulate(row - inserted) + inserted
    edits, unpaired = divmod(int(row[-1]), edit)
    deletions = (unpaired + len(reference) - len(hypothesis)) // 2
    return Errors(edits - unpaired, deletions, unpaired - deletions)


def utterance_errors(
    references: Mapping[str, str], hypotheses: Mapping[str, str], language: Language | None = None
) -> tuple[Array, Array]:
    """Each reference's number of units, and its `Errors` as a row. A missing hypothesis is an empty one.

    Both mappings lead from identifiers to text. The language is Chinese by default.
    """
    language = language or language_named("zh")
    wanted = {name: scored_units(text, language) for name, text in references.items()}
    rows = [count_errors(units, scored_units(hypotheses.get(name, ""), language)) for name, units in wanted.items()]
    return np.array(list(map(len, wanted.values()))), np.array(rows).reshape(-1, len(Errors._fields))


def error_rate(references: Mapping[str, str], hypotheses: Mapping[str, str], language: Language | None = None) -> float:
    """The edits of all utterances, as a percentage of the references' units."""
    sizes, errors = utterance_errors(references, hypotheses, language)
    return float(100 * errors.sum() / sizes.sum())


def resampled_rates(sizes: Array, errors: Array) -> Array:
    """The error rate of each of many samples of the utterances, drawn with replacement. The draws are always the same.

    `sizes` and `errors` hold a number for each utterance.
    """
    random, rates = np.random.default_rng(0), []
    at_once = max(_DRAWS_AT_ONCE // len(sizes), 1)
    for done in range(0, _RESAMPLINGS, at_once):
        drawn = random.integers(len(sizes), size=(min(at_once, _RESAMPLINGS - done), len(sizes)))
        rates.append(100 * errors[drawn].sum(axis=1) / np.maximum(sizes[drawn].sum(axis=1), 1))
    return np.concatenate(rates)


def paired_bootstrap(sizes: Array, first: Array, second: Array) -> Comparison:
    """Compare two systems by their numbers of errors in each utterance, whose numbers of units are `sizes`."""
    differences = resampled_rates(sizes, second - first)
    low, high = np.percentile(differences, [2.5, 97.5]).tolist()
    return Comparison(float(100 * (second - first).sum() / sizes.sum()), low, high, float((differences < 0).mean()))


def read_transcripts(source: Source, encoding: str | None = None) -> dict[str, str]:
    """The text of each utterance in Kaldi's `text`.

    Raises:
        DataError: A line has no identifier, or one that another has.
    """
    reader, texts = TextReader(encoding, kaldi=True), dict[str, str]()
    for block in read_blocks(source, encoding):
        for record in (record for record in reader.records(block) if record.identifier):
            if record.identifier in texts or record.identifier.startswith('{"'):
                fault = "is there twice" if record.identifier in texts else "is JSON, and no identifier"
                raise DataError(f"{block.name}:{record.number}: {record.identifier} {fault}; Kaldi's text is needed")
            texts[record.identifier] = record.text
    return texts


def evaluate_transcripts(
    reference: Source, systems: Sequence[Source], language: Language, encoding: str | None = None
) -> Figures:
    """The errors of one file of hypotheses, or of two and how they compare. All files are Kaldi's `text`.

    Raises:
        DataError: The reference has no text, or a system has none of its utterances.
    """
    references = read_transcripts(reference, encoding)
    scored = [utterance_errors(references, _hypotheses(source, references, encoding), language) for source in systems]
    if not (sizes := scored[0][0]).any():
        raise DataError(f"{name_of(reference)}: there is no text to compare with")
    figures: Figures = {"utterances": len(sizes), "syllables" if language.spaced else "characters": int(sizes.sum())}
    totals = [errors.sum(axis=1) for _, errors in scored]
    for prefix, (_, errors), total in zip(("first_", "second_") if len(systems) > 1 else ("",), scored, totals):
        low, high = np.percentile(resampled_rates(sizes, total), [2.5, 97.5]).tolist()
        own = dict(zip(Errors._fields, errors.sum(axis=0).tolist()))
        own |= {"error_rate": percent(total.sum(), sizes.sum()), "error_rate_low": low, "error_rate_high": high}
        figures |= {prefix + name: value for name, value in own.items()}
    if len(systems) > 1:
        names = "difference", "difference_low", "difference_high", "probability_of_improvement"
        figures |= dict(zip(names, paired_bootstrap(sizes, *totals)))
    return figures


def _hypotheses(source: Source, references: Mapping[str, str], encoding: str | None) -> dict[str, str]:
    hypotheses, name = read_transcripts(source, encoding), name_of(source)
    if references and not hypotheses.keys() & references.keys():
        raise DataError(f"{name}: none of its identifiers is in the reference; each line needs one, and then the text")
    if missing := len(references.keys() - hypotheses.keys()):
        _LOG.warning("%s: %d utterances of the reference are missing, and count as deleted", name, missing)
    if unknown := len(hypotheses.keys() - references.keys()):
        _LOG.warning("%s: %d utterances are not in the reference, and are left out", name, unknown)
    return hypotheses
