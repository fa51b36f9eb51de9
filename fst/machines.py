"""The machines of a cascade as pynini transducers. A word's label is one more than the number of its first entry."""

from typing import NamedTuple

import numpy as np
import pynini
from numpy.typing import ArrayLike

from multigram.fst.acceptor import END, Acceptor
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, offsets, ranges, table
from multigram.fst.binary import build_fst, fst_arcs, symbol_table
from multigram.fst.cascade import Cascade
from multigram.fst.lattice import CUT, FREE, GLUE, SPACE, Text
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S

MAX_EXPANDED_ARCS = 4_000_000


class Input(NamedTuple):
    """I for one line. It starts in state 0 and ends in its last."""

    arcs: Array  # ARC
    positions: Array  # [states]: how many units have been read in each

    def fst(self) -> pynini.Fst:
        """As an acceptor."""
        arcs = self.arcs
        arcs = fst_arcs(arcs["source"], arcs["label"], arcs["label"], arcs["cost"], arcs["target"])
        return build_fst(arcs, {len(self.positions) - 1: 0}).connect()


def join_label(cascade: Cascade) -> int:
    """The mark with which a weighted I says that a word goes on. It follows the labels of units."""
    return len(cascade.folds)


def line_input(cascade: Cascade, text: Text, line: int) -> Input:
    """I for one line of a text."""
    start, end = text.bounds[line], text.bounds[line + 1] - 1
    if len(text.scores):
        return _weighted_input(text.units[start : end + 1], text.scores[start:end], join_label(cascade))
    return _plain_input(text.units[start:end])


def _plain_input(units: Array) -> Input:
    """A chain of units, with a mark for each gap that is not FREE."""
    labels = np.stack([units["gap"], units["label"]], axis=1).ravel()[1:]
    labels = labels[labels != FREE]
    arcs = table(ARC, source=np.arange(len(labels)), label=labels, target=np.arange(len(labels)) + 1)
    return Input(arcs, offsets(labels > CUT))


def _weighted_input(units: Array, scores: Array, join: int) -> Input:
    """A unit's score depends on where words end, so this I chooses that itself, and tells M by a mark in every gap.

    Each unit has six states: before it, at the start of a word or within one; after it, with the word ending or going
    on; and the last two again after white space.
    """
    starting, within, ending, going, spaced_ending, spaced_going = np.arange(6 * len(scores)).reshape(-1, 6).T
    labels, gaps = units["label"][:-1], units["gap"][1:]
    spaced, onward = gaps == SPACE, np.where(gaps == GLUE, GLUE, join)

    def arcs(source: Array, label: ArrayLike, target: Array, cost: ArrayLike = 0) -> Array:
        return table(ARC, source=source, label=label, target=target, cost=cost)

    parts = [
        arcs(starting, labels, ending, scores["single"]),
        arcs(starting, labels, going, scores["begin"]),
        arcs(within, labels, ending, scores["end"]),
        arcs(within, labels, going),
        arcs(ending, SPACE, spaced_ending)[spaced],
        arcs(going, SPACE, spaced_going)[spaced],
        arcs(np.where(spaced, spaced_ending, ending), CUT, starting + 6)[gaps != GLUE],
        arcs(np.where(spaced, spaced_going, going), onward, within + 6)[gaps != CUT],
    ]
    return Input(np.concatenate(parts), (np.arange(6 * len(scores) + 1) + 4) // 6)


def word_fst(cascade: Cascade, joins: bool = False) -> pynini.Fst:
    """M: units to words. State 0 lies between words, and a word's label is written with its last unit.

    With `joins` it also reads a weighted I.
    """
    parts = [fst_arcs(0, [SPACE, CUT], 0, 0, 0), *_lexicon_arcs(cascade)]
    states = len(cascade.lexicon.finals) + 1
    for column in range(cascade.oov.size):
        parts += _oov_arcs(cascade, column, states + column * (cascade.oov.longest + 2))
    arcs = np.concatenate(parts)
    inner = arcs["source"][(arcs["input"] == GLUE) & (arcs["source"] == arcs["target"]) & joins]
    return build_fst(np.concatenate([arcs, fst_arcs(inner, join_label(cascade), 0, 0, inner)]), {0: 0})


def _lexicon_arcs(cascade: Cascade) -> list[Array]:
    lexicon, arcs = cascade.lexicon, cascade.lexicon.arcs
    labels, costs = arcs["label"], arcs["cost"]
    if len(cascade.folds):  # One arc for each unit that folds to the arc's key.
        by_key = np.argsort(cascade.folds["key"], kind="stable")
        keys = cascade.folds["key"][by_key]
        picks, owners = ranges(np.searchsorted(keys, labels), np.searchsorted(keys, labels, "right"))
        arcs, labels = arcs[owners], by_key[picks]
        costs = arcs["cost"] + cascade.folds["cost"][labels]
    sources = np.where(np.isin(arcs["source"], lexicon.roots), 0, arcs["source"] + 1)
    finals = lexicon.finals[arcs["target"]]
    return [
        fst_arcs(sources, labels, 0, costs, arcs["target"] + 1)[np.isin(arcs["target"], arcs["source"])],
        fst_arcs(sources, labels, finals["first"] + 1, costs + finals["cost"], 0)[finals["first"] < finals["last"]],
        fst_arcs(inner := np.unique(sources[sources > 0]), GLUE, 0, 0, inner),
    ]


def _oov_arcs(cascade: Cascade, column: int, begun: int) -> list[Array]:
    """After its first unit a word chooses its length, and then state `begun + k` has k units left to read."""
    longest, word = cascade.oov.longest, column + 1
    units = np.arange(CUT + 1, len(cascade.folds))
    spelling = cascade.oov.spelling[cascade.folds["row"][units], :, column].T
    lengths = cascade.oov.lengths[:, column]
    left = begun + np.arange(1, longest)
    glued, excess = begun + longest, begun + longest + 1
    return [
        fst_arcs(0, units, word, spelling[BMES_S] + lengths[0], 0),
        fst_arcs(0, units, 0, spelling[BMES_B], begun),
        fst_arcs(begun, 0, 0, lengths[1:longest], left),
        fst_arcs(left, GLUE, 0, 0, left),
        fst_arcs(left[1:, None], units, 0, spelling[BMES_M], left[:-1, None]),
        fst_arcs(left[0], units, word, spelling[BMES_E], 0),
        fst_arcs([begun, excess], GLUE, 0, [lengths[longest - 1], 0], glued),
        fst_arcs(glued, units, 0, spelling[BMES_M] + lengths[longest], excess),
        fst_arcs(excess, 0, 0, 0, left[-1]),
    ]


def entry_words(cascade: Cascade) -> Array:
    """The label in M of each entry's word."""
    words = np.arange(len(cascade.lexicon.labels))
    entries, states = ranges(cascade.lexicon.finals["first"], cascade.lexicon.finals["last"])
    words[entries] = cascade.lexicon.finals["first"][states]
    return words + 1


def class_fst(cascade: Cascade, outputs: Array, costs: Array) -> pynini.Fst:
    """T: one state, with an arc for each entry from its word to its output."""
    return build_fst(fst_arcs(0, entry_words(cascade), outputs, costs, 0), {0: 0})


def acceptor_fst(acceptor: Acceptor) -> pynini.Fst:
    """G, with END as final weights.

    Its failure arcs are expanded, which is exact, if that takes at most `MAX_EXPANDED_ARCS`. Otherwise they become
    epsilon arcs, as is usual in speech recognition: a path may then back off although it need not.
    """
    states, labels = np.arange(acceptor.states), np.arange(END + 1, len(acceptor.priors))
    finals = dict(enumerate(acceptor.follow(states, np.array(END))[0].tolist()))
    if len(states) * len(labels) <= MAX_EXPANDED_ARCS:
        costs, targets = acceptor.follow(states[:, None], labels)
        return build_fst(fst_arcs(states[:, None], labels, labels, costs, targets), finals, acceptor.start).connect()
    arcs = acceptor.arcs[(acceptor.arcs["label"] != END) & (acceptor.arcs["source"] < acceptor.states)]
    failures = acceptor.failures[: acceptor.states]
    parts = [
        fst_arcs(arcs["source"], arcs["label"], arcs["label"], arcs["cost"], arcs["target"]),
        fst_arcs(states, 0, 0, failures["cost"], failures["target"])[failures["target"] >= 0],
    ]
    return build_fst(np.concatenate(parts), finals, acceptor.start)


def labelled(fst: pynini.Fst, inputs: pynini.SymbolTable, outputs: pynini.SymbolTable) -> pynini.Fst:
    """The machine, with symbol tables."""
    return fst.set_input_symbols(inputs).set_output_symbols(outputs)


def word_machines(
    cascade: Cascade, spellings: list[str], classes: list[str], joins: bool = False
) -> dict[str, pynini.Fst]:
    """M without its input symbols, T and G."""
    words = symbol_table("words", ((word, spellings[word - 1]) for word in np.unique(entry_words(cascade)).tolist()))
    labels = symbol_table("classes", list(enumerate(classes))[1:])
    return {
        "M": word_fst(cascade, joins).set_output_symbols(words),
        "T": labelled(class_fst(cascade, cascade.lexicon.labels, cascade.lexicon.costs[0]), words, labels),
        "G": labelled(acceptor_fst(cascade.acceptor), labels, labels),
    }
