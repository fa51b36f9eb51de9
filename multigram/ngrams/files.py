"""Count files, in SRILM's text format, and ARPA files.

SRILM's format has room only for the mean of an uncertain count. The probabilities go beside it, in COUNTS.chances,
whose lines hold an n-gram and the six numbers that `lm.ngram.counts` describes.
"""

import logging
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array
from multigram.io.lines import Block, read_blocks
from multigram.io.output import replacing
from multigram.io.streams import STANDARD, Source, name_of
from multigram.limits import MAX_COUNT_ORDER
from multigram.lm.ngram.arpa import Rows, arpa_bytes, parse_arpa, rows_of
from multigram.lm.ngram.counts import MEAN, UNCERTAIN, Counts, as_uncertain, is_whole, merge
from multigram.lm.ngram.disk.model import DiskModel
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.rows.parsing import Phrases, WordReader, phrases_at, split_fields
from multigram.lm.ngram.rows.printing import ROWS_AT_ONCE, Printer
from multigram.lm.ngram.words import Numbering
from multigram.parallel import Runner
from multigram.progress import progress

_LOG = logging.getLogger("multigram")
_MAX_COUNT = 1e18
_on_threads = Runner(2).on_threads  # for parsing and printing; more would wait for the one that reads or writes
_BLOCK = 1 << 18  # characters: enough to hide the cost of each call, and few enough to stay in the processor's cache


def probabilities_path(counts: Source) -> str:
    """Where the probabilities of a count file are kept. A compressed file's are compressed too."""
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
            outputs.append((stack.enter_context(replacing(probabilities_path(target))), UNCERTAIN))
        for piece in chain([first], pieces):
            for stream, columns in outputs:
                stream.writelines(_on_threads(partial(_print_rows, printer, columns), piece.slices(ROWS_AT_ONCE)))


def _print_rows(printer: Printer, columns: int, counts: Counts) -> memoryview:
    return printer.lines(counts.values[:, :0], counts.grams, counts.values[:, :columns])


def read_counts(sources: Sequence[Source], encoding: str | None, numbering: Numbering) -> Counts:
    """The sum of count files. Words are numbered as their unigrams stand, so a file of ours needs no sorting."""
    pieces = list(count_pieces(sources, encoding, numbering))
    numbers = numbering.put_first(np.concatenate([piece.of_order(1).grams[:, 0] for piece in pieces]))
    rows, width = sum(len(grams) for grams, _ in pieces), max(grams.shape[1] for grams, _ in pieces)
    whole = Counts(np.full((rows, width), -1, np.int32), np.empty((rows, pieces[0].values.shape[1])))
    while pieces:
        grams, values = pieces.pop()
        place = slice(rows - len(grams), rows)
        whole.grams[place, : grams.shape[1]], whole.values[place], rows = numbers.take(grams), values, place.start
    return merge([whole])


def count_pieces(sources: Sequence[Source], encoding: str | None, numbering: Numbering) -> Iterator[Counts]:
    """The rows of count files as they stand. If any file has probabilities, all counts come in the uncertain form."""
    reader = WordReader(numbering.number_in_file)
    probabilities = [_probabilities_of(source, encoding) for source in sources]
    for source, path in zip(sources, probabilities):
        if path:
            yield from _read_table(path, None, reader, UNCERTAIN)
        else:
            pieces = _read_plain_counts(source, encoding, reader)
            yield from (
                (Counts(grams, as_uncertain(values)) for grams, values in pieces) if any(probabilities) else pieces
            )


def _read_plain_counts(source: Source, encoding: str | None, reader: WordReader) -> Iterator[Counts]:
    counted, whole = False, True
    for piece in _read_table(source, encoding, reader, 1):
        counted, whole = counted or bool(piece.values.any()), whole and is_whole(piece.values)
        yield piece
    if not counted:
        raise DataError(f"{name_of(source)}: there are no counts in it; make some with `multigram count`")
    if not whole:
        _LOG.warning(
            "%s: the counts are fractions and have no .chances file, so their spread is guessed", name_of(source)
        )


def _probabilities_of(source: Source, encoding: str | None) -> str | None:
    """The file to read in the place of some counts. Whole counts need none, whatever an earlier run has left."""
    if source == STANDARD or not os.path.isfile(path := probabilities_path(source)):
        return None
    reader = WordReader(Numbering().number_in_file)
    rows, checksum, whole = _summary(_read_table(source, encoding, reader, 1))
    if whole:
        return None
    own_rows, own_checksum, _ = _summary(_read_table(path, None, reader, UNCERTAIN))
    if rows != own_rows or not math.isclose(checksum, own_checksum, rel_tol=1e-10):
        raise DataError(f"{path}: these are not the probabilities of {source}; count again, or delete this file")
    return path


def _summary(pieces: Iterable[Counts]) -> tuple[int, float, bool]:
    """The number of rows, a checksum of their n-grams and means in whatever order, and whether all are whole."""
    rows, checksum, whole = 0, 0.0, True
    for grams, values in pieces:
        scrambled = np.sin((grams + 1) @ np.exp(np.arange(grams.shape[1]))) + 2
        rows, checksum = rows + len(grams), checksum + scrambled @ np.log(2 + values[:, MEAN])
        whole = whole and is_whole(values[:, : MEAN + 1])
    return rows, checksum, whole


def _read_table(source: Source, encoding: str | None, reader: WordReader, columns: int) -> Iterator[Counts]:
    for phrases, values in _on_threads(partial(_parse_rows, columns), _large_blocks(source, encoding)):
        yield Counts(reader.grams(phrases, phrases.sizes.max(initial=1)), values)


def _parse_rows(columns: int, block: Block) -> tuple[Phrases, Array]:
    """Lines of words and then `columns` numbers."""
    fields, bounds = split_fields(block.text)
    lines = np.flatnonzero(np.diff(bounds))
    firsts, ends = bounds[lines], bounds[lines + 1]
    sizes = ends - firsts - columns
    values = fields.numbers(np.maximum(ends[:, None] - columns + np.arange(columns), 0).ravel()).reshape(-1, columns)
    right = (sizes >= 1) & (sizes <= MAX_COUNT_ORDER) & ((values >= 0) & (values < _MAX_COUNT)).all(axis=1)
    if not right.all():
        raise DataError(
            f"{block.name}:{block.number + lines[~right][0]}: a line of counts needs 1 to {MAX_COUNT_ORDER} words and "
            "then a count of zero or more; `multigram count` makes such files from text"
        )
    return phrases_at(fields, firsts, sizes), values


def _large_blocks(source: Source, encoding: str | None) -> Iterator[Block]:
    waiting: list[Block] = []
    for block in chain(read_blocks(source, encoding), [None]):
        if waiting and (block is None or sum(len(part.text) for part in waiting) > _BLOCK):
            yield waiting[0]._replace(text="\n".join(part.text for part in waiting))
            waiting = []
        if block:
            waiting.append(block)


def read_arpa(source: Source, encoding: str | None = None) -> NgramModel:
    """Any ARPA model."""
    blocks = ((block.number, block.text) for block in _large_blocks(source, encoding))
    return parse_arpa(blocks, name_of(source), _on_threads)


def write_arpa(target: Source, model: NgramModel | DiskModel) -> None:
    """Write a model."""
    rows = model.rows() if isinstance(model, DiskModel) else rows_of(model)
    with replacing(target) as stream, progress("writing", sum(model.sizes), " n-grams") as advance:

        def counted() -> Iterator[Rows]:
            for piece in rows:
                advance(len(piece.grams))
                yield piece

        stream.writelines(arpa_bytes(model.words, model.sizes, counted(), _on_threads))
