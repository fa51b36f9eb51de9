"""Giving a trained segmenter more words, and more counts."""

from dataclasses import replace

import numpy as np

from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, ranges, table
from multigram.fst.lexicon import Lexicon
from multigram.grammars.lexicon import build_lexicon
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.vocabulary.branches import with_branch
from multigram.segmentation.vocabulary.new_units import with_units
from multigram.storage.hmm import hmm_section


def with_entries(segmenter: Segmenter, words: list[str], labels: Array, tags: Array) -> tuple[Segmenter, Array]:
    """The segmenter with an entry for each word in its class, and the number of that entry.

    Existing entries keep their numbers. The new ones have no counts, so no path takes them until `with_hmm` gives some.
    """
    if not words:
        return segmenter, np.zeros(0, np.int64)
    grown, numbers = with_branch(with_units(segmenter, words), words, np.arange(len(words)), labels, tags)
    emissions = np.pad(segmenter.hmm.emissions, ((0, len(words)), (0, 0)))
    hmm = replace(segmenter.hmm, entry_classes=grown.cascade.lexicon.labels, emissions=emissions)
    return replace(grown, details={**grown.details, "hmm": hmm_section(hmm)}), numbers


def class_tags(segmenter: Segmenter) -> Array:
    """The tag of each class: that of its first entry."""
    tags = np.zeros(len(segmenter.cascade.acceptor.priors), np.int32)
    tags[segmenter.cascade.lexicon.labels[::-1]] = segmenter.entry_tags[::-1]
    return tags


def with_one_trie(segmenter: Segmenter) -> Segmenter:
    """The same model with all its words in one branch of M, since each branch slows the search. Entries move."""
    lexicon, guessed = segmenter.cascade.lexicon, segmenter.guessed
    finals = lexicon.finals
    word_states = np.flatnonzero((finals["first"] >= guessed) & (finals["last"] > finals["first"]))
    if (
        not len(word_states)
        or (first_root := lexicon.roots[lexicon.roots <= word_states[0]].max()) == lexicon.roots[-1]
    ):
        return segmenter
    arcs, merged_states = _merged_tries(lexicon.arcs, lexicon.roots[lexicon.roots >= first_root], len(finals))
    entries, owners = ranges(finals["first"][word_states], finals["last"][word_states])
    ends = merged_states[word_states[owners]]
    by_end = np.argsort(ends, kind="stable")
    order = np.concatenate([np.arange(guessed), entries[by_end]])

    patterns = Lexicon(
        lexicon.arcs[lexicon.arcs["source"] < first_root],
        finals[:first_root],
        lexicon.roots[lexicon.roots < first_root],
        lexicon.labels[:guessed],
        lexicon.costs[:, :guessed],
    )
    words = build_lexicon(arcs, ends[by_end], lexicon.labels[order[guessed:]], lexicon.costs[:, order[guessed:]])
    hmm = replace(segmenter.hmm, entry_classes=lexicon.labels[order], emissions=segmenter.hmm.emissions[order])
    spellings = [segmenter.spellings[entry] for entry in order.tolist()]
    return replace(
        segmenter,
        cascade=replace(segmenter.cascade, lexicon=patterns | words),
        entry_tags=segmenter.entry_tags[order],
        details={**segmenter.details, "spellings": spellings, "hmm": hmm_section(hmm)},
    )


def _merged_tries(arcs: Array, roots: Array, states: int) -> tuple[Array, Array]:
    """The arcs of one trie for those that start at the roots, and the state that it has for each of theirs."""
    merged, levels, count = np.full(states, -1), [], 1
    merged[roots] = 0
    while len(level := arcs[(merged[arcs["source"]] >= 0) & (merged[arcs["target"]] < 0)]):
        pairs, child = np.unique(merged[level["source"]] << 32 | level["label"], return_inverse=True)
        levels.append(table(ARC, source=pairs >> 32, label=pairs & 0xFFFFFFFF, target=count + np.arange(len(pairs))))
        merged[level["target"]] = count + child
        count += len(pairs)
    return np.concatenate(levels), merged
