"""The unknown-word closure: for each open class, how long a new word is and how it is spelt.

P(word | class) = P(length | class) ∏ P(unit | place, class), where a unit's place is alone, first, middle or last.
A unit is drawn in two steps, its kind and then itself, so that what is learnt about some signs or digits holds for all.
"""

from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, cost_of, ranges, sum_by
from multigram.fst.lattice import CUT
from multigram.fst.lexicon import ALONE, FIRST, LAST, MIDDLE, WIDTH, Closure
from multigram.grammars.alphabet import KINDS, SIGN

_INSIDE = [FIRST, MIDDLE, LAST]
_EXCESS = 0.5  # Past the longest length, each is this much less likely than the one before.
_SIGN_IN_WORD = 1e-4  # Before any evidence, how likely a sign is inside a word, against any other kind.
_IMPOSSIBLE = 50.0  # The cost of a space, which only a listed word can hold.
_NOVELTY = 1.5  # Witten-Bell's weight of the prior, for each distinct unit seen.
_KIND_STRENGTH = 0.03  # Weak, since a class seldom mixes kinds that it has not been seen to mix.
_FLOOR = 0.3  # The count that every unit starts with; a capitalised unit also gets this part of its plain form's.


class Examples(NamedTuple):
    """Words to learn from."""

    labels: Array  # the units of all words
    first: Array  # [examples]: where each starts in `labels`
    last: Array  # [examples]
    weights: Array  # [examples]
    columns: Array  # [examples]: the column of each; `size` or more if it informs only the shared distributions


def places(first: Array, last: Array) -> tuple[Array, Array, Array]:
    """The index of every unit of some words, its word, and its place in that word."""
    at, word = ranges(first, last)
    opens, closes = at == first[word], at == last[word] - 1
    return at, word, np.select([opens & closes, opens, closes], [ALONE, FIRST, LAST], MIDDLE)


def spelling_costs(closure: Closure, labels: Array, first: Array, last: Array) -> Array:
    """[words, columns]: the cost of some words as unknown ones. The labels must be rows of the closure."""
    at, word, place = places(first, last)
    spelling, lengths = closure.spelling[..., : closure.size], closure.lengths[:, : closure.size]
    units = np.minimum(spelling[labels[at], place], _IMPOSSIBLE)
    excess = np.maximum(last - first - closure.longest, 0)
    return sum_by(word, units, len(first)) + lengths[last - first - excess - 1] + excess[:, None] * lengths[-1]


def estimate_closure(examples: Examples, kinds: Array, keys: Array, size: int, longest: int) -> Closure:
    """A closure of `size` columns. Each is smoothed toward all columns together, and that toward all places."""
    columns = np.minimum(examples.columns, size)
    at, word, place = places(examples.first, examples.last)
    counts = np.zeros((len(kinds), 4, size + 1))
    np.add.at(counts, (examples.labels[at], place, columns[word]), examples.weights[word])

    anywhere = counts.sum(axis=(1, 2))
    anywhere += _FLOOR * np.where(keys == np.arange(len(keys)), 1, 1 + anywhere[keys])
    singletons = kinds[np.bincount(examples.labels[at], minlength=len(kinds)) == 1]
    anywhere[KINDS] += 1 + np.bincount(singletons, minlength=len(kinds))[KINDS]  # These labels stand for unseen units.
    chances = np.zeros((len(kinds), 4, WIDTH))
    by_kind = np.stack([counts[kinds == kind].sum(axis=0) for kind in KINDS])
    prior = np.ones((len(KINDS), 4, 1))
    prior[KINDS.index(SIGN), _INSIDE] = _SIGN_IN_WORD
    shared = _smooth(by_kind.sum(axis=2, keepdims=True), prior / prior.sum(axis=0), 1)
    for kind, share in zip(KINDS, _smooth(by_kind[..., :size], shared, _KIND_STRENGTH)):
        own = counts[kinds == kind]
        units = _units_of_kind(own, anywhere[kinds == kind, None, None])
        if kind == SIGN:  # That words hold hyphens is no reason to think that they hold brackets or emoji.
            units[np.ix_(~own[:, _INSIDE].any(axis=(1, 2)), _INSIDE)] *= _SIGN_IN_WORD**2
        chances[kinds == kind, :, :size] = share * (units / units.sum(axis=0))[..., :size]
    chances[: CUT + 1] = 0
    lengths = _lengths(examples.last - examples.first, examples.weights, columns, size, longest)
    return Closure(cost_of(chances).astype(np.float32), cost_of(lengths).astype(np.float32), size)


def _units_of_kind(counts: Array, anywhere: Array) -> Array:
    """P(unit | kind, place, column). Its prior is the place's, leaning halfway to what the column likes anywhere."""
    overall = anywhere / anywhere.sum()
    by_place = _witten_bell(counts.sum(axis=2, keepdims=True), overall)
    prior = by_place * np.sqrt(_witten_bell(counts.sum(axis=1, keepdims=True), overall) / overall)
    return _witten_bell(counts, prior / prior.sum(axis=0))


def _lengths(sizes: Array, weights: Array, columns: Array, size: int, longest: int) -> Array:
    counts = np.zeros((longest, size + 1))
    np.add.at(counts, (np.minimum(sizes, longest) - 1, columns), weights)
    prior = 0.5 ** np.arange(longest)[:, None]
    shared = _smooth(counts.sum(axis=1, keepdims=True), prior / prior.sum(), 1)
    chances = np.zeros((longest + 1, WIDTH))
    chances[:longest, :size] = _smooth(counts[:, :size], shared, 1)
    chances[longest - 1] *= 1 - _EXCESS
    chances[longest] = _EXCESS
    return chances


def _witten_bell(counts: Array, prior: Array) -> Array:
    return _smooth(counts, prior, _NOVELTY * np.minimum(counts, 1).sum(axis=0) + 1)


def _smooth(counts: Array, prior: Array, strength: Array | float) -> Array:
    """Relative frequencies along the first axis, with `strength` further observations drawn from `prior`."""
    return (counts + strength * prior) / (counts.sum(axis=0) + strength)
