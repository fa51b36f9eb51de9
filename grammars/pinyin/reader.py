"""I ∘ the first half of H: typed lines as graphs of syllables, with what is not pinyin passing through.

`PinyinReader.read` lists the steps. They gather *guesses* (guesses.py) at what the *keys* (keys.py)
stand for, each at a cost, and G chooses among them.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from multigram.errors import require
from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, ranges, table, within
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import Graph
from multigram.fst.lexicon import Lexicon
from multigram.grammars.pinyin.foreign import NO_ENGLISH, English
from multigram.grammars.pinyin.guesses import (
    KEPT,
    NO_GUESSES,
    Speller,
    covered,
    first_keys,
    guesses_over,
    key_arcs,
    next_keys,
    together,
    with_apostrophes,
)
from multigram.grammars.pinyin.keys import (
    CHARACTER,
    CLOSING,
    DIGIT,
    LETTER,
    Keys,
    after,
    before,
    is_one_of,
    is_zhuyin,
    read_keys,
)
from multigram.grammars.pinyin.letters import Letters
from multigram.grammars.pinyin.notations import SURE_TONES
from multigram.grammars.pinyin.schemes import PINYIN, ZHUYIN, Scheme
from multigram.grammars.pinyin.spellers import Spellers
from multigram.grammars.pinyin.syllables import TONES, TYPED_TONES, Syllables, labels_of
from multigram.grammars.pinyin.tones import TONE_COSTS, number_costs, sandhi_guesses, tone_odds, with_tones

_CONTEXT = 6  # So many typed characters on either side of pinyin hold the two words that a trigram sees.


class Typed(NamedTuple):
    """Lines as a graph. A step from position p to q covers `line[starts[p]:ends[q]]`."""

    graph: Graph
    starts: Array  # [positions]
    ends: Array  # [positions]
    opens_syllable: Array  # bool [positions]: whether a syllable of the plainest spelling starts there
    opens_passage: Array  # bool [positions]: whether something that it passes through starts there, or the line ends
    context: Array  # ARC: the characters and digits beside pinyin, labelled with their code points
    trusted: Array  # bool [lines]: whether a typo could hide in it, since whole syllables of full pinyin spell it all
    joins: Array  # [lines]: how many syllables of the plainest spelling lack their apostrophe


class PinyinReader:
    """Reads lines with a speller from `grammars.pinyin.spelling`.

    `literals` are strings of Latin letters and digits that words hold, such as the u of U盘. Wherever one is typed,
    each of its keys may stand for itself.
    """

    def __init__(self, syllables: Syllables, speller: Lexicon, literals: Iterable[str] = ()) -> None:
        require(len(speller.costs) == 2, "the speller has the wrong layers")
        require(within(speller.labels, 1, 1 + len(syllables.bases) * TYPED_TONES), "the speller has unknown syllables")
        require("er" in syllables.numbers, "the speller lacks syllables")
        self.syllables, self.speller, self.literals = syllables, speller, sorted(set(literals))
        self._spellers: dict[Scheme, Spellers] = {}

    def read(
        self,
        lines: list[str],
        fuzzy: bool = False,
        scheme: Scheme = PINYIN,
        english: English = NO_ENGLISH,
        doubted: bool = False,
    ) -> Typed:
        """Every plausible reading stays in the graph, at its cost. In `doubted` lines any syllable may hold a typo."""
        keys = read_keys(lines, scheme.punctuation, self.syllables.numbers if scheme is PINYIN else ())
        zhuyin = is_zhuyin(keys.codes)
        schemes = [scheme, ZHUYIN] if zhuyin.any() else [scheme]
        letters = Letters(keys, list(map(self._spellers_of, schemes)), fuzzy, self.syllables.numbers["er"])

        # Letters: syllables, and stretches that may be foreign
        guessed, irregular = letters.guesses(english, doubted)
        syllables, foreign = _syllables_and_kept(guessed.likely)
        plain_syllables, plain_foreign = _syllables_and_kept(_once_each(guessed.plainest))
        if len(literals := self._literal_keys(keys)):
            syllables = together(syllables, letters.whole_beside(literals))
        letters.discourage_joining(syllables, plain_syllables)

        # Digits: tones or numbers
        odds = tone_odds(keys, plain_syllables)
        syllables = with_tones(syllables, keys, odds, letters.is_final_r(syllables))
        syllables = together(syllables, sandhi_guesses(syllables, self.syllables))
        # Syllables spell doubted lines, so the 4 of he4 is no likelier a number if he is English.
        is_tone = doubted | is_one_of(keys.codes, SURE_TONES)
        foreign["cost"] += number_costs(np.where(is_tone, odds, 0)[next_keys(foreign)])

        # All else: context for G, or only passing through
        context = _context(keys, syllables)
        passages = _passages(keys, syllables, context)
        plain_passages = together(plain_foreign, passages.compress(odds[first_keys(passages)] <= 0))

        guesses = together(syllables, foreign, passages, literals)
        positions = _Positions(guesses, keys)
        return Typed(
            positions.graph(guesses),
            *positions.offsets(),
            opens_syllable=positions.opening(plain_syllables),
            opens_passage=positions.opening(plain_passages),
            context=positions.key_arcs(context),
            trusted=(keys.count_by_line(irregular | zhuyin) == 0) & (scheme is PINYIN),
            joins=letters.joins(plain_syllables),
        )

    def _spellers_of(self, scheme: Scheme) -> Spellers:
        if scheme not in self._spellers:
            self._spellers[scheme] = Spellers(scheme, self.syllables, self.speller)
        return self._spellers[scheme]

    @cached_property
    def _literal_speller(self) -> Speller:
        return Speller.of_table(self.literals, 0, 0.0)

    def _literal_keys(self, keys: Keys) -> Array:
        if not self.literals:
            return NO_GUESSES
        found = self._literal_speller.find(keys, key_arcs(keys, (keys.kinds == LETTER) | (keys.kinds == DIGIT)))
        chosen = np.flatnonzero(covered(found, keys))
        bases = np.array([self.syllables.literal_base(chr(code)) for code in keys.codes[chosen].tolist()], int)
        return with_apostrophes(guesses_over(chosen, chosen + 1, bases), keys)


def _syllables_and_kept(guesses: Array) -> tuple[Array, Array]:
    kept = guesses["base"] == KEPT
    return guesses.compress(~kept), guesses.compress(kept)


def _once_each(guesses: Array) -> Array:
    """One guess for each start."""
    return guesses.take(np.unique(guesses["start"], return_index=True)[1])


def _context(keys: Keys, syllables: Array) -> Array:
    """Flags the keys that G should read beside the syllables: the nearest characters, and a number's last digit."""
    follows_syllable, opens_syllable = np.zeros((2, len(keys.codes)), bool)
    follows_syllable[next_keys(syllables)] = opens_syllable[first_keys(syllables)] = True
    flags = (keys.kinds == DIGIT) & after(opens_syllable) & (follows_syllable | ~covered(syllables, keys))
    if (characters := keys.kinds == CHARACTER).any():
        first, last = keys.stretches(characters)
        heads, tails = follows_syllable[first], opens_syllable[last]
        flags[ranges(first[heads], np.minimum(first + _CONTEXT, last)[heads])[0]] = True
        flags[ranges(np.maximum(last - _CONTEXT, first)[tails], last[tails])[0]] = True
    return flags


def _passages(keys: Keys, syllables: Array, context: Array) -> Array:
    """Guesses that keep what is not a letter. Each key of the context has its own, and so has the close of a line."""
    outside, alone = keys.kinds != LETTER, context | (keys.kinds == CLOSING)
    opens = (outside != before(outside)) | alone | before(alone)
    cuts = np.append(np.flatnonzero(opens), len(opens))
    opens[next_keys(syllables)] = True  # What is left after a tone.
    first = np.flatnonzero(opens & outside)
    return guesses_over(first, cuts[np.searchsorted(cuts, first, "right")], KEPT)


class _Positions:
    """The positions of the graph: those places at which a guess starts or ends."""

    def __init__(self, guesses: Array, keys: Keys) -> None:
        used = np.zeros(2 * len(keys.codes) + 1, bool)
        used[guesses["start"]] = used[guesses["end"]] = True
        self._keys, self._places, self._of_place = keys, np.flatnonzero(used), np.cumsum(used, dtype=np.int32) - 1

    def graph(self, guesses: Array) -> Graph:
        """An arc for every tone of each syllable, and one that reads END for each guess that keeps its keys."""
        guesses, costs = _cheapest_of_each(guesses)
        kept = guesses["base"][:, None] == KEPT
        arcs = table(
            ARC,
            source=self._of_place[guesses["start"], None],
            label=np.where(kept, END, labels_of(guesses["base"])),
            target=self._of_place[guesses["end"], None],
            cost=costs,
        )
        arcs = arcs.ravel().compress((~kept | (np.arange(TONES) == 0)).ravel())
        bounds = self._of_place[2 * self._keys.bounds].astype(np.int64)
        return Graph(arcs, bounds, np.zeros(len(self._places), np.int32))

    def offsets(self) -> tuple[Array, Array]:
        """For each position, where in its line the key after it starts, and where the key before it ends."""
        following = self._places >> 1
        return np.append(self._keys.starts, 0)[following], np.append(0, self._keys.ends)[following]

    def opening(self, guesses: Array) -> Array:
        """Flags the positions at which these guesses start."""
        flags = np.zeros(len(self._places), bool)
        flags[self._of_place[guesses["start"]]] = True
        return flags

    def key_arcs(self, flags: Array) -> Array:
        """An arc for each flagged key."""
        arcs = key_arcs(self._keys, flags)
        arcs["source"], arcs["target"] = self._of_place[arcs["source"]], self._of_place[arcs["target"]]
        return arcs


def _cheapest_of_each(guesses: Array) -> tuple[Array, Array]:
    """One guess for each end, start and syllable, in that order, and the least cost of each of its tones."""
    spans = guesses["end"].astype(np.int64) << 24 | guesses["start"]
    names = spans << 15 | (guesses["base"] - KEPT)
    order = np.argsort(names, kind="stable")
    guesses, firsts = guesses.take(order), np.flatnonzero(np.diff(names[order], prepend=-1))
    return guesses.take(firsts), np.minimum.reduceat(guesses["cost"][:, None] + TONE_COSTS[guesses["tone"]], firsts)
