"""How some strings occur in a whole corpus, whether or not a segmenter takes them for words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, locate, offsets, ranges, sum_by
from multigram.fst.lattice import SPACE, Text
from multigram.grammars.lexicon import build_trie
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.adaptation.candidates import are_letters
from multigram.training.corpora.shards import map_shards

PERSON = "nr"  # the tag of people in Peking University's set
_BUCKETS = 32  # Neighbours are counted by their label modulo this, which is enough to see whether one prevails.
# A tag is fully open if this share of its words is expected to be unknown. Nouns have about twice as much.
_OPEN = 0.025
_SHUT = 1e-4  # The share that is taken for a tag that has no unknown words at all.


class Occurrences(NamedTuple):
    """One value for each string. A *part* is what lies on one side of a cut between two of its units."""

    total: Array
    bounded: Array  # the occurrences at both of whose ends the best path ends a word
    attachment: Array  # the probability that two occurrences have the same letter beside them, on the worse side
    rarer_part: Array  # occurrences of the rarer part, at the cut where that is commonest
    commonest_part: Array  # occurrences of the commonest part
    rivals: Array  # [strings, 2]: the mean of `_rivalry`, for the stronger of the best path's words at its two ends
    personal: Array  # the share of its occurrences in which both of those words are names of people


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
    numbers: Array  # of strings
    rivals: Array  # [occurrences, 2], beside `numbers`
    personal: Array  # numbers of strings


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

    by_state, (bounded, personal) = np.zeros(len(arcs) + 1), np.zeros((2, len(words)))
    neighbours = np.zeros((len(words), 2, _BUCKETS), np.float32)
    rivals, shared = np.zeros((len(words), 2)), (decoder, _indexed(arcs, wholes), _rivalry(decoder.segmenter))
    for tally in map_shards(_tally_shard, shared, lines, runner):
        np.add.at(by_state, tally.states, 1.0)
        np.add.at(bounded, tally.bounded, 1.0)
        np.add.at(personal, tally.personal, 1.0)
        np.add.at(neighbours.reshape(-1), tally.neighbours, np.float32(1))
        np.add.at(rivals, tally.numbers, tally.rivals)

    total = np.maximum(by_state[wholes], 1)
    alike_pairs = np.einsum("wsb,wsb->ws", neighbours, neighbours - 1).max(axis=1)
    attachment = alike_pairs / (total * (total - 1) + 1)
    by_cut = np.sort([by_state[heads], by_state[tails]], axis=0)
    first_cuts = offsets(np.diff(bounds) - 1)[:-1]
    rarer, commonest = (np.maximum(np.maximum.reduceat(counts, first_cuts), 1) for counts in by_cut)
    return Occurrences(total, bounded, attachment, rarer, commonest, rivals / total[:, None], personal / total)


def _rivalry(segmenter: Segmenter) -> Array:
    """[entries, 2]: how closed each entry's tag is to new words, and how common the entry is, both in nats.

    Either tells that a string which begins or ends with this word is a phrase, however often the corpus has it.
    """
    counts = segmenter.hmm.positional.totals(segmenter.hmm.emissions)
    tags, unknown = segmenter.entry_tags, segmenter.guessed
    by_tag = sum_by(tags, counts, len(segmenter.tags))
    openness = sum_by(tags[:unknown], counts[:unknown], len(by_tag)) / (by_tag + 1)
    closedness = np.log(_OPEN / np.clip(openness, _SHUT, _OPEN))
    commonness = np.log1p(1e6 * counts / counts.sum())
    commonness[:unknown] = 0
    return np.column_stack([closedness[tags], commonness])


def _indexed(arcs: Array, wholes: Array) -> _Strings:
    keys = arcs["source"].astype(np.int64) << 32 | arcs["label"]
    order, numbers = np.argsort(keys), np.full(len(arcs) + 1, -1)
    numbers[wholes] = np.arange(len(wholes))
    return _Strings(keys[order], arcs["target"][order].astype(np.int64), numbers)


def _tally_shard(shared: tuple[Decoder, _Strings, Array], lines: list[str]) -> _Tally:
    decoder, strings, rivalry = shared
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
    entries, (units, step_of_unit) = np.zeros(len(keys), np.int32), ranges(steps["start"], steps["end"])
    entries[units] = steps["entry"][step_of_unit]
    rivals = np.maximum(rivalry[entries[starts]], rivalry[entries[ends - 1]])
    bounded = numbers[between_words[starts] & between_words[ends]]
    in_name = (np.array(decoder.segmenter.tags) == PERSON)[decoder.segmenter.entry_tags[entries]]
    personal = numbers[in_name[starts] & in_name[ends - 1]]
    return _Tally(states, bounded, np.concatenate(neighbours), numbers, rivals, personal)


def _matches(strings: _Strings, text: Text, keys: Array) -> Iterator[tuple[Array, Array, Array]]:
    """For each length, the starts, ends and states of all that the trie reads. No arc reads the END of a line."""
    starts, states, size = np.arange(len(keys)), np.zeros(len(keys), np.int64), 0
    while len(starts):
        arcs = locate(strings.arc_keys, states << 32 | keys[starts + size])
        going = (arcs >= 0) & ((size == 0) | (text.units["gap"][starts + size] != SPACE))
        starts, states, size = starts[going], strings.arc_targets[arcs[going]], size + 1
        yield starts, starts + size, states
