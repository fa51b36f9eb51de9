"""Lattices of candidate characters or syllables, as an OCR or speech system gives them."""

import json
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.lattice import Graph
from multigram.grammars.pinyin.readings import CLAUSE
from multigram.grammars.pinyin.syllables import Syllables, split_tone, standard_base
from multigram.grammars.pinyin.tones import TONE_COSTS
from multigram.io.lines import read_lines
from multigram.io.streams import Source, name_of, read_chunks

MAX_ARCS = 1_000_000
_FST_MAGIC = b"\xd6\xfd\xb2\x7e"
_UNKNOWN = 15.0  # the cost of a candidate that the model lacks, where others compete with it
_SYLLABLE = re.compile(r"[A-Za-z:\u0300-\u030c]+(?:[_-]?[0-5])?")
_LIKE_A_UNIT = re.compile(f"{CLAUSE.pattern}|[a-z]+[0-5]")

Labels = Callable[[str], list[tuple[int, float]]]  # what the lexicon reads for a candidate, each with a further cost
Position = str | Sequence[Any] | Mapping[str, float]


class Candidates(NamedTuple):
    """One lattice, from position 0 to `length`."""

    arcs: list[tuple[int, int, str, float]]  # source, target, text, cost; sources are lower than targets
    length: int


def from_positions(positions: Sequence[Position]) -> Candidates:
    """A position is a string of equally likely characters, a list of them or of pairs, or a map to probabilities."""
    if isinstance(positions, str | Mapping) or not isinstance(positions, Sequence):
        raise DataError('a lattice is a list of positions, such as [{"研": 0.9, "砑": 0.1}, "究宄"]')
    arcs = []
    for at, position in enumerate(positions):
        items = position.items() if isinstance(position, Mapping) else position
        if isinstance(position, str) and len(position) > 1 and position[-1].isdigit() and position[:-1].islower():
            items = [position]  # "hao3" is one syllable, and not four candidates.
        if not isinstance(position, Sequence | Mapping) or not position:
            raise DataError(f"position {at} has no candidates")
        pairs = [(item, 1.0) if isinstance(item, str) else item for item in items]
        for pair in pairs:
            if not (isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], str) and pair[0]):
                raise DataError(f"position {at}: a candidate is a character, or a character and its probability")
            if not isinstance(pair[1], int | float) or not 0 <= pair[1] < 1e300:
                raise DataError(f"position {at}: the weight of {pair[0]!r} must be a probability, not a log or a cost")
        if not any(weight for _, weight in pairs):
            raise DataError(f"position {at} has no candidate with a probability above zero")
        arcs += [(at, at + 1, text, -math.log(weight)) for text, weight in pairs if weight]
    return _within_limit(Candidates(arcs, len(positions)))


def from_fst(fst: Any) -> Candidates:
    """An acyclic machine whose output labels are code points, or symbols of its table. Weights are costs."""
    import pynini

    symbols = fst.output_symbols()
    fst = pynini.arcmap(fst, map_type="to_std") if fst.arc_type() != "standard" else fst.copy()
    fst.project("output").rmepsilon().connect()
    if not fst.num_states() or fst.properties(pynini.CYCLIC, True) == pynini.CYCLIC:
        raise DataError("a lattice must have a path, and no cycle")
    fst.topsort()
    arcs, last = [], fst.num_states()
    for state in fst.states():
        for arc in fst.arcs(state):
            text = symbols.find(arc.olabel) if symbols else chr(arc.olabel) if 0 < arc.olabel < 0x110000 else ""
            if not text or not float(arc.weight) > -1e6:
                raise DataError(f"label {arc.olabel} is not a character, or its weight is not a number")
            arcs.append((state, arc.nextstate, text, float(arc.weight)))
        if math.isfinite(final := float(fst.final(state))):
            arcs.append((state, last, "", final))
    return _within_limit(Candidates(arcs, last))


def _within_limit(lattice: Candidates) -> Candidates:
    if len(lattice.arcs) > MAX_ARCS:
        raise DataError(f"a lattice has {len(lattice.arcs):,} candidates and the limit is {MAX_ARCS:,}; break it up")
    return lattice


def read_candidates(source: Source, encoding: str | None) -> Iterator[Candidates]:
    """The one lattice of an OpenFst file, or one for each line of JSON Lines."""
    if source != "-" and next(read_chunks(source, binary=True), b"").startswith(_FST_MAGIC):
        yield _read_fst(source)
        return
    for number, line in read_lines(source, encoding):
        try:
            value = json.loads(line) if line.strip() else []
            yield from_positions(value.get("candidates", value) if isinstance(value, dict) else value)
        except (ValueError, RecursionError) as error:
            fault = error if isinstance(error, DataError) else "this is not JSON; each line holds one list of positions"
            raise DataError(f"{name_of(source)}:{number}: {fault}") from None


def _read_fst(source: Source) -> Candidates:
    from multigram.io.machines import read_fst

    fst = read_fst(source)
    try:
        return from_fst(fst)
    except DataError as error:
        raise DataError(f"{name_of(source)}: cannot use it as a lattice: {error}") from None


def syllable_labels(syllables: Syllables, text: str) -> list[tuple[int, float]]:
    """The labels that a candidate such as `ni3`, `nǐ` or `ni` stands for, with their costs. Other text has none."""
    letters, tone = split_tone(text)
    base = standard_base(letters)
    if base not in syllables.numbers or not _SYLLABLE.fullmatch(unicodedata.normalize("NFD", text)):
        return []
    return [(syllables.label(base, meant), cost) for meant, cost in enumerate(TONE_COSTS[tone].tolist(), 1)]


def holds_syllables(lattice: Candidates, syllables: Syllables) -> bool:
    """Whether the candidates are pinyin. Among characters, `a` and `men` are Latin text that passes through."""
    texts = {text for _, _, text, _ in lattice.arcs}
    spelt = [text for text in texts if syllable_labels(syllables, text)]
    if not any(map(CLAUSE.search, texts)):
        return any(len(text) > 1 for text in spelt)
    if toned := next((text for text in sorted(spelt) if len(text) > 2 and text[-1].isdigit()), None):
        raise DataError(f"a lattice has both characters and syllables, such as {toned}; give one or the other")
    return False


def graph_of(lattice: Candidates, labels_of: Labels) -> tuple[Graph, dict[tuple[int, int], str]]:
    """The graph, and the text of its END arcs. A candidate that has no labels passes through as it is."""
    lattice = lattice if any(not arc[2] for arc in lattice.arcs) else _closed(lattice)
    labels = {text: labels_of(text) for text in {arc[2] for arc in lattice.arcs}}
    readable = {(source, target) for source, target, text, _ in lattice.arcs if labels[text]}
    rows, passing = [], dict[tuple[int, int], tuple[float, str]]()
    for source, target, text, cost in lattice.arcs:
        rows += [(source, label, target, cost + extra) for label, extra in labels[text]]
        if not labels[text]:
            cost += _UNKNOWN * ((source, target) in readable and bool(_LIKE_A_UNIT.match(text)))
            passing[source, target] = min(passing.get((source, target), (math.inf, "")), (cost, text))
    rows += [(source, END, target, cost) for (source, target), (cost, _) in passing.items()]
    arcs, layers = np.array(rows, ARC), np.zeros(lattice.length + 1, np.int32)
    graph = Graph(arcs[np.lexsort((arcs["source"], arcs["target"]))], np.array([0, lattice.length]), layers)
    return graph, {span: text for span, (_, text) in passing.items()}


def _closed(lattice: Candidates) -> Candidates:
    return Candidates([*lattice.arcs, (lattice.length, lattice.length + 1, "", 0.0)], lattice.length + 1)
