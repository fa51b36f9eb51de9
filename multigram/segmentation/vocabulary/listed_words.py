"""`segment --lexicon`: a word list as evidence, where a user dictionary is an order.

A listed word that the model lacks is read as the unknown word that it would be anyway, only cheaper: new words are
taken to be drawn from the list as often as they are spelt afresh. The gain has a limit, so a list of another word
standard cannot overrule what the model is sure of.
"""

import numpy as np

from multigram.fst.arrays import Array, joined, offsets
from multigram.fst.lattice import CUT
from multigram.io.lexicons.wordlist import Entry
from multigram.io.lines import batches
from multigram.lm.crf.lists import are_listed
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.vocabulary.branches import with_branch
from multigram.segmentation.vocabulary.new_units import with_units

# The most nats that being listed gains, tuned on dev. Discriminative weights make all costs lie further apart.
_MOST_GAIN, _MOST_WEIGHTED_GAIN = 5.0, 8.0
_FLATTENING = 0.5  # The power of a list's counts, which come from other text than the user's.
_CLASS_BEAM = 2.0  # A word keeps the classes that spell it this nearly best.
_OTHER_TAG = 4.0  # nats against a class whose tag the list does not give the word
_BATCH = 50_000  # characters


def with_lexicon(segmenter: Segmenter, entries: list[Entry]) -> Segmenter:
    """The segmenter with a branch for the listed words that it knows nothing of."""
    entries = [entry for entry in entries if segmenter.language.pieces(entry.word)]
    shares = np.array([entry.frequency or 1.0 for entry in entries]) ** _FLATTENING
    segmenter = with_units(segmenter, [entry.word for entry in entries])
    fresh = np.flatnonzero(~_weighed_already(segmenter, [entry.word for entry in entries]))
    owners, edges = _unknown_readings(segmenter, [entries[at] for at in fresh.tolist()])
    if not len(owners):
        return segmenter
    owners, lexicon = fresh[owners], segmenter.cascade.lexicon
    from_list = lexicon.costs[:, edges["entry"]].min(axis=0) - np.log(shares[owners] / shares.sum())
    costs = np.clip(
        from_list, edges["cost"] - (_MOST_WEIGHTED_GAIN if segmenter.weights else _MOST_GAIN), edges["cost"]
    )
    words, tags = [entries[at].word for at in owners.tolist()], segmenter.entry_tags[edges["entry"]]
    return with_branch(segmenter, words, np.arange(len(words)), edges["label"], tags, costs)[0]


def _weighed_already(segmenter: Segmenter, words: list[str]) -> Array:
    """Which words are in the lists that the discriminative weights were trained with."""
    if not (segmenter.scorer and words):
        return np.zeros(len(words), bool)
    (labels, bounds), context = segmenter.reader.spell(words), segmenter.scorer.context
    solid = labels > CUT
    return are_listed(context.lists, context.keys[labels[solid]], offsets(solid)[bounds])


def _unknown_readings(segmenter: Segmenter, entries: list[Entry]) -> tuple[Array, Array]:
    """The likeliest edges of each word that only the OOV model reads, and the number of each edge's word."""
    decoder, owners, parts, done = Decoder(segmenter.generative), [], [], 0
    for words in batches((entry.word for entry in entries), _BATCH):
        lattice = decoder.lattice(decoder.segmenter.read_words([[word] for word in words]), _CLASS_BEAM + _OTHER_TAG)
        owner, edges = np.repeat(np.arange(len(words)), np.diff(lattice.firsts)), lattice.edges
        known = np.isin(owner, owner[edges["entry"] >= segmenter.cascade.oov.size])
        unknown = (edges["entry"] >= 0) & ~known
        owner, edges = owner[unknown], edges[unknown]
        tags = map(segmenter.tags.__getitem__, segmenter.entry_tags[edges["entry"]].tolist())
        given = np.array([tag in entries[done + at].tags for at, tag in zip(owner.tolist(), tags)], bool)
        lookahead, least = (
            edges["cost"] + segmenter.cascade.acceptor.priors[edges["label"]],
            np.full(len(words), np.inf),
        )
        lookahead += _OTHER_TAG * ~given
        np.minimum.at(least, owner, lookahead)
        likely = lookahead <= least[owner] + _CLASS_BEAM
        owners.append(done + owner[likely])
        parts.append(edges[likely])
        done += len(words)
    return (np.concatenate(owners), joined(parts)) if parts else (np.zeros(0, int), np.zeros(0))
