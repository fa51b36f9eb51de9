"""Raw text that training reads again and again without holding it."""

from collections.abc import Iterator, Sequence
from itertools import islice

from multigram.errors import DataError
from multigram.fst.first_use import cached_property
from multigram.grammars.languages.language import Language
from multigram.io.lines import batches
from multigram.io.streams import Source, name_of
from multigram.io.text.texts import TextReader
from multigram.training.corpora.shards import short_lines

_HELD_EVERY = 50
_MOST_HELD = 2000  # lines
_BATCH = 1 << 18


class RawText:
    """The lines that are not blank, the long ones in pieces. Unless held-out files are named, some can be set aside."""

    def __init__(self, sources: Sequence[Source], held_out: Sequence[Source], reader: TextReader, hold: bool) -> None:
        self._sources, self._reader, self._hold = sources, reader, hold and not held_out
        if not list(islice(self._all("reading"), 1)):
            raise DataError(f"{', '.join(map(name_of, sources))}: there is no text to learn from")
        self.held_out = list(reader.lines_where_fitting(held_out))
        if self._hold:
            self.held_out = list(islice(self._all("reading"), _HELD_EVERY - 1, _HELD_EVERY * _MOST_HELD, _HELD_EVERY))

    def _all(self, title: str) -> Iterator[str]:
        return short_lines(self._reader.lines(title, self._sources))

    def lines(self, title: str, everything: bool = False) -> Iterator[str]:
        """One pass over the training text, or over `everything`."""
        limit = _HELD_EVERY * _MOST_HELD if self._hold and not everything else 0
        return (line for number, line in enumerate(self._all(title), 1) if number % _HELD_EVERY or number > limit)

    def spread(self, title: str, size: int) -> Iterator[str]:
        """One pass over about `size` characters, taken evenly from everything."""
        share, seen, taken = size / self._size, 0, 0
        for line in self._all(title):
            if taken <= share * seen:
                taken += len(line)
                yield line
            seen += len(line)

    @cached_property
    def _size(self) -> int:
        return sum(map(len, self._all("measuring")))

    def sample(self, size: int) -> list[str]:
        """The first lines, up to about `size` characters."""
        return next(batches(self._all("sampling"), size))

    def units(self, language: Language) -> set[str]:
        """Every distinct unit."""
        return {unit for lines in batches(self._all("units"), _BATCH) for unit in language.units(" ".join(lines))}
