"""Running a converter: one lattice, and a choice of models on it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from multigram.conversion.candidates import Candidates, graph_of, holds_syllables, syllable_labels
from multigram.conversion.context import Characters
from multigram.conversion.converter import Converter
from multigram.conversion.effort import LONGEST_RETRIED, Effort
from multigram.conversion.english import english
from multigram.conversion.word_search import WordSearch
from multigram.conversion.writing import CandidateWriter, TypedWriter
from multigram.errors import DataError
from multigram.fst.acceptor import END
from multigram.fst.arrays import Array
from multigram.fst.cascade import Cascade
from multigram.fst.engine import EXACT, NO_LIMITS, Limits
from multigram.fst.engine_names import engine_named
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import NO_RESCORER, Graph, Lattice, Paths, Rescorer
from multigram.grammars.pinyin.reader import Typed
from multigram.grammars.pinyin.schemes import Scheme, scheme_named
from multigram.grammars.pinyin.syllables import bases_of
from multigram.io.lexicons.entries import Entry
from multigram.limits import CONVERSION_METHODS, MAX_TYPED_LINE
from multigram.results import Path, require_paths
from multigram.segmentation.search.decoder import check_nbest
from multigram.segmentation.segmenter import Segmenter

_ATTEMPTS = 3  # at a list of texts
_SUSPECT_COST = 6.3  # Few clean clauses cost more, even outside the model's own domain.
_ENOUGH_WORDS = 50_000  # A model with fewer finds most lines dear, so that their cost is no sign of a typo.

Item = TypeVar("Item")
Result = TypeVar("Result")


class Tuning(NamedTuple):
    """Settings chosen on dev."""

    beam: float = 5.0
    limits: Limits = Limits(words=24, tokens=100)
    class_share: float = 0.45  # of the class bigram, in `mixed`
    memm_weight: float = 0.3  # the exponent of the C-MEMM's factors; 1 in the paper
    context_gain: float = 5.0  # How much wider the beam is for words out of context.
    suspect_cost: float = math.inf  # A line that costs more for each syllable is searched for typos everywhere.


class _Style(NamedTuple):
    fuzzy: bool
    scheme: Scheme
    traditional: bool


class Conversion:
    """A converter with a method, on an engine. It may be shared between threads."""

    def __init__(self, converter: Converter, method: str, engine: str = "lazy", tuning: Tuning = Tuning()) -> None:  # noqa: B008
        if method == "memm" and not converter.memm:
            raise DataError("the model has no C-MEMM; train one with --memm")
        self.converter, self.method, self.tuning, self._kind = converter, method, tuning, engine_named(engine)
        self.characters, self.least_effort = Characters(converter), Effort(None, tuning.beam, tuning.limits)

    @cached_property
    def phonetic(self) -> WordSearch:
        """The search that reads syllables."""
        return self._search(*self.converter.phonetic)

    @cached_property
    def written(self) -> WordSearch:
        """The search that reads characters, by their code points."""
        if self.method == "memm":
            raise DataError("the C-MEMM needs syllables, and candidates are characters; choose another --method")
        return self._search(*self.converter.written)

    def _search(self, cascade: Cascade, entry_words: Array) -> WordSearch:
        words, gain = self.converter.words, self.tuning.context_gain
        return WordSearch(self._kind(cascade), words, entry_words, gain, self._second_opinion)

    @cached_property
    def _contexts(self) -> Array:
        converter = self.converter
        if self.method == "memm" and converter.memm:
            return converter.memm.commonest[converter.last_labels]
        return converter.bigram.classes[converter.last_labels] if converter.bigram else np.zeros(0, np.int32)

    @cached_property
    def _known_characters(self) -> set[str]:
        return {word for word in self.converter.words if len(word) == 1}

    def texts(
        self, lines: list[str], fuzzy: bool = False, scheme: str = "pinyin", traditional: bool = False
    ) -> list[str]:
        """The best text for each line of pinyin."""
        style, effort = _Style(fuzzy, scheme_named(scheme), traditional), self.least_effort
        texts = self._attempt(_checked(lines), effort, style, TypedWriter.texts) if lines else []
        require_paths(None not in texts)
        return [text or "" for text in texts]

    def convert(
        self,
        lines: list[str],
        n: int | None = None,
        fuzzy: bool = False,
        scheme: str = "pinyin",
        traditional: bool = False,
    ) -> list[list[Path]]:
        """The `n` best distinct texts for each line of pinyin. Without `n`, the best, and no posterior."""
        style, write = _Style(fuzzy, scheme_named(scheme), traditional), partial(TypedWriter.paths, most=n or 1)
        return self._until_enough(partial(self._attempt, style=style, write=write), _checked(lines), len, n)

    def choose(self, candidates: list[Candidates], n: int | None = None, traditional: bool = False) -> list[list[Path]]:
        """The same for lattices of characters or of syllables."""
        return [self._choose(lattice, n, traditional) for lattice in candidates]

    def _choose(self, lattice: Candidates, n: int | None, traditional: bool) -> list[Path]:
        syllables = self.converter.reader.syllables
        spoken = holds_syllables(lattice, syllables)
        search = self.phonetic if spoken else self.written
        graph, kept = graph_of(lattice, partial(syllable_labels, syllables) if spoken else self._character_labels)
        passing = np.zeros(len(graph.layers), bool)
        passing[graph.arcs["source"][graph.arcs["label"] == END]] = True
        search.set_layers(graph, passing, ~passing)
        writer = CandidateWriter(search, graph, kept, traditional)

        def attempt(_: list[Candidates], effort: Effort) -> list[list[Path]]:
            return writer.paths(search.paths(search.lattice(graph, effort), effort), n or 1)

        return self._until_enough(attempt, [lattice], lambda lattice: lattice.length, n)[0]

    def _character_labels(self, text: str) -> list[tuple[int, float]]:
        return [(ord(text), 0.0)] if text in self._known_characters else []

    def _until_enough(
        self,
        attempt: Callable[[list[Item], Effort], list[list[Path]]],
        items: list[Item],
        length: Callable[[Item], int],
        n: int | None,
    ) -> list[list[Path]]:
        """Many paths spell one text, so items that are short of `n` texts are tried again with more effort."""
        if n is None:
            return attempt(items, self.least_effort) if items else []
        check_nbest(n)
        results, pending = [list[Path]() for _ in items], list(range(len(items)))
        effort = self.least_effort.for_list(n)
        for _ in range(_ATTEMPTS):
            for at, paths in zip(pending, attempt([items[at] for at in pending], effort) if pending else []):
                results[at] = paths
            effort = effort.widened()
            pending = [at for at in pending if len(results[at]) < n and length(items[at]) <= LONGEST_RETRIED]
        return results

    def _attempt(
        self,
        lines: list[str],
        effort: Effort,
        style: _Style,
        write: Callable[[TypedWriter, Paths], list[Result]],
        doubted: bool = False,
    ) -> list[Result]:
        """What `write` makes of the paths of each line. Lines that convert badly are read again, in doubt."""
        converter = self.converter
        typed = converter.reader.read(lines, style.fuzzy, style.scheme, english(), doubted)
        if effort.crowded(typed.graph).any():
            if half := len(lines) // 2:  # The other lines must not suffer for it.
                parts = lines[:half], lines[half:]
                return [result for part in parts for result in self._attempt(part, effort, style, write, doubted)]
            effort = effort.narrowed()
        found = self.phonetic.paths(self._typed_lattice(typed, effort), effort)
        results = write(TypedWriter(converter, lines, typed, style.traditional), found)
        if suspects := [] if doubted else self._suspects(typed, found):
            for at, result in zip(suspects, self._attempt([lines[at] for at in suspects], effort, style, write, True)):
                results[at] = result
        return results

    def _suspects(self, typed: Typed, found: Paths) -> list[int]:
        """The lines that have no path, and those so dear that a typo may have spelt other syllables: beijin.

        A syllable that lacks its apostrophe earns no allowance, for typos and English words leave many: me'e'ting.
        """
        costs = np.full(len(typed.trusted), np.inf)
        np.minimum.at(costs, found.paths["line"], found.paths["cost"])
        steps = np.add.reduceat(typed.opens_syllable | typed.opens_passage, typed.graph.bounds[:-1], dtype=np.int32)
        dear = typed.trusted & (costs > self.tuning.suspect_cost * (steps - typed.joins))
        return np.flatnonzero(dear | (costs == np.inf)).tolist()

    def _typed_lattice(self, typed: Typed, effort: Effort) -> Lattice:
        search = self.phonetic
        search.set_layers(typed.graph, typed.opens_passage, typed.opens_syllable)
        if not len(typed.context):
            return search.lattice(typed.graph, effort)
        matched = search.engine.match(self.characters.graph(typed), effort.limits)
        return search.likely(self.characters.lattice(matched, typed), typed.graph, effort)

    def _second_opinion(self, edges: Array, graph: Graph) -> Rescorer:
        converter = self.converter
        if self.method == "mixed" and converter.bigram:
            return converter.bigram.rescorer(edges["label"], self._contexts, self.tuning.class_share)
        if self.method == "memm" and converter.memm:
            around = _syllables_around(graph, edges, len(converter.reader.syllables.bases))
            return converter.memm.rescorer(edges["entry"], around, self._contexts, self.tuning.memm_weight)
        return NO_RESCORER


class ModelParts(Protocol):
    """A model's two halves, each of which is loaded only if it is asked for."""

    @property
    def segmenter(self) -> Segmenter: ...
    @property
    def converter(self) -> Converter | None: ...


def conversion_of(
    parts: ModelParts, method: str | None, entries: list[Entry], engine: str, beam: float | None, spoken: bool = False
) -> Conversion:
    """The conversion that `--method` names. By default it is the best that the model has.

    With `spoken` it serves a recogniser, and the user's `entries` are weighed as hot words.
    """
    if method not in (None, *CONVERSION_METHODS):
        raise DataError(f"there is no conversion method {method!r}; choose one of {', '.join(CONVERSION_METHODS)}")
    converter = None if method == "hmm" else parts.converter
    if converter is None:
        from multigram.conversion.building.models import converter_of_hmm

        if method not in (None, "hmm"):
            raise DataError(f"--method {method} needs a model that was trained with --pinyin")
        converter, method = converter_of_hmm(parts.segmenter), "hmm"
    if entries:
        from multigram.conversion.user_words import HOT_WORDS, TYPED_WORDS, with_user_words

        converter = with_user_words(converter, entries, HOT_WORDS if spoken else TYPED_WORDS)
    tuning = Tuning() if beam is None else Tuning(beam, NO_LIMITS) if beam == EXACT else Tuning(beam)
    if method in (None, "mixed", "ngram") and len(converter.words) >= _ENOUGH_WORDS:
        tuning = tuning._replace(suspect_cost=_SUSPECT_COST)
    return Conversion(converter, method or "mixed", engine, tuning)


def _checked(lines: list[str]) -> list[str]:
    if (longest := max(map(len, lines), default=0)) > MAX_TYPED_LINE:
        raise DataError(
            f"a line has {longest:,} characters and the limit for pinyin is {MAX_TYPED_LINE:,}; break it up"
        )
    return lines


def _syllables_around(graph: Graph, edges: Array, bases: int) -> list[Array]:
    """The two syllables before each edge and the two after it. Where there is a choice, the cheapest, then longest."""
    arcs = graph.arcs[np.lexsort((graph.arcs["target"] - graph.arcs["source"], -graph.arcs["cost"]))]
    syllables, columns = bases_of(arcs["label"]) + 1, []
    syllables[syllables > bases] = 0  # A Latin letter in a user's word is no syllable.
    for near, far, at in (("target", "source", edges["start"]), ("source", "target", edges["end"])):
        syllable, beyond = np.zeros((2, len(graph.layers)), np.int64)
        syllable[arcs[near]], beyond[arcs[near]] = syllables, arcs[far]
        columns += [syllable[at], np.where(syllable[at] > 0, syllable[beyond[at]], 0)]
    return columns
