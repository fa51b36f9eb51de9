"""The lattice of one line, as a pynini machine and as a picture."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pynini

from multigram.errors import DataError
from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, cost_of
from multigram.fst.binary import build_fst, fst_arcs, symbol_table
from multigram.fst.draw import Stroke, lattice_dot
from multigram.fst.lattice import Lattice, Text
from multigram.fst.machines import labelled
from multigram.fst.openfst import OpenFstEngine
from multigram.io.pictures import picture_for
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.search.regrouping import in_text
from multigram.segmentation.search.string_rules import unit_spellings
from multigram.segmentation.segmenter import Segmenter

MAX_DRAWN = 200  # units
MAX_LATTICE = 20_000

_Arc = tuple[int, int, float, int]  # source, the number of its edge, cost, target


class PicturedFst(pynini.Fst):
    """A machine that a notebook shows as the words of its line, for as long as it is unchanged."""

    def __init__(self, fst: pynini.Fst, dot: Callable[[], str]) -> None:
        super().__init__()
        labelled(self.union(fst), fst.input_symbols(), fst.output_symbols())
        self._dot, self._content = dot, hash(self.write_to_string())

    def _repr_svg_(self) -> str | None:
        with suppress(DataError):  # The line is too long to draw, or there is no Graphviz.
            if hash(self.write_to_string()) == self._content:
                return picture_for("lattice.svg", self._dot()).decode()
        return None


def lattice_fst(decoder: Decoder, line: str, beam: float, strings: bool = False) -> pynini.Fst:
    """From words to tags, or an acceptor of `strings`. A state between words is a position with a state of G."""
    text, lattice, edges = _pruned(decoder, line, beam, MAX_LATTICE)
    fst = OpenFstEngine(decoder.segmenter.cascade).trellis(lattice, 0, np.arange(len(edges)))[0]
    if beam < np.inf:
        fst.prune(weight=beam + 1e-3)
    arcs = [(at, arc.ilabel - 1, float(arc.weight), arc.nextstate) for at in fst.states() for arc in fst.arcs(at)]
    if strings:
        rows, tables = _byte_arcs(text, edges, arcs, fst.num_states()), [None, None]
    else:
        rows, tables = _word_arcs(_words(decoder.segmenter, line, text, edges), edges["label"] != END, arcs)
    finals = {state: 0.0 for state in fst.states() if not fst.num_arcs(state)}
    fst = build_fst(fst_arcs(*np.array(rows).T), finals, fst.start()).rmepsilon().topsort() if rows else pynini.Fst()
    return PicturedFst(labelled(fst, *tables), partial(lattice_picture, decoder, line, beam))


def _word_arcs(sides: tuple[list[str], list[str]], is_word: Array, arcs: list[_Arc]) -> tuple[list[Any], list[Any]]:
    """Rows for `fst_arcs`, and the tables of words and of tags."""
    distinct = [dict.fromkeys(name for name, kept in zip(side, is_word) if kept) for side in sides]
    numbers = [{name: number for number, name in enumerate(names, 1)} for names in distinct]
    rows = [
        (source, *(own[side[edge]] if is_word[edge] else 0 for own, side in zip(numbers, sides)), cost, target)
        for source, edge, cost, target in arcs
    ]
    return rows, [symbol_table(name, enumerate(names, 1)) for name, names in zip(("words", "tags"), distinct)]


def _byte_arcs(text: Text, edges: Array, arcs: list[_Arc], states: int) -> list[Any]:
    """A word is a chain of bytes, whose first has the cost. The arcs into one state share the rest."""
    (opening, inner), rows, chains = unit_spellings(text), list[Any](), dict[tuple[bytes, int], int]()
    for source, edge, cost, target in arcs:
        start, end = edges["start"][edge], edges["end"][edge]
        word = " " * bool(start) + opening[start] + "".join(inner[start + 1 : end])
        spelt = b"\0" if edges["label"][edge] == END else word.encode(errors="surrogatepass")
        if (key := (spelt, target)) not in chains:
            for byte in spelt[:0:-1]:
                rows.append((states, byte, byte, 0, target))
                target, states = states, states + 1
            chains[key] = target
        rows.append((source, spelt[0], spelt[0], cost, chains[key]))
    return rows


def _words(segmenter: Segmenter, line: str, text: Text, edges: Array) -> tuple[list[str], list[str]]:
    starts, ends = text.units["start"][edges["start"]].tolist(), text.units["end"][edges["end"] - 1].tolist()
    tags = [segmenter.tags[tag] for tag in segmenter.entry_tags[edges["entry"]].tolist()]
    return [line[start:end] for start, end in zip(starts, ends)], tags


def _pruned(decoder: Decoder, line: str, beam: float, limit: int) -> tuple[Text, Lattice, Array]:
    """The line's units, its lattice, and the lattice's edges at their positions in the line."""
    text = decoder.segmenter.read([line])
    if len(text.units) - 1 > limit:
        raise DataError(
            f"the line has {len(text.units) - 1:,} units and the limit here is {limit:,}; give one sentence"
        )
    if not beam >= 0:
        raise DataError(f"the beam must not be negative, and is {beam}")
    lattice, positions = decoder.ruled_lattice(text, max(beam, decoder.beam))
    return text, lattice, lattice.edges if positions is None else in_text(lattice.edges, positions)


def lattice_picture(decoder: Decoder, line: str, beam: float) -> str:
    """DOT for the words whose posterior is within `beam` nats of certainty, each with its likeliest tag."""
    text, lattice, edges = _pruned(decoder, line, beam, MAX_DRAWN)
    is_word = edges["label"] != END
    edges, posteriors = edges[is_word], decoder.engine.expect(lattice, np.inf).posteriors[is_word]
    steps = decoder.best(text).steps
    best = dict(
        zip(zip(steps["start"].tolist(), steps["end"].tolist()), _words(decoder.segmenter, line, text, steps)[1])
    )
    spans: dict[tuple[int, int], tuple[str, str, float]] = {}
    words, tags = _words(decoder.segmenter, line, text, edges)
    for at in np.argsort(-posteriors, kind="stable").tolist():
        span = int(edges["start"][at]), int(edges["end"][at])
        word, tag, share = spans.get(span, (words[at], best.get(span, tags[at]), 0.0))
        spans[span] = word, tag, share + posteriors[at]
    kept = {span for span, (_, _, share) in spans.items() if span in best or cost_of(share) <= beam}
    while loose := {s for s in kept if not _joins(s, kept, len(text.units) - 1)}:
        kept -= loose
    labels = {span: f"{word}/{tag} {share:.2g}" for span, (word, tag, share) in spans.items()}
    return lattice_dot(Stroke(*span, labels[span], span in best) for span in sorted(kept))


def _joins(span: tuple[int, int], spans: set[tuple[int, int]], length: int) -> bool:
    starts, ends = {length, *(start for start, _ in spans)}, {0, *(end for _, end in spans)}
    return span[0] in ends and span[1] in starts
