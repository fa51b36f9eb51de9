"""The stored form of a segmenter's alphabet and patterns. These items lie directly in the segmenter's section."""

from typing import Any

from multigram.errors import require
from multigram.grammars.alphabet import Alphabet
from multigram.grammars.languages.language import language_named
from multigram.grammars.units import Reader
from multigram.storage.items import Stored, array, part, strings, value
from multigram.storage.machines import ARCS


def reader_items(reader: Reader) -> dict[str, Any]:
    """All that decides how a line becomes units."""
    alphabet = reader.alphabet
    return {
        "language": alphabet.language.code,
        "edition": alphabet.language.edition,
        "variants": ["".join(alphabet.variants), "".join(alphabet.variants.values())],
        "exact": alphabet.exact,
        "symbols": alphabet.symbols,
        "patterns": {"arcs": ARCS.stored(reader.arcs), "atomic": reader.gaps.atomic},
    }


def read_reader(section: Stored) -> Reader:
    """The inverse of `reader_items`. Format 1 stored no edition and no variants."""
    edition = value(section, "edition", int) if "edition" in section else 1
    language = language_named(value(section, "language", str), edition)
    alphabet = Alphabet(language, strings(section, "symbols"), value(section, "exact", bool), _read_variants(section))
    patterns = part(section, "patterns")
    return Reader(alphabet, ARCS.read(patterns, "arcs"), array(patterns, "atomic", "|b1"))


def _read_variants(section: Stored) -> dict[str, str]:
    """Two strings: the variants, and at the same offsets the characters that they are looked up as."""
    sides = strings(section, "variants") if "variants" in section else ["", ""]
    require(len(sides) == 2 and len(sides[0]) == len(sides[1]), "the variants of characters do not pair up")
    return dict(zip(sides[0], sides[1]))
