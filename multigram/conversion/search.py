"""Running a converter: one lattice, and a choice of models on it."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from multigram.conversion.candidates import Candidates, graph_of
from multigram.conversion.converter import Converter
from multigram.files.parts import Parts
from multigram.files.wordlist import Entry
from multigram.fst.acceptor import END
from multigram.fst.arrays import Array
from multigram.fst.engine import EXACT, NO_LIMITS, Engine, Limits, engine_named
from multigram.fst.errors import DataError
from multigram.fst.lattice import Graph, Lattice, Paths
from multigram.grammars.pinyin import Typed
from multigram.grammars.position import bins_of
from multigram.grammars.syllables import bases_of
from multigram.results import Path, Word
from multigram.segmentation.search import check_nbest

METHODS = ("mixed", "ngram", "memm", "hmm")
MAX_LINE = 10_000  # characters
_VARIANTS = 4  # Paths are searched for this many at a time for each text wanted, since many spell the same text.
_ATTEMPTS = 3

Item = TypeVar("Item")


class Tuning(NamedTuple):
    """Settings chosen on dev."""

    beam: float = 6.0
    limits: Limits = Limits(words=12, tokens=2000)
    class_share: float = 0.45  # of the class bigram, in `mixed`
    memm_weight: float = 0.3  # the exponent of the C-MEMM's factors; 1 in the paper


class _Effort(NamedTuple):
    paths: int | None  # None for the best path alone
    beam: float
    limits: Limits


class Conversion:
    """A converter with a method, on an engine. It may be shared between threads."""

    def __init__(self, converter: Converter, method: str, engine: str = "lazy", tuning: Tuning = Tuning()) -> None:  # noqa: B008
        if method == "memm" and not converter.memm:
            raise DataError("the model has no C-MEMM; train one with --memm")
        self.converter, self.method, self.tuning, self._kind = converter, method, tuning, engine_named(engine)

    @cached_property
    def _phonetic(self) -> Engine:
        return self._kind(self.converter.phonetic[0])

    @cached_property
    def _written(self) -> Engine:
        return self._kind(self.converter.written[0])

    @cached_property
    def _contexts(self) -> Array:
        converter = self.converter
        if self.method == "memm" and converter.memm:
            return converter.memm.commonest[converter.last_labels]
        return converter.bigram.classes[converter.last_labels] if converter.bigram else np.zeros(0, np.int32)

    @cached_property
    def _characters(self) -> set[str]:
        return {word for word in self.converter.words if len(word) == 1}

    def convert(self, lines: list[str], n: int | None = None, fuzzy: bool = False) -> list[list[Path]]:
        """The `n` best distinct texts for each line of pinyin. Without `n`, the best, and no posterior."""
        if (longest := max(map(len, lines), default=0)) > MAX_LINE:
            raise DataError(f"a line has {longest:,} characters and the limit for pinyin is {MAX_LINE:,}; break it up")

        def attempt(lines: list[str], effort: _Effort) -> list[list[Path]]:
            typed = self.converter.reader.read(lines, fuzzy)
            lattice = self._lattice(self._phonetic, typed.graph, typed.plainest, effort)
            return self._search(self._phonetic, lattice, self.converter.entry_words, effort, _Spans(lines, typed))

        return self._until_enough(attempt, lines, n)

    def choose(self, candidates: list[Candidates], n: int | None = None) -> list[list[Path]]:
        """The same for lattices of characters."""
        if self.method == "memm":
            raise DataError("the C-MEMM needs syllables, and candidates are characters; choose another --method")

        def attempt(candidates: list[Candidates], effort: _Effort) -> list[list[Path]]:
            graph, kept = graph_of(candidates, self._characters)
            lattice = self._lattice(self._written, graph, np.ones(len(graph.layers), bool), effort)
            return self._search(self._written, lattice, self.converter.written[1], effort, _Kept(graph, kept))

        return self._until_enough(attempt, candidates, n)

    def _until_enough(
        self, attempt: Callable[[list[Item], _Effort], list[list[Path]]], items: list[Item], n: int | None
    ) -> list[list[Path]]:
        """Many paths spell one text, so items that are short of `n` texts are tried again with more effort."""
        beam, limits = self.tuning.beam, self.tuning.limits
        if n is None:
            return attempt(items, _Effort(None, beam, limits)) if items else []
        check_nbest(n)
        results, pending = [list[Path]() for _ in items], list(range(len(items)))
        effort = _Effort(_VARIANTS * n + 8, beam + 2 + math.log(n), limits._replace(words=max(limits.words, 2 * n)))
        for _ in range(_ATTEMPTS):
            for at, paths in zip(pending, attempt([items[at] for at in pending], effort) if pending else []):
                results[at] = _distinct(paths)[:n]
            pending = [at for at in pending if len(results[at]) < n]
            effort = effort._replace(paths=_VARIANTS * (effort.paths or 0), beam=2.5 * effort.beam)
        return results

    def _lattice(self, engine: Engine, graph: Graph, counted: Array, effort: _Effort) -> Lattice:
        """The word lattice, reweighted as the method says. `counted` flags the positions that start a unit."""
        converter = self.converter
        if (bins := converter.acceptor.layers) > 1:
            closing = np.isin(np.arange(len(counted)), graph.arcs["source"][graph.arcs["label"] == END])
            closing[-1] = True
            graph.layers[:] = bins_of(closing, False, counted, bins)
        lattice = engine.match(graph, effort.limits)
        edges, coupling = lattice.edges, lattice.coupling
        if self.method == "mixed" and converter.bigram:
            coupling = converter.bigram.coupling(edges["label"], self._contexts, self.tuning.class_share)
        elif self.method == "memm" and converter.memm:
            around = _syllables_around(graph, edges)
            coupling = converter.memm.coupling(edges["entry"], around, self._contexts, self.tuning.memm_weight)
        return lattice._replace(coupling=coupling)

    def _search(
        self, engine: Engine, lattice: Lattice, words: Array, effort: _Effort, spans: "_Spans | _Kept"
    ) -> list[list[Path]]:
        paths, beam, _ = effort
        found = engine.best(lattice, beam) if paths is None else engine.nbest(lattice, words, paths, beam)
        return self._texts(found, words, spans, len(lattice.bounds) - 1)

    def _texts(self, found: Paths, words: Array, spans: "_Spans | _Kept", lines: int) -> list[list[Path]]:
        entries = found.steps["entry"]
        texts = [
            self.converter.words[word] if word >= 0 else ""
            for word in np.where(entries < 0, -1, words[entries]).tolist()
        ]
        steps = list(zip(texts, found.steps["start"].tolist(), found.steps["end"].tolist()))
        result: list[list[Path]] = [[] for _ in range(lines)]
        for line, first, last, cost, posterior in found.paths.tolist():
            result[line].append(Path(spans.words(line, steps[first:last]), cost, posterior))
        return result


def conversion_of(
    parts: Parts, method: str | None, entries: list[Entry], engine: str, beam: float | None
) -> Conversion:
    """The conversion that `--method` names. By default it is the best that the model has."""
    if method not in (None, *METHODS):
        raise DataError(f"there is no conversion method {method!r}; choose one of {', '.join(METHODS)}")
    converter = None if method == "hmm" else parts.converter
    if converter is None:
        from multigram.conversion.building import converter_of_hmm

        if method not in (None, "hmm"):
            raise DataError(f"--method {method} needs a model that was trained with --pinyin")
        converter, method = converter_of_hmm(parts.segmenter), "hmm"
    if entries:
        from multigram.conversion.user_words import with_user_words

        converter = with_user_words(converter, entries)
    tuning = Tuning() if beam is None else Tuning(beam, NO_LIMITS) if beam == EXACT else Tuning(beam)
    return Conversion(converter, method or "mixed", engine, tuning)


class _Spans:
    """Turns steps into words for typed lines."""

    def __init__(self, lines: list[str], typed: Typed) -> None:
        self.lines, self.starts, self.ends = lines, typed.starts.tolist(), typed.ends.tolist()

    def words(self, number: int, steps: list[tuple[str, int, int]]) -> list[Word]:
        """Neighbours that pass through become one word, with the white space between them."""
        line, words, passing = self.lines[number], list[Word](), False
        for text, source, target in steps:
            start = words.pop().start if passing and not text else self.starts[source]
            words.append(Word(text or line[start : self.ends[target]], "", start, self.ends[target]))
            passing = not text
        return words


class _Kept:
    """Turns steps into words for a graph of characters, whose offsets are its positions."""

    def __init__(self, graph: Graph, kept: dict[tuple[int, int], str]) -> None:
        self.origins, self.kept = graph.bounds.tolist(), kept

    def words(self, number: int, steps: list[tuple[str, int, int]]) -> list[Word]:
        origin = self.origins[number]
        words = [Word(text or self.kept[start, end], "", start - origin, end - origin) for text, start, end in steps]
        return [word for word in words if word.text]


def _distinct(paths: list[Path]) -> list[Path]:
    """The best path of each text, with the posterior of all its paths that were found."""
    best: dict[str, Path] = {}
    for path in paths:
        text = "".join(word.text for word in path.words)
        best[text] = (
            best[text]._replace(posterior=min(best[text].posterior + path.posterior, 1)) if text in best else path
        )
    return list(best.values())


def _syllables_around(graph: Graph, edges: Array) -> list[Array]:
    """The two syllables before each edge and the two after it. Where there is a choice, the cheapest, then longest."""
    arcs = graph.arcs[np.lexsort((graph.arcs["target"] - graph.arcs["source"], -graph.arcs["cost"]))]
    syllables, columns = bases_of(arcs["label"]) + 1, []
    for near, far, at in (("target", "source", edges["start"]), ("source", "target", edges["end"])):
        syllable, beyond = np.zeros((2, len(graph.layers)), np.int64)
        syllable[arcs[near]], beyond[arcs[near]] = syllables, arcs[far]
        columns += [syllable[at], np.where(syllable[at] > 0, syllable[beyond[at]], 0)]
    return columns
