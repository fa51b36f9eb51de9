"""H ∘ M, composed ahead of time: a trie from syllables straight to words."""

from array import array
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, code_points, offsets, ranges
from multigram.fst.lexicon import Lexicon
from multigram.grammars.lexicon import build_lexicon, build_trie
from multigram.grammars.pinyin.readings import Reading, pronouncer


class Entries(NamedTuple):
    """The ways to enter words, each a string of syllables or of characters."""

    units: Array  # of all entries, end to end
    sizes: Array  # [entries]
    words: Array  # [entries]
    costs: Array  # [layers, entries]

    def followed_by(self, other: "Entries", shift: int = 0) -> "Entries":
        """Both lists as one, with `shift` added to the other's word numbers."""
        return Entries(*map(np.hstack, zip(self, other._replace(words=other.words + shift))))


def phonetic_lexicon(readings: Iterable[Mapping[Reading, float]], labels: Array, costs: Array) -> tuple[Lexicon, Array]:
    """A lexicon with an entry for each reading of each word, and the word of each entry.

    A word has its readings with their costs, a label of G, and a cost in each layer.
    """
    return lexicon_of(_listed_entries(enumerate(readings), costs), labels)


def spoken_entries(words: list[str], seen: Mapping[str, Mapping[Reading, int]], costs: Array) -> Entries:
    """An entry for each reading that the pronouncer gives each word. Most have just one, and are read all at once."""
    speaker, characters = pronouncer(), code_points("".join(words))
    sizes = np.fromiter(map(len, words), np.int64, len(words))
    syllables = speaker.read_all(characters, offsets(sizes))
    doubtful = speaker.may_vary(characters, syllables, sizes) | np.array([word in seen for word in words], bool)
    plain = np.flatnonzero(~doubtful)
    entries = Entries(syllables[np.repeat(~doubtful, sizes)], sizes[plain], plain, costs[:, plain])
    readings = ((at, speaker.costs(words[at], seen.get(words[at], {}))) for at in np.flatnonzero(doubtful).tolist())
    return entries.followed_by(_listed_entries(readings, costs))


def _listed_entries(readings: Iterable[tuple[int, Mapping[Reading, float]]], costs: Array) -> Entries:
    syllables, sizes, words, extras = array("i"), array("i"), array("i"), array("d")
    for word, own in readings:
        for reading, cost in own.items():
            syllables.extend(reading)
            sizes.append(len(reading))
            words.append(word)
            extras.append(cost)
    return Entries(np.array(syllables), np.array(sizes), np.array(words), costs[:, words] + np.array(extras))


def character_lexicon(words: list[str], labels: Array, costs: Array) -> tuple[Lexicon, Array]:
    """A lexicon for input that names characters. Its arcs read code points."""
    sizes = np.fromiter(map(len, words), np.int64, len(words))
    return lexicon_of(Entries(code_points("".join(words)), sizes, np.arange(len(words)), costs), labels)


def lexicon_of(entries: Entries, labels: Array) -> tuple[Lexicon, Array]:
    """The trie of some entries, and the word of each entry in the trie's order. `labels` are the words' in G."""
    arcs, ends = build_trie(entries.units, offsets(entries.sizes))
    order = np.lexsort((entries.words, ends))
    words = entries.words[order].astype(np.int32)
    return build_lexicon(arcs, ends[order], labels[words], np.ascontiguousarray(entries.costs[:, order])), words


def entries_in(lexicon: Lexicon, entry_words: Array) -> Entries:
    """The inverse of `lexicon_of`, by climbing from the end of every entry to the root."""
    parents, labels = np.zeros((2, len(lexicon.finals)), np.int32)
    parents[lexicon.arcs["target"]], labels[lexicon.arcs["target"]] = lexicon.arcs["source"], lexicon.arcs["label"]
    states = ranges(lexicon.finals["first"], lexicon.finals["last"])[1]
    climbing = np.arange(len(states))
    owners, units = [climbing[:0]], [labels[:0]]  # A lexicon may be empty.
    while len(climbing):
        owners.append(climbing)
        units.append(labels[states])
        below_root = labels[parents[states]] > 0
        climbing, states = climbing[below_root], parents[states[below_root]]
    owner, unit = np.concatenate(owners[::-1]), np.concatenate(units[::-1])
    return Entries(unit[np.argsort(owner, kind="stable")], np.bincount(owner), entry_words, lexicon.costs)
