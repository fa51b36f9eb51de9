"""The OOV model: for each open class, how long a new word is and how it is spelt.

P(word | class) = P(length | class) ∏ P(unit | place, class), where a unit's place is alone, first, middle or last.
A unit is drawn in two steps, its kind and then itself, so that what is learnt about some signs or digits holds for all.
Each open class is a *column* of the OOV model. Tables of counts have one more column, for the words of all other
classes.
"""

from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, cost_of, ranges, sum_by
from multigram.fst.lattice import CUT
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S, WIDTH, OovModel

_PLACES = 4
INSIDE = np.array([BMES_B, BMES_M, BMES_E])  # the places in a word of several units
_DECAY = 0.5  # Before any evidence, and past the longest length, each length is this much less likely than the last.
# The probability of a sign inside a word. It is not zero, since a word that the user has cut must have a path, but the
# search never chooses it.
_SIGN_IN_WORD = 1e-20
_IMPOSSIBLE = 50.0  # The cost of a space, which only a listed word can hold.
_NOVELTY = 1.5  # Witten-Bell's weight of the prior, for each distinct unit seen.
_KIND_STRENGTH = 0.03  # Weak, since a class seldom mixes kinds that it has not been seen to mix.
_FLOOR = 0.3  # The count that every unit starts with; a capitalised unit also gets this part of its plain form's.
# A unit that mostly stands alone, such as 和, is less likely in a new word than the old words that hold it suggest. Its
# probability there is scaled by this power of the share of its occurrences that are inside words.
_BOUND_POWER = 0.75
# Grammars read Latin words and numbers, and today's text has far more of them than an old corpus. A new word may open
# with one (U盘, 13号线), but what goes on in Latin letters or ends in a digit is mostly several words (图2, Mg和G).
_LATE_FOREIGN = 0.003  # scales the probability of such a unit
_LIKING_POWER = 0.5  # how far a unit's prior leans from its place's toward what the column likes in any place
_PRIOR_COUNT = 1  # the weight of a prior that only has to keep probabilities from zero


class Inventory(NamedTuple):
    """What is known of each label, apart from the examples."""

    kinds: Array  # The label that stands for all unseen units of the same kind. Labels up to CUT are no units.
    keys: Array  # the label without its capital
    signs: Array  # bool: no letter and no digit
    joiners: Array  # bool: a mark that may stand in the middle of a word, and at neither end
    latin: Array  # bool: a Latin letter or word that is foreign to the language
    digits: Array  # bool: a digit, in a language without spaces
    bound: Array  # the share of the unit's occurrences in which it is part of a longer word


class Examples(NamedTuple):
    """Words to learn from."""

    labels: Array  # the units of all words
    first: Array  # [examples]: where each starts in `labels`
    last: Array  # [examples]
    weights: Array  # [examples]
    columns: Array  # [examples]: the column of each, or the number of columns if its class is not open


def places(first: Array, last: Array) -> tuple[Array, Array, Array]:
    """The index of every unit of some words, its word, and its place in that word."""
    at, word = ranges(first, last)
    opens, closes = at == first[word], at == last[word] - 1
    return at, word, np.select([opens & closes, opens, closes], [BMES_S, BMES_B, BMES_E], BMES_M)


def spelling_costs(oov: OovModel, labels: Array, first: Array, last: Array) -> Array:
    """[words, columns]: the cost of some words as unknown ones. The labels must be rows of the OOV model."""
    at, word, place = places(first, last)
    spelling, lengths = oov.spelling[..., : oov.size], oov.lengths[:, : oov.size]
    units = np.minimum(spelling[labels[at], place], _IMPOSSIBLE)
    excess = np.maximum(last - first - oov.longest, 0)
    return sum_by(word, units, len(first)) + lengths[last - first - excess - 1] + excess[:, None] * lengths[-1]


def estimate_oov_model(examples: Examples, inventory: Inventory, punctuation: Array, longest: int) -> OovModel:
    """`punctuation` has a flag for each column: such a column spells nothing but signs."""
    size = len(punctuation)
    probabilities = np.zeros((len(inventory.kinds), _PLACES, WIDTH))
    probabilities[..., :size] = _restricted(_spelling(examples, inventory, size), inventory, punctuation)
    lengths = _lengths(examples, size, longest)
    return OovModel(cost_of(probabilities).astype(np.float32), cost_of(lengths).astype(np.float32), size)


def _spelling(examples: Examples, inventory: Inventory, size: int) -> Array:
    """[labels, places, columns]: P(unit | place, column), as P(kind | place, column) P(unit | kind, place, column)."""
    at, word, place = places(examples.first, examples.last)
    counts = np.zeros((len(inventory.kinds), _PLACES, size + 1))
    np.add.at(counts, (examples.labels[at], place, examples.columns[word]), examples.weights[word])
    anywhere = _counts_anywhere(counts, examples.labels[at], inventory)

    members = [inventory.kinds == kind for kind in np.unique(inventory.kinds[CUT + 1 :])]
    kind_shares = _kind_shares(np.stack([counts[chosen].sum(axis=0) for chosen in members]))
    probabilities = np.zeros_like(counts)
    for chosen, share in zip(members, kind_shares):
        probabilities[chosen] = share * _units_of_kind(counts[chosen], anywhere[chosen], inventory.bound[chosen])
    return probabilities[..., :size]


def _counts_anywhere(counts: Array, occurrences: Array, inventory: Inventory) -> Array:
    """[labels]: the count of each unit in any place and column, never zero.

    The units that were seen once stand for those of their kind that were not seen at all (Good 1953).
    """
    labels = np.arange(len(counts))
    seen = counts.sum(axis=(1, 2))
    floor = _FLOOR * np.where(inventory.keys == labels, 1, 1 + seen[inventory.keys])
    seen_once = np.bincount(occurrences, minlength=len(labels)) == 1
    unseen = (inventory.kinds == labels) + np.bincount(inventory.kinds[seen_once], minlength=len(labels))
    return seen + floor + unseen


def _kind_shares(counts: Array) -> Array:
    """P(kind | place, column), smoothed toward all columns together."""
    shared = _smooth(counts.sum(axis=2, keepdims=True), 1 / len(counts), _PRIOR_COUNT)
    return _smooth(counts, shared, _KIND_STRENGTH)


def _units_of_kind(counts: Array, anywhere: Array, bound: Array) -> Array:
    """P(unit | kind, place, column). Its prior is the place's, leaning halfway to what the column likes anywhere."""
    overall = _normalised(anywhere)[:, None, None]
    by_place = _witten_bell(counts.sum(axis=2, keepdims=True), overall)
    liking = _witten_bell(counts.sum(axis=1, keepdims=True), overall) / overall
    probabilities = _witten_bell(counts, _normalised(by_place * liking**_LIKING_POWER))
    probabilities[:, INSIDE] *= bound[:, None, None] ** _BOUND_POWER
    return _normalised(probabilities)


def _restricted(probabilities: Array, inventory: Inventory, punctuation: Array) -> Array:
    """What holds in any corpus: punctuation has no letters, and no unknown word takes in a mark or a Latin word."""
    allowed = np.ones_like(probabilities)
    allowed[np.ix_(inventory.signs, INSIDE)] = 0
    allowed[np.ix_(inventory.joiners, np.array([BMES_B, BMES_E]))] = 0
    allowed[np.ix_(inventory.latin, np.array([BMES_M, BMES_E]))] = _LATE_FOREIGN
    allowed[inventory.digits, BMES_E] = _LATE_FOREIGN
    allowed[..., punctuation] = inventory.signs[:, None, None]
    probabilities = _normalised(probabilities * allowed)

    marks = inventory.signs | inventory.joiners
    probabilities[marks] = np.maximum(probabilities[marks], _SIGN_IN_WORD)
    return probabilities


def _lengths(examples: Examples, size: int, longest: int) -> Array:
    """P(length | column) for 1 to `longest` units, and then the probability of each further unit."""
    counts = np.zeros((longest, size + 1))
    np.add.at(counts, (np.minimum(examples.last - examples.first, longest) - 1, examples.columns), examples.weights)
    prior = _normalised(_DECAY ** np.arange(longest)[:, None])
    shared = _smooth(counts.sum(axis=1, keepdims=True), prior, _PRIOR_COUNT)
    probabilities = np.zeros((longest + 1, WIDTH))
    probabilities[:longest, :size] = _smooth(counts[:, :size], shared, _PRIOR_COUNT)
    probabilities[longest - 1] *= 1 - _DECAY
    probabilities[longest] = _DECAY
    return probabilities


def _witten_bell(counts: Array, prior: Array) -> Array:
    return _smooth(counts, prior, _NOVELTY * np.minimum(counts, 1).sum(axis=0) + _PRIOR_COUNT)


def _smooth(counts: Array, prior: Array | float, strength: Array | float) -> Array:
    """Relative frequencies along the first axis, with `strength` further observations drawn from `prior`."""
    return (counts + strength * prior) / (counts.sum(axis=0) + strength)


def _normalised(weights: Array) -> Array:
    return weights / weights.sum(axis=0)
