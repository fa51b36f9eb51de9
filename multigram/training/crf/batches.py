"""A corpus as discriminative training reads it: in small batches, each with a model that has not seen it.

A class HMM finds its own training text too easy, as it holds no new words. So the corpus is cut into *folds*, and the
lattices of each fold come from a model of all the others.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, offsets, ranges, table
from multigram.fst.lattice import CUT, FREE, GLUE, SPACE, Text
from multigram.lm.crf.learning import WORD
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.tokens import Tokens

_BATCH = 400  # words
_FEWEST_BATCHES = 200  # A small corpus gets smaller batches, so that a pass still makes enough steps.
_READ_TOGETHER = 20_000  # words
_GIVEN_BEAM = 25.0  # nats, within which a given word's right tag is looked for


class FoldModel(NamedTuple):
    """The model of all folds but one."""

    decoder: Decoder
    label_tags: Array  # for each label of its G, the tag as the finished model numbers it
    tokens: Tokens  # what it was trained on

    def words(self, edges: Array) -> Array:
        """Edges as WORD records."""
        known = edges["entry"] >= self.decoder.segmenter.cascade.oov.size
        return table(WORD, start=edges["start"], end=edges["end"], tag=self.label_tags[edges["label"]], known=known)


class Batch(NamedTuple):
    """A few sentences."""

    fold_model: FoldModel
    text: Text  # with the labels of the finished model, which features are made from
    problem: Text  # with the fold model's labels
    answer: Array  # WORD


def label_tags_of(segmenter: Segmenter, tags: list[str] | None) -> Array:
    """The number among `tags` of each class's tag. Without tags, all classes count as one."""
    numbers = np.zeros(len(segmenter.cascade.acceptor.priors), np.int32)
    if tags is not None:
        own = np.array([tags.index(tag) for tag in segmenter.tags])
        numbers[segmenter.cascade.lexicon.labels] = own[segmenter.entry_tags]
    return numbers


def fold_batches(
    finished: Segmenter, tokens: Tokens, tags: list[str] | None, folds: int, train: Callable[[Tokens], Segmenter]
) -> Iterator[list[Batch]]:
    """The batches of each fold. A fold is a run of sentences, since neighbours share their rare words."""
    sentences = np.arange(len(tokens.bounds) - 1)
    size = min(_BATCH, max(len(tokens.words) // _FEWEST_BATCHES, 1))
    for held in np.array_split(sentences, folds):
        rest = np.setdiff1d(sentences, held)
        others = _selected(tokens, rest) if len(rest) else tokens
        model = train(others) if len(rest) else finished
        fold_model = FoldModel(Decoder(model), label_tags_of(model, tags), others)
        parts = np.split(held, np.flatnonzero(np.diff(tokens.bounds[held] // _READ_TOGETHER)) + 1)
        whole = (_batch(finished, fold_model, tokens, part, tags) for part in parts if len(part))
        yield [piece for batch in whole for piece in _pieces(batch, size)]


def _selected(tokens: Tokens, sentences: Array) -> Tokens:
    """Some sentences, with only the words and tags that they hold."""
    first, last = tokens.bounds[sentences], tokens.bounds[sentences + 1]
    chosen = ranges(first, last)[0]
    spellings, words = np.unique(tokens.words[chosen], return_inverse=True)
    names, tags = np.unique(tokens.tags[chosen], return_inverse=True)
    return tokens._replace(
        spellings=[tokens.spellings[word] for word in spellings.tolist()],
        tag_names=[tokens.tag_names[tag] for tag in names.tolist()],
        words=words,
        tags=tags,
        bounds=offsets(last - first),
    )


def _batch(
    finished: Segmenter, fold_model: FoldModel, tokens: Tokens, sentences: Array, tags: list[str] | None
) -> Batch:
    bounds = tokens.bounds[sentences[0] : sentences[-1] + 2]
    spelt = [tokens.spellings[word] for word in tokens.words[bounds[0] : bounds[-1]].tolist()]
    words = [spelt[first:last] for first, last in pairwise((bounds - bounds[0]).tolist())]
    lines, model = list(map(" ".join, words)), fold_model.decoder.segmenter
    given = model.read_words(words)

    token_tags = np.array([tags.index(name) if tags else 0 for name in tokens.tag_names])[
        tokens.tags[bounds[0] : bounds[-1]]
    ]
    unit_tokens = np.searchsorted(offsets([len(word) + 1 for word in spelt]), given.units["start"], "right") - 1
    answer = _right_words(fold_model, given, token_tags[np.minimum(unit_tokens, len(spelt) - 1)])

    problem = model.read(lines)
    gaps = problem.units["gap"]
    gaps[gaps == SPACE] = FREE
    too_long = answer[answer["end"] - answer["start"] > model.cascade.oov.longest]
    gaps[ranges(too_long["start"] + 1, too_long["end"])[0]] = GLUE  # Else no path might hold them.
    gaps[(gaps == GLUE) & (given.units["gap"] == CUT)] = FREE
    return Batch(fold_model, finished.reader.read(lines), problem, answer)


def _right_words(fold_model: FoldModel, given: Text, unit_tags: Array) -> Array:
    """For each given word, its cheapest edge with the right tag, or failing that with any."""
    edges = fold_model.decoder.lattice(given, _GIVEN_BEAM).edges
    edges = edges[edges["entry"] >= 0]
    words = fold_model.words(edges)
    lookahead = edges["cost"] + fold_model.decoder.segmenter.cascade.acceptor.priors[edges["label"]]
    ranks = lookahead + 2 * _GIVEN_BEAM * (words["tag"] != unit_tags[words["start"]])
    firsts = np.flatnonzero(np.diff(words["end"], prepend=-1))
    best = np.flatnonzero(ranks == np.repeat(np.minimum.reduceat(ranks, firsts), np.diff(firsts, append=len(words))))
    return words[best[np.diff(words["end"][best], prepend=-1) > 0]]


def _pieces(batch: Batch, size: int) -> Iterator[Batch]:
    """The batch in runs of lines of about `size` words."""
    bounds = batch.text.bounds
    words = np.searchsorted(batch.answer["start"], bounds)
    cuts = [0, *(np.flatnonzero(np.diff(words[:-1] // size)) + 1).tolist(), len(bounds) - 1]
    for first, last in pairwise(cuts):
        start, end, own = bounds[first], bounds[last], bounds[first : last + 1] - bounds[first]
        answer = batch.answer[words[first] : words[last]]
        answer["start"] -= start
        answer["end"] -= start
        text, problem = (Text(whole.units[start:end], own) for whole in (batch.text, batch.problem))
        yield Batch(batch.fold_model, text, problem, answer)
