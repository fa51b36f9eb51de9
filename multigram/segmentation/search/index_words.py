"""Search mode: the words under which an index should hold a line, which are those that a query may be cut into.

Beside the words of the best path, they are of three kinds:

- *rivals*, the words of other likely paths, such as 牛仔裤 where the best cut is 牛仔 裤女;
- *inner words*, the common words on the nearly best ways to cut a word further, and theirs: 学院 in 科学院;
- the *parts* of a Latin word with digits or signs: RTX and 4090.
"""

from typing import Any, NamedTuple

import numpy as np

from multigram.fst.arrays import Array, copy_of
from multigram.fst.jit.kernels import Full, Scratch, index, inline, kernel, run
from multigram.fst.lattice import EDGE, Lattice, Paths, Text, add_edge, word_score
from multigram.fst.search.known_words import known_spans
from multigram.fst.search.pruning import set_regrets
from multigram.fst.search.spans import EXPAND_WORK, SLACK, UNKNOWN, Expander, ExpandWork
from multigram.grammars.alphabet import DIGIT, LATIN, SIGN
from multigram.segmentation.search.word_rules import WordRules, is_removed
from multigram.segmentation.segmenter import Segmenter

_SHORTEST = 2  # units of a rival or an inner word
_PASSED_OVER, _WAITING, _LOOKED_INTO = range(3)  # What is known of an inner word. It is kept as its span's ceiling.


# A wider reach finds more queries, and makes the index larger. These were chosen on the dev halves of the titles.
_RIVAL_BEAM = 2.0  # nats behind the best path
_INNER_BEAM = 6.0  # nats behind the best way to cut a word, which leaves 华人 out of 中华人民共和国
_COMMON_ENTRIES = 5000  # An inner word is among so many of the likeliest. Most rarer ones are never a query: 连衣.
_SHORTEST_PART = 3  # units, or one less for a number


class Indexer(NamedTuple):
    """The tables that search mode reads."""

    expander: Expander
    rules: WordRules
    kinds: Array  # int32 [unit labels]
    guessed: int  # the number of entries before those of words
    rarest: float  # the look-ahead cost of the rarest inner word


class IndexWork(NamedTuple):
    """Scratch arrays."""

    regrets: Array  # float64 [edges of the line]
    distances: Array  # float64 [2 * positions of the line]: forward, then backward
    edges: Array  # EDGE: the result, with its regret as the cost of each word


INDEX_WORK = Scratch(IndexWork, np.float64, np.float64, EDGE)


def indexer_of(segmenter: Segmenter, expander: Expander, rules: WordRules) -> Indexer:
    """The tables for a segmenter."""
    lexicon = segmenter.cascade.lexicon
    costs = lexicon.costs[0] + expander.priors[lexicon.labels]
    rarest = np.partition(costs, _COMMON_ENTRIES)[_COMMON_ENTRIES] + SLACK if len(costs) > _COMMON_ENTRIES else np.inf
    return Indexer(expander, rules, segmenter.reader.alphabet.kinds, segmenter.guessed, float(rarest))


def with_index_words(indexer: Indexer, text: Text, lattice: Lattice, best: Paths) -> Paths:
    """Before each word of the best paths stand the others that end in it: the shorter first, then from the left."""
    paths, work = best.paths.copy(), (EXPAND_WORK, INDEX_WORK)
    count = run(find_index_words, (indexer, text.scored(), lattice, best, paths), *work)
    return Paths(paths, copy_of(INDEX_WORK.arrays.edges[:count]))


@kernel
def find_index_words(
    indexer: Indexer, text: Text, lattice: Lattice, best: Paths, paths: Array, expansion: ExpandWork, work: IndexWork
) -> int:
    """Fill `work.edges`, and the bounds in `paths`. Return the number of words."""
    count = 0
    for number, path in enumerate(best.paths):
        origin, end = text.bounds[path.line], text.bounds[path.line + 1]
        units, scores = text.units[origin:end], text.scores[origin:end]
        rivals = lattice.edges[lattice.firsts[path.line] : lattice.firsts[path.line + 1]]
        _measure(indexer, rivals, origin, end, work)
        known = expansion.known[: known_spans(indexer.expander, units, scores, expansion)]
        for span in known:
            span.cost, span.ceiling = span.lookahead - word_score(scores, span.start, span.end), _PASSED_OVER
        paths[number].first, next_rival, next_known = count, 0, 0
        for word in best.steps[path.first : path.last]:
            first, first_known = count, next_known
            while next_rival < len(rivals) and rivals[next_rival].end <= word.end:
                rival, regret = rivals[next_rival], work.regrets[next_rival]
                if regret <= _RIVAL_BEAM and rival.end - rival.start >= _SHORTEST:
                    count = _insert(word, rival.start, rival.end, rival.entry, regret, first, count, work.edges)
                next_rival += 1
            while next_known < len(known) and origin + known[next_known].end <= word.end:
                next_known += 1
            if word.end - word.start > _SHORTEST:
                count = _add_inner_words(
                    indexer, units, known[first_known:next_known], origin, word, first, count, work
                )
            count = _add_parts(indexer.kinds, text.units, word, first, count, work.edges)
            count = add_edge(word.start, word.end, word.label, word.entry, word.layer, 0.0, count, work.edges)
        paths[number].last = count
    return count


@inline
def _measure(indexer: Indexer, edges: Array, origin: int, end: int, work: IndexWork) -> None:
    if len(edges) > len(work.regrets):
        raise Full("regrets")
    if 2 * (end - origin + 1) > len(work.distances):
        raise Full("distances")
    for at, edge in enumerate(edges):
        work.regrets[at] = edge.cost + indexer.expander.priors[index(edge.label)]
    set_regrets(edges, origin, end, work.distances, work.regrets)


@inline
def _insert(word: Any, start: int, end: int, entry: int, regret: float, first: int, count: int, found: Array) -> int:
    """Sort a span in among those `found` for a word, unless it is that word. Of equals, the likeliest stays."""
    if start == word.start and end == word.end:
        return count
    at = count
    while at > first and (found[at - 1].end - found[at - 1].start, found[at - 1].start) >= (end - start, start):
        at -= 1
    if at == count or found[at].start != start or found[at].end != end:
        count = add_edge(start, end, 0, entry, 0, np.inf, count, found)
        for moved in range(count - 1, at, -1):
            found[moved] = found[moved - 1]
    elif found[at].cost <= regret:
        return count
    add_edge(start, end, 0, entry, 0, regret, at, found)
    return count


@inline
def _add_inner_words(
    indexer: Indexer, units: Array, spans: Array, origin: int, word: Any, first: int, count: int, work: IndexWork
) -> int:
    """The `spans` end inside the word. They cost what they would out of context, so its inner words never change."""
    start, end = word.start - origin, word.end - origin
    while end:
        _mark_inner_words(indexer, units, spans, start, end, work.distances)
        end = 0
        for span in spans:
            if span.ceiling == _WAITING and not end:
                start, end, span.ceiling = span.start, span.end, _LOOKED_INTO
    for span in spans:
        if span.ceiling == _LOOKED_INTO and span.cost <= indexer.rarest:
            entry = _likeliest_entry(indexer.expander, span.state)
            count = _insert(word, origin + span.start, origin + span.end, entry, np.inf, first, count, work.edges)
    return count


@inline
def _mark_inner_words(indexer: Indexer, units: Array, spans: Array, start: int, end: int, distances: Array) -> None:
    forward, backward = distances[: len(units)], distances[len(units) :]
    for position in range(start, end + 1):
        forward[position] = backward[position] = np.inf
    forward[start] = backward[end] = 0
    for span in spans:
        if _lies_inside(indexer.rules, units, span, start, end):
            forward[span.end] = min(forward[span.end], forward[span.start] + span.cost)
    for at in range(len(spans) - 1, -1, -1):
        span = spans[at]
        if _lies_inside(indexer.rules, units, span, start, end):
            backward[span.start] = min(backward[span.start], backward[span.end] + span.cost)
            regret = forward[span.start] + span.cost + backward[span.end] - forward[end]
            is_word = span.state != UNKNOWN and indexer.expander.lexicon.finals[span.state].first >= indexer.guessed
            if regret <= _INNER_BEAM and is_word and span.end - span.start >= _SHORTEST:
                span.ceiling = max(span.ceiling, _WAITING)


@inline
def _lies_inside(rules: WordRules, units: Array, span: Any, start: int, end: int) -> bool:
    inside = start <= span.start and span.end <= end and span.end - span.start < end - start
    return inside and not is_removed(rules, units, span.start, span.end)


@inline
def _likeliest_entry(expander: Expander, state: int) -> int:
    lexicon, least, chosen = expander.lexicon, np.inf, expander.lexicon.finals[state].first
    for entry in range(lexicon.finals[state].first, lexicon.finals[state].last):
        cost = lexicon.costs[0, entry] + expander.priors[lexicon.labels[entry]]
        chosen, least = entry if cost < least else chosen, min(cost, least)
    return chosen


@inline
def _add_parts(kinds: Array, units: Array, word: Any, first: int, count: int, found: Array) -> int:
    """What lies between signs, and each run of letters or of digits. A word in another script has no such parts."""
    letters = 0
    for unit in units[word.start : word.end]:
        if kinds[unit.label] not in (LATIN, DIGIT, SIGN):
            return count
        letters += kinds[unit.label] == LATIN
    between_signs, run_start, before = int(word.start), int(word.start), SIGN
    for at in range(word.start, word.end + 1 if letters else 0):
        kind = kinds[units[at].label] if at < word.end else SIGN
        if kind == SIGN and before == DIGIT and at + 1 < word.end and kinds[units[at + 1].label] == DIGIT:
            kind = DIGIT  # as in 3.12
        if kind != before and before != SIGN:
            for start in (run_start, between_signs if kind == SIGN else run_start):
                if at - start >= _SHORTEST_PART - (before == DIGIT):
                    count = _insert(word, start, at, word.entry, np.inf, first, count, found)
        run_start, between_signs = at if kind != before else run_start, at if before == SIGN else between_signs
        before = kind
    return count
