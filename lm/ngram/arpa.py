"""The ARPA text format of back-off n-gram models."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array
from multigram.limits import MAX_ARPA_ORDER
from multigram.lm.ngram.model import NEVER, NgramModel, link
from multigram.lm.ngram.rows import Mapper
from multigram.lm.ngram.rows.parsing import BLANKS, Phrases, WordReader, phrases_at, split_fields
from multigram.lm.ngram.rows.printing import ROWS_AT_ONCE, Printer
from multigram.lm.ngram.words import START, STOP, UNKNOWN, Numbering

NO_UNKNOWN = 20.0  # The cost of <unk> where a model lacks it: dearer than the rarest word of a usual corpus.
_HEADING = re.compile(r"\s*\\(data\\|end\\|\d{1,4}-grams:)\s*")
_SIZE = re.compile(r"ngram\s+(\d{1,4})\s*=\s*(\d{1,18})")
_IRSTLM_MARK = re.compile(r"^\s*([iq]ARPA)\b", re.MULTILINE)  # opens its intermediate and its quantised files
_PROSE, _DATA, _END = "", "data\\", "end\\"  # sections, as their headings name them
_LOG = logging.getLogger("multigram")


class Rows(NamedTuple):
    """Some n-grams of one order."""

    grams: Array  # int32 [rows, order]
    costs: Array  # float32 [rows]
    backoffs: Array | None  # float32 [rows]; the highest order has none


def rows_of(model: NgramModel) -> Iterator[Rows]:
    """A model's n-grams in the order of its file."""
    for order, size in enumerate(model.sizes, 1):
        for first in range(0, size, ROWS_AT_ONCE):
            rows = np.arange(first, min(first + ROWS_AT_ONCE, size))
            backoffs = model.backoffs[order - 1][rows] if order < model.order else None
            yield Rows(model.grams(order, rows), model.costs[order - 1][rows], backoffs)


def arpa_bytes(
    words: list[str], sizes: Sequence[int], pieces: Iterable[Rows], mapper: Mapper = map
) -> Iterator[bytes | memoryview]:
    """The file, piece by piece. `sizes` are the numbers of n-grams of each order."""
    printer, begun = Printer(words), 0

    def printed(rows: Rows) -> tuple[int, memoryview]:
        after = np.zeros((len(rows.grams), 0)) if rows.backoffs is None else _log10(rows.backoffs)
        return rows.grams.shape[1], printer.lines(_log10(rows.costs), rows.grams, after)

    yield ("\\data\\\n" + "".join(f"ngram {order}={size}\n" for order, size in enumerate(sizes, 1))).encode()
    for order, lines in mapper(printed, pieces):
        yield _headings(begun, order)
        yield lines
        begun = order
    yield _headings(begun, len(sizes)) + b"\n\\end\\\n"


def _headings(begun: int, order: int) -> bytes:
    """Those that are due before an order's n-grams. Cut-offs may leave a section empty."""
    return "".join(f"\n\\{due}-grams:\n" for due in range(begun + 1, order + 1)).encode()


def _log10(costs: Array) -> Array:
    return np.round(np.where(costs >= np.float32(NEVER), -99, costs.astype(float) / -math.log(10)), 7)[:, None]


def parse_arpa(blocks: Iterable[tuple[int, str]], name: str, mapper: Mapper = map) -> NgramModel:
    """A model from blocks of whole lines, each with the number of its first line."""
    outline, numbering = _Outline(name), Numbering()
    reader, tables = WordReader(numbering.number_in_file), defaultdict[int, list[Rows]](list)

    def parsed(lines: tuple[str, int, int]) -> tuple[int, Phrases, Array, Array]:
        return _parse_rows(*lines, name)

    for order, phrases, costs, backoffs in mapper(parsed, outline.ngram_lines(blocks)):
        tables[order].append(Rows(reader.grams(phrases, order), costs, backoffs))
    outline.check({order: sum(len(rows.grams) for rows in parts) for order, parts in tables.items()})
    whole = [Rows(*map(np.concatenate, zip(*tables.pop(order)))) for order in range(1, outline.order + 1)]
    return _model(list(numbering), whole, name)


class _Outline:
    """What a file says about itself."""

    def __init__(self, name: str) -> None:
        self._name, self._declared, self._ended = name, dict[int, int](), False

    @property
    def order(self) -> int:
        """The highest that has n-grams."""
        return max(order for order, size in self._declared.items() if size)

    def ngram_lines(self, blocks: Iterable[tuple[int, str]]) -> Iterator[tuple[str, int, int]]:
        """Read the file. Give the lines that hold n-grams, with their order and the number of the first."""
        for section, number, text in _sections(blocks):
            self._ended = section == _END
            if section == _PROSE:
                _refuse_irstlm(text, self._name)
            elif section == _DATA:
                self._declared.update((int(order), int(size)) for order, size in _SIZE.findall(text))
            elif section != _END:
                order = int(section.partition("-")[0])
                if order not in self._declared or not 1 <= order <= MAX_ARPA_ORDER:
                    fault = f"{order}-grams are not declared, or longer than {MAX_ARPA_ORDER}"
                    raise DataError(f"{self._name}:{number}: {fault}")
                yield text, order, number

    def check(self, found: dict[int, int]) -> None:
        """Refuse a file whose sections do not have the numbers of n-grams that it declares."""
        name, declared = self._name, self._declared
        if not declared or sorted(declared) != list(range(1, len(declared) + 1)):
            raise DataError(
                f"{name}: this is not an ARPA model: it has no \\data\\ section that lists the orders from 1"
            )
        remedy = "the file is cut short or edited, so get it again"
        for order, size in declared.items():
            if found.get(order, 0) != size:
                raise DataError(f"{name}: it declares {size:,} {order}-grams and has {found.get(order, 0):,}; {remedy}")
        if not self._ended:
            raise DataError(f"{name}: it has no \\end\\; {remedy}")
        if not declared[1]:
            raise DataError(f"{name}: the model has no words")
        if not all(order in found for order in range(1, self.order)):
            raise DataError(f"{name}: the section of one order is missing; {remedy}")


def _sections(blocks: Iterable[tuple[int, str]]) -> Iterator[tuple[str, int, str]]:
    """The text between headings, with its section and the number of its first line.

    All before the heading of the data is prose, in which the CMU toolkit shows the other headings.
    """
    section = _PROSE
    for number, text in blocks:
        done = 0
        for start, end, heading in _heading_lines(text):
            if section != _PROSE or heading == _DATA:
                yield section, number, text[done:start]
                section, number, done = heading, number + text.count("\n", done, end), end
        yield section, number, text[done:]


def _heading_lines(text: str) -> Iterator[tuple[int, int, str]]:
    """The start, the end and the name of each heading. Only the few lines with a backslash are looked at."""
    end = 0
    while (backslash := text.find("\\", end)) >= 0:
        start, end = text.rfind("\n", 0, backslash) + 1, text.find("\n", backslash) + 1 or len(text)
        if found := _HEADING.fullmatch(text, start, end):
            yield start, end, found[1]


def _refuse_irstlm(prose: str, name: str) -> None:
    if found := _IRSTLM_MARK.search(prose):
        raise DataError(
            f"{name}: this is IRSTLM's {found[1]}, whose numbers are not those of ARPA; "
            "convert it with `compile-lm --text=yes IN OUT`"
        )


def _parse_rows(
    text: str, order: int, number: int, name: str, blanks: str = " \t"
) -> tuple[int, Phrases, Array, Array]:
    """The order, and the words, costs and back-off costs of some lines.

    Other tools let words hold rarer kinds of white space, so those part fields only where nothing else works.
    """
    fields, bounds = split_fields(text, blanks)
    lines = np.flatnonzero(np.diff(bounds))
    firsts, sizes = bounds[lines], np.diff(bounds)[lines]
    logs, log_backoffs, backed = fields.numbers(firsts), np.zeros(len(lines)), sizes == order + 2
    log_backoffs[backed] = fields.numbers(firsts[backed] + order + 1)
    right = (backed | (sizes == order + 1)) & (logs < 1e-3) & (log_backoffs < 99)
    if not right.all() and blanks != BLANKS:
        return _parse_rows(text, order, number, name, BLANKS)
    if not right.all():
        raise DataError(
            f"{name}:{number + lines[~right][0]}: a {order}-gram line needs a log probability, "
            f"{order} word{'s' * (order > 1)} and perhaps a back-off weight, parted by tabs or spaces"
        )
    return order, phrases_at(fields, firsts + 1, np.full(len(lines), order)), _cost(logs), _cost(log_backoffs)


def _cost(logs: Array) -> Array:
    return (np.maximum(logs, -99) * -math.log(10)).astype(np.float32)


def _model(words: list[str], tables: list[Rows], name: str) -> NgramModel:
    """An n-gram that the file implies but does not list gets the cost that backing off gives it."""
    levels, places = link([rows.grams for rows in tables], len(words))
    if UNKNOWN not in places[0]:
        _LOG.warning("%s: the model has no <unk>, so an unknown word costs %g nats", name, NO_UNKNOWN)
    costs, backoffs = list[Array](), list[Array]()
    for level, place, rows in zip(levels, places, tables):
        if costs:
            cost = backoffs[-1][level.prefixes] + costs[-1][level.suffixes]
        else:
            cost = np.full(len(words), NEVER, np.float32)
            cost[STOP], cost[UNKNOWN] = 0, NO_UNKNOWN
        backoff = np.zeros(len(cost), np.float32)
        cost[place], backoff[place] = rows.costs, rows.backoffs
        costs.append(cost)
        backoffs.append(backoff)
    costs[0][START] = NEVER
    return NgramModel(words, levels, costs, backoffs[:-1])
