"""Tones as they are typed. A digit after a syllable may be its tone or a number; the rest of the line tells which."""

import numpy as np

from multigram.fst.arrays import Array
from multigram.grammars.pinyin.guesses import first_keys, next_keys, together
from multigram.grammars.pinyin.keys import CLOSING, DIGIT, ZHUYIN_TONE, Keys, after, is_one_of, is_zhuyin
from multigram.grammars.pinyin.notations import SURE_TONES
from multigram.grammars.pinyin.syllables import TONES, TYPED_TONES, Syllables

UNMARKED = TYPED_TONES  # In place of a typed tone: Zhuyin's first, which is written by leaving the mark out.

# People mistake tones, and some change with the next syllable.
_WRONG_TONE_COST = 7.0
_NEUTRAL_COST = 5.0  # if either the typed or the right tone is neutral
_UNMARKED_COST = 3.0  # if the mark may only have been left out
_SANDHI_COST = 2.0
# Tone sandhi: a syllable (or any), the tone that is typed, those of the next syllable, and the dictionary's tone.
# pypinyin has 一 and 不 as they are said in some words and not in others, so their rules run both ways.
_SANDHI = (
    (None, 2, (3,), 3),
    ("yi", 2, (4, 5), 1),
    ("yi", 4, (1, 2, 3), 1),
    ("yi", 1, (4, 5), 2),
    ("yi", 1, (1, 2, 3), 4),
    ("bu", 2, (4,), 4),
    ("bu", 4, (4,), 2),
)
_LONGEST_SANDHI = 3  # third tones in a row that are said as second ones

# The log odds that a digit after a syllable is its tone, and what each piece of evidence adds to them.
_ODDS = 1.0
_TONED_SYLLABLE = 3.0  # for each other syllable of the line that has such a digit or a mark
_TONELESS_SYLLABLES = -3.5  # times log(1 + the others): whoever gives only some tones leaves any number out
_IN_TONELESS_LINE = -1.3  # on top, for each, if no other syllable has a tone: few people give just one
_ALL_TONED = 3.0  # on top, if every other syllable of the line has a tone
_SPACE_AFTER = 6.0  # Whoever types a space after a number would type one before it.
_LAST_IN_LINE = 2.5  # A number mostly has a measure word after it.
_LONGER_NUMBER = -6.0  # More digits follow, as in wo3you330ge4.
_UNITS, _OPERATORS = "%％‰℃℉°", ".:/~～+-*×÷="  # A digit before a unit is a number, and may well be before the others.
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
    in_decimal = after(is_one_of(keys.codes, _OPERATORS) & ~keys.spaced & in_number)
    is_measure = is_tone & after(is_one_of(keys.codes, _UNITS) & ~keys.spaced)
    is_tone &= ~is_measure
    plainest = plainest.compress(~(is_measure | (is_tone & in_decimal))[next_keys(plainest)])  # They tell nothing.
    has_tone = (plainest["tone"] > 0) | (is_tone & ~in_number & ~in_decimal)[next_keys(plainest)]
    toned, toneless = (_others_in_line(keys, plainest.compress(which)) for which in (has_tone, ~has_tone))
    odds = _ODDS + _TONED_SYLLABLE * toned + _TONELESS_SYLLABLES * np.log1p(toneless)
    odds += _IN_TONELESS_LINE * toneless * (toned == 0) + _ALL_TONED * ((toned > 0) & (toneless == 0))
    odds += _SPACE_AFTER * after(keys.spaced) + _LONGER_NUMBER * (in_number | in_decimal)
    odds += _LAST_IN_LINE * after(keys.kinds == CLOSING)
    odds[in_decimal] = np.minimum(odds[in_decimal], 0)
    odds[in_number] = np.minimum(odds[in_number], _CERTAIN / 2)
    odds[(keys.kinds == ZHUYIN_TONE) | is_one_of(keys.codes, SURE_TONES)] = np.inf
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


def sandhi_guesses(guesses: Array, syllables: Syllables) -> Array:
    """Further guesses, with the dictionary's tone, for syllables that were typed as they are said before the next."""
    toned, parts = guesses.compress(guesses["tone"] > 0), [guesses[:0]]
    for base, typed, following, meant in _SANDHI if len(toned) else ():
        own = toned.compress(toned["tone"] == typed)
        own = own.compress(own["base"] == syllables.numbers.get(base, -2)) if base else own
        starts = toned["start"][np.isin(toned["tone"], following)]
        for _ in range(0 if base else _LONGEST_SANDHI - 1):
            starts = np.append(starts, own["start"][np.isin(own["end"], starts)])
        own = own.compress(np.isin(own["end"], starts))
        own["tone"], own["cost"] = meant, own["cost"] + _SANDHI_COST
        parts.append(own)
    return together(*parts)
