"""Letters that are not pinyin: capitals, English words, and whatever else cannot be read. They are kept as typed.

G pays for what is converted. It sees only that a kept stretch ends a clause, so a cost here is the whole stretch's.
The costs were chosen on technical articles, against pinyin with typos and initials, which lower ones would keep too.
"""

import unicodedata
from collections.abc import Callable, Mapping

import numpy as np

from multigram.fst.arrays import Array, code_points, cost_of, offsets, ranges
from multigram.fst.first_use import cached_property
from multigram.grammars.pinyin.guesses import KEPT, Speller, count_in, first_keys, guesses_over, key_arcs, next_keys
from multigram.grammars.pinyin.keys import LETTER, Keys, after, before, is_accent, is_zhuyin

_ACRONYM_COST, _CAPITAL_COST = 1.0, 1.5  # of a row of capitals, and of each
_LONE_CAPITAL_COST = 4.0
_ENGLISH_COST = 0.5  # of turning to English, on top of the word's own
_UNLISTED_COST = 4.0  # of a word that the list lacks, on top of its letters'
_UNMARKED_COST = 1.25  # of each end of a stretch that neither white space nor a capital marks
_NAME_GAIN = 3.0  # A word that opens with a capital and goes on in small letters is often a name that no list has.
_ZHUYIN_COST = 12.0  # of each letter of Zhuyin, which is no foreign word and stays only if it has no reading
_LONGEST_UNLISTED = 16  # letters, unless it is a whole run
_LAST_LATIN = "\u024f"  # A list of English has some words in other scripts too.
_EDGE, _ACCENTED, _SYMBOLS = 0, 27, 28  # The letter model knows a word's edge, a to z, and any other letter.


class English:
    """Words with their shares of running text, and a bigram over their letters for the words that are not listed."""

    def __init__(self, load: Callable[[], Mapping[str, float]]) -> None:
        self._load = load

    @cached_property
    def _shares(self) -> dict[str, float]:
        """Without lone letters, which are far more often initials."""
        return {
            word if word.isascii() else unicodedata.normalize("NFD", word): share
            for word, share in self._load().items()
            if len(word) > 1 and word[0] <= _LAST_LATIN
        }

    @cached_property
    def _speller(self) -> Speller:
        return Speller.of_table(list(self._shares), 0, _ENGLISH_COST + cost_of(list(self._shares.values())))

    @cached_property
    def _letter_costs(self) -> Array:
        """[letter, next letter]"""
        letters = _symbols(code_points(" ".join(["", *filter(str.isalpha, self._shares), ""])))
        counts = np.bincount(letters[:-1] * _SYMBOLS + letters[1:], minlength=_SYMBOLS**2).reshape(_SYMBOLS, -1) + 1
        return cost_of(counts / counts.sum(axis=1, keepdims=True))

    def listed(self, keys: Keys, flags: Array) -> Array:
        """Guesses that keep a word of the list, among the flagged letters."""
        guesses = self._speller.find(keys, key_arcs(keys, flags))
        guesses["base"] = KEPT
        return _with_ends_priced(guesses, keys)

    def unlisted(self, keys: Keys, flags: Array) -> Array:
        """Guesses that keep any stretch of the flagged runs, at a cost that is lower the more it looks like English."""
        run_first, run_last = keys.stretches(flags)
        letters, runs = ranges(run_first, run_last)
        last, owners = ranges(letters + 1, np.minimum(letters + _LONGEST_UNLISTED, run_last[runs]) + 1)
        first, last = np.concatenate([letters[owners], run_first]), np.concatenate([last, run_last])
        symbols, costs = _symbols(keys.codes), self._letter_costs
        so_far = offsets(np.rint(costs[symbols, after(symbols)] * 1024)) / 1024  # Exact, whatever lines come before.
        spelling = costs[_EDGE, symbols[first]] + so_far[last - 1] - so_far[first] + costs[symbols[last - 1], _EDGE]
        is_name = keys.capital[first] & ~keys.capital[last - 1]
        guesses = guesses_over(first, last, KEPT, _UNLISTED_COST + spelling - _NAME_GAIN * is_name)
        guesses["cost"] += _ZHUYIN_COST * count_in(guesses, is_zhuyin(keys.codes))
        return _with_ends_priced(guesses, keys)


NO_ENGLISH = English(dict)


def capitals(keys: Keys) -> Array:
    """Guesses that keep each row of capitals. Its last may instead begin a syllable, as in KTVChangge."""
    first, last = keys.stretches(keys.capital)
    may_lend = (last - first > 1) & (keys.kinds[last] == LETTER) & ~keys.spaced[last]
    first, last = np.concatenate([first, first[may_lend]]), np.concatenate([last, last[may_lend] - 1])
    costs = np.where(last - first > 1, _ACRONYM_COST + _CAPITAL_COST * (last - first), _LONE_CAPITAL_COST)
    rows = guesses_over(first, last, KEPT, costs)
    return rows.compress(count_in(rows, is_accent(keys.codes)) == 0)  # No acronym has an accent, and pinyin may.


def _symbols(codes: Array) -> Array:
    plain = (codes >= ord("a")) & (codes <= ord("z"))
    return np.where(plain, codes - ord("a") + 1, np.where(codes == ord(" "), _EDGE, _ACCENTED))


def _with_ends_priced(guesses: Array, keys: Keys) -> Array:
    """People tend to mark where a foreign word begins and ends. None begins or ends between a letter and its accent."""
    letter = keys.kinds == LETTER
    inside = letter & before(letter) & ~keys.spaced
    costs = np.where(inside & is_accent(keys.codes), np.inf, _UNMARKED_COST * (inside & ~keys.capital))
    guesses["cost"] += costs[first_keys(guesses)] + costs[next_keys(guesses)]
    return guesses.compress(guesses["cost"] < np.inf)
