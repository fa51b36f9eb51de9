"""User dictionaries: one more branch of M, with no retraining.

Nothing is renormalised, so no known word gets less likely. An entry costs a margin less than the best other reading of
its own units, which is what makes it hold in context. Shorter entries are priced first, so that longer ones beat them.
Both sides are weighed as the search will weigh them, with any discriminative weights.
"""

import logging
import math
import unicodedata
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, cost_of, sum_by
from multigram.fst.lattice import Text
from multigram.fst.search.pruning import regrets
from multigram.io.lexicons.entries import Entry
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.vocabulary.branches import trie_of, with_branch
from multigram.segmentation.vocabulary.literal_digits import with_literal_digits
from multigram.segmentation.vocabulary.new_units import with_units


class _Margins(NamedTuple):
    """In nats."""

    new: float
    joint: float  # more for each cut in the other reading, whose pieces may follow each other far more than by chance
    known: float  # for a word that the model reads so already; more would break up the longer words that hold it


_MARGINS = _Margins(new=6.0, joint=2.0, known=2.0)
# Discriminative weights make a word's cost swing further with its context. Tuned on dev, between the entries that lose
# where they are meant and those that win where their characters meet by chance.
_WEIGHTED_MARGINS = _Margins(new=18.0, joint=2.0, known=8.0)
_TRIAL_MARGIN = 1000.0  # for each unit. Priced so low, an entry is all that the lattice of its own word keeps.
_TIE = 1e-6


class _Senses(NamedTuple):
    """The entries of the new branch: one for each word and class."""

    owners: Array  # the number of its word
    classes: Array
    tags: Array
    handicaps: Array  # how much more it costs than the best sense of its word

    def take(self, picks: Array) -> "_Senses":
        return _Senses(*(column[picks] for column in self))


def with_user_words(segmenter: Segmenter, entries: list[Entry]) -> Segmenter:
    """The segmenter with the entries added. Of those that remove a word it gains only the units."""
    words = [entry.word for entry in entries]
    segmenter = with_literal_digits(with_units(segmenter, words), words)
    entries = _matchable(segmenter, entries)
    if not entries:
        return segmenter
    words, tags = [entry.word for entry in entries], [tag for entry in entries for tag in entry.tags]
    segmenter = replace(segmenter, tags=list(dict.fromkeys([*segmenter.tags, *tags])))
    senses = _senses(segmenter, entries)
    extended, numbers = with_branch(segmenter, words, senses.owners, senses.classes, senses.tags)
    _price(extended, entries, senses, numbers)
    return extended


def _matchable(segmenter: Segmenter, entries: list[Entry]) -> list[Entry]:
    """The entries that add a word which a text can hold. Any others are counted in a warning."""
    removals = [at for at, entry in enumerate(entries) if entry.removes]
    overruled = np.zeros(len(entries), bool)
    if removals:
        _, ends = trie_of(segmenter, [entry.word for entry in entries])
        overruled = np.isin(ends, ends[removals])
    usable, faults = [], []
    for entry, is_overruled in zip(entries, overruled.tolist()):
        pieces = segmenter.language.pieces(entry.word)
        if not pieces:
            faults.append((entry.word, "has no visible character"))
        elif unicodedata.category(pieces[0][0]) in ("Mn", "Me"):
            faults.append((entry.word, "begins with a mark that belongs to the character before it"))
        elif not is_overruled:
            usable.append(entry)
        elif not entry.removes:
            faults.append((entry.word, "is looked up as a word that another entry removes"))
    if faults:
        message = "%d of the user's words can never match, such as %r, which %s"
        logging.getLogger("multigram").warning(message, len(faults), *faults[0])
    return usable


def _lookahead_edges(segmenter: Segmenter, text: Text) -> tuple[Array, Array]:
    """The lattice's edges, whose costs have the prior of their class in place of G, and the line of each."""
    lattice = Decoder(segmenter).lattice(text)
    edges = lattice.edges
    edges["cost"] += np.where(edges["entry"] < 0, 0, segmenter.cascade.acceptor.priors[edges["label"]])
    return edges, np.repeat(np.arange(len(text.bounds) - 1), np.diff(lattice.firsts))


def _senses(segmenter: Segmenter, entries: list[Entry]) -> _Senses:
    """A word has the tags that it is given. Without any, a known word keeps its own and a new one gets a guess."""
    edges, owners = _lookahead_edges(segmenter, segmenter.read_words([[entry.word] for entry in entries]))
    edges, owners = edges[edges["entry"] >= 0], owners[edges["entry"] >= 0]
    ranked = np.lexsort((edges["cost"], owners))
    best = ranked[np.searchsorted(owners[ranked], np.arange(len(entries)))]
    found = _Senses(
        owners, edges["label"], segmenter.entry_tags[edges["entry"]], edges["cost"] - edges["cost"][best[owners]]
    )
    known = edges["entry"] >= segmenter.guessed
    kept = (known & known[best[owners]]) | (np.arange(len(edges)) == best[owners])
    untagged = found.take(kept & np.array([not entry.tags for entry in entries])[owners])
    return _Senses(*map(np.concatenate, zip(untagged, _given_senses(segmenter, entries, found.take(best)))))


def _given_senses(segmenter: Segmenter, entries: list[Entry], guesses: _Senses) -> _Senses:
    """A tag that the model lacks, or the one that would be guessed anyway, keeps the guessed class."""
    numbers = {tag: number for number, tag in enumerate(segmenter.tags)}
    pairs = [(at, numbers[tag]) for at, entry in enumerate(entries) for tag in entry.tags]
    owners, tags = np.array(pairs, int).reshape(-1, 2).T
    broadest = broadest_classes(segmenter, len(segmenter.tags))[tags]
    classes = np.where((tags == guesses.tags[owners]) | (broadest == END), guesses.classes[owners], broadest)
    return _Senses(owners, classes, tags, np.zeros(len(owners)))


def broadest_classes(segmenter: Segmenter, tags: int) -> Array:
    """For each tag, its class with the most words, or END if it has none."""
    labels = segmenter.cascade.lexicon.labels
    ranked, result = np.argsort(np.bincount(labels)[labels], kind="stable"), np.full(tags, END, np.int32)
    result[segmenter.entry_tags[ranked]] = labels[ranked]
    return result


def _price(segmenter: Segmenter, entries: list[Entry], senses: _Senses, numbers: Array) -> None:
    """Fill in the costs of the senses, whose entries in the lexicon have those numbers."""
    lexicon, margins = segmenter.cascade.lexicon, _WEIGHTED_MARGINS if segmenter.weights else _MARGINS
    priors, by_count = segmenter.cascade.acceptor.priors[senses.classes], _costs_by_count(segmenter, entries)
    sizes = np.diff(segmenter.reader.spell([entry.word for entry in entries])[1])
    for size in np.unique(sizes):
        words, picks = np.flatnonzero(sizes == size), np.flatnonzero(sizes[senses.owners] == size)
        some, lines = senses.take(picks), np.searchsorted(words, senses.owners[picks])
        text = segmenter.read([entries[at].word for at in words.tolist()])
        rivals, cuts, first_entries = (column[lines] for column in _best_readings(segmenter, text))
        as_known = (cuts == 0) & (first_entries >= segmenter.guessed)
        as_known &= (segmenter.entry_tags[first_entries] == some.tags) | (some.handicaps > 0)
        wanted = rivals - np.where(as_known, margins.known, margins.new + margins.joint * cuts)
        prices = np.minimum(wanted - _surcharges(segmenter, text, numbers[picks]), by_count[some.owners])
        lexicon.costs[:, numbers[picks]] = prices + some.handicaps - priors[picks]


def _costs_by_count(segmenter: Segmenter, entries: list[Entry]) -> Array:
    """What each word would cost if the corpus had held it as often as its count says."""
    counts = np.array([entry.frequency or 0.0 for entry in entries])
    if not (counts.any() and "hmm" in segmenter.details):
        return np.full(len(entries), math.inf)
    corpus = segmenter.hmm.positional.totals(segmenter.hmm.emissions).sum()
    return cost_of(counts / (corpus + counts.sum()))


def _best_readings(segmenter: Segmenter, text: Text) -> tuple[Array, Array, Array]:
    """Of each line's roughly cheapest path: its cost, its number of cuts, and its first entry."""
    edges, lines = _lookahead_edges(segmenter, text)
    on_best = np.flatnonzero((regrets(edges, text.bounds) < _TIE) & (edges["entry"] >= 0))
    steps = on_best[np.unique(edges["end"][on_best], return_index=True)[1]]
    _, firsts, sizes = np.unique(lines[steps], return_index=True, return_counts=True)
    return sum_by(lines[steps], edges["cost"][steps], len(firsts)), sizes - 1, edges["entry"][steps[firsts]]


def _surcharges(segmenter: Segmenter, text: Text, unpriced: Array) -> Array:
    """What the discriminative weights add to the price of each entry, where its word is one of the lines."""
    if not segmenter.weights:
        return np.zeros(len(unpriced))
    lexicon, added = segmenter.cascade.lexicon, np.zeros(len(segmenter.entry_tags) + 1)
    lexicon.costs[:, unpriced] = -_TRIAL_MARGIN * np.diff(text.bounds).max()
    lexicon.costs[:, unpriced] -= segmenter.cascade.acceptor.priors[lexicon.labels[unpriced]]
    edges = Decoder(segmenter).lattice(text).edges
    added[edges["entry"]] = edges["cost"] - lexicon.costs[0, edges["entry"]]
    return added[unpriced]
