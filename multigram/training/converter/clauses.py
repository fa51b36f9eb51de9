"""Text as a converter learns from it. A *clause* is a run of characters that have readings.

What lies between clauses, such as punctuation and numbers, passes through a converter unread.
"""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, code_points, offsets, ranges, table
from multigram.fst.cascade import Cascade
from multigram.fst.engine import EXACT, NO_LIMITS, LazyEngine
from multigram.fst.lattice import Graph
from multigram.fst.lexicon import FOLD
from multigram.grammars.pinyin.homophones import character_lexicon
from multigram.grammars.pinyin.readings import pronouncer
from multigram.io.lines import batches
from multigram.io.text.corpus import Sentence
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.words import SPECIAL, STOP, Numbering, distinct_slices
from multigram.segmentation.search.decoder import Decoder

_BATCH = 20_000  # characters that a `DictionaryCutter` searches at once


class Clauses(NamedTuple):
    """Clauses that are cut into words."""

    words: list[str]  # the special ones first
    stream: Array  # int32: indices into `words`, with STOP after each clause
    tag_names: list[str]  # "" stands for no tag
    tags: Array  # int32, beside `stream`: indices into `tag_names`

    def characters(self) -> tuple[Array, Array]:
        """The code points of the text, with 0 for STOP, and the bounds of each item of the stream among them."""
        spellings = ["\0"] * len(SPECIAL) + self.words[len(SPECIAL) :]
        bounds = offsets(list(map(len, spellings)))
        places, _ = ranges(bounds[self.stream], bounds[self.stream + 1])
        return code_points("".join(spellings))[places], offsets(np.diff(bounds)[self.stream])

    def sentences(self) -> list[list[str]]:
        """The words of each clause."""
        clauses = np.split(self.stream, np.flatnonzero(self.stream == STOP) + 1)[:-1]
        return [[self.words[word] for word in clause[:-1].tolist()] for clause in clauses]


class DictionaryCutter:
    """Cuts raw text into the likeliest words of a unigram model. A character that is no word of it ends a clause."""

    def __init__(self, model: NgramModel) -> None:
        self._words, labels = model.words, np.arange(len(SPECIAL), len(model.words))
        lexicon, _ = character_lexicon(model.words[len(SPECIAL) :], labels, np.zeros((1, len(labels))))
        self._engine = LazyEngine(Cascade(lexicon, model.acceptor(), np.zeros(0, FOLD)))
        self._characters = code_points("".join(word for word in model.words if len(word) == 1))

    def cut(self, lines: list[str]) -> Clauses:
        """The clauses of some lines, without tags."""
        stream = np.concatenate([self._labels(batch) for batch in batches(lines, _BATCH)])
        stream = stream[_without_empty_clauses(stream)]
        return Clauses(self._words, stream, [""], np.zeros(len(stream), np.int32))

    def _labels(self, lines: list[str]) -> Array:
        """The lines as one graph. END, which is STOP, closes it twice, since a path leaves out its last step."""
        codes = code_points("\n".join([*lines, "", ""]))
        labels, places = np.where(np.isin(codes, self._characters), codes, END), np.arange(len(codes))
        arcs = table(ARC, source=places, label=labels, target=places + 1)
        graph = Graph(arcs, np.array([0, len(codes)]), np.zeros(len(codes) + 1, np.int32))
        return self._engine.best(self._engine.match(graph, NO_LIMITS), EXACT).steps["label"]


def clauses_of_sentences(sentences: Iterable[Sentence]) -> Clauses:
    """From text that is cut into words, and perhaps tagged."""
    texts, tag_names = dict[str, int](), {"": 0}
    items, tags, ends = list[int](), list[int](), list[int]()
    for sentence in sentences:
        for word, tag in zip_longest(sentence.words, sentence.tags, fillvalue=""):
            items.append(texts.setdefault(word, len(texts)))
            tags.append(tag_names.setdefault(tag, len(tag_names)))
        ends.append(len(items))
    return _clauses(list(texts), np.array(items, int), list(tag_names), np.array(tags, int), np.array(ends, int))


def clauses_of_lines(decoder: Decoder, lines: list[str]) -> Clauses:
    """From raw lines, as a segmenter cuts and tags them."""
    segmenter, text = decoder.segmenter, decoder.segmenter.read(lines)
    paths, steps = decoder.best(text)
    steps = steps[ranges(paths["first"], paths["last"])[0]]
    starts, ends = text.units["start"][steps["start"]], text.units["end"][steps["end"] - 1]
    texts, items = distinct_slices("\n".join(lines), starts, ends)
    tags, line_ends = segmenter.entry_tags[steps["entry"]], np.cumsum(paths["last"] - paths["first"])
    return _clauses(texts, items, list(segmenter.tags), tags, line_ends)


def _clauses(texts: list[str], items: Array, tag_names: list[str], tags: Array, line_ends: Array) -> Clauses:
    """`items` and `tags` index the running words and their tags. A word such as 卡拉OK is cut where a clause ends."""
    numbering = Numbering()
    pieces = [*map(_pieces, texts), [SPECIAL[STOP]]]
    numbers, bounds = numbering.numbers(piece for own in pieces for piece in own), offsets(list(map(len, pieces)))
    items, tags = np.insert(items, line_ends, len(texts)), np.insert(tags, line_ends, 0)
    places, owners = ranges(bounds[items], bounds[items + 1])
    stream = numbers[places]
    kept = _without_empty_clauses(stream)
    return Clauses(list(numbering), stream[kept], tag_names, tags[owners[kept]].astype(np.int32))


def _without_empty_clauses(stream: Array) -> Array:
    """A mask that drops each STOP that would close an empty clause."""
    return (stream != STOP) | (np.roll(stream, 1) != STOP)


def _pieces(word: str) -> list[str]:
    """The parts of a word that can be read, with the end of a clause in place of each other character."""
    speaker = pronouncer()
    if speaker.can_read(word):
        return [word]
    return "".join(c if speaker.can_read(c) else f" {SPECIAL[STOP]} " for c in word).split()


def joined_clauses(parts: Sequence[Clauses], words: list[str]) -> Clauses:
    """Several texts as one, over a vocabulary that holds all their words."""
    numbering, tag_names = Numbering(words), sorted({name for part in parts for name in part.tag_names})
    tag_numbers = {name: number for number, name in enumerate(tag_names)}
    streams = [numbering.numbers(part.words)[part.stream] for part in parts]
    tags = [np.array([tag_numbers[name] for name in part.tag_names], np.int32)[part.tags] for part in parts]
    return Clauses(words, np.concatenate(streams), tag_names, np.concatenate(tags))
