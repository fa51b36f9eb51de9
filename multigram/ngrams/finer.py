"""Further segmentations in which the rare words of the first best are cut into commoner ones.

A recogniser must put together each word that its model lacks from shorter ones. The rare words of a corpus are the best
guide to those, so their pieces teach the model how it is done. A segmenter's own next best paths hardly ever do that.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, cost_of, offsets, ranges, table
from multigram.fst.lattice import EDGE, PATH
from multigram.grammars.languages.language import Language
from multigram.lm.ngram.counts import Counts
from multigram.lm.ngram.segmentations import MOST, count_beyond_first
from multigram.lm.ngram.words import SPECIAL, START, STOP
from multigram.ngrams.closed import ClosedVocabulary


class Rarity(NamedTuple):
    """Which words are cut. They were chosen by errors on speech, and on four texts with its confusions."""

    uses: float = 5.0  # The second segmentation cuts words seen at most so often, the third the square of it…
    length: float = 5.0  # A word counts as so many times rarer for each unit beyond two.
    share: float = 0.1  # But only the rarest are cut, up to this share of the text. It bounds the model's growth.


RARITY = Rarity()
_FOREIGN = re.compile("[0-9A-Za-z０-９Ａ-Ｚａ-ｚ]")


class Pieces(NamedTuple):
    """What each word becomes: `words[bounds[i]:bounds[i + 1]]`."""

    words: Array
    bounds: Array

    def of(self, words: Array) -> tuple[Array, Array]:
        """The pieces of some words, end to end, and the bounds of each word's."""
        first, last = self.bounds[words], self.bounds[words + 1]
        return self.words[ranges(first, last)[0]], offsets(last - first)


class FinerCuts:
    """The segmentations after the first, each finer than the last."""

    def __init__(
        self, words: Sequence[str], counts: Array, language: Language, n: int, rarity: Rarity = RARITY
    ) -> None:
        """`counts` are those of the `words` in the first best, and `n` includes that segmentation."""
        vocabulary = ClosedVocabulary(words, language)
        self._sizes = np.diff(vocabulary.bounds)
        weighed = counts / rarity.length ** np.clip(self._sizes - 2, 0, 20)
        is_candidate = (self._sizes > 1) & (counts > 0) & (weighed <= rarity.uses ** min(n - 1, 20))
        if not language.spaced:  # The letters of a foreign word or the digits of a number are no words of their own.
            is_candidate[is_candidate] = [
                not _FOREIGN.search(words[word]) for word in np.flatnonzero(is_candidate).tolist()
            ]
        pieces = _likeliest_pieces(vocabulary, np.flatnonzero(is_candidate), cost_of((counts + 1) / (counts + 1).sum()))

        by_rarity = np.flatnonzero(np.diff(pieces.bounds) > 1)
        by_rarity = by_rarity[np.argsort(weighed[by_rarity], kind="stable")]
        by_rarity = by_rarity[np.cumsum(counts[by_rarity]) <= rarity.share * counts[len(SPECIAL) :].sum()]
        numbers = {np.count_nonzero(weighed[by_rarity] <= rarity.uses**level) for level in range(1, min(n, 21))}
        self.levels = [_cutting(pieces, by_rarity[:number]) for number in sorted(numbers) if number]

    def count(self, stream: Array, order: int) -> Counts:
        """For each n-gram and sentence, the most by which a finer cut has it more often than the first best."""
        versions = [stream, *(level.of(stream)[0] for level in self.levels)]
        words = np.concatenate(versions)
        ends = np.concatenate([np.cumsum(self._sizes[version]) for version in versions])
        steps = table(EDGE, start=ends - self._sizes[words], end=ends)
        first, last = (np.flatnonzero(words == mark).reshape(len(versions), -1).T for mark in (START, STOP))
        differs = np.diff(last - first, prepend=0) > 0
        paths = table(PATH, line=np.nonzero(differs)[0], first=first[differs] + 1, last=last[differs])
        grams, values = count_beyond_first(paths, steps, words, order)
        return Counts(grams, values[:, MOST:].copy())


def _likeliest_pieces(vocabulary: ClosedVocabulary, chosen: Array, costs: Array) -> Pieces:
    """The best cut of each chosen word into several others, by their unigram costs. Any other word stays whole."""
    whole = np.arange(len(costs), dtype=np.int32)
    if not len(chosen):
        return Pieces(whole, np.arange(len(costs) + 1))
    places, owners = ranges(vocabulary.bounds[chosen], vocabulary.bounds[chosen + 1] + 1)  # One more closes each.
    ends = np.cumsum(np.bincount(owners))
    edges = vocabulary.matches(vocabulary.units.take(places, mode="clip"), ends[owners] - 1)
    edges = edges.compress(edges["end"] - edges["start"] < np.diff(ends, prepend=0)[owners[edges["start"]]] - 1)
    edges["cost"] = costs[edges["entry"]]
    paths, steps = vocabulary.search([edges], ends, 1)
    first, last = len(steps) + whole, len(steps) + whole + 1
    first[chosen[paths["line"]]], last[chosen[paths["line"]]] = paths["first"], paths["last"]
    return Pieces(np.append(steps["entry"], whole)[ranges(first, last)[0]], offsets(last - first))


def _cutting(pieces: Pieces, rare: Array) -> Pieces:
    """What each word becomes if the rare ones are cut, and their rare pieces again."""
    whole = np.arange(len(pieces.bounds) - 1, dtype=np.int32)
    first, last = len(pieces.words) + whole, len(pieces.words) + whole + 1
    first[rare], last[rare] = pieces.bounds[rare], pieces.bounds[rare + 1]
    result = once = Pieces(np.append(pieces.words, whole)[ranges(first, last)[0]], offsets(last - first))
    while len((finer := once.of(result.words))[0]) > len(result.words):
        result = Pieces(finer[0], finer[1][result.bounds])
    return result
