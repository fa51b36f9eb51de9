"""A list of words as the machines that read them: its alphabet, its trie and the language's patterns."""

from functools import cache

import numpy as np

from multigram.fst.arrays import Array, cost_of, offsets, table
from multigram.fst.first_use import cached_property
from multigram.fst.lexicon import FINAL, FOLD, Lexicon
from multigram.grammars.alphabet import CAPITAL, DIGIT, JOINER, LATIN, SIGN, Alphabet
from multigram.grammars.languages.language import Language
from multigram.grammars.lexicon import build_trie, walk
from multigram.grammars.patterns import ATOMS, OTHER_LETTER, compile_patterns
from multigram.grammars.units import Reader

_CAPITAL_SHARE = 0.003  # of the units of known words, away from the start of a sentence
_TYPED_FORMS = "".join(map(chr, [*range(0x21, 0x7F), *range(0xFF01, 0xFF5F)]))
_compiled_patterns = cache(compile_patterns)


class Vocabulary:
    """Spellings that fold alike are one word, which is known by the state where it ends in the trie."""

    def __init__(self, language: Language, spellings: list[str], exact: bool = False) -> None:
        self.patterns = _compiled_patterns(language.patterns)
        characters = [chr(code) for code in self.patterns.arcs["label"].tolist()]
        typed = _TYPED_FORMS if exact else ""  # Patterns must know them, and an exact alphabet will not fold them.
        empty = Alphabet(language, exact=exact, variants=None if exact else language.variants())
        self.alphabet = empty.extended([*characters, *typed, *language.stops, *spellings])
        atoms = [i for i, name in enumerate(language.patterns) if name in ATOMS]
        self.reader = Reader(self.alphabet, self._pattern_arcs(characters), np.isin(self.patterns.names, atoms))
        self.labels, self.bounds = self.reader.spell(spellings)
        keys = self.alphabet.keys[self.labels]
        self.trie, self.words = build_trie(keys, self.bounds)  # words: [spellings]
        self.fits = np.append(self.patterns.names, -1)[walk(self.reader.arcs, keys, self.bounds)]  # a pattern, or -1

    @cached_property
    def titled(self) -> Array:
        """Whether every unit of each spelling has a capital, in a language that heeds them."""
        return self._made_of(self.alphabet.kinds == CAPITAL)

    @cached_property
    def marks(self) -> Array:
        """Whether each spelling has no letter and no digit."""
        return self._made_of((self.alphabet.kinds == SIGN) | self.joiners)

    @cached_property
    def joiners(self) -> Array:
        """Whether each label is the mark that stands between the parts of a name."""
        return np.arange(len(self.alphabet)) == self.alphabet.labels.get(JOINER, -1)

    @cached_property
    def sizes(self) -> Array:
        """The number of labels in each spelling."""
        return np.diff(self.bounds)

    def _made_of(self, chosen_labels: Array) -> Array:
        return np.diff(offsets(~chosen_labels[self.labels])[self.bounds]) == 0

    def _pattern_arcs(self, characters: list[str]) -> Array:
        """Each arc of the patterns, for every label that reads as its character."""
        alphabet, wanted = self.alphabet, set(characters)
        readers: dict[str, list[int]] = {OTHER_LETTER: [LATIN], "0": [DIGIT]}
        for symbol, label in alphabet.labels.items():
            folded = alphabet.language.fold(symbol) if alphabet.exact else symbol
            if folded in wanted or alphabet.kinds[label] == LATIN:
                readers.setdefault(folded if folded in wanted else OTHER_LETTER, []).append(label)
        arcs = np.repeat(self.patterns.arcs, np.array([len(readers[character]) for character in characters], int))
        arcs["label"] = [label for character in characters for label in readers[character]]
        return arcs

    def pattern_lexicon(self, reserved: int, patterns: Array, labels: Array, costs: Array) -> Lexicon:
        """The branch of patterns. After `reserved` entries for the OOV model come those of the sorted `patterns`."""
        names = self.patterns.names
        first, last = (reserved + np.searchsorted(patterns, names, side) for side in ("left", "right"))
        finals = table(FINAL, first=first, last=last, cost=self.patterns.costs)
        return Lexicon(self.reader.arcs, finals, np.zeros(min(len(self.reader.arcs), 1), np.int32), labels, costs)


def folds_of(alphabet: Alphabet) -> Array:
    """The table of units. A known word pays for each capital, which leaves runs of them to the OOV model."""
    keys = alphabet.keys
    shares = np.where(keys == np.arange(len(keys)), 1 - _CAPITAL_SHARE, _CAPITAL_SHARE)
    return table(FOLD, key=keys, row=np.arange(len(keys)), cost=cost_of(shares / np.bincount(keys, shares)[keys]))
