"""User dictionaries: one more branch of M, with no retraining.

Nothing is renormalised, so no known word gets less likely. An entry costs a margin less than the best other reading of
its own units, which is what makes it hold in context. Shorter entries are priced first, so that longer ones beat them.
"""

import math
from dataclasses import replace

import numpy as np

from multigram.files.wordlist import Entry
from multigram.fst.arrays import Array, offsets, sum_by
from multigram.fst.engine import LazyEngine
from multigram.fst.lattice import Lattice, Text
from multigram.grammars.alphabet import DIGIT, LATIN
from multigram.grammars.lexicon import build_lexicon, build_trie
from multigram.grammars.units import Reader, with_twins
from multigram.grammars.vocabulary import folds_of
from multigram.segmentation.segmenter import Segmenter

_MARGIN = 6.0  # nats
_KNOWN_MARGIN = 2.0  # for a word that the model reads so already; more would break up the longer words that hold it
_JOINT = 2.0  # for each cut in the other reading, whose pieces may follow each other far more often than chance
_SLIVER = 1e-3


def with_user_words(segmenter: Segmenter, entries: list[Entry]) -> Segmenter:
    """The segmenter with the entries added."""
    entries = [entry for entry in entries if segmenter.language.pieces(entry.word)]
    if not entries:
        return segmenter
    segmenter = _with_units(segmenter, [entry.word for entry in entries])
    labels, bounds = segmenter.reader.spell([entry.word for entry in entries])
    arcs, ends = build_trie(segmenter.reader.alphabet.keys[labels], bounds)
    senses = [(at, tag) for at in np.argsort(ends, kind="stable").tolist() for tag in entries[at].tags or [""]]
    owners, words = np.array([at for at, _ in senses]), [entries[at].word for at, _ in senses]

    guessed = _guess(segmenter, words)
    tags = list(dict.fromkeys([*segmenter.tags, *(tag for _, tag in senses if tag)]))
    numbers = {tag: number for number, tag in enumerate(tags)}
    given = np.array([numbers.get(tag, -1) for _, tag in senses])
    entry_tags = np.where(given < 0, segmenter.entry_tags[guessed], given).astype(np.int32)
    # A new tag, or the one that would be guessed anyway, keeps the guessed class.
    keeps = (entry_tags == segmenter.entry_tags[guessed]) | (entry_tags >= len(segmenter.tags))
    classes = np.where(
        keeps, segmenter.cascade.lexicon.labels[guessed], _broadest_classes(segmenter, len(tags))[entry_tags]
    )

    branch = build_lexicon(arcs, ends[owners], classes, np.full(len(senses), np.inf))
    extended = replace(
        segmenter,
        cascade=replace(segmenter.cascade, lexicon=segmenter.cascade.lexicon | branch),
        tags=tags,
        entry_tags=np.concatenate([segmenter.entry_tags, entry_tags]),
        details={**segmenter.details, "spellings": [*segmenter.spellings, *words]},
    )
    _price(extended, [entries[at] for at in owners.tolist()], np.diff(bounds)[owners])
    return extended


def _with_units(segmenter: Segmenter, words: list[str]) -> Segmenter:
    """Give the words' units labels of their own. To the rest of the model they stay unseen units of their kind."""
    old, cascade = segmenter.reader, segmenter.cascade
    alphabet = old.alphabet.extended(words)
    new = np.arange(len(old.alphabet), len(alphabet))
    folds = np.concatenate([cascade.folds, folds_of(alphabet)[new]])
    folds["row"][new] = cascade.folds["row"][alphabet.kinds[new]]
    patterns, arcs = old.arcs, cascade.lexicon.arcs
    for kind in (LATIN, DIGIT):
        twins = new[alphabet.kinds[new] == kind]
        patterns, arcs = with_twins(patterns, kind, twins), with_twins(arcs, kind, twins)
    cascade = replace(cascade, folds=folds, lexicon=replace(cascade.lexicon, arcs=arcs))
    return replace(segmenter, reader=Reader(alphabet, patterns, old.gaps.atomic), cascade=cascade)


def _rough_best(segmenter: Segmenter, text: Text) -> tuple[Lattice, Array]:
    """One roughly cheapest path through each line, with its END, and the rough cost of each edge."""
    lattice = LazyEngine(segmenter.cascade).expand(text, _SLIVER, _SLIVER)
    last = np.append(np.diff(lattice.edges["end"]) > 0, True)
    edges = lattice.edges[last]
    rough = np.where(edges["entry"] < 0, 0, edges["cost"] + segmenter.cascade.acceptor.priors[edges["label"]])
    return Lattice(edges, offsets(last)[lattice.firsts], lattice.bounds), rough


def _guess(segmenter: Segmenter, words: list[str]) -> Array:
    """The entry that reads each word best in one piece."""
    lattice, _ = _rough_best(segmenter, segmenter.reader.read_words([[word] for word in words]))
    return np.maximum(lattice.edges["entry"][lattice.firsts[:-1]], 0)


def _broadest_classes(segmenter: Segmenter, tags: int) -> Array:
    """For each tag, its class with the most words."""
    labels = segmenter.cascade.lexicon.labels
    ranked, result = np.argsort(np.bincount(labels)[labels], kind="stable"), np.zeros(tags, np.int32)
    result[segmenter.entry_tags[ranked]] = labels[ranked]
    return result


def _price(segmenter: Segmenter, entries: list[Entry], sizes: Array) -> None:
    """Fill in the costs of the last entries of the lexicon."""
    lexicon, priors = segmenter.cascade.lexicon, segmenter.cascade.acceptor.priors
    base = len(lexicon.labels) - len(entries)
    counted = any(entry.frequency for entry in entries) and "hmm" in segmenter.details
    corpus = segmenter.hmm.positional.totals(segmenter.hmm.emissions).sum() if counted else math.inf
    corpus += sum(entry.frequency or 0 for entry in entries)
    for size in np.unique(sizes):
        picks = np.flatnonzero(sizes == size)
        lattice, rough = _rough_best(
            segmenter, segmenter.reader.read([entries[at].word for at in picks], opening=False)
        )
        pieces, first = np.diff(lattice.firsts) - 1, lattice.edges["entry"][lattice.firsts[:-1]]
        known = (pieces == 1) & (first >= segmenter.guessed)
        known &= segmenter.entry_tags[first] == segmenter.entry_tags[base + picks]
        rival = sum_by(np.repeat(np.arange(len(picks)), pieces + 1), rough, len(picks))
        costs = rival - np.where(known, _KNOWN_MARGIN, _MARGIN + _JOINT * (pieces - 1))
        by_count = [math.log(corpus / count) if (count := entries[at].frequency) else math.inf for at in picks]
        lexicon.costs[:, base + picks] = np.minimum(costs, by_count) - priors[lexicon.labels[base + picks]]
