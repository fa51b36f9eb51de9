"""A list of words as the machines that read them: its alphabet, its trie and the language's patterns."""

from functools import cache, cached_property

import numpy as np

from multigram.fst.arrays import Array, cost_of, offsets, table
from multigram.fst.lexicon import FINAL, FOLD, Lexicon
from multigram.grammars.alphabet import CAPITAL, LATIN, Alphabet
from multigram.grammars.language import Language
from multigram.grammars.lexicon import build_trie, walk
from multigram.grammars.patterns import ATOMS, OTHER_LETTER, compile_patterns
from multigram.grammars.units import Reader, with_twins

_CAPITAL_SHARE = 0.003  # of the units of known words, away from the start of a sentence
_compiled_patterns = cache(compile_patterns)


class Vocabulary:
    """Spellings that fold alike are one word, which is known by the state where it ends in the trie."""

    def __init__(self, language: Language, spellings: list[str], exact: bool = False) -> None:
        self.patterns = _compiled_patterns(() if exact else language.patterns)
        characters = [chr(code) for code in self.patterns.arcs["label"].tolist()]
        self.alphabet = Alphabet(language, exact=exact).extended([*characters, *language.stops, *spellings])
        atoms = [i for i, name in enumerate(language.patterns) if name in ATOMS]
        self.reader = Reader(self.alphabet, self._pattern_arcs(characters), np.isin(self.patterns.names, atoms))
        self.labels, self.bounds = self.reader.spell(spellings)
        keys = self.alphabet.keys[self.labels]
        self.trie, self.words = build_trie(keys, self.bounds)  # words: [spellings]
        self.fits = np.append(self.patterns.names, -1)[walk(self.reader.arcs, keys, self.bounds)]  # a pattern, or -1

    @cached_property
    def titled(self) -> Array:
        """Whether every unit of each spelling has a capital, in a language that heeds them."""
        return np.diff(offsets(self.alphabet.kinds[self.labels] != CAPITAL)[self.bounds]) == 0

    def _pattern_arcs(self, characters: list[str]) -> Array:
        alphabet, arcs = self.alphabet, self.patterns.arcs.copy()
        arcs["label"] = [LATIN if character == OTHER_LETTER else alphabet.labels[character] for character in characters]
        others = np.setdiff1d(np.flatnonzero(alphabet.kinds == LATIN), [LATIN, *arcs["label"]])
        return with_twins(arcs, LATIN, others)

    def pattern_lexicon(self, reserved: int, patterns: Array, labels: Array, costs: Array) -> Lexicon:
        """The branch of patterns. After `reserved` entries for the closure come those of the sorted `patterns`."""
        names = self.patterns.names
        first, last = (reserved + np.searchsorted(patterns, names, side) for side in ("left", "right"))
        finals = table(FINAL, first=first, last=last, cost=self.patterns.costs)
        return Lexicon(self.reader.arcs, finals, np.zeros(min(len(self.reader.arcs), 1), np.int32), labels, costs)

    def folds(self) -> Array:
        """The table of units. A known word pays for each capital, which leaves runs of them to the closure."""
        keys = self.alphabet.keys
        shares = np.where(keys == np.arange(len(keys)), 1 - _CAPITAL_SHARE, _CAPITAL_SHARE)
        return table(FOLD, key=keys, row=np.arange(len(keys)), cost=cost_of(shares / np.bincount(keys, shares)[keys]))
