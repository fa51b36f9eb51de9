"""Adding words to a segmenter as one more branch of M. User dictionaries, word lists and adaptation all do it here."""

from dataclasses import replace

import numpy as np

from multigram.fst.arrays import Array
from multigram.grammars.lexicon import build_lexicon, build_trie
from multigram.segmentation.segmenter import Segmenter


def trie_of(segmenter: Segmenter, words: list[str]) -> tuple[Array, Array]:
    """The arcs of a trie of the words, and the state where each word ends."""
    labels, bounds = segmenter.reader.spell(words)
    return build_trie(segmenter.reader.alphabet.keys[labels], bounds)


def with_branch(
    segmenter: Segmenter, words: list[str], owners: Array, classes: Array, tags: Array, costs: Array | None = None
) -> tuple[Segmenter, Array]:
    """The segmenter with an entry for each word `words[owners[i]]` in `classes[i]`, and the number of each new entry.

    Its alphabet must have the words' units. Existing entries keep their numbers. Without `costs`, no path takes the new
    ones until they are given some.
    """
    arcs, ends = trie_of(segmenter, words)
    order = np.argsort(ends[owners], kind="stable")
    costs = np.full(len(owners), np.inf) if costs is None else costs
    branch = build_lexicon(arcs, ends[owners[order]], classes[order], costs[order])
    extended = replace(
        segmenter,
        cascade=replace(segmenter.cascade, lexicon=segmenter.cascade.lexicon | branch),
        entry_tags=np.concatenate([segmenter.entry_tags, tags[order]]).astype(np.int32),
        details={
            **segmenter.details,
            "spellings": [*segmenter.spellings, *(words[at] for at in owners[order].tolist())],
        },
    )
    return extended, len(segmenter.entry_tags) + np.argsort(order)
