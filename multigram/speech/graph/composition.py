"""G, and L ∘ G, which is written down at once in the form that determinising and minimising would come close to.

Each state of G gets a *tree* of the spellings of its words, with the costs pushed towards its root. A word leaves the
tree, and is output, as soon as no other shares its way. What is left of its spelling is a *tail*, and tails that lead
to one state of G by the same tokens are shared.
"""

from typing import NamedTuple

import numpy as np

from multigram.fst.arrays import Array, joined, offsets, ranges
from multigram.grammars.speech.topology import EPSILON, Machine, in_order, transitions, with_narrow_state
from multigram.lm.ngram.model import NEVER, NgramModel
from multigram.lm.ngram.words import STOP
from multigram.speech.graph.lexicon import Lexicon

_NO_HISTORY = 0  # the state of G that all others back off to


def grammar_of(model: NgramModel, labels: Array) -> Machine:
    """G over the words that have one of the `labels`, which is 0 for the others. It backs off by ε.

    The cost of `</s>` is a final cost. A history that no word follows has no state: arcs lead on to its back-off.
    """
    acceptor = model.acceptor()
    arcs, failures, start = acceptor.arcs, acceptor.failures, acceptor.start
    arcs = arcs.compress(arcs["cost"] < np.float32(NEVER))
    finals, ends = np.full(len(failures), np.inf, np.float32), arcs.compress(arcs["label"] == STOP)
    finals[ends["source"]] = ends["cost"]
    words = labels[arcs["label"]]
    arcs = transitions(source=arcs["source"], input=words, output=words, cost=arcs["cost"], target=arcs["target"])
    arcs = arcs.compress(words > 0)
    is_needed = np.isfinite(finals)
    is_needed[arcs["source"]] = is_needed[[_NO_HISTORY, start]] = True

    backoffs = transitions(source=np.arange(1, len(finals)), cost=failures["cost"][1:], target=failures["target"][1:])
    arcs = joined([arcs, backoffs.compress(is_needed[1:])])
    while len(passing := np.flatnonzero(~is_needed[arcs["target"]])):
        failure = failures[arcs["target"][passing]]
        arcs["cost"][passing] += failure["cost"]
        arcs["target"][passing] = failure["target"]
    return _reachable(Machine(arcs, finals, start))


def _reachable(machine: Machine) -> Machine:
    """A history with a word that has no label cannot be reached."""
    arcs, finals, start = machine
    is_reached, count = np.arange(len(finals)) == start, 0
    while count < (count := is_reached.sum()):
        is_reached[arcs["target"][is_reached[arcs["source"]]]] = True
    arcs, numbers = arcs.compress(is_reached[arcs["source"]]), np.cumsum(is_reached, dtype=np.int32) - 1
    arcs["source"], arcs["target"] = numbers[arcs["source"]], numbers[arcs["target"]]
    return Machine(arcs, finals[is_reached], int(numbers[start]))


class _Ways(NamedTuple):
    """Pairs of an arc of G and an entry of its word, on their way through the trees. Those of a state are together."""

    states: Array  # where each stands
    entries: Array  # sorted for each state
    costs: Array  # what is still to be paid
    targets: Array  # in G

    def where(self, chosen: Array) -> "_Ways":
        return _Ways(*(column[chosen] for column in self))


def composed(lexicon: Lexicon, grammar: Machine) -> Machine:
    """L ∘ G without disambiguation symbols, with its arcs in order. The states of G keep their numbers."""
    is_backoff, states = grammar.arcs["input"] == EPSILON, len(grammar.finals)
    parts = [grammar.arcs.compress(is_backoff)]
    if lexicon.tokens.separator is not None:
        parts.append(
            transitions(source=np.arange(states), input=lexicon.tokens.separator + 1, target=np.arange(states))
        )
    branches, exits, places, ends, states = _trees(lexicon, _ways(lexicon, grammar.arcs.compress(~is_backoff)), states)
    tails, states = _tails(lexicon.inputs, exits["target"], places, ends, states)
    finals = np.pad(grammar.finals, (0, states - len(grammar.finals)), constant_values=np.inf)
    machine = Machine(joined([*parts, *branches, exits, *tails]), finals, grammar.start)
    del branches, exits, places, ends, tails
    machine = with_narrow_state(machine, _NO_HISTORY)
    return machine._replace(arcs=in_order(machine.arcs))


def _ways(lexicon: Lexicon, arcs: Array) -> _Ways:
    by_word, bounds = np.argsort(lexicon.labels), offsets(np.bincount(lexicon.labels))
    places, rows = ranges(bounds[arcs["input"]], bounds[arcs["input"] + 1])
    entries = by_word[places].astype(np.int32)
    ways = _Ways(arcs["source"][rows], entries, arcs["cost"][rows] + lexicon.costs[entries], arcs["target"][rows])
    return ways.where(np.argsort(ways.states.astype(np.int64) << 32 | entries))


def _trees(lexicon: Lexicon, ways: _Ways, states: int) -> tuple[list[Array], Array, Array, Array, int]:
    """The arcs within the trees and those that leave them, the latters' tails in `lexicon.inputs`, and the states.

    An arc that leaves still has its state of G as its target.
    """
    branches, exits, tails, depth = [], [], [], 0
    while len(ways.states):
        places, ends = lexicon.bounds[ways.entries] + depth, lexicon.bounds[ways.entries + 1]
        inputs, goes_on = lexicon.inputs[places], places + 1 < ends
        is_alike = (ways.states[1:] == ways.states[:-1]) & (inputs[1:] == inputs[:-1]) & goes_on[1:] & goes_on[:-1]
        follows = np.append(False, is_alike)
        stays = follows | np.append(is_alike, False)

        sources, entries, costs, targets = ways.where(~stays)
        words = lexicon.labels[entries]
        exits.append(transitions(source=sources, input=inputs[~stays], output=words, cost=costs, target=targets))
        tails.append(np.stack([places[~stays] + 1, ends[~stays]]).astype(np.int32))

        ways, inputs, opens = ways.where(stays), inputs[stays], ~follows[stays]
        firsts, branch = np.flatnonzero(opens), np.cumsum(opens, dtype=np.int32) - 1
        least, children = np.minimum.reduceat(ways.costs, firsts), states + np.arange(len(firsts), dtype=np.int32)
        branches.append(transitions(source=ways.states[firsts], input=inputs[firsts], cost=least, target=children))
        ways = ways._replace(states=children[branch], costs=ways.costs - least[branch])
        states, depth = states + len(firsts), depth + 1
    places, ends = np.concatenate(tails, axis=1)
    return branches, joined(exits), places, ends, states


def _tails(inputs: Array, targets: Array, places: Array, ends: Array, states: int) -> tuple[list[Array], int]:
    """The arcs that read each `inputs[place:end]` on the way to its target, and the number of states with theirs.

    They are made from the end, and each of the `targets` becomes the first state of its tail.
    """
    parts, going, done = [], np.arange(len(targets)), 0
    while len(going := going[ends[going] - done > places[going]]):
        done += 1
        pairs, own = np.unique(targets[going].astype(np.int64) << 32 | inputs[ends[going] - done], return_inverse=True)
        parts.append(transitions(source=states + np.arange(len(pairs)), input=pairs & 0xFFFFFFFF, target=pairs >> 32))
        targets[going], states = states + own, states + len(pairs)
    return parts, states
