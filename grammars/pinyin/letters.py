"""Guessing at the runs of letters in typed lines.

Most runs are *regular*: whole syllables spell them, and they have no capital. Only the others are searched for
initials, typos and foreign words. The *plainest* guesses are those of the cheapest way through a line without G.
"""

from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array
from multigram.fst.first_use import cached_property
from multigram.grammars.pinyin.foreign import English, capitals
from multigram.grammars.pinyin.guesses import (
    KEPT,
    NO_GUESSES,
    count_in,
    covered,
    first_keys,
    guesses_over,
    key_arcs,
    next_keys,
    regrets_of,
    together,
    with_apostrophes,
)
from multigram.grammars.pinyin.keys import APOSTROPHE, CLOSING, LETTER, Keys, after, before, is_one_of
from multigram.grammars.pinyin.spellers import Spellers
from multigram.grammars.pinyin.syllables import INITIAL_COST, TONES
from multigram.grammars.pinyin.typos import SWAPPED_COST, arcs_with_swaps

# A syllable that starts with a vowel should follow an apostrophe: xi'an. Many leave it out, but not if they space all.
_JOINED_COST, _JOINED_COST_IF_SPACED = 1.0, 5.0
_VOWELS = "aeoㄚㄛㄜㄝㄞㄟㄠㄡㄢㄣㄤㄥㄦㄧㄨㄩ"
_NEXT_INITIAL_COST = 2.0  # Whoever types one initial is likely to type another.
_USUAL_INITIAL_COST, _ABBREVIATED_SHARE = 1.0, 0.6  # in a line where that share of the letters must be initials
_UNFINISHED_COST = 3.0  # of the last syllable of a line
_UNFINISHED_COST_IF_WHOLE = 7.0  # where its letters spell another, as pengyo's do
_LONGEST_SYLLABLE = 6  # keys
_SHOUTED_COST = 1.0  # in a syllable, of each capital that stands beside another
_SLOPPY_CAPITAL_COST = 3.0  # in an initial or a typo, of each capital
_CAPS_LOCK = 4  # So many capitals in a line with no small letter mean nothing.
_RAGGED_COST = 5.0  # of each end of a foreign word that leaves a broken syllable beside it
_SPLIT_RUN_COST = 5.0  # of each end of a foreign word inside a run, in a line that spaces its words
_SPACED_RUNS = 3  # A line does so if it has this many runs.
_LAST_RESORT_COST = 40.0  # of keeping a syllable as it is: more than G takes for its rarest character

# Pruning must do without G, so it takes look-ahead costs for it.
_SYLLABLE_COST, _CLAUSE_END_COST = 5.5, 4.0
_BEAM = 5.45  # Above two fuzzy confusions, and below a typo or a further syllable: those serve only where needed.
_FOREIGN_BEAM = 9.95  # Wider, since the costs of foreign words and of syllables are hard to compare.
_DOUBTED_TYPO_SHARE = 0.65  # of its cost, which brings any one typo but the rarest within the beam
_UNSPELT_COST = 100.0  # for each letter: more than any spelling
_TIE = 0.05

_SYLLABLE, _TYPO, _FOREIGN, _BRIDGE = range(4)  # The forms of guess, from the least far-fetched.


class Guessed(NamedTuple):
    """Guesses at letters, and the plainest of them."""

    likely: Array  # GUESS
    plainest: Array  # GUESS


class Letters:
    """The letters of a batch of lines. The first of the `spellers` is that of the Latin letters."""

    def __init__(self, keys: Keys, spellers: list[Spellers], fuzzy: bool, er: int) -> None:
        self._keys, self._spellers, self._fuzzy, self._er = keys, spellers, fuzzy, er
        self._in_run = keys.kinds == LETTER
        self._letters = self._in_run & (keys.codes != APOSTROPHE)
        self._opens_run = self._in_run & (keys.spaced | ~before(self._in_run))
        self._mid_run = self._letters & before(self._letters) & ~keys.spaced
        self._joined_vowel = self._mid_run & is_one_of(keys.codes, _VOWELS)

    def guesses(self, english: English, doubted: bool) -> tuple[Guessed, Array]:
        """The guesses at all runs, and a flag for each key of the irregular ones. In `doubted` lines, that is all."""
        guessed, irregular = (Guessed(NO_GUESSES, NO_GUESSES), self._in_run) if doubted else self._regular_runs()
        if irregular.any():
            guessed = Guessed(*map(together, guessed, self._irregular_runs(irregular, english, doubted)))
        return guessed, irregular

    def _regular_runs(self) -> tuple[Guessed, Array]:
        """The guesses at the regular runs, and a flag for each key of the other runs."""
        keys, whole = self._keys, self._whole
        first, last = keys.stretches(self._in_run)
        runs = guesses_over(first, last, KEPT, _UNSPELT_COST * (last - first))
        guesses = together(runs, whole, _bridges(self._in_run))
        run_regrets, regrets, _ = np.split(
            regrets_of(guesses, guesses["cost"], keys), [len(runs), len(runs) + len(whole)]
        )
        irregular = covered(runs.compress((run_regrets < _TIE) | (count_in(runs, keys.capital) > 0)), keys)
        regrets[irregular[first_keys(whole)]] = np.inf
        likely = whole.compress(regrets <= _BEAM)
        return Guessed(together(likely, self._completions(likely)), whole.compress(regrets < _TIE)), irregular

    def _irregular_runs(self, flags: Array, english: English, doubted: bool) -> Guessed:
        """The guesses at the flagged runs that are worth G's time. If they are `doubted`, a typo may be anywhere.

        Typos are also ranked without the foreign words, and initials without either. For G often finds one long word in
        a row of initials, which then costs far less than it seems to here.
        """
        keys, whole = self._keys, self._whole
        syllables = together(whole.compress(flags[first_keys(whole)]), self._abbreviations(flags))
        parts = syllables, self._typos(flags), self._foreign_words(flags, english), _bridges(flags)
        guesses, forms = together(*parts), np.repeat([_SYLLABLE, _TYPO, _FOREIGN, _BRIDGE], list(map(len, parts)))
        lookahead = self._lookahead_costs(guesses, forms, doubted)
        regrets = regrets_of(guesses, lookahead, keys)
        likely = (forms != _BRIDGE) & (regrets <= np.where(forms == _FOREIGN, _FOREIGN_BEAM, _BEAM))
        plainest = guesses.compress(likely & (regrets < _TIE))
        for furthest in (_TYPO, _SYLLABLE):
            shunned = _UNSPELT_COST * count_in(guesses, flags) * (forms > furthest)
            likely |= (forms <= furthest) & (regrets_of(guesses, lookahead + shunned, keys) <= _BEAM)
        last_resorts = plainest.copy() if doubted else NO_GUESSES.copy()
        last_resorts["base"], last_resorts["tone"], last_resorts["cost"] = KEPT, 0, _LAST_RESORT_COST
        return Guessed(together(guesses.compress(likely), last_resorts), plainest)

    def discourage_joining(self, syllables: Array, plainest: Array) -> None:
        """In a line that spaces all its syllables, make it dearer to read two in one run."""
        keys, first = self._keys, first_keys(plainest)
        runs = keys.count_by_line(self._opens_run)
        run_on = np.bincount(keys.lines[first[~self._opens_run[first]]], minlength=len(runs))
        dearer = self._joined_vowel & ((runs > 1) & (run_on == 0))[keys.lines]
        syllables["cost"] += (_JOINED_COST_IF_SPACED - _JOINED_COST) * dearer[first_keys(syllables)]

    def joins(self, plainest: Array) -> Array:
        """For each line, how many of these syllables start with a vowel in the middle of a run."""
        first = first_keys(plainest)
        return np.bincount(self._keys.lines[first[self._joined_vowel[first]]], minlength=len(self._keys.bounds) - 1)

    def whole_beside(self, guesses: Array) -> Array:
        """The whole syllables that touch some guesses, however unlikely they are without them: the la of kalaok."""
        whole = self._whole
        return whole.compress(np.isin(whole["end"], guesses["start"]) | np.isin(whole["start"], guesses["end"]))

    def is_final_r(self, guesses: Array) -> Array:
        """Which guesses read a lone r as er, as in wanr."""
        lone = guesses["end"] - guesses["start"] == 2
        return (guesses["base"] == self._er) & lone & (self._keys.codes[first_keys(guesses)] == ord("r"))

    # Whole syllables

    @cached_property
    def _whole(self) -> Array:
        """Every syllable that is spelt out."""
        keys, arcs = self._keys, key_arcs(self._keys, self._letters)
        found = together(*(spellers.whole.find(keys, arcs, self._fuzzy) for spellers in self._spellers))
        found = self._without_stray_r(found)
        if keys.capital.any():
            capital = self._telling_capitals
            shouted = capital & ((before(capital) & ~keys.spaced) | after(capital & ~keys.spaced))
            found["cost"] += _SHOUTED_COST * count_in(found, shouted)
        return self._placed(found)

    def _without_stray_r(self, whole: Array) -> Array:
        """A final r follows a syllable at once, or else it has a neutral tone of its own: na3 r5."""
        keys, final_r = self._keys, self.is_final_r(whole)
        ends_syllable = np.zeros(len(keys.codes), bool)
        ends_syllable[next_keys(whole)[~final_r]] = True
        follows_syllable = ends_syllable | before(ends_syllable & (keys.tones > 0))
        allowed = follows_syllable & (~keys.spaced | after((keys.tones == TONES) & ~keys.spaced))
        return whole.compress(~final_r | allowed[first_keys(whole)])

    def _placed(self, syllables: Array) -> Array:
        """The syllables with the apostrophes before them, or with the cost of lacking one."""
        syllables["cost"] += _JOINED_COST * self._joined_vowel[first_keys(syllables)]
        return with_apostrophes(syllables, self._keys)

    @cached_property
    def _telling_capitals(self) -> Array:
        """The capitals, except in lines that were typed with caps lock on."""
        keys = self._keys
        small = self._letters & ~keys.capital & (keys.codes <= ord("z"))
        locked = (keys.count_by_line(keys.capital) >= _CAPS_LOCK) & (keys.count_by_line(small) == 0)
        return keys.capital & ~locked[keys.lines]

    # Syllables that are not spelt out

    def _completions(self, whole: Array) -> Array:
        """What the last syllable of a line may become, although it is whole already."""
        last = whole.compress(self._keys.kinds[next_keys(whole)] == CLOSING)
        found = self._placed(self._unfinished(covered(last, self._keys), _UNFINISHED_COST_IF_WHOLE))
        opens_last = np.zeros(len(self._letters), bool)
        opens_last[first_keys(last)] = True
        return found.compress(opens_last[first_keys(found)])

    def _abbreviations(self, flags: Array) -> Array:
        keys = self._keys
        near_end = keys.bounds[keys.lines + 1] - np.arange(len(flags)) <= _LONGEST_SYLLABLE
        return self._sloppy(together(self._initials(flags), self._unfinished(flags & near_end, _UNFINISHED_COST)))

    def _initials(self, flags: Array) -> Array:
        """An initial is cheaper where others are typed. The sign of one is a *stray* letter, in no whole syllable."""
        keys, arcs = self._keys, key_arcs(self._keys, flags & self._letters)
        found = together(*(spellers.initials.find(keys, arcs) for spellers in self._spellers))
        stray = self._letters & ~covered(self._whole, keys)
        strays = keys.count_by_line(stray)
        abbreviated = (strays > 1) & (strays >= _ABBREVIATED_SHARE * keys.count_by_line(self._letters))
        costs = np.where(before(stray), _NEXT_INITIAL_COST, INITIAL_COST)
        found["cost"] = np.where(abbreviated[keys.lines], _USUAL_INITIAL_COST, costs)[first_keys(found)]
        return found

    def _unfinished(self, flags: Array, cost: float) -> Array:
        keys, arcs = self._keys, key_arcs(self._keys, flags & self._letters)
        found = together(*(spellers.unfinished.find(keys, arcs) for spellers in self._spellers))
        found["cost"] = cost
        return found.compress(keys.kinds[next_keys(found)] == CLOSING)

    def _typos(self, flags: Array) -> Array:
        """Syllables with a wrong letter, and those with one or both of two swapped letters."""
        keys, spellers, letters = self._keys, self._spellers[0], flags & self._letters
        if not spellers.mends_typos:
            return NO_GUESSES
        swapped = spellers.whole.find(keys, arcs_with_swaps(keys, letters))
        swapped = swapped.compress((swapped["cost"] >= SWAPPED_COST / 2) & (swapped["cost"] <= SWAPPED_COST))
        return self._sloppy(together(spellers.typos.find(keys, key_arcs(keys, letters)), swapped))

    def _sloppy(self, syllables: Array) -> Array:
        syllables["cost"] += _SLOPPY_CAPITAL_COST * count_in(syllables, self._telling_capitals)
        return self._placed(syllables)

    # Foreign words, and pruning

    def _foreign_words(self, flags: Array, english: English) -> Array:
        """Stretches that may stay as they are. What they leave on either side is likely to be whole syllables."""
        keys = self._keys
        words = together(capitals(keys), english.listed(keys, flags), english.unlisted(keys, flags))
        broken_before, broken_after = np.tile(self._mid_run & ~keys.capital, (2, 1))
        broken_before[next_keys(self._whole)] = broken_after[first_keys(self._whole)] = False
        splitting = _SPLIT_RUN_COST * (
            self._mid_run & (keys.count_by_line(self._opens_run) >= _SPACED_RUNS)[keys.lines]
        )
        words["cost"] += (splitting + _RAGGED_COST * broken_before)[first_keys(words)]
        words["cost"] += (splitting + _RAGGED_COST * broken_after)[next_keys(words)]
        return words

    def _lookahead_costs(self, guesses: Array, forms: Array, doubted: bool) -> Array:
        """Costs with a guess at G's. The initials zh, ch and sh cost as the two that each may also be, so both stay."""
        codes, costs = self._keys.codes, guesses["cost"].astype(float)
        if doubted:
            costs[forms == _TYPO] *= _DOUBTED_TYPO_SHARE
        opens_pair = is_one_of(codes, "zcs") & after(codes == ord("h"))
        is_pair = (forms == _SYLLABLE) & opens_pair[first_keys(guesses)] & (guesses["end"] - guesses["start"] == 4)
        costs += (_SYLLABLE_COST + _NEXT_INITIAL_COST) * is_pair
        return costs + np.array([_SYLLABLE_COST, _SYLLABLE_COST, _CLAUSE_END_COST, 0])[forms]


def _bridges(flags: Array) -> Array:
    """Free guesses over the keys that are not flagged, so that there is a way through all the keys."""
    changes = np.flatnonzero(np.diff(~flags, prepend=False, append=False))
    return guesses_over(changes[::2], changes[1::2], KEPT)
