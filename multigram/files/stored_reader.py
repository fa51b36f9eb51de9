"""The stored form of a segmenter's alphabet and patterns. These items lie directly in the segmenter's section."""

from typing import Any

from multigram.files.stored_items import Stored, array, part, strings, value
from multigram.files.stored_machines import ARCS
from multigram.grammars.alphabet import Alphabet
from multigram.grammars.language import language_named
from multigram.grammars.units import Reader


def reader_items(reader: Reader) -> dict[str, Any]:
    """All that decides how a line becomes units."""
    alphabet = reader.alphabet
    return {
        "language": alphabet.language.code,
        "exact": alphabet.exact,
        "symbols": alphabet.symbols,
        "patterns": {"arcs": ARCS.stored(reader.arcs), "atomic": reader.gaps.atomic},
    }


def read_reader(section: Stored) -> Reader:
    """The inverse of `reader_items`."""
    language = language_named(value(section, "language", str))
    alphabet = Alphabet(language, strings(section, "symbols"), value(section, "exact", bool))
    patterns = part(section, "patterns")
    return Reader(alphabet, ARCS.read(patterns, "arcs"), array(patterns, "atomic", "|b1"))
