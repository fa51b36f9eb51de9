"""The strings of raw text that a segmenter half takes for unknown words."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, offsets, sum_by
from multigram.fst.lattice import Text
from multigram.grammars.alphabet import CAPITAL, LATIN
from multigram.lm.ngram.words import distinct_slices
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.shards import map_shards

_FAINTEST = 0.002  # The least posterior that makes a candidate. The rest of the corpus may speak for such a word.
_MOST_HELD = 1_000_000  # strings with their classes; past this the less likely half is forgotten


class Candidates(NamedTuple):
    """Strings of several letters that neither the lexicon nor a pattern reads."""

    expected: Counter[tuple[str, int]]  # the expected count of each as a word of each class
    places: Counter[str]  # in how many places each was seen


def find_candidates(decoder: Decoder, lines: Iterable[str], runner: Runner) -> Candidates:
    """One pass over the text, in bounded memory."""
    expected, places = Counter[tuple[str, int]](), Counter[str]()
    for part in map_shards(_candidates_in_shard, decoder, lines, runner):
        expected.update(part.expected)
        places.update(part.places)
        if len(expected) > _MOST_HELD:
            expected = Counter(dict(expected.most_common(_MOST_HELD // 2)))
            places = Counter({word: places[word] for word, _ in expected})
    return Candidates(expected, places)


def are_letters(segmenter: Segmenter, text: Text) -> Array:
    """Whether each unit is of the language's own script, as the units of a new word must be."""
    alphabet = segmenter.reader.alphabet
    cased = np.isin(alphabet.kinds, (LATIN, CAPITAL)) & segmenter.language.spaced
    return (alphabet.letters | cased)[text.units["label"]]


def _candidates_in_shard(decoder: Decoder, lines: list[str]) -> Candidates:
    segmenter = decoder.segmenter
    text = segmenter.read(lines)
    lattice = decoder.lattice(text)
    edges, posteriors = lattice.edges, decoder.engine.posteriors(lattice, decoder.beam)

    spans = edges["start"].astype(np.int64) << 32 | edges["end"]
    unknown = (edges["entry"] >= 0) & (edges["entry"] < segmenter.cascade.oov.size)
    others_before = offsets(~are_letters(segmenter, text))
    all_letters = others_before[edges["end"]] == others_before[edges["start"]]
    guessed = np.flatnonzero(unknown & all_letters & (edges["end"] - edges["start"] > 1) & (posteriors >= _FAINTEST))
    guessed = guessed[~np.isin(spans[guessed], spans[~unknown])]
    edges, posteriors, spans = edges[guessed], posteriors[guessed], spans[guessed]

    starts, ends = text.units["start"][edges["start"]], text.units["end"][edges["end"] - 1]
    words, word_of_edge = distinct_slices("\n".join(lines), starts, ends)
    senses, sense_of_edge = np.unique(word_of_edge.astype(np.int64) << 32 | edges["label"], return_inverse=True)
    names = [(words[sense >> 32], sense & 0xFFFFFFFF) for sense in senses.tolist()]
    expected = sum_by(sense_of_edge, posteriors, len(senses))
    places = np.bincount(word_of_edge[np.unique(spans, return_index=True)[1]], minlength=len(words))
    return Candidates(Counter(dict(zip(names, expected.tolist()))), Counter(dict(zip(words, places.tolist()))))
