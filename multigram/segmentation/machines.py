"""A segmenter's machines and lattices with symbol tables, for composing by hand, exporting and drawing."""

import numpy as np
import pynini

from multigram.errors import DataError
from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, cost_of
from multigram.fst.binary import build_fst, fst_arcs, symbol_table
from multigram.fst.draw import Stroke, lattice_dot
from multigram.fst.lattice import Lattice, Text
from multigram.fst.machines import labelled, line_input, word_machines
from multigram.fst.openfst import OpenFstEngine
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter

MAX_DRAWN = 200  # units
MAX_LATTICE = 20_000


def _unit_symbols(segmenter: Segmenter) -> pynini.SymbolTable:
    symbols = [*segmenter.reader.alphabet.symbols, *["<join>"] * bool(segmenter.weights)]
    return symbol_table("units", list(enumerate(symbols))[1:])


def text_fst(segmenter: Segmenter, line: str) -> pynini.Fst:
    """I."""
    units = _unit_symbols(segmenter)
    return labelled(line_input(segmenter.cascade, segmenter.read([line]), 0).fst(), units, units)


def segmenter_fsts(segmenter: Segmenter) -> dict[str, pynini.Fst]:
    """M, T and G. These machines cannot know a position, so a positional model gives its stationary ones."""
    if segmenter.cascade.acceptor.layers > 1:
        segmenter = segmenter.with_hmm(segmenter.hmm.stationary())
    machines = word_machines(segmenter.cascade, segmenter.spellings, segmenter.classes, joins=bool(segmenter.weights))
    machines["M"].set_input_symbols(_unit_symbols(segmenter))
    return machines


def _words(segmenter: Segmenter, line: str, text: Text, edges: Array) -> tuple[list[str], list[str]]:
    starts, ends = text.units["start"][edges["start"]].tolist(), text.units["end"][edges["end"] - 1].tolist()
    tags = [segmenter.tags[tag] for tag in segmenter.entry_tags[edges["entry"]].tolist()]
    return [line[start:end] for start, end in zip(starts, ends)], tags


def _pruned(decoder: Decoder, line: str, beam: float, limit: int) -> tuple[Text, Lattice]:
    text = decoder.segmenter.read([line])
    if len(text.units) - 1 > limit:
        raise DataError(
            f"the line has {len(text.units) - 1:,} units and the limit here is {limit:,}; give one sentence"
        )
    if not beam >= 0:
        raise DataError(f"the beam must not be negative, and is {beam}")
    return text, decoder.lattice(text, max(beam, decoder.beam))


def lattice_fst(decoder: Decoder, line: str, beam: float) -> pynini.Fst:
    """Words to tags. A state is a position with a state of G."""
    text, lattice = _pruned(decoder, line, beam, MAX_LATTICE)
    edges = lattice.edges
    fst = OpenFstEngine(decoder.segmenter.cascade).trellis(lattice, 0, np.arange(len(edges)))[0]
    if beam < np.inf:
        fst.prune(weight=beam + 1e-3)
    sides = _words(decoder.segmenter, line, text, edges)
    distinct = [dict.fromkeys(side[:-1]) for side in sides]
    numbers = [{name: number for number, name in enumerate(names, 1)} for names in distinct]
    rows = []
    for state in fst.states():
        for arc in fst.arcs(state):
            edge = arc.ilabel - 1
            labels = [0 if edges["label"][edge] == END else own[side[edge]] for own, side in zip(numbers, sides)]
            rows.append((state, *labels, float(arc.weight), arc.nextstate))
    finals = {state: 0.0 for state in fst.states() if not fst.num_arcs(state)}
    result = build_fst(fst_arcs(*np.array(rows).T), finals, fst.start()).rmepsilon().topsort() if rows else pynini.Fst()
    words, tags = (symbol_table(name, enumerate(names, 1)) for name, names in zip(("words", "tags"), distinct))
    return labelled(result, words, tags)


def lattice_picture(decoder: Decoder, line: str, beam: float) -> str:
    """DOT for the words whose posterior is within `beam` nats of certainty, each with its likeliest tag."""
    text, lattice = _pruned(decoder, line, beam, MAX_DRAWN)
    edges, posteriors = lattice.edges[:-1], decoder.engine.expect(lattice, np.inf).posteriors[:-1]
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


def best_outputs(fst: pynini.Fst, n: int = 1) -> list[tuple[str, float]]:
    """The output symbols and the cost of a machine's `n` best paths."""
    paths = pynini.shortestpath(fst, nshortest=n).paths(output_token_type=fst.output_symbols() or "utf8")
    found = []
    while not paths.done():
        found.append((paths.ostring(), round(float(paths.weight()), 3)))
        paths.next()
    return sorted(found, key=lambda path: path[1])
