"""Adapting a model with a little *gold* text: sentences that are cut into words, and perhaps tagged."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, sum_by
from multigram.io.text.corpus import Sentence
from multigram.lm.hmm.transitions import observe
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.vocabulary.user_words import broadest_classes
from multigram.training.em.expectation import expect_corpus
from multigram.training.supervised.adding_words import with_entries

_SHARE = 0.3  # of the model's own counts that the gold text is made to weigh, within the limits below
_LEAST_WEIGHT, _MOST_WEIGHT = 1.0, 5.0  # of one gold word
_CORRECTIONS = 4  # passes that bring the model closer to the way in which the gold text is cut
_DOUBT = 0.5  # Added to both counts of a correction, so that a single disagreement changes little.
_TAG_BEAM = 25.0  # nats, within which a word's given tag is looked for among its classes
_WORDS_TOGETHER = 10_000
_MOST_FOREIGN = 0.5  # With more than this share of words in tags that the model lacks, the tag set is another.


class _Analysis(NamedTuple):
    """Gold text in the model's terms. Each column has an item for each word."""

    words: list[str]
    entries: Array  # -1 where the model has none for the word with its tag
    labels: Array
    tags: Array
    layers: Array
    last: Array  # whether it ends its sentence


def adapted_to_gold(segmenter: Segmenter, sentences: list[Sentence], engine: str, runner: Runner) -> Segmenter:
    """The model with the sentences' words and counts, and with less trust in words that they cut otherwise."""
    segmenter = _with_tags_of(segmenter, sentences)
    decoder = Decoder(segmenter, engine)
    parts = [_analysed(decoder, batch) for batch in _batches(sentences)]
    words, *columns = zip(*parts)
    gold = _Analysis([word for part in words for word in part], *map(np.concatenate, columns))
    if not gold.words:
        raise DataError("no sentence of the corpus has a path through the model")
    segmenter, entries = _with_missing_entries(segmenter, gold)
    segmenter = _counted(segmenter, gold, entries)
    joiner = " " if segmenter.language.spaced else ""
    lines = [joiner.join(sentence.words) for sentence in sentences]
    for _ in range(_CORRECTIONS):
        expected = expect_corpus(Decoder(segmenter, engine), lines, runner).entries.sum(axis=0)
        segmenter = _corrected(segmenter, np.bincount(entries, minlength=len(expected)), expected)
    return segmenter


def _with_tags_of(segmenter: Segmenter, sentences: list[Sentence]) -> Segmenter:
    known, tags = set(segmenter.tags), [tag for sentence in sentences for tag in sentence.tags]
    foreign = [tag for tag in tags if tag not in known]
    if len(foreign) > _MOST_FOREIGN * len(tags):
        raise DataError(
            f"most tags of the corpus, such as {foreign[0]!r}, are not the model's; "
            "give it as --segmented to keep the model's tags, or train a new model without -m"
        )
    return replace(segmenter, tags=[*segmenter.tags, *sorted(set(foreign))])


def _batches(sentences: list[Sentence]) -> Iterator[list[Sentence]]:
    """A sentence that is longer than a batch is cut."""
    batch, size = [], 0
    for words, tags in sentences:
        for first in range(0, len(words), _WORDS_TOGETHER):
            piece = slice(first, first + _WORDS_TOGETHER)
            batch.append(Sentence(words[piece], tags[piece]))
            if (size := size + len(batch[-1].words)) >= _WORDS_TOGETHER:
                yield batch
                batch, size = [], 0
    if batch:
        yield batch


def _analysed(decoder: Decoder, batch: list[Sentence]) -> _Analysis:
    """The best classes for the given words, among those with the given tags if there are any such."""
    segmenter = decoder.segmenter
    numbers = {tag: number for number, tag in enumerate(segmenter.tags)}
    words = [word for sentence in batch for word in sentence.words]
    given = np.array([numbers.get(tag, -1) for words, tags in batch for tag in tags or [""] * len(words)])
    text = segmenter.read_words([sentence.words for sentence in batch])
    word_at = np.searchsorted(np.cumsum([len(word) + 1 for word in words]), text.units["start"], "right")

    lattice = decoder.lattice(text, _TAG_BEAM)
    edges = lattice.edges
    wanted = given[word_at[edges["start"]]]
    edges["cost"][(edges["entry"] >= 0) & (wanted >= 0) & (segmenter.entry_tags[edges["entry"]] != wanted)] += _TAG_BEAM
    paths, steps = decoder.engine.best(lattice, 2 * _TAG_BEAM)

    read, found_tags = word_at[steps["start"]], segmenter.entry_tags[steps["entry"]]
    tags = np.where(given[read] < 0, found_tags, given[read])
    agrees = tags == found_tags
    # A tag that is new to the model has no class, so its word behaves like the class that the model took it for.
    broadest = broadest_classes(segmenter, len(segmenter.tags))[tags]
    labels = np.where(agrees | (broadest == END), steps["label"], broadest)
    unknown = steps["entry"] < segmenter.cascade.oov.size
    entries = np.where(agrees & ~unknown, steps["entry"], -1)
    last = np.isin(np.arange(len(steps)), paths["last"] - 1)
    return _Analysis([words[at] for at in read.tolist()], entries, labels, tags, steps["layer"], last)


def _with_missing_entries(segmenter: Segmenter, gold: _Analysis) -> tuple[Segmenter, Array]:
    """The grown model, and the entry of each word."""
    missing, senses = np.flatnonzero(gold.entries < 0), dict[tuple[str, int, int], int]()
    sense_of_word = [
        senses.setdefault((gold.words[at], gold.labels[at], gold.tags[at]), len(senses)) for at in missing.tolist()
    ]
    labels, tags = (np.array([sense[column] for sense in senses], int) for column in (1, 2))
    segmenter, added = with_entries(segmenter, [word for word, _, _ in senses], labels, tags)
    entries = gold.entries.copy()
    entries[missing] = added[sense_of_word]
    return segmenter, entries


def _counted(segmenter: Segmenter, gold: _Analysis, entries: Array) -> Segmenter:
    hmm = segmenter.hmm
    own_counts = hmm.positional.totals(hmm.emissions).sum()
    weight = np.clip(_SHARE * own_counts / len(entries), _LEAST_WEIGHT, _MOST_WEIGHT)
    rows, ends = weight * hmm.positional.statistics, np.flatnonzero(gold.last) + 1
    emissions = hmm.emissions + sum_by(entries, rows[gold.layers], len(hmm.emissions))
    stream, layers = np.insert(gold.labels, ends, END), np.insert(gold.layers, ends, len(rows) - 1)
    transitions = hmm.transitions.merged(observe(hmm.hierarchy, hmm.order, stream, rows[layers]))
    return segmenter.with_hmm(replace(hmm, emissions=emissions, transitions=transitions))


def _corrected(segmenter: Segmenter, observed: Array, expected: Array) -> Segmenter:
    """Scale each word by how often the gold text has it, against how often the model finds it there."""
    _, words = np.unique(np.array(segmenter.spellings, object), return_inverse=True)
    ratios = ((np.bincount(words, observed) + _DOUBT) / (np.bincount(words, expected) + _DOUBT))[words]
    ratios[: segmenter.guessed] = 1  # The gold text has no unknown words left, but other text will.
    return segmenter.with_hmm(replace(segmenter.hmm, emissions=segmenter.hmm.emissions * ratios[:, None]))
