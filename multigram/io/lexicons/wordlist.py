"""Reading a lexicon or a user dictionary, for every command."""

from collections.abc import Callable, Collection, Iterable

from multigram.errors import DataError
from multigram.io.lexicons import kaldi, rime
from multigram.io.lexicons.detection import detected, doubts
from multigram.io.lexicons.dictionary_file import DictionaryFile
from multigram.io.lexicons.entries import Entry, format_entry
from multigram.io.lexicons.line_formats import LINE_FORMATS, read_jieba
from multigram.io.lexicons.tables import Table, delimiter_of
from multigram.io.streams import Source

__all__ = ["JIEBA_FIRST", "Entry", "format_entry", "read_dictionary", "read_wordlist"]

READERS: dict[str, Callable[[DictionaryFile], Iterable[Entry]]] = {
    "plain": lambda file: Table(file, "\t").read(),
    "csv": lambda file: Table(file, delimiter_of(file, otherwise=",")).read(),
    "count-first": lambda file: Table(file).read("count"),
    "numbered": lambda file: Table(file).read("row"),
    "frequencies": lambda file: [entry._replace(frequency=entry.frequency or None) for entry in Table(file).read()],
    "words": lambda file: map(file.entry, file.each(file.lines)),
    "jieba": read_jieba,
    "rime": rime.read_rime,
    "kaldi-lexicon": kaldi.read_lexicon,
    **{name: each.read for name, each in LINE_FORMATS.items()},
}
JIEBA_FIRST = "jieba's, unless it plainly is another"  # a `dict_format` for `multigram.jieba`


def read_wordlist(
    source: Source, encoding: str | None, spaced: bool, known_tags: Collection[str] = (), dict_format: str | None = None
) -> list[Entry]:
    """The entries of `read_dictionary`."""
    return read_dictionary(source, encoding, spaced, known_tags, dict_format)[1]


def read_dictionary(
    source: Source, encoding: str | None, spaced: bool, known_tags: Collection[str] = (), dict_format: str | None = None
) -> tuple[str, list[Entry]]:
    """A file's form and its entries, by the format named, or else by the one that it seems to have.

    In a `spaced` language, a line with neither a count nor a delimiter is all word. `known_tags` are the model's.
    A doubt is a warning. `DataError` names the line if an entry cannot be used, or the file is no dictionary.
    """
    if dict_format not in (None, JIEBA_FIRST, *READERS):
        raise DataError(f"there is no dictionary format {dict_format!r}; the formats are {', '.join(READERS)}")
    file, is_named = DictionaryFile(source, encoding, spaced, known_tags), dict_format in READERS
    try:
        name, doubt = (str(dict_format), None) if is_named else detected(file)
        if dict_format == JIEBA_FIRST and (doubt or (name == "plain" and not (file.workbook or Table(file).columns))):
            return "jieba", list(read_jieba(file, or_plain=True))
        entries = list(READERS[name](file))
    except DataError as error:
        raise DataError(f"{file.name}:{file.number}: {error}") from None
    for text, reading, other in [] if is_named else filter(None, [doubt, *doubts(entries, file)]):
        if any(text in line for line in file.each(file.lines)):
            file.warn(f"{reading}; if that is wrong, give --dict-format {other}, and if right, --dict-format {name}")
    file.warn_of_notes()
    return file.form or name, entries
