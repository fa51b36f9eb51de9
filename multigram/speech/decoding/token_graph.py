"""Frames ∘ the CTC topology: a graph of tokens without blanks, in which each string costs as its best alignment does.

An arc is one token from its *onset*, the frame where it begins, up to the next token's: it lasts for some frames, and
blanks fill the rest. So a position is an onset. Two equal tokens need a blank between them, and where that matters an
onset has a second, *barred* position for that token, from which it cannot begin. The first position has the arcs of
every onset that blanks alone can reach.
"""

from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, joined, ranges, table
from multigram.fst.lattice import CUT, Graph

FIRST_LABEL = CUT + 1  # that of token 0
_MOST_TOKENS = 24  # in one frame
_SKIPPING_COST = 40.0  # of ending a clause and passing over a frame, which only serves where no word can be spelt
_DEAREST_BLANK = 1000.0  # So that there is a path even where the blank is impossible.


class Roles(NamedTuple):
    """What the tokens are to one lexicon."""

    silent: Array  # the numbers of the blank and of the tokens that count as it
    spelling: Array  # bool [tokens]: those that words are spelt with
    repeatable: Array  # bool [tokens]: those that may directly follow themselves there
    foreign: Array  # bool [tokens]: those that pass through, where they are the best of a frame
    separator: int | None = None  # It may also repeat, and may open the utterance.


class TokenGraph(NamedTuple):
    """I for one segment."""

    graph: Graph
    frames: Array  # [positions]: the frame of each
    passing: dict[int, list[int]]  # for the position at which a stretch of foreign tokens ends: those tokens


def token_graph(regrets: Array, roles: Roles, scale: float, beam: float) -> TokenGraph:
    """The arcs that cost at most `beam` more than the best tokens of their frames. Costs are scaled before that."""
    frames, costs, blanks = _sounding(regrets, roles, scale, beam)
    is_onset = np.append((costs < np.inf).any(axis=1), True)  # The end of the frames is one too.
    foreign, passing = _foreign_stretches(regrets[frames], roles, len(roles.spelling) + 1)
    costs[:, ~roles.spelling] = np.inf
    width, last = len(roles.spelling) + 1, len(frames)

    # Until they are numbered, a position is `width` times its frame, plus 1 and the token that it bars, if any.
    starts, tokens, ends, barred, arc_costs = _token_arcs(costs, blanks, is_onset, roles, beam)
    onsets, silence = np.flatnonzero(is_onset), np.append(0, np.cumsum(blanks, dtype=float))
    skips = onsets[:-1] * width, END, onsets[1:] * width, np.diff(silence[onsets]) + _SKIPPING_COST
    closing = np.array([last * width]), END, (last + 1) * width, 0.0
    spelt = starts * width, tokens + FIRST_LABEL, ends * width + barred * (tokens + 1), arc_costs
    arcs = _sorted_by_source([spelt, skips, foreign, closing])

    if roles.separator is not None:
        silence = np.append(0, np.cumsum(np.minimum(blanks, costs[:, roles.separator]), dtype=float))
    reached = onsets[(silence[onsets] <= beam) | (onsets == onsets[0])]
    bars = np.unique(arcs["target"][arcs["target"] % width > 0])
    opening = _copies(arcs, reached * width, np.full(len(reached), -1), silence[reached])
    others = _copies(arcs, bars - bars % width, bars, np.zeros(len(bars)))
    arcs = joined([arcs, opening, others.compress(others["label"] != others["source"] % width - 1 + FIRST_LABEL)])

    keys = np.unique(np.concatenate([arcs["source"], arcs["target"]]))
    arcs["source"], arcs["target"] = np.searchsorted(keys, arcs["source"]), np.searchsorted(keys, arcs["target"])
    graph = Graph(cheapest_arcs(arcs), np.array([0, len(keys) - 1]), np.zeros(len(keys), np.int32))
    own_frames = np.append(frames, [len(regrets)] * 2)[np.maximum(keys, 0) // width]
    return TokenGraph(graph, own_frames, dict(zip(np.searchsorted(keys, foreign[2]).tolist(), passing)))


def cheapest_arcs(arcs: Array) -> Array:
    """The arcs by target, source and label. Of those that differ only in cost, the cheapest."""
    names = (arcs["target"].astype(np.int64) << 21 | arcs["source"]) << 21 | arcs["label"]
    order = np.argsort(names, kind="stable")
    firsts = np.flatnonzero(np.diff(names[order], prepend=-1))
    cheapest = arcs.take(order[firsts])
    cheapest["cost"] = np.minimum.reduceat(arcs["cost"][order], firsts)
    return cheapest


def _sounding(regrets: Array, roles: Roles, scale: float, beam: float) -> tuple[Array, Array, Array]:
    """The frames that matter, the costs of their likely tokens, and those of their blanks.

    Of a run of frames in which only the blank is likely, one is enough.
    """
    is_likely = (regrets <= min(beam / scale, np.finfo(np.float32).max)) & (roles.spelling | roles.foreign)
    if len(crowded := np.flatnonzero(is_likely.sum(axis=1) > _MOST_TOKENS)):  # Ties go too: they are mostly a floor.
        own = np.where(is_likely[crowded], regrets[crowded], np.inf)
        is_likely[crowded] = own < np.partition(own, _MOST_TOKENS, axis=1)[:, _MOST_TOKENS, None]
        is_likely[crowded, regrets[crowded].argmin(axis=1)] = regrets[crowded[:, None], roles.silent].min(axis=1) > 0
    sounds = is_likely.any(axis=1) | (regrets[:, roles.silent].min(axis=1) > 0)
    frames = np.flatnonzero(sounds | np.append(True, sounds[:-1]))
    costs = np.where(is_likely[frames], np.float32(scale) * regrets[frames], np.float32(np.inf))
    return frames, costs, np.minimum(scale * regrets[np.ix_(frames, roles.silent)].min(axis=1), _DEAREST_BLANK)


def _token_arcs(costs: Array, blanks: Array, is_onset: Array, roles: Roles, beam: float) -> list[Array]:
    """Each arc's first frame, token and next onset, whether it bars its token there, and its cost.

    All likely tokens advance together, a frame at a time. Each has the cost of still lasting, and of having ended.
    """
    starts, tokens = np.nonzero(costs < np.inf)
    ends, lasting, ended = starts + 1, costs[starts, tokens], np.full(len(starts), np.inf, np.float32)
    costs, blanks = np.pad(costs, ((0, 1), (0, 0)), constant_values=np.inf), np.append(blanks, np.float32(np.inf))
    limit, parts = min(beam, np.finfo(np.float32).max), []
    while True:
        ahead, either = costs[ends, tokens], np.minimum(lasting, ended)
        bars = roles.repeatable[tokens] & (ahead < np.inf) & (lasting < ended)
        free = np.where(bars, ended, either)
        for barred, chosen, cost in (False, is_onset[ends] & (free <= limit), free), (True, bars, lasting):
            parts.append((starts[chosen], tokens[chosen], ends[chosen], np.full(chosen.sum(), barred), cost[chosen]))
        lasting, ended = np.where(tokens == roles.separator, either, lasting) + ahead, either + blanks[ends]
        if not (going := np.minimum(lasting, ended) <= limit).any():
            return [np.concatenate(column) for column in zip(*parts)]
        starts, tokens, ends, lasting, ended = (
            starts[going],
            tokens[going],
            ends[going] + 1,
            lasting[going],
            ended[going],
        )


def _foreign_stretches(
    regrets: Array, roles: Roles, width: int
) -> tuple[tuple[Array, int, Array, float], list[list[int]]]:
    """An END arc over each stretch of foreign tokens on the best path, and the tokens of each."""
    best = regrets.argmin(axis=1)
    onsets = np.flatnonzero((roles.spelling | roles.foreign)[best] & (best != np.append(-1, best[:-1])))
    changes = np.flatnonzero(np.diff(roles.foreign[best[onsets]], prepend=False, append=False))
    bounds = np.append(onsets, len(best))[changes] * width
    tokens = [best[onsets[first:last]].tolist() for first, last in changes.reshape(-1, 2).tolist()]
    return (bounds[::2], END, bounds[1::2], 0.0), tokens


def _sorted_by_source(parts: list[tuple[Array, Array | int, Array | int, Array | float]]) -> Array:
    arcs = joined([table(ARC, source=s, label=label, target=t, cost=cost) for s, label, t, cost in parts])
    return arcs.take(np.argsort(arcs["source"], kind="stable"))


def _copies(arcs: Array, originals: Array, sources: Array, extras: Array) -> Array:
    """The arcs that leave each of the `originals`, as they leave another source at a further cost."""
    rows, owners = ranges(*(np.searchsorted(arcs["source"], originals, side) for side in ("left", "right")))
    copies = arcs.take(rows)
    copies["source"], copies["cost"] = sources[owners], copies["cost"] + extras[owners]
    return copies
