"""A user's rule, from a pynini machine or an OpenFst file, in the one form that the search and pickles hold."""

import math
import os
import reprlib

import pynini

from multigram.errors import DataError
from multigram.io.machines import read_fst
from multigram.io.streams import Source, name_of

_LAST_BYTE, _LAST_CODE_POINT = 0xFF, 0x10FFFF


def stored_rule(rule: "pynini.Fst | Source") -> bytes:
    """The file of an acceptor over bytes, with tropical weights, no epsilons and no symbol tables."""
    if isinstance(rule, str | os.PathLike):
        try:
            return stored_rule(read_fst(rule))
        except _Unusable as error:
            raise DataError(f"{name_of(rule)}: {error}") from None
    if not hasattr(rule, "arc_type"):
        raise TypeError(f"a rule is a pynini.Fst or the name of its file, not {reprlib.repr(rule)}")
    fst = pynini.Fst.from_pywrapfst(rule)
    if fst.arc_type() != "standard":
        fst = pynini.arcmap(fst, map_type="to_std")
    labels = _labels(fst)
    table = fst.input_symbols()
    named = table and any(len(table.find(label)) != 1 for label in labels if 0x20 < label < 0x7F)
    if named or max(labels, default=0) > _LAST_CODE_POINT or (table and table.name() in ("words", "units", "classes")):
        raise _Unusable("the rule reads the labels of a symbol table; write it over ordinary strings")
    fst.set_input_symbols(None).set_output_symbols(None)
    if max(labels, default=0) > _LAST_BYTE:
        fst = _over_bytes(fst, labels)
    return fst.rmepsilon().arcsort("ilabel").write_to_string()


class _Unusable(DataError):
    """Its message does not name the file."""


def _labels(fst: pynini.Fst) -> set[int]:
    """Those of an acceptor whose weights are costs."""
    labels = set()
    for state in fst.states():
        for arc in fst.arcs(state):
            if arc.ilabel != arc.olabel:
                raise _Unusable('the rule rewrites its strings, and must only weigh them; try `fst.project("input")`')
            if not arc.weight.member() or float(arc.weight) == -math.inf:
                raise _Unusable("a weight of the rule is not a number")
            labels.add(arc.ilabel)
    return labels - {0}


def _over_bytes(fst: pynini.Fst, code_points: set[int]) -> pynini.Fst:
    """A rule that was compiled with `token_type="utf8"`."""
    characters = (pynini.escape(chr(code)) for code in code_points if not 0xD800 <= code < 0xE000)
    spelling = pynini.string_map(characters, input_token_type="byte", output_token_type="utf8").closure()
    return pynini.compose(spelling, fst).project("input")
