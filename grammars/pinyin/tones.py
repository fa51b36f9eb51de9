"""Tones as they are typed. A digit after a syllable may be its tone or a number; the rest of the line tells which."""

import numpy as np

from multigram.fst.arrays import Array
from multigram.grammars.pinyin.guesses import first_keys, next_keys, together
from multigram.grammars.pinyin.keys import CLOSING, DIGIT, ZHUYIN_TONE, Keys, after, is_one_of, is_zhuyin
from multigram.grammars.pinyin.syllables import TONES, TYPED_TONES

UNMARKED = TYPED_TONES  # In place of a typed tone: Zhuyin's first, which is written by leaving the mark out.

# People mistake tones, and some change with the next syllable.
_WRONG_TONE_COST = 9.0
_NEUTRAL_COST = 5.0  # if either the typed or the right tone is neutral
_UNMARKED_COST = 3.0  # if the mark may only have been left out

# The log odds that a digit after a syllable is its tone, and what each piece of evidence adds to them.
_ODDS = 1.0
_TONED_SYLLABLE = 3.0  # for each other syllable of the line that has such a digit or a mark
_TONELESS_SYLLABLES = -3.5  # times log(1 + the others): whoever gives only some tones leaves any number out
_IN_TONELESS_LINE = -1.3  # on top, for each, if no other syllable has a tone: few people give just one
_SPACE_AFTER = 6.0  # Whoever types a space after a number would type one before it.
_LAST_IN_LINE = 2.5  # A number mostly has a measure word after it.
_LONGER_NUMBER = -6.0  # More digits follow, as in wo3you330ge4.
_CERTAIN = 12.0  # Beyond these odds, either way, the other reading is dropped.


def _tone_costs() -> Array:
    """[typed tone, meant tone - 1]. Where none is typed, all are free."""
    costs = np.full((UNMARKED + 1, TONES), _WRONG_TONE_COST, np.float32)
    costs[:, TONES - 1] = costs[TONES] = _NEUTRAL_COST
    costs[UNMARKED] = _UNMARKED_COST
    costs[0] = costs[UNMARKED, 0] = costs[np.arange(1, TYPED_TONES), np.arange(TONES)] = 0
    return costs


TONE_COSTS = _tone_costs()


def tone_odds(keys: Keys, plainest: Array) -> Array:
    """For each key, the log odds that it is the tone of a syllable before it. `plainest` has each syllable once."""
    is_tone = (keys.tones > 0) & ~keys.spaced
    if not is_tone.any():
        return np.full(len(is_tone), -np.inf)
    in_number = after((keys.kinds == DIGIT) & ~keys.spaced)
    in_decimal = after(is_one_of(keys.codes, ".:") & ~keys.spaced & in_number)
    has_tone = (plainest["tone"] > 0) | (is_tone & ~in_number & ~in_decimal)[next_keys(plainest)]
    toned, toneless = (_others_in_line(keys, plainest.compress(which)) for which in (has_tone, ~has_tone))
    odds = _ODDS + _TONED_SYLLABLE * toned + _TONELESS_SYLLABLES * np.log1p(toneless)
    odds += _IN_TONELESS_LINE * toneless * (toned == 0)
    odds += _SPACE_AFTER * after(keys.spaced) + _LONGER_NUMBER * (in_number | in_decimal)
    odds += _LAST_IN_LINE * after(keys.kinds == CLOSING)
    odds[in_decimal] = np.minimum(odds[in_decimal], 0)
    odds[in_number] = np.minimum(odds[in_number], _CERTAIN / 2)
    odds[keys.kinds == ZHUYIN_TONE] = np.inf
    return np.where(is_tone, odds, -np.inf)


def _others_in_line(keys: Keys, syllables: Array) -> Array:
    """For each key, how many of the syllables its line has, not counting one that ends just before it."""
    of_line = np.bincount(keys.lines[first_keys(syllables)], minlength=len(keys.bounds) - 1)
    return np.maximum(of_line[keys.lines] - np.bincount(next_keys(syllables), minlength=len(keys.lines)), 0)


def number_costs(odds: Array) -> Array:
    """What it costs to read a digit as a number, at these odds of its being a tone."""
    return np.clip(odds, 0, _CERTAIN)


def with_tones(syllables: Array, keys: Keys, odds: Array, final_r: Array) -> Array:
    """The guesses at syllables, where each that a tone may follow also takes it in, at the cost that the odds set.

    `final_r` flags those that are the r of wanr2. That tone belongs to wan, and is dropped.
    """
    own_odds = np.where(syllables["tone"] > 0, -np.inf, odds[next_keys(syllables)])
    takes, leaves = own_odds > -_CERTAIN, own_odds < _CERTAIN
    toned, toneless = syllables.compress(takes), syllables.compress(leaves)
    toned["tone"] = np.where(final_r[takes], 0, keys.tones[next_keys(toned)])
    toned["end"] += 2
    toned["cost"] += np.maximum(-own_odds[takes], 0)
    toneless["cost"] += number_costs(own_odds[leaves])
    if len(marked_lines := keys.lines[keys.kinds == ZHUYIN_TONE]):
        first = first_keys(toneless)
        toneless["tone"][is_zhuyin(keys.codes[first]) & np.isin(keys.lines[first], marked_lines)] = UNMARKED
    return together(toneless, toned)
