"""How some strings occur in a whole corpus, whether or not a segmenter takes them for words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, locate, offsets, ranges, sum_by
from multigram.fst.lattice import SPACE, Text
from multigram.grammars.lexicon import build_trie
from multigram.parallel import Runner
from multigram.segmentation.search import Decoder
from multigram.training.shards import map_shards
from multigram.training.sightings import are_letters

_BUCKETS = 32  # Neighbours are counted by their label modulo this, which is enough to see whether one prevails.


class Occurrences(NamedTuple):
    """One value for each string. A *part* is what lies on one side of a cut between two of its units."""

    total: Array
    bounded: Array  # the occurrences at both of whose ends the best path ends a word
    attachment: (
        Array  # the chance that two occurrences have the same letter beside them, on the side where it is higher
    )
    rarer_part: Array  # occurrences of the rarer part, at the cut where that is commonest
    commonest_part: Array  # occurrences of the commonest part


class _Strings(NamedTuple):
    """A trie of the strings and of their tails. It holds their heads anyway."""

    arc_keys: Array  # `source << 32 | label`, sorted
    arc_targets: Array
    numbers: Array  # [states]: the number of the string that ends there, or -1


class _Tally(NamedTuple):
    """What one shard holds. Each array has an item for each occurrence."""

    states: Array
    bounded: Array  # numbers of strings
    neighbours: Array  # `(number of the string * 2 + side) * _BUCKETS + bucket`


def count_occurrences(decoder: Decoder, words: list[str], lines: Iterable[str], runner: Runner) -> Occurrences:
    """One pass over the text. The words must fold differently, and the decoder's alphabet must have their units."""
    reader = decoder.segmenter.reader
    labels, bounds = reader.spell(words)
    keys = reader.alphabet.keys[labels]
    cuts, word_of_cut = ranges(bounds[:-1] + 1, bounds[1:])
    firsts = np.concatenate([bounds[:-1], bounds[word_of_cut], cuts])
    lasts = np.concatenate([bounds[1:], cuts, bounds[word_of_cut + 1]])
    arcs, ends = build_trie(keys[ranges(firsts, lasts)[0]], offsets(lasts - firsts))
    wholes, heads, tails = np.split(ends, [len(words), len(words) + len(cuts)])

    by_state, bounded = np.zeros(len(arcs) + 1), np.zeros(len(words))
    neighbours = np.zeros((len(words), 2, _BUCKETS), np.float32)
    for tally in map_shards(_tally_shard, (decoder, _indexed(arcs, wholes)), lines, runner):
        np.add.at(by_state, tally.states, 1.0)
        np.add.at(bounded, tally.bounded, 1.0)
        np.add.at(neighbours.reshape(-1), tally.neighbours, np.float32(1))

    total = np.maximum(by_state[wholes], 1)
    alike_pairs = np.einsum("wsb,wsb->ws", neighbours, neighbours - 1).max(axis=1)
    rarer, commoner = np.sort([by_state[heads], by_state[tails]], axis=0)
    first_cuts = offsets(sum_by(word_of_cut, np.ones(len(cuts)), len(words)).astype(int))[:-1]
    parts = (np.maximum(np.maximum.reduceat(counts, first_cuts), 1) for counts in (rarer, commoner))
    return Occurrences(total, bounded, alike_pairs / (total * (total - 1) + 1), *parts)


def _indexed(arcs: Array, wholes: Array) -> _Strings:
    keys = arcs["source"].astype(np.int64) << 32 | arcs["label"]
    order, numbers = np.argsort(keys), np.full(len(arcs) + 1, -1)
    numbers[wholes] = np.arange(len(wholes))
    return _Strings(keys[order], arcs["target"][order].astype(np.int64), numbers)


def _tally_shard(shared: tuple[Decoder, _Strings], lines: list[str]) -> _Tally:
    decoder, strings = shared
    text = decoder.segmenter.read(lines)
    keys = decoder.segmenter.reader.alphabet.keys[text.units["label"]]
    starts, ends, states = map(np.concatenate, zip(*_matches(strings, text, keys)))
    whole = strings.numbers[states] >= 0
    starts, ends, numbers = starts[whole], ends[whole], strings.numbers[states[whole]]

    steps, between_words = decoder.best(text).steps, np.zeros(len(keys), bool)
    between_words[steps["start"]] = between_words[steps["end"]] = True
    letters = are_letters(decoder.segmenter, text)
    neighbours = [
        ((numbers * 2 + side) * _BUCKETS + keys[beside] % _BUCKETS)[letters[beside]]
        for side, beside in enumerate((starts - 1, ends))
    ]
    return _Tally(states, numbers[between_words[starts] & between_words[ends]], np.concatenate(neighbours))


def _matches(strings: _Strings, text: Text, keys: Array) -> Iterator[tuple[Array, Array, Array]]:
    """For each length, the starts, ends and states of all that the trie reads. No arc reads the END of a line."""
    starts, states, size = np.arange(len(keys)), np.zeros(len(keys), np.int64), 0
    while len(starts):
        arcs = locate(strings.arc_keys, states << 32 | keys[starts + size])
        going = (arcs >= 0) & ((size == 0) | (text.units["gap"][starts + size] != SPACE))
        starts, states, size = starts[going], strings.arc_targets[arcs[going]], size + 1
        yield starts, starts + size, states
