"""Search mode: each word, and the likely shorter words inside it, so that an index finds 科学院 by 学院 too.

A word's lattice is made as if the word were a line, and the edges that span all of it are taken out. The known words on
the paths that are then nearly best are its *inner words*, and so are theirs. They do not depend on the context.
"""

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, joined, offsets, ranges
from multigram.fst.engine import EXACT
from multigram.fst.lattice import CUT, EDGE, GLUE, Paths, Text
from multigram.fst.search.pruning import regrets
from multigram.segmentation.search.decoder import Decoder

_SHORTEST = 2  # units of an inner word
_BEAM = 6.0  # nats behind the best way to cut a word: 中华人民共和国 then holds 共和 but not 华人
_BEST_CLASS = 1e-3  # the spread that leaves one edge for each span


def with_inner_words(decoder: Decoder, text: Text, found: Paths) -> Paths:
    """One path for each line, with the inner words of each step before it: the shorter first, then from the left."""
    paths = found.paths.copy()
    picks, path_of_word = ranges(paths["first"], paths["last"])
    words = found.steps.take(picks)
    parts, outer = [words], words
    if decoder.rules.join_names:
        parts.append(_long_words(decoder.names_apart.best(text)))  # A given name counts even if it is unknown.
    while len(outer := _inside(decoder.generative, text, outer)):
        parts.append(outer)
    steps = joined(parts)
    word_of_step = np.searchsorted(words["end"], steps["end"])
    order = np.lexsort((steps["start"], steps["end"] - steps["start"], word_of_step))
    order = order[_first_of_span(steps.take(order))]
    bounds = offsets(np.bincount(path_of_word[word_of_step[order]], minlength=len(paths)))
    paths["first"], paths["last"] = bounds[:-1], bounds[1:]
    return Paths(paths, steps.take(order))


def _long_words(found: Paths) -> Array:
    words = found.steps.take(ranges(found.paths["first"], found.paths["last"])[0])
    return words[words["end"] - words["start"] >= _SHORTEST]


def _first_of_span(edges: Array) -> Array:
    """Which edges differ in their span from the one before."""
    return (np.diff(edges["start"], prepend=-1) != 0) | (np.diff(edges["end"], prepend=-1) != 0)


def _inside(decoder: Decoder, text: Text, words: Array) -> Array:
    """The known words on the nearly best ways to cut each of the `words`."""
    words = words[words["end"] - words["start"] > _SHORTEST]
    places, owners = ranges(words["start"] + 1, words["end"])
    words = words[np.unique(owners[text.units["gap"][places] != GLUE])]
    if not len(words):
        return np.zeros(0, EDGE)
    lines, positions = _as_lines(text, words)
    edges = decoder.lattice(lines, EXACT, _BEST_CLASS).edges
    gaps = lines.units["gap"]
    edges = edges[(edges["entry"] < 0) | (gaps[edges["start"]] != CUT) | (gaps[edges["end"] % len(gaps)] != CUT)]
    likely = regrets(edges, lines.bounds, decoder.segmenter.cascade.acceptor.priors) <= _BEAM
    edges = edges[likely & (edges["entry"] >= decoder.segmenter.guessed) & (edges["end"] - edges["start"] >= _SHORTEST)]
    edges["start"], edges["end"] = positions[edges["start"]], positions[edges["end"] - 1] + 1
    return edges[np.unique(edges["start"].astype(np.int64) << 32 | edges["end"], return_index=True)[1]]


def _as_lines(text: Text, words: Array) -> tuple[Text, Array]:
    """Each word as a line without scores, and the position in `text` of each of their units."""
    positions, _ = ranges(words["start"], words["end"] + 1)
    units, bounds = text.units.take(positions), offsets(words["end"] + 1 - words["start"])
    units["gap"][bounds[:-1]] = units["gap"][bounds[1:] - 1] = CUT
    units["label"][bounds[1:] - 1] = END
    return Text(units, bounds), positions
