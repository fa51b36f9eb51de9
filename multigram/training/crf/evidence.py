"""The trie behind discriminative weights: the words of some lists, and the pairs of units that get weights."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, locate, offsets, table
from multigram.fst.lattice import CUT
from multigram.grammars.units import Reader
from multigram.io.lexicons.wordlist import Entry
from multigram.lm.crf.lists import (
    BRANCH,
    FIELD_BITS,
    LONGEST,
    ONWARD_SHIFT,
    RAREST,
    RARITY_STEP,
    TAG_SHIFT,
    TAGS,
)

_LEAST_TOTAL = 1e6  # Without this, each word of a short list, or of one without counts, would pass for a common one.


class WordList(NamedTuple):
    """Words that serve as evidence."""

    words: list[str]
    counts: Array  # [words], on any scale
    tags: list[str]  # none, or one for each word, which may be ""

    @staticmethod
    def of_entries(entries: Sequence[Entry]) -> "WordList":
        """From a lexicon. A word without a count is taken to have been seen once."""
        counts = np.array([entry.frequency or 1.0 for entry in entries])
        return WordList([entry.word for entry in entries], counts, [next(iter(entry.tags), "") for entry in entries])


class Evidence(NamedTuple):
    """The first fields of `Weights`."""

    branches: Array
    singles: Array
    lists: int
    pairs: int


class _Listed(NamedTuple):
    """The distinct words of a list as they are looked up."""

    keys: Array  # [words, LONGEST], padded with zeros
    listings: Array  # uint32 [words]


def build_evidence(reader: Reader, lists: Sequence[WordList], pairs: Array) -> Evidence:
    """`pairs` are sorted, each as `first key << 32 | second key`. Only the first list's tags are kept."""
    parts = [_listed(reader, words, number) for number, words in enumerate(lists)]
    paired = np.zeros((len(pairs), LONGEST), np.int64)
    paired[:, 0], paired[:, 1] = pairs >> 32, pairs & 0xFFFFFFFF
    keys = np.concatenate([paired, *(part.keys for part in parts)])
    roots = len(reader.alphabet)
    branches, ends = _trie(keys, roots, pairs)
    listings = np.zeros(roots + len(branches), np.uint32)
    np.bitwise_or.at(listings, ends[len(pairs) :], np.concatenate([listings[:0], *(part.listings for part in parts)]))
    np.bitwise_or.at(
        listings, branches["source"], np.uint32(1) << (ONWARD_SHIFT + branches["key"] % 8).astype(np.uint32)
    )
    branches["listing"] = listings[branches["target"]]
    return Evidence(branches, listings[:roots], len(lists), len(pairs))


def _listed(reader: Reader, words: WordList, number: int) -> _Listed:
    """Words that fold alike add up their counts, and take the tag of the commonest."""
    labels, bounds = reader.spell(words.words)
    solid = labels > CUT
    labels, bounds = labels[solid], offsets(solid)[bounds]
    sizes = np.diff(bounds)
    usable = np.flatnonzero((sizes > 0) & (sizes <= LONGEST))
    usable = usable[np.argsort(-words.counts[usable], kind="stable")]
    keys = np.zeros((len(usable), LONGEST), np.int64)
    for depth in range(LONGEST):
        going = sizes[usable] > depth
        keys[going, depth] = reader.alphabet.keys[labels[bounds[usable[going]] + depth]]
    _, ends = _trie(keys, len(reader.alphabet), keys[:0, 0])
    _, commonest, word = np.unique(ends, return_index=True, return_inverse=True)
    shares = np.bincount(word, words.counts[usable]) / max(words.counts.sum(), _LEAST_TOTAL)
    rarities = np.clip(np.round(-np.log(shares) / RARITY_STEP), 1, RAREST - 1).astype(np.uint32)
    tags = _tag_numbers(words.tags)[usable[commonest]] if number == 0 and words.tags else 0
    return _Listed(keys[commonest], rarities << number * FIELD_BITS | tags << TAG_SHIFT)


def _tag_numbers(tags: list[str]) -> Array:
    """Numbers from 1 for as many of the commonest tags as there is room for, and 0 for the others."""
    numbers = {tag: number for number, (tag, _) in enumerate(Counter(filter(None, tags)).most_common(TAGS - 1), 1)}
    return np.array([numbers.get(tag, 0) for tag in tags], np.uint32)


def _trie(keys: Array, roots: int, pairs: Array) -> tuple[Array, Array]:
    """The branches, and the node where each row of keys ends. `pairs`, which some rows begin with, get the first."""
    nodes, parts, count = keys[:, 0].copy(), [], roots
    for depth in range(1, LONGEST):
        going = np.flatnonzero(keys[:, depth])
        steps, step = np.unique(nodes[going] << 32 | keys[going, depth], return_inverse=True)
        order = np.argsort(locate(pairs, steps) < 0, kind="stable") if depth == 1 else np.arange(len(steps))
        targets = np.empty(len(steps), np.int64)
        targets[order] = count + np.arange(len(steps))
        parts.append(table(BRANCH, source=steps >> 32, key=steps & 0xFFFFFFFF, target=targets))
        nodes[going], count = targets[step], count + len(steps)
    return np.concatenate(parts), nodes
