"""Tables of n-grams that may not fit in memory. They lie on disk as sorted *runs*, and are read in *pieces*."""

import bisect
import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.jit.kernels import kernel
from multigram.lm.ngram.counts import Counts, compare, end_to_end, merge

_OVERHEAD = 8  # Merging holds several copies of its tables and their sort keys, and the process needs room of its own.
_PIECES = 8  # in a budget: working on a piece makes many more columns than it has
_MOST_SHRINKING = 4  # of a budget: smaller tables would save little, and take long
_LEAST_ROWS = 64  # in a piece, however small the budget


def budget_of(memory: int) -> int:
    """The bytes that one table may take while the process is to stay under `memory`."""
    return memory // _OVERHEAD


class Store:
    """A folder for runs, and the memory for working on them."""

    def __init__(self, folder: Path, memory: int) -> None:
        self.budget, self._paths = budget_of(memory), (folder / str(number) for number in itertools.count())

    def leave_room(self, size: int) -> None:
        """From now on, so many bytes of the memory are taken by other things."""
        self.budget = max(self.budget - budget_of(size), self.budget // _MOST_SHRINKING)

    def run(self, pieces: Iterable[Counts] = ()) -> "Run":
        """A new run, which starts with some sorted pieces."""
        run = Run(next(self._paths), self.budget // _PIECES)
        for piece in pieces:
            run.append(piece)
        return run


class Run:
    """A table in two files, which are open only while they are read or written."""

    def __init__(self, stem: Path, piece_bytes: int) -> None:
        self._files, self._piece_bytes = (stem.with_suffix(".grams"), stem.with_suffix(".values")), piece_bytes
        self._rows, self._widths = 0, (1, 1)

    def __len__(self) -> int:
        return self._rows

    def append(self, piece: Counts) -> None:
        """Add rows at the end."""
        for path, array in zip(self._files, piece):
            with path.open("ab") as stream:
                stream.write(np.ascontiguousarray(array).data)
        self._rows, self._widths = self._rows + len(piece.grams), (piece.grams.shape[1], piece.values.shape[1])

    def pieces(self, readers: int = 1) -> Iterator[Counts]:
        """The table. The pieces are smaller if several runs are to be read side by side."""
        size = max(self._piece_bytes // readers // (4 * self._widths[0] + 8 * self._widths[1]), _LEAST_ROWS)
        for first in range(0, self._rows, size):
            rows = range(first, min(first + size, self._rows))
            grams = _read_rows(self._files[0], "i4", self._widths[0], rows)
            yield Counts(grams, _read_rows(self._files[1], "f8", self._widths[1], rows))

    def drain(self, readers: int = 1) -> Iterator[Counts]:
        """The pieces, for the last time: the files are then removed."""
        yield from self.pieces(readers)
        for path in self._files:
            path.unlink(missing_ok=True)


def _read_rows(path: Path, kind: str, width: int, rows: range) -> Array:
    offset = rows.start * width * np.dtype(kind).itemsize
    return np.fromfile(path, kind, len(rows) * width, offset=offset).reshape(-1, width)


class Sorter:
    """Takes rows in any order, and gives them back as `counts.merge` would."""

    def __init__(self, store: Store, greatest: bool = False) -> None:
        self._store, self._budget, self._greatest = store, store.budget, greatest
        self._waiting, self._waiting_bytes, self._runs = list[Counts](), 0, list[Run]()

    def add(self, part: Counts) -> None:
        """Take in some rows."""
        if not len(part.grams):
            return
        self._waiting.append(part)
        self._waiting_bytes += part.nbytes
        if self._waiting_bytes > self._budget:
            self._waiting = [merge(self._waiting, self._greatest)]
            self._waiting_bytes = self._waiting[0].nbytes
            if self._waiting_bytes > self._budget // 2:
                self.spill()

    def spill(self) -> None:
        """Free the memory."""
        if self._waiting:
            self._runs.append(self._store.run([merge(self._waiting, self._greatest)]))
        self._waiting, self._waiting_bytes = [], 0

    def drain(self) -> Iterator[Counts]:
        """The sorted pieces, once."""
        self.spill()
        yield from merged_pieces([run.drain(len(self._runs)) for run in self._runs], self._greatest)

    def drain_whole(self) -> Iterator[Counts]:
        """The same, but as one piece that never sees the disk if all has fitted in memory."""
        return self.drain() if self._runs or not self._waiting else iter([merge(self._waiting, self._greatest)])


def summed(parts: Iterable[Counts], memory: int, folder: Path, last: Iterable[Counts] = ()) -> Iterator[Counts]:
    """The sum of some tables, in sorted pieces. No piece comes before all parts have been read.

    Then `last` is read, one more table that comes in sorted pieces, and so needs no room on the disk.
    """
    sorter = Sorter(Store(folder, memory))
    for part in parts:
        sorter.add(part)
        del part  # It may be large, and the next one is made while this name would still hold it.
    pieces = sorter.drain_whole()
    if (first := next(pieces, None)) is None:
        yield from last
    else:
        yield from merged_pieces([itertools.chain([first], pieces), iter(last)])


def merged_pieces(tables: Sequence[Iterator[Counts]], greatest: bool = False) -> Iterator[Counts]:
    """The merge of tables that each come in sorted pieces."""
    heads = {table: head for table in tables if (head := next(table, None)) is not None}
    # A head that falls under half of its first size is topped up, so that every step takes many rows.
    low_marks = {table: len(head.grams) // 2 for table, head in heads.items()}
    while heads:
        # No table can still bring an n-gram that sorts before the last one that it has brought.
        limit = min(head.grams[-1].tolist() for head in heads.values())
        parts = []
        for table, head in list(heads.items()):
            cut = bisect.bisect_right(head.grams, limit, key=np.ndarray.tolist)
            parts.append(head.rows(0, cut))
            heads[table] = head.rows(cut)
            if len(heads[table].grams) <= low_marks[table] and (following := next(table, None)) is not None:
                heads[table] = end_to_end([heads[table], following])
            if not len(heads[table].grams):
                del heads[table]
        yield merge(parts, greatest)


def by_context(pieces: Iterable[Counts]) -> Iterator[tuple[Counts, Array, Array]]:
    """Sorted n-grams of one order, cut anew so that no context is parted.

    With each piece come its contexts, which are its n-grams without their last word, and each row's index among them.
    """
    waiting: list[Counts] = []
    for piece in pieces:
        piece = end_to_end([*waiting, piece])
        opens = _opens_context(piece.grams)
        last = int(np.flatnonzero(opens)[-1])
        if last:
            yield _with_contexts(piece.rows(0, last), opens[:last])
        waiting = [piece.rows(last)]
    yield from (_with_contexts(piece, _opens_context(piece.grams)) for piece in waiting)


def _opens_context(grams: Array) -> Array:
    opens = np.zeros(len(grams), bool)
    opens[0] = True
    for column in grams.T[:-1]:
        opens[1:] |= column[1:] != column[:-1]
    return opens


def _with_contexts(piece: Counts, opens: Array) -> tuple[Counts, Array, Array]:
    return piece, piece.grams.compress(opens, axis=0)[:, :-1], np.cumsum(opens) - 1


class Lookup:
    """Reads the first column of a sorted table, in one pass. So the n-grams must be asked for in sorted order."""

    def __init__(self, pieces: Iterator[Counts]) -> None:
        self._pieces, self._piece = pieces, next(pieces, None)

    def values(self, grams: Array) -> Array:
        """The value of each n-gram, or 0 if the table lacks it."""
        grams, found, done = np.ascontiguousarray(grams), np.zeros(len(grams)), 0
        while self._piece is not None and done < len(grams):
            done, passed = _match(grams, done, *self._piece, found)
            self._piece = self._piece.rows(passed) if done == len(grams) else next(self._pieces, None)
        return found


@kernel
def _match(wanted: Array, done: int, grams: Array, values: Array, found: Array) -> tuple[int, int]:
    """Go on from `wanted[done]` until either table ends. Return how many rows of each have been passed."""
    row = 0
    while done < len(wanted) and row < len(grams):
        difference = compare(grams, row, wanted, done)
        if difference < 0:
            row += 1
        else:
            found[done] = values[row, 0] if difference == 0 else 0
            done += 1
    return done, row
