"""Files that arrange classes: a mapping from each class to coarser ones, and a thesaurus in Cilin's format."""

import re
from itertools import pairwise

from multigram.errors import DataError
from multigram.io.lexicons.entries import Entry, merged
from multigram.io.lines import read_lines
from multigram.io.streams import Source, name_of

LAYER_PREFIXES = {1: 1, 2: 2, 3: 4}
_CODE = re.compile(r"[A-Z]([a-z](\d\d([A-Z](\d\d[=#@])?)?)?)?")


def read_mapping(source: Source, encoding: str | None) -> dict[str, str]:
    """The coarser class of each class, from lines of `class coarser [coarser still…]`."""
    parents: dict[str, str] = {}
    for number, line in read_lines(source, encoding):
        names = re.findall(r'[^\s,;"]+', line) if len(line.split()) == 1 or ", " in line else line.split()
        if not names or line.lstrip().startswith("# "):
            continue
        if len(names) < 2:
            raise DataError(f"{name_of(source)}:{number}: {names[0]!r} has no coarser class; write `class coarser`")
        for level, (child, parent) in enumerate(pairwise(names)):
            if not (level and child == names[level - 1]) and parents.setdefault(child, parent) != parent:
                raise DataError(
                    f"{name_of(source)}:{number}: {child!r} maps to both {parents[child]!r} and {parent!r}; "
                    "the mapping must be a function, so keep one"
                )
    return parents


def read_thesaurus(source: Source, encoding: str | None, layer: int) -> list[Entry]:
    """Each word with its classes in a layer, from lines of `CODE word word…`. Lines with short codes are headings."""
    if layer not in LAYER_PREFIXES:
        raise DataError(f"a thesaurus has layers 1, 2 and 3, not {layer}")
    entries = []
    for number, line in read_lines(source, encoding):
        code, *words = line.split() or ["#"]
        if not (code.startswith("#") or _CODE.fullmatch(code)):
            raise DataError(f"{name_of(source)}:{number}: {code[:20]!r} is not a Cilin code such as Aa01A01=")
        if len(code) == 8:
            entries += [Entry(word, None, (code[: LAYER_PREFIXES[layer]],)) for word in words]
    if not entries:
        raise DataError(f"{name_of(source)}: the thesaurus has no words; its lines read `Aa01A01= word word…`")
    return merged(entries)
