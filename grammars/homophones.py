"""H ∘ M, composed ahead of time: a trie from syllables straight to words."""

from array import array
from collections.abc import Iterable, Mapping

import numpy as np

from multigram.fst.arrays import Array, code_points, offsets
from multigram.fst.lexicon import Lexicon
from multigram.grammars.lexicon import build_lexicon, build_trie
from multigram.grammars.readings import Reading


def phonetic_lexicon(readings: Iterable[Mapping[Reading, float]], labels: Array, costs: Array) -> tuple[Lexicon, Array]:
    """A lexicon with an entry for each reading of each word, and the word of each entry.

    A word has its readings with their costs, a label of G, and a cost in each layer.
    """
    syllables, sizes, words, extras = array("i"), array("i"), array("i"), array("d")
    for word, own in enumerate(readings):
        for reading, cost in own.items():
            syllables.extend(reading)
            sizes.append(len(reading))
            words.append(word)
            extras.append(cost)
    return _lexicon(np.array(syllables), np.array(sizes), np.array(words), labels, costs[:, words] + np.array(extras))


def character_lexicon(words: list[str], labels: Array, costs: Array) -> tuple[Lexicon, Array]:
    """The same for input that names characters. Its arcs read code points."""
    sizes = np.fromiter(map(len, words), np.int64, len(words))
    return _lexicon(code_points("".join(words)), sizes, np.arange(len(words)), labels, costs)


def _lexicon(units: Array, sizes: Array, words: Array, labels: Array, costs: Array) -> tuple[Lexicon, Array]:
    arcs, ends = build_trie(units, offsets(sizes))
    order = np.argsort(ends, kind="stable")
    lexicon = build_lexicon(arcs, ends[order], labels[words[order]], np.ascontiguousarray(costs[:, order]))
    return lexicon, words[order].astype(np.int32)
