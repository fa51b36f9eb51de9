"""Characters that are typed beside pinyin, as context for it: 今天下yu.

Such a character reads as its own syllables, so that a word may reach from it into the pinyin, and then every word that
would change it is struck from the lattice. G reads a Traditional character as its Simplified form too. A digit is a
word of its own, its numeral, which tells G that 3ge is 3个. Both are still written as they were typed.
"""

from collections import defaultdict
from functools import cache

import numpy as np

from multigram.conversion.converter import Converter
from multigram.conversion.scripts import simplified_form
from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, joined, ranges, table
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import EDGE, Graph, Lattice
from multigram.grammars.pinyin.reader import Typed
from multigram.grammars.pinyin.syllables import bases_of, labels_of

NUMERALS = dict(zip("0123456789", ["零十", "一", "二两", *"三四五六七八九"]))
_UNREAD_COST = 30.0  # of passing a character through although the model has it: a last resort
_OTHER_TONE_COST = 3.0  # In a word a character may have a tone that it never has alone.


@cache
def _forms_of(key: str) -> str:
    """The characters that G may read for a typed one, or for a digit. A 0 mostly ends a round number: 30 is 三十."""
    if key in NUMERALS:
        return NUMERALS[key]
    return "".join(dict.fromkeys(key + simplified_form(key)))


class Characters:
    """A converter's words of one character."""

    def __init__(self, converter: Converter) -> None:
        self._converter = converter
        self._syllables_of_key: dict[str, list[tuple[int, float]]] = {}

    @cached_property
    def entries(self) -> dict[str, list[tuple[int, int]]]:
        """For each character its entries, each with the label of its syllable."""
        lexicon, words = self._converter.lexicon, self._converter.words
        arcs = lexicon.arcs[np.isin(lexicon.arcs["source"], lexicon.roots)]
        finals = lexicon.finals[arcs["target"]]
        entries, owners = ranges(finals["first"], finals["last"])
        result = defaultdict(list)
        columns = entries, self._converter.entry_words[entries], arcs["label"][owners]
        for entry, word, syllable in zip(*(column.tolist() for column in columns)):
            result[words[word]].append((entry, syllable))
        return dict(result)

    def graph(self, typed: Typed) -> Graph:
        """The graph with the syllables of its context's characters."""
        graph, rows = typed.graph, []
        for source, code, target, _ in typed.context.tolist():
            if chr(code) not in NUMERALS:
                rows += [(source, label, target, cost) for label, cost in self._syllables(chr(code))]
        readings, arcs = np.array(rows, ARC), graph.arcs.copy()
        arcs["cost"] += _UNREAD_COST * ((arcs["label"] == END) & np.isin(arcs["source"], readings["source"]))
        arcs = joined([arcs, readings])
        return graph._replace(arcs=arcs.take(np.argsort(arcs["target"], kind="stable")))

    def _own_entries(self, key: str) -> list[tuple[int, int]]:
        return [entry for form in _forms_of(key) for entry in self.entries.get(form, ())]

    def _syllables(self, key: str) -> list[tuple[int, float]]:
        """The labels that a typed character reads as, with their costs."""
        if key not in self._syllables_of_key:
            own = [syllable for _, syllable in self._own_entries(key)]
            any_tone = labels_of(bases_of(np.array(own, int))).ravel().tolist()
            costs = dict.fromkeys(any_tone, _OTHER_TONE_COST) | dict.fromkeys(own, 0.0)
            self._syllables_of_key[key] = list(costs.items())
        return self._syllables_of_key[key]

    def lattice(self, lattice: Lattice, typed: Typed) -> Lattice:
        """The lattice without the words that would change a typed character, and with those that are one."""
        edges, context = lattice.edges, Context(typed)
        covered = context.count(edges["start"], edges["end"])
        keep = (covered == 0) | (edges["entry"] < 0)
        doubtful = np.flatnonzero(~keep & (edges["end"] - edges["start"] > 1))
        words = map(self._converter.words.__getitem__, self._converter.entry_words[edges["entry"][doubtful]].tolist())
        spans = edges["start"][doubtful].tolist(), edges["end"][doubtful].tolist()
        keep[doubtful] = [pieces is not None for pieces in map(context.cut, words, *spans)]
        edges = joined([edges.compress(keep), self._lone_edges(typed)])
        edges = edges.take(np.argsort(edges["end"], kind="stable"))
        return Lattice(edges, np.searchsorted(edges["end"], lattice.bounds, "right"), lattice.bounds)

    def _lone_edges(self, typed: Typed) -> Array:
        """Each character of the context as a word of its own, however rare it is among its homophones."""
        rows = [
            (source, target, entry)
            for source, code, target, _ in typed.context.tolist()
            for entry, _ in self._own_entries(chr(code))
        ]
        start, end, entry = np.array(rows, int).reshape(-1, 3).T
        lexicon, layer = self._converter.lexicon, typed.graph.layers[start]
        label, cost = lexicon.labels[entry], lexicon.costs[layer, entry]
        return table(EDGE, start=start, end=end, label=label, entry=entry, layer=layer, cost=cost)


class Context:
    """The context of a batch by position. Each of its characters and digits leads from one position to the next."""

    def __init__(self, typed: Typed) -> None:
        self._sources, codes = typed.context["source"], typed.context["label"]
        keys = dict(zip(self._sources.tolist(), map(chr, codes.tolist())))
        self._lone = keys.keys()
        self._forms = {position: _forms_of(key) for position, key in keys.items() if key not in NUMERALS}

    def count(self, starts: Array, ends: Array) -> Array:
        """How many characters and digits of the context lie in each span."""
        return np.searchsorted(self._sources, ends) - np.searchsorted(self._sources, starts)

    def cut(self, word: str, start: int, end: int) -> list[tuple[str, int, int]] | None:
        """A word over a span, as pieces with their own spans, or None if it lacks a character that was typed there.

        A piece that was typed has no text.
        """
        if end - start == 1 and start in self._lone:
            return [("", start, end)]
        pieces, done = [], 0
        for position in range(start, end):
            if (forms := self._forms.get(position)) is None:
                continue
            rest = range(done, done + 1) if position == start else range(done + 1, len(word))
            if not (matches := [at for at in rest if at < len(word) and word[at] in forms]):
                return None
            at = matches[-1 if position == end - 1 else 0]
            if position > start:
                pieces.append((word[done:at], start, position))
            pieces.append(("", position, position + 1))
            start, done = position + 1, at + 1
        if (start < end) != (done < len(word)):
            return None
        return [*pieces, (word[done:], start, end)] if start < end else pieces
