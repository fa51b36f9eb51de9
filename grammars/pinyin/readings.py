"""The second half of H: how words are read, with P(reading | word). The readings are pypinyin's."""

import json
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

import numpy as np

from multigram.fst.arrays import Array, code_points, locate, offsets, ranges
from multigram.fst.first_use import cached_property
from multigram.grammars.lexicon import build_trie
from multigram.grammars.pinyin.syllables import TONES, Syllables, bases_of, split_tone

Reading = tuple[int, ...]
HAN = "〇\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
CLAUSE = re.compile(f"[{HAN}]+")

_RESPELT = {"n": "en", "ng": "en", "m": "mu", "hm": "hen", "hng": "heng"}  # Typed alone, n and m are initials.
# Readings of everyday speech that pypinyin's phrases never have. They are possible in every word.
_COLLOQUIAL = {"这": ("zhei", 4), "那": ("nei", 4), "哪": ("nei", 3), "谁": ("shei", 2)}
_COLLOQUIAL_WEIGHT = 0.1  # beside 1 for the usual reading
_UNATTESTED = 0.02  # the weight of a character's listed reading that no phrase has, against 1 for each phrase
_PRIOR = 0.5  # observations
_DOUBT = 0.3  # the least weight of the listed readings, for each observation
_OTHERWISE = 0.15  # how often a word outside the phrase dictionary is read as its characters are in other words
_LEAST = 0.01  # Longer words keep no reading less likely than this.


def _pypinyin_table(name: str) -> dict[str, Any]:
    """Read from its file: the tables that pypinyin imports change with its environment and with what a program adds."""
    path = metadata.distribution("pypinyin").locate_file(f"pypinyin/{name}.json")
    return json.loads(Path(str(path)).read_bytes())


class Pronouncer:
    """Reads characters by the longest phrase that the dictionary has, and otherwise one by one."""

    def __init__(self) -> None:
        characters, phrases = _pypinyin_table("pinyin_dict"), _pypinyin_table("phrases_dict")
        listed = dict(zip(map(chr, map(int, characters)), characters.values()))  # readings, parted by commas
        listed = {character: listed[character] for character in "".join(CLAUSE.findall("".join(listed)))}
        spoken = [row[0] for rows in phrases.values() for row in rows]
        parts = {reading: split_tone(reading) for reading in {*",".join(listed.values()).split(","), *spoken}}
        parts = {reading: (_RESPELT.get(base, base), tone or TONES) for reading, (base, tone) in parts.items()}
        self.syllables = Syllables(sorted({base for base, _ in parts.values()}))
        labels = {reading: self.syllables.label(*part) for reading, part in parts.items()}
        self._bases = dict(zip(labels.values(), bases_of(np.array(list(labels.values()))).tolist()))

        self.usual = {character: labels[readings.partition(",")[0]] for character, readings in listed.items()}
        said, ends = tuple(map(labels.__getitem__, spoken)), accumulate(map(len, phrases.values()))
        self.phrases = {
            phrase: said[end - len(rows) : end]
            for (phrase, rows), end in zip(phrases.items(), ends)
            if len(rows) == len(phrase) and self.can_read(phrase)
        }
        self._colloquial = {character: self.syllables.label(*said) for character, said in _COLLOQUIAL.items()}
        self._prefixes = {phrase[:size] for phrase in self.phrases for size in range(2, len(phrase) + 1)}
        self._listed, self._labels, self._shares_of = listed, labels, dict[str, dict[int, float]]()
        self._attested = Counter(zip("".join(self.phrases), chain.from_iterable(self.phrases.values())))

    def _shares(self, character: str) -> dict[int, float]:
        """How often a character has each of its readings, by the phrases that hold it."""
        if character not in self._shares_of:
            labels = map(self._labels.__getitem__, self._listed[character].split(","))
            weights = {label: self._attested[character, label] + _UNATTESTED for label in labels}
            weights[self.usual[character]] += 1
            self._shares_of[character] = {label: weight / sum(weights.values()) for label, weight in weights.items()}
        return self._shares_of[character]

    def can_read(self, word: str) -> bool:
        """Whether every character has a reading."""
        return bool(word) and all(map(self.usual.__contains__, word))

    def read(self, text: str) -> Reading:
        """One syllable for each character."""
        result, at = list[int](), 0
        while at < len(text):
            reading, end = (self.usual[text[at]],), at + 2
            while end <= len(text) and text[at:end] in self._prefixes:
                reading, end = self.phrases.get(text[at:end], reading), end + 1  # type: ignore[assignment]
            result += reading
            at += len(reading)
        return tuple(result)

    def read_all(self, characters: Array, bounds: Array | None = None) -> Array:
        """As `read`, for the code points of a text. No phrase crosses `bounds`. What has no reading gets 0."""
        book = self._phrase_book
        labels = book.usual[characters]
        starts, phrases = book.chosen(characters, np.array([0, len(characters)]) if bounds is None else bounds)
        places, owners = ranges(book.bounds[phrases], book.bounds[phrases + 1])
        labels[places + (starts - book.bounds[phrases])[owners]] = book.labels[places]
        return labels

    def may_vary(self, characters: Array, labels: Array, sizes: Array) -> Array:
        """For words of these sizes, with the labels of `read_all`: false where a word has just that one reading."""
        likely = np.zeros(sys.maxunicode + 1, np.int16)  # a character's one likely reading, or 0 if it has several
        for character in self.usual:
            others = [label for label, share in self._shares(character).items() if _OTHERWISE * share >= _LEAST]
            likely[ord(character)] = others[0] if len(others) == 1 else 0
        likely[code_points("".join(self._colloquial))] = 0
        doubts = np.bincount(np.repeat(np.arange(len(sizes)), sizes), likely[characters] != labels, len(sizes))
        return (doubts > 0) | (sizes == 1)

    @cached_property
    def _phrase_book(self) -> "_PhraseBook":
        return _PhraseBook(self.usual, self.phrases)

    def probabilities(self, word: str, seen: Mapping[Reading, int]) -> dict[Reading, float]:
        """P(reading | word). Other readings of one character are allowed for, unless the dictionary has the word."""
        usual = self.read(word)
        weights = {usual: 1.0}
        if word not in self.phrases:
            for at, character in enumerate(word):
                for label, share in self._shares(character).items():
                    if label != usual[at] and (len(word) == 1 or _OTHERWISE * share >= _LEAST):
                        weights[*usual[:at], label, *usual[at + 1 :]] = _OTHERWISE * share
        for at, character in enumerate(word):
            if (label := self._colloquial.get(character, usual[at])) != usual[at]:
                reading = *usual[:at], label, *usual[at + 1 :]
                weights[reading] = max(weights.get(reading, 0), _COLLOQUIAL_WEIGHT)
        if len(weights) == 1 and not seen:
            return weights
        # The counts come from a dictionary, not from speakers, so however many they are they never rule a reading out.
        scale = max(_PRIOR, _DOUBT * sum(seen.values()))
        weights = {reading: scale * weights.get(reading, 0) + seen.get(reading, 0) for reading in {**weights, **seen}}
        return {reading: weight / sum(weights.values()) for reading, weight in weights.items()}

    def costs(self, word: str, seen: Mapping[Reading, int]) -> dict[Reading, float]:
        """Costs for the best path. Of readings that differ only in tone, the likeliest gets the probability of all."""
        probabilities = self.probabilities(word, seen)
        if len(probabilities) == 1:
            return dict.fromkeys(probabilities, 0.0)
        alike = defaultdict[Reading, list[float]](list)
        bases = {reading: tuple(map(self._bases.__getitem__, reading)) for reading in probabilities}
        for reading, probability in probabilities.items():
            alike[bases[reading]].append(probability)
        return {
            r: -math.log(probability * sum(alike[bases[r]]) / max(alike[bases[r]]))
            for r, probability in probabilities.items()
        }

    def homophones(self, characters: Iterable[str]) -> dict[int, list[str]]:
        """For each syllable, those of the characters that are usually read so."""
        groups = defaultdict[int, list[str]](list)
        for character in characters:
            groups[self.usual[character]].append(character)
        return dict(groups)


class _PhraseBook:
    """The readings of characters and phrases as arrays, with a trie of the phrases."""

    def __init__(self, usual: Mapping[str, int], phrases: Mapping[str, Reading]) -> None:
        self.usual = np.zeros(sys.maxunicode + 1, np.int16)
        self.usual[code_points("".join(usual))] = list(usual.values())
        self.bounds = offsets(list(map(len, phrases)))
        self.labels = np.fromiter(chain.from_iterable(phrases.values()), np.int16)
        arcs, ends = build_trie(code_points("".join(phrases)), self.bounds)
        self._keys, self._targets = arcs["source"].astype(np.int64) << 32 | arcs["label"], arcs["target"]  # sorted
        self._phrase_at = np.full(len(arcs) + 1, -1)
        self._phrase_at[ends] = np.arange(len(phrases))

    def chosen(self, characters: Array, bounds: Array) -> tuple[Array, Array]:
        """Where the phrases start that a reader takes from left to right, and which they are."""
        longest = self._longest(characters, np.repeat(bounds[1:], np.diff(bounds)))
        candidates = np.flatnonzero(longest >= 0)
        ends, taken, reached = candidates + np.diff(self.bounds)[longest[candidates]], [], 0
        for start, end in zip(candidates.tolist(), ends.tolist()):
            if start >= reached:
                taken.append(start)
                reached = end
        return np.array(taken, int), longest[taken]

    def _longest(self, characters: Array, limits: Array) -> Array:
        """For each place, the longest phrase that starts there and ends within its limit, or -1."""
        longest, starts = np.full(len(characters), -1), np.arange(len(characters))
        states, depth = np.zeros(len(starts), np.int64), 0
        while len(starts):
            arcs = locate(self._keys, states << 32 | characters[starts + depth])
            starts, states, depth = starts[arcs >= 0], self._targets[arcs[arcs >= 0]].astype(np.int64), depth + 1
            phrases = self._phrase_at[states]
            longest[starts[phrases >= 0]] = phrases[phrases >= 0]
            going = starts + depth < limits[starts]
            starts, states = starts[going], states[going]
        return longest


@cache
def pronouncer() -> Pronouncer:
    """The one instance, built on first use."""
    return Pronouncer()
