"""Count files, in SRILM's text format, and ARPA files.

SRILM's format has room only for the mean of an uncertain count. The chances go beside it, in COUNTS.chances, whose
lines hold an n-gram and the six numbers that `lm.counts` describes.
"""

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain

import numpy as np

from multigram.files.lines import Block, read_blocks
from multigram.files.output import replacing
from multigram.files.streams import STANDARD, Source, name_of
from multigram.fst.errors import DataError
from multigram.fst.limits import MAX_COUNT_ORDER
from multigram.lm.arpa import arpa_bytes, parse_arpa, rows_of
from multigram.lm.counts import MEAN, UNCERTAIN, Counts, as_uncertain, merge
from multigram.lm.fields import WordReader, split_fields
from multigram.lm.ngram import NgramModel
from multigram.lm.tables import Printer
from multigram.lm.words import Numbering

_LOG = logging.getLogger("multigram")
_BLOCK = 1 << 18  # characters


def chances_path(counts: Source) -> str:
    """Where the chances of a count file are kept. A compressed file's are compressed too."""
    stem, suffix = os.path.splitext(counts)
    return f"{stem}.chances{suffix}" if suffix in (".gz", ".bz2", ".xz") else f"{counts}.chances"


def write_counts(target: Source, numbering: Numbering, pieces: Iterable[Counts]) -> None:
    """Write sorted pieces. `numbering` must be complete when the first has come."""
    pieces = iter(pieces)
    first = next(pieces)
    printer = Printer(list(numbering))
    regular = target != STANDARD and (os.path.isfile(target) or not os.path.exists(target))
    with ExitStack() as stack:
        outputs = [(stack.enter_context(replacing(target)), 1)]
        if first.values.shape[1] == UNCERTAIN and regular:
            outputs.append((stack.enter_context(replacing(chances_path(target))), UNCERTAIN))
        for grams, values in chain([first], pieces):
            for stream, columns in outputs:
                stream.writelines(printer.lines(values[:, :0], grams, values[:, :columns]))


def read_counts(sources: Sequence[Source], encoding: str | None, numbering: Numbering) -> Counts:
    """The sum of count files."""
    parts = _alike([_with_chances(source, encoding, numbering) for source in sources])
    if any(part.values.shape[1] == UNCERTAIN for part in parts):
        parts = [Counts(grams, as_uncertain(values)) for grams, values in parts]
    return merge(parts) if len(parts) > 1 else parts[0]


def _with_chances(source: Source, encoding: str | None, numbering: Numbering) -> Counts:
    counts = _read_table(source, encoding, numbering, 1)
    if not counts.values.any():
        raise DataError(f"{name_of(source)}: there are no counts in it; make some with `multigram count`")
    if (counts.values == np.rint(counts.values)).all():
        return counts
    if source != STANDARD and os.path.isfile(path := chances_path(source)):
        full = _read_table(path, None, numbering, UNCERTAIN)
        if np.array_equal(full.grams, counts.grams) and np.allclose(full.values[:, MEAN], counts.values[:, MEAN]):
            return full
        raise DataError(f"{path}: these are not the chances of {source}; count again, or delete this file")
    _LOG.warning("%s: the counts are fractions and have no .chances file, so their spread is guessed", name_of(source))
    return counts


def _read_table(source: Source, encoding: str | None, numbering: Numbering, columns: int) -> Counts:
    parts = [Counts(np.zeros((0, 1), np.int32), np.zeros((0, columns)))]
    reader = WordReader(numbering.number_in_file)
    for name, number, text in _large(read_blocks(source, encoding)):
        fields, bounds = split_fields(text)
        lines = np.flatnonzero(np.diff(bounds))
        firsts, sizes = bounds[lines], np.diff(bounds)[lines] - columns
        picks = (firsts + np.maximum(sizes, 0))[:, None] + np.arange(columns) * (sizes > 0)[:, None]
        values = fields.numbers(picks.ravel()).reshape(-1, columns)
        wrong = (sizes < 1) | (sizes > MAX_COUNT_ORDER) | ~((values >= 0) & (values < 1e18)).all(axis=1)
        if wrong.any():
            raise DataError(
                f"{name}:{number + lines[wrong][0]}: a line of counts needs 1 to {MAX_COUNT_ORDER} words "
                "and then a count of zero or more; `multigram count` makes such files from text"
            )
        parts.append(Counts(reader.grams(fields, firsts, sizes, sizes.max(initial=1)), values))
    whole = Counts(*map(np.concatenate, zip(*_alike(parts))))
    parts.clear()
    return merge([whole])


def _alike(parts: list[Counts]) -> list[Counts]:
    """The parts, padded to one width."""
    width = max(part.grams.shape[1] for part in parts)
    for at, (grams, values) in enumerate(parts):
        if grams.shape[1] < width:
            parts[at] = Counts(np.pad(grams, ((0, 0), (0, width - grams.shape[1])), constant_values=-1), values)
    return parts


def _large(blocks: Iterable[Block]) -> Iterator[Block]:
    waiting: list[Block] = []
    for block in chain(blocks, [None]):
        if waiting and (block is None or sum(len(part.text) for part in waiting) > _BLOCK):
            yield waiting[0]._replace(text="\n".join(part.text for part in waiting))
            waiting = []
        if block:
            waiting.append(block)


def read_arpa(source: Source, encoding: str | None = None) -> NgramModel:
    """Any ARPA model."""
    return parse_arpa(((number, text) for _, number, text in _large(read_blocks(source, encoding))), name_of(source))


def write_arpa(target: Source, model: NgramModel) -> None:
    """Write a model."""
    with replacing(target) as stream:
        stream.writelines(arpa_bytes(model.words, model.sizes, rows_of(model)))
