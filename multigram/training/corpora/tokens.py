"""A corpus of words, held as numbers."""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, offsets
from multigram.grammars.alphabet import is_capitalised
from multigram.grammars.languages.language import Language
from multigram.io.text.corpus import Sentence


class Tokens(NamedTuple):
    """Running words."""

    spellings: list[str]
    tag_names: list[str]
    words: Array  # [tokens]: indices into `spellings`
    tags: Array  # [tokens]: indices into `tag_names`; empty if the corpus has none
    bounds: Array  # [sentences + 1]

    def closed(self, values: Array, boundary: float = 0) -> Array:
        """A value for each token, with `boundary` after each sentence."""
        return np.insert(values, self.bounds[1:], boundary)


def tokens_of(sentences: Iterable[Sentence], language: Language) -> Tokens:
    """Number the words and tags in order of their first appearance."""
    spellings: defaultdict[str, int] = defaultdict(count().__next__)
    tag_names: defaultdict[str, int] = defaultdict(count().__next__)
    words, tags, sizes = array("i"), array("i"), []
    for sentence in sentences:
        spelt = _uncapitalised(sentence.words, language) if language.spaced else sentence.words
        words.extend(map(spellings.__getitem__, spelt))
        tags.extend(map(tag_names.__getitem__, sentence.tags))
        sizes.append(len(sentence.words))
    return Tokens(list(spellings), list(tag_names), np.array(words), np.array(tags), offsets(np.array(sizes, int)))


def _uncapitalised(words: list[str], language: Language) -> list[str]:
    """Without the capital that only marks the start of the sentence, just as `Alphabet` reads text."""
    units = " ".join(words[:2]).split()
    opens_name = any(map(is_capitalised, units[1:2])) and language.may_open_name(language.fold(units[0]))
    if not is_capitalised(units[0]) or opens_name:
        return words
    return [words[0][0].lower() + words[0][1:], *words[1:]]
