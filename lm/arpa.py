"""The ARPA text format of back-off n-gram models."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.errors import DataError
from multigram.lm.ngram import NEVER, NgramModel, link
from multigram.lm.tables import Printer, grams_at, numbers_at
from multigram.lm.words import BLANKS, SPECIAL, START, UNKNOWN, Numbering, split_fields

MAX_ORDER = 9
_HEADING = re.compile(r"^[ \t]*\\(data\\|end\\|\d{1,4}-grams:)\s*?$\n?", re.MULTILINE)
_SIZE = re.compile(r"ngram\s+(\d{1,4})\s*=\s*(\d{1,18})")
_NO_UNKNOWN = 20.0  # the cost of an unknown word where a model with a closed vocabulary names none
_ROWS = 1 << 18


def arpa_bytes(model: NgramModel) -> Iterator[bytes | memoryview]:
    """The file, piece by piece."""
    sizes = [len(level.words) for level in model.levels]
    yield ("\\data\\\n" + "".join(f"ngram {order}={size}\n" for order, size in enumerate(sizes, 1))).encode()
    printer = Printer(model.words)
    for order, size in enumerate(sizes, 1):
        yield f"\n\\{order}-grams:\n".encode()
        for first in range(0, size, _ROWS):
            rows = np.arange(first, min(first + _ROWS, size))
            backoffs = _log10(model.backoffs[order - 1][rows]) if order < model.order else np.zeros((len(rows), 0))
            yield from printer.lines(_log10(model.costs[order - 1][rows]), model.grams(order, rows), backoffs)
    yield b"\n\\end\\\n"


def _log10(costs: Array) -> Array:
    return np.round(np.where(costs >= np.float32(NEVER), -99, costs.astype(float) / -math.log(10)), 7)[:, None]


def parse_arpa(blocks: Iterable[tuple[int, str]], name: str) -> NgramModel:
    """A model from blocks of whole lines, each with the number of its first line."""
    numbering, declared, section = Numbering(), dict[int, int](), ""
    rows: dict[int, list[tuple[Array, Array]]] = {}
    for number, text in blocks:
        for at, piece in enumerate(_HEADING.split(text) if "\\" in text else [text]):
            if at % 2:
                section = piece
            elif section == "data\\":
                declared.update((int(order), int(size)) for order, size in _SIZE.findall(piece))
            elif section.endswith("grams:"):
                order = int(section.partition("-")[0])
                if order not in declared or not 1 <= order <= MAX_ORDER:
                    raise DataError(f"{name}:{number}: {order}-grams are not declared, or longer than {MAX_ORDER}")
                rows.setdefault(order, []).append(_parse_rows(piece, order, numbering, name, number))
            number += 1 if at % 2 else piece.count("\n")
    if not declared or sorted(declared) != list(range(1, len(declared) + 1)):
        raise DataError(f"{name}: this is not an ARPA model: it has no \\data\\ section that lists the orders from 1")
    for order, size in declared.items():
        found = sum(len(grams) for grams, _ in rows.get(order, []))
        if found != size or section != "end\\":
            fault = f"it declares {size:,} {order}-grams and has {found:,}" if found != size else "it has no \\end\\"
            raise DataError(f"{name}: {fault}; the file is cut short or edited, so get it again")
    if not declared[1]:
        raise DataError(f"{name}: the model has no words")
    orders = range(1, max(order for order, size in declared.items() if size) + 1)
    if not all(order in rows for order in orders):
        raise DataError(f"{name}: the section of one order is missing; get the file again")
    return _model(list(numbering), [tuple(map(np.concatenate, zip(*rows[order]))) for order in orders])


def _parse_rows(
    text: str, order: int, numbering: Numbering, name: str, number: int, blanks: str = " \t"
) -> tuple[Array, Array]:
    """Other tools let words hold rarer kinds of white space, so those part fields only where nothing else works."""
    fields = split_fields(text, blanks)
    lines = np.flatnonzero(np.diff(fields.bounds))
    firsts, sizes = fields.bounds[lines], np.diff(fields.bounds)[lines]
    values, backed = np.zeros((len(lines), 2)), sizes == order + 2
    values[:, 0], values[backed, 1] = numbers_at(fields, firsts), numbers_at(fields, firsts[backed] + order + 1)
    wrong = ~(backed | (sizes == order + 1)) | ~(values[:, 0] < 1e-3) | ~(values[:, 1] < 99)
    if wrong.any() and blanks != BLANKS:
        return _parse_rows(text, order, numbering, name, number, BLANKS)
    if wrong.any():
        raise DataError(
            f"{name}:{number + lines[wrong][0]}: a {order}-gram line needs a log probability, "
            f"{order} word{'s' * (order > 1)} and perhaps a back-off weight, parted by tabs or spaces"
        )
    costs = np.minimum(values * -math.log(10), NEVER).astype(np.float32)
    return grams_at(fields, firsts + 1, np.full(len(lines), order), order, numbering), costs


def _model(words: list[str], tables: list[tuple[Array, ...]]) -> NgramModel:
    """An n-gram that the file implies but does not list gets the cost that backing off gives it."""
    levels, places = link([grams for grams, _ in tables], len(words))
    costs, backoffs = list[Array](), list[Array]()
    for level, place, (_, values) in zip(levels, places, tables):
        if costs:
            cost = backoffs[-1][level.prefixes] + costs[-1][level.suffixes]
        else:
            cost = np.full(len(words), NEVER, np.float32)
            cost[: len(SPECIAL)] = 0, NEVER, _NO_UNKNOWN
        backoff = np.zeros(len(cost), np.float32)
        cost[place], backoff[place] = values.T
        costs.append(cost)
        backoffs.append(backoff)
    if "<UNK>" in words and UNKNOWN not in places[0]:
        costs[0][UNKNOWN] = costs[0][words.index("<UNK>")]
    costs[0][START] = NEVER
    return NgramModel(words, levels, costs, backoffs[:-1])
