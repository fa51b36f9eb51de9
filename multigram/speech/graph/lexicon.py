"""How the words of a model are spelt in a recogniser's tokens, and L."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, joined, offsets
from multigram.fst.first_use import cached_property
from multigram.grammars.pinyin.readings import pronouncer
from multigram.grammars.pinyin.syllables import TONES
from multigram.grammars.speech.tokens import Spelling, Tokens
from multigram.grammars.speech.topology import Machine, transitions
from multigram.io.lines import read_lines, unjoined
from multigram.io.streams import Source, name_of
from multigram.lm.ngram.words import unescaped

Spellings = dict[Spelling, float]  # each with its cost

_LOG = logging.getLogger("multigram")


class Speller:
    """Spells words by a given lexicon, or else by their pinyin or their characters, as the tokens require."""

    def __init__(self, tokens: Tokens, given: Mapping[str, Spellings]) -> None:
        self._tokens, self._given = tokens, given

    def __call__(self, word: str) -> Spellings:
        """The spellings of a word of an n-gram model, which may be none."""
        tokens, word = self._tokens, unescaped(word)
        if word in self._given:
            return self._given[word]
        if tokens.numbers.get(word) in tokens.markers:
            return {(tokens.numbers[word],): 0.0}
        if tokens.is_pinyin:
            return self._by_pinyin(word)
        is_marker = word[:1] + word[-1:] in ("<>", "[]")
        return {spelling: 0.0} if not is_marker and (spelling := tokens.spell_units(word)) else {}

    @cached_property
    def _syllables(self) -> dict[int, Spelling | None]:
        syllables = pronouncer().syllables
        toned = ((base, tone) for base in syllables.bases for tone in range(1, TONES + 1))
        return {syllables.label(*syllable): self._tokens.spell_syllable(*syllable) for syllable in toned}

    def _by_pinyin(self, word: str) -> Spellings:
        """The costs are those of the converter."""
        spellings: Spellings = {}
        for reading, cost in pronouncer().costs(word, {}).items() if pronouncer().can_read(word) else ():
            if all(parts := [self._syllables[label] or () for label in reading]):
                spelling = sum(parts, ())
                spellings[spelling] = min(cost, spellings.get(spelling, math.inf))
        return spellings


def read_lexicon(source: Source, tokens: Tokens, encoding: str | None = None) -> dict[str, Spellings]:
    """Kaldi's lexicon.txt, a word and its tokens on each line, or lexiconp.txt, with a probability between them.

    Lines with a token that the recogniser lacks are left out, with a warning.

    Raises:
        DataError: A line has no tokens or a probability outside (0, 1], or no line can be used.
    """
    rows = [(at, row) for at, line in read_lines(source, encoding) for part in unjoined(line) if (row := part.split())]
    weighted = all(len(row) > 2 and row[1].replace(".", "", 1)[:1].isdigit() for _, row in rows)
    weighted = weighted and any(row[1] not in tokens.numbers for _, row in rows)
    lexicon, faults = dict[str, Spellings](), []
    for number, (word, *names) in rows:
        place = f"{name_of(source)}:{number}"
        cost = _cost(names.pop(0), place) if weighted else 0.0
        if not names:
            raise DataError(f"{place}: a line of the lexicon needs a word and then its tokens, parted by spaces")
        if lacking := [name for name in names if tokens.numbers.get(name, tokens.blank) == tokens.blank]:
            faults.append(f"{place}: {lacking[0]} is not among the tokens")
        else:
            lexicon.setdefault(word, {})[tuple(tokens.numbers[name] for name in names)] = cost
    if not lexicon:
        raise DataError(f"{faults[0]}, and no line is better" if faults else f"{name_of(source)}: it has no words")
    if faults:
        _LOG.warning("%s; %d such lines are left out", faults[0], len(faults))
    return lexicon


def _cost(probability: str, place: str) -> float:
    try:
        if 0 < float(probability) <= 1:
            return -math.log(float(probability))
    except ValueError:
        pass
    raise DataError(f"{place}: {probability} is not a probability above 0 and up to 1")


class Entry(NamedTuple):
    """One spelling of a word."""

    spelling: Spelling
    word: int  # its label
    cost: float


class Lexicon:
    """The entries of all words, sorted by their spellings, and the same as columns. Words have labels from 1."""

    def __init__(self, spellings: Mapping[str, Spellings], tokens: Tokens) -> None:
        self.words, self.tokens = list(spellings), tokens
        self.entries = sorted(
            Entry(spelling, label, cost)
            for label, own in enumerate(spellings.values(), 1)
            for spelling, cost in own.items()
        )
        spelt, labels, costs = zip(*self.entries)
        self.inputs, self.bounds = _as_labels(spelt)
        self.labels, self.costs = np.array(labels, np.int32), np.array(costs, np.float32)

    @property
    def backoff_labels(self) -> tuple[int, int]:
        """Those of `#0` among the tokens, where `#1`, `#2`… follow it, and among the words."""
        return len(self.tokens) + 1, len(self.words) + 1

    @cached_property
    def disambiguation(self) -> list[int]:
        """For each entry whose spelling is another's, or opens another's, the n of its `#n`. For the others, 0."""
        seen, marks = Counter[Spelling](), []
        for (spelling, _, _), following in zip(self.entries, [*self.entries[1:], Entry((), 0, 0)]):
            seen[spelling] += spelling in seen or following.spelling[: len(spelling)] == spelling
            marks.append(seen[spelling])
        return marks

    def lines(self) -> Iterator[str]:
        """Those of lexicon.txt. A word's likeliest spelling is its first."""
        for spelling, word, _ in sorted(self.entries, key=lambda entry: entry[1:]):
            yield f"{self.words[word - 1]} {' '.join(self.tokens.names[number] for number in spelling)}\n"

    def machine(self) -> Machine:
        """L as Kaldi makes it: a loop through state 0 for each entry, with its word and cost on the first arc."""
        marked = zip(self.entries, self.disambiguation)
        inputs, bounds = _as_labels([entry.spelling + (len(self.tokens) + n,) * (n > 0) for entry, n in marked])
        is_last = np.zeros(len(inputs), bool)
        is_last[bounds[1:] - 1] = True
        targets = np.where(is_last, 0, np.cumsum(~is_last))
        arcs = transitions(source=np.roll(targets, 1), input=inputs, target=targets)
        arcs["output"][bounds[:-1]], arcs["cost"][bounds[:-1]] = self.labels, self.costs
        loops = [transitions(input=self.backoff_labels[0], output=self.backoff_labels[1])]
        if self.tokens.separator is not None:
            loops.append(transitions(input=self.tokens.separator + 1))
        return Machine(joined([arcs, *loops]), np.where(np.arange(targets.max() + 1), np.inf, 0), 0)


def _as_labels(spellings: Sequence[Spelling]) -> tuple[Array, Array]:
    """The labels of all, end to end, and the bounds of each."""
    return np.fromiter(chain.from_iterable(spellings), np.int32) + 1, offsets(list(map(len, spellings)))
