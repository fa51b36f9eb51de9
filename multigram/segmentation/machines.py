"""A segmenter's machines with symbol tables, for composing by hand and exporting."""

import pynini

from multigram.fst.binary import symbol_table
from multigram.fst.machines import labelled, line_input, word_machines
from multigram.grammars.strings import unit_fst
from multigram.segmentation.segmenter import Segmenter


def _unit_symbols(segmenter: Segmenter) -> pynini.SymbolTable:
    symbols = [*segmenter.reader.alphabet.symbols, *["<join>"] * bool(segmenter.weights)]
    return symbol_table("units", list(enumerate(symbols))[1:])


def text_fst(segmenter: Segmenter, line: str) -> pynini.Fst:
    """I."""
    units = _unit_symbols(segmenter)
    return labelled(line_input(segmenter.cascade, segmenter.read([line]), 0).fst(), units, units)


def segmenter_fsts(segmenter: Segmenter) -> dict[str, pynini.Fst]:
    """U, M, T and G. These machines cannot know a position, so a positional model gives its stationary ones."""
    if segmenter.cascade.acceptor.layers > 1:
        segmenter = segmenter.with_hmm(segmenter.hmm.stationary())
    machines = word_machines(segmenter.cascade, segmenter.spellings, segmenter.classes, joins=bool(segmenter.weights))
    machines["M"].set_input_symbols(_unit_symbols(segmenter))
    return {"U": unit_fst(segmenter.reader).set_output_symbols(_unit_symbols(segmenter)), **machines}


def best_outputs(fst: pynini.Fst, n: int = 1) -> list[tuple[str, float]]:
    """The output symbols and the cost of a machine's `n` best paths."""
    paths = pynini.shortestpath(fst, nshortest=n).paths(output_token_type=fst.output_symbols() or _token_type(fst))
    found = []
    while not paths.done():
        found.append((paths.ostring(), round(float(paths.weight()), 3)))
        paths.next()
    return sorted(found, key=lambda path: path[1])


def _token_type(fst: pynini.Fst) -> str:
    """Ordinary strings are bytes."""
    return "utf8" if any(arc.olabel > 0xFF for state in fst.states() for arc in fst.arcs(state)) else "byte"
