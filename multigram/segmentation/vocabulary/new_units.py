"""Growing a segmenter's alphabet."""

from dataclasses import replace

import numpy as np

from multigram.grammars.alphabet import DIGIT, LATIN
from multigram.grammars.units import Reader, with_twins
from multigram.grammars.vocabulary import folds_of
from multigram.segmentation.segmenter import Segmenter


def with_units(segmenter: Segmenter, words: list[str]) -> Segmenter:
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
