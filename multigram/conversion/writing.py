"""From the paths of a search to words and texts."""

from abc import ABC, abstractmethod

import numpy as np

from multigram.conversion.context import Context
from multigram.conversion.converter import Converter
from multigram.conversion.scripts import to_traditional
from multigram.conversion.word_search import WordSearch
from multigram.fst.arrays import Array
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import Graph, Paths
from multigram.grammars.pinyin.reader import Typed
from multigram.results import Path, Word

Step = tuple[str, int, int]  # a word, or "" for what passes through, and the positions that it lies between


def text_of(path: Path) -> str:
    """The words of a conversion, run together."""
    return "".join([word.text for word in path.words])


class Writer(ABC):
    """Writes the paths through the graph of one batch. Entry e of its lexicon is the word `words[entry_words[e]]`."""

    def __init__(self, graph: Graph, words: list[str], entry_words: Array) -> None:
        self._size, self._spellings, self._entry_words = len(graph.bounds) - 1, words, entry_words

    def paths(self, found: Paths, most: int) -> list[list[Path]]:
        """For each line the best path of its `most` best texts, with the posterior of all the paths found for each."""
        steps = self._steps(found)
        best: list[dict[str, Path]] = [{} for _ in range(self._size)]
        for line, first, last, cost, posterior in found.paths.tolist():
            own, text = best[line], self._text(line, steps[first:last])
            if text in own:
                own[text] = own[text]._replace(posterior=min(own[text].posterior + posterior, 1))
            elif len(own) < most:
                own[text] = Path(self._words(line, steps[first:last]), cost, posterior)
        return [list(own.values()) for own in best]

    def texts(self, found: Paths) -> list[str | None]:
        """The text of each line's one path, or None."""
        steps = self._steps(found)
        result: list[str | None] = [None] * self._size
        for line, first, last, _, _ in found.paths.tolist():
            result[line] = self._text(line, steps[first:last])
        return result

    def _steps(self, found: Paths) -> list[Step]:
        entries, spellings = found.steps["entry"], self._spellings
        numbers = np.where(entries < 0, -1, self._entry_words[entries])
        texts = [spellings[number] if number >= 0 else "" for number in numbers.tolist()]
        return list(zip(texts, found.steps["start"].tolist(), found.steps["end"].tolist()))

    def _text(self, number: int, steps: list[Step]) -> str:
        return "".join([word.text for word in self._words(number, steps)])

    @abstractmethod
    def _words(self, number: int, steps: list[Step]) -> list[Word]:
        """The words of one path through line `number`."""


class TypedWriter(Writer):
    """For typed lines. Offsets point at what was typed, and what was not converted is copied from there."""

    def __init__(self, converter: Converter, lines: list[str], typed: Typed, traditional: bool) -> None:
        super().__init__(typed.graph, converter.words, converter.entry_words)
        self._lines, self._typed, self._context, self._traditional = lines, typed, Context(typed), traditional
        bounds = typed.graph.bounds
        self._has_context = self._context.count(bounds[:-1], bounds[1:]).tolist()

    @cached_property
    def _offsets(self) -> tuple[list[int], list[int]]:
        return self._typed.starts.tolist(), self._typed.ends.tolist()

    def _text(self, number: int, steps: list[Step]) -> str:
        """Most lines are converted whole, and need no `Word` for that."""
        texts = [text for text, _, _ in steps]
        if "" in texts or self._has_context[number] or self._traditional:
            return super()._text(number, steps)
        return "".join(texts)

    def _words(self, number: int, steps: list[Step]) -> list[Word]:
        """Neighbours that pass through become one word, with the white space between them."""
        if self._has_context[number]:
            steps = [piece for step in steps for piece in (step[0] and self._context.cut(*step)) or [step]]
        line, (starts, ends) = self._lines[number], self._offsets
        words, converted = list[Word](), list[bool]()
        for text, source, target in steps:
            if text:
                words.append(Word(text, "", starts[source], ends[target]))
            elif converted and not converted[-1]:
                words[-1] = Word(line[words[-1].start : ends[target]], "", words[-1].start, ends[target])
                continue
            else:
                words.append(Word(line[starts[source] : ends[target]], "", starts[source], ends[target]))
            converted.append(bool(text))
        return in_traditional(words, converted) if self._traditional else words


class CandidateWriter(Writer):
    """For a graph of candidates. Offsets are its positions. `kept` has the text of the spans that pass through."""

    def __init__(self, search: WordSearch, graph: Graph, kept: dict[tuple[int, int], str], traditional: bool) -> None:
        super().__init__(graph, search.words, search.entry_words)
        self._origins, self._kept, self._traditional = graph.bounds.tolist(), kept, traditional

    def _words(self, number: int, steps: list[Step]) -> list[Word]:
        origin = self._origins[number]
        words = [Word(text or self._kept[start, end], "", start - origin, end - origin) for text, start, end in steps]
        if self._traditional:
            words = in_traditional(words, [bool(text) for text, _, _ in steps])
        return [word for word in words if word.text]


def in_traditional(words: list[Word], chosen: list[bool]) -> list[Word]:
    """The chosen words in Traditional characters. OpenCC reads whole clauses, since its phrases may span our words."""
    text = to_traditional("".join(word.text for word in words))
    result, end = [], 0
    for word, is_chosen in zip(words, chosen):
        start, end = end, end + len(word.text)
        result.append(word._replace(text=text[start:end]) if is_chosen else word)
    return result
