"""Whole arc tables into pynini at once. It has no bulk access to arcs, so they go in through OpenFst's file format."""

import struct
from collections.abc import Iterable, Mapping

import numpy as np
import pynini
from numpy.typing import ArrayLike

from multigram.fst.arrays import Array, offsets, record, table

FST_ARC = record(source="i4", input="i4", output="i4", cost="f8", target="i4")

_MAGIC = 2125659606
_VERSION = 2
_EXPANDED_AND_MUTABLE = 3
_WEIGHTS = {"standard": "<f4", "log64": "<f8"}


def fst_arcs(source: ArrayLike, input: ArrayLike, output: ArrayLike, cost: ArrayLike, target: ArrayLike) -> Array:
    """A flat table of arcs from columns that broadcast."""
    return table(FST_ARC, source=source, input=input, output=output, cost=cost, target=target).ravel()


def build_fst(arcs: Array, finals: Mapping[int, float], start: int = 0, arc_type: str = "standard") -> pynini.Fst:
    """A machine with its arcs sorted by input label. Arcs of infinite cost are left out."""
    arcs = arcs[np.isfinite(arcs["cost"])]
    arcs = arcs[np.argsort(arcs["source"].astype(np.int64) << 32 | arcs["input"], kind="stable")]
    states = 1 + max(start, *finals, int(arcs["source"].max(initial=0)), int(arcs["target"].max(initial=0)))
    costs = np.full(states, np.inf)
    costs[list(finals)] = list(finals.values())
    body = state_bytes(costs, np.bincount(arcs["source"], minlength=states), arcs, arc_type)
    return pynini.Fst.read_from_string(header_bytes(start, states, arc_type) + body).arcsort("ilabel")


def header_bytes(start: int, states: int, arc_type: str = "standard") -> bytes:
    """What opens the file of a vector FST. Its number of arcs is left at 0, as OpenFst leaves it."""
    names = b"".join(struct.pack("<i", len(name)) + name.encode() for name in ("vector", arc_type))
    return (
        struct.pack("<i", _MAGIC) + names + struct.pack("<iiQqqq", _VERSION, 0, _EXPANDED_AND_MUTABLE, start, states, 0)
    )


def state_bytes(finals: Array, sizes: Array, arcs: Array, arc_type: str = "standard") -> bytes:
    """Consecutive states as that file has them, from their final costs, their numbers of arcs, and those arcs."""
    weight = _WEIGHTS[arc_type]
    heads = np.zeros(len(finals), [("final", weight), ("arcs", "<i8")])
    heads["final"], heads["arcs"] = finals, sizes
    bodies = arcs[["input", "output", "cost", "target"]].astype(
        [("i", "<i4"), ("o", "<i4"), ("w", weight), ("t", "<i4")]
    )

    # Each state is its head and then its arcs, and every field is a whole number of 32-bit words.
    head_size, body_size = heads.itemsize // 4, bodies.itemsize // 4
    before = np.repeat(offsets(sizes)[:-1] * body_size, head_size)
    return np.insert(bodies.view("<i4"), before, heads.view("<i4")).tobytes()


def symbol_table(name: str, symbols: Iterable[tuple[int, str]]) -> pynini.SymbolTable:
    """A table with `<eps>` at 0. White space is written as `_`, and a name that is taken gets `#` and its label."""
    result = pynini.SymbolTable(name)
    result.add_symbol("<eps>", 0)
    for label, text in symbols:
        text = "_".join(text.replace("\0", "\\0").encode(errors="backslashreplace").decode().split())
        while not text or result.member(text):
            text += f"#{label}"
        result.add_symbol(text, label)
    return result
