"""The spellers of a scheme: for whole syllables, and for the ways in which people fall short of typing them."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from multigram.fst.first_use import cached_property
from multigram.fst.lexicon import Lexicon
from multigram.grammars.pinyin.guesses import Speller
from multigram.grammars.pinyin.schemes import FUZZY_COST, PINYIN, Scheme, confusions
from multigram.grammars.pinyin.syllables import Syllables
from multigram.grammars.pinyin.typos import typos_of


class Spellers:
    """Each is built when it is first needed. `stored` is a converter's own, from `grammars.pinyin.spelling`."""

    def __init__(self, scheme: Scheme, syllables: Syllables, stored: Lexicon) -> None:
        self._scheme, self._bases, self._stored = scheme, syllables.bases, stored
        self.mends_typos = scheme is PINYIN  # In double pinyin nearly any typo spells another syllable.

    @cached_property
    def whole(self) -> Speller:
        """Syllables that are spelt out."""
        if self._scheme is PINYIN:
            costs = self._stored.costs  # Whatever costs more than two confusions is an initial.
            return Speller(replace(self._stored, costs=np.where(costs > 2 * FUZZY_COST, np.float32(np.inf), costs)))
        rows = [
            (spelling, number, cost)
            for number, base in enumerate(self._bases)
            for said, cost in confusions(base).items()
            for spelling in self._scheme.spellings(said)
        ]
        spellings, bases, fuzzy_costs = zip(*rows)
        return Speller.of_table(spellings, bases, np.stack([np.where(fuzzy_costs, np.inf, 0), fuzzy_costs]))

    @cached_property
    def initials(self) -> Speller:
        """Initials alone, at no cost."""
        return self._speller(lambda base: ((keys, 0) for keys in sorted(self._scheme.abbreviations(base))))

    @cached_property
    def unfinished(self) -> Speller:
        """The first keys of a syllable, at no cost."""

        def beginnings(base: str) -> Iterable[tuple[str, float]]:
            return {keys[:size]: 0 for keys in self._scheme.spellings(base) for size in range(1, len(keys))}.items()

        return self._speller(beginnings)

    @cached_property
    def typos(self) -> Speller:
        """Syllables of full pinyin with one typo."""
        return self._speller(lambda base: typos_of(base).items())

    def _speller(self, spell: Callable[[str], Iterable[tuple[str, float]]]) -> Speller:
        rows = [(keys, number, cost) for number, base in enumerate(self._bases) for keys, cost in spell(base)]
        return Speller.of_table(*zip(*rows))
