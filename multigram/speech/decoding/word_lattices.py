"""What a lattice of words over frames needs beyond its best path: the N best texts, and confidences.

Such a lattice has each string of words once for every way to time it, and those would fill any list of paths. So it is
determinised first, as Kaldi's are (Povey et al. 2012), and each text of the list then gets its best times back.
"""

import numpy as np

from multigram.conversion.effort import Effort
from multigram.conversion.word_search import WordSearch
from multigram.fst.arrays import Array, table
from multigram.fst.binary import build_fst, fst_arcs
from multigram.fst.lattice import EDGE, Graph, Lattice
from multigram.grammars.pinyin.readings import CLAUSE
from multigram.results import TimedWord

_ROUNDING = 1e-5  # of the costs that tell two states apart


def distinct_paths(
    search: WordSearch, edges: Array, graph: Graph, effort: Effort
) -> list[tuple[list[int], float, float]]:
    """The best strings of words that some edges spell: the names of each one's words, its cost and its posterior."""
    import pynini

    names, last = names_of(search, edges), int(graph.bounds[-1])
    machine = build_fst(fst_arcs(edges["start"], names, names, edges["cost"], edges["end"]), {last: 0}).connect()
    machine = pynini.determinize(machine, delta=_ROUNDING).topsort()
    rows = [(at, arc.ilabel, arc.nextstate, float(arc.weight)) for at in machine.states() for arc in machine.arcs(at)]
    starts, labels, ends, costs = np.array(rows).T
    known, examples = np.unique(names, return_index=True)
    like = edges[examples[np.searchsorted(known, labels)]]
    is_closing, final = like["end"] == last, machine.num_states()
    ends[is_closing] = final
    words = table(
        EDGE, start=starts, end=ends, label=like["label"], entry=like["entry"], layer=like["layer"], cost=costs
    )
    order = np.argsort(words["end"], kind="stable")
    lattice = Lattice(words.take(order), np.array([0, len(words)]), np.array([0, final]))
    rescorer = search.rescored(Lattice(like.take(order), lattice.firsts, graph.bounds), graph).rescorer
    paths, steps = search.paths(lattice._replace(rescorer=rescorer), effort)
    passed = {
        (s, e): int(name)
        for s, e, name in zip(starts.tolist(), ends.tolist(), labels.tolist())
        if name > len(search.words)
    }
    own = [
        passed[start, end] if entry < 0 else int(search.entry_words[entry]) + 1
        for start, end, _, entry, _, _ in steps.tolist()
    ]
    return [(own[first:stop], cost, posterior) for _, first, stop, cost, posterior in paths.tolist()]


def best_timing(search: WordSearch, edges: Array, names: list[int]) -> Array:
    """The cheapest edges that spell a string of `distinct_paths`, without the closing END."""
    all_names, last = names_of(search, edges), int(edges["end"].max())
    reached: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for name in [*names, len(search.words) + 1 + last]:
        before, reached = reached, {}
        for at in np.flatnonzero(all_names == name).tolist():
            start, end, _, _, _, cost = edges[at].item()
            if start in before and (end not in reached or before[start][0] + cost < reached[end][0]):
                reached[end] = before[start][0] + cost, [*before[start][1], at]
    return edges[reached[last][1][:-1]]


def confidence(word: TimedWord, others: list[str], spans: Array, posteriors: Array) -> float:
    """How sure it is that a word was said over some frames, given all words with their spans and posteriors.

    This is the measure of Wessel et al. (2001) at the middle of a word. Chinese paths cut one text into words in many
    ways, so there it is taken for each character, and the least counts.
    """
    (text, start, end, _), least = word, 1.0
    parts = list(text) if CLAUSE.fullmatch(text) else [text]
    for at, part in enumerate(parts):
        middle = start + (end - start) * (at + 0.5) / len(parts)
        near = np.flatnonzero((spans[0] <= middle) & (middle < spans[1])).tolist()
        has_it = [other for other in near if (part in others[other] if CLAUSE.match(part) else part == others[other])]
        least = min(least, float(posteriors[has_it].sum()))
    return least


def names_of(search: WordSearch, edges: Array) -> Array:
    """A label from 1 for each edge's word. Those of END arcs follow, and tell where they end."""
    return np.where(edges["entry"] < 0, len(search.words) + edges["end"], search.entry_words[edges["entry"]]) + 1
