"""Frames as costs, in segments of bounded length."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, cost_of

_LONGEST = 1000  # frames. A longer matrix is taken to hold many sentences.
_PAUSE = 12  # So many blank frames in a row part two of them.


class Segment(NamedTuple):
    """Frames that are decoded as one sentence."""

    first: int  # the number of its first frame
    regrets: Array  # float32 [frames, tokens]: how much more each token costs than the frame's best
    least_cost: float  # of the best token in every frame


def segments_of(blocks: Iterable[Array], blank: int) -> Iterator[Segment]:
    """The frames of one matrix: all at once, unless there are too many, and then from pause to pause.

    Raises:
        DataError: A frame holds a NaN, or is no distribution.
    """
    first, held, least = 0, None, np.zeros(0)
    for regrets, costs in _normalised(blocks):
        held, least = regrets if held is None else np.concatenate([held, regrets]), np.append(least, costs)
        while len(held) > _LONGEST:
            cuts = _pauses(held[:_LONGEST, blank]) or [_quietest(held[:_LONGEST, blank])]
            yield from (Segment(first + a, held[a:b], least[a:b].sum()) for a, b in pairwise([0, *cuts]))
            first, held, least = first + cuts[-1], held[cuts[-1] :], least[cuts[-1] :]
    if held is not None:
        cuts = [0, *(_pauses(held[:, blank]) if first else ()), len(held)]
        yield from (Segment(first + a, held[a:b], least[a:b].sum()) for a, b in pairwise(cuts))


def _normalised(blocks: Iterable[Array]) -> Iterator[tuple[Array, Array]]:
    """The regrets of each block, and the cost of each frame's best token. The first block shows what the numbers are.

    Those from 0 to 1 are probabilities. Log probabilities and logits differ by a constant in each frame.
    """
    first, are_probabilities = 0, None
    for block in blocks:
        with np.errstate(over="ignore"):
            scores = block.astype(np.float32)
        _refuse(np.isnan(scores.max(axis=1)), first, "holds a NaN")
        if are_probabilities is None:
            are_probabilities = bool(scores.min() >= 0 and scores.max() <= 1.001)
            if not are_probabilities and scores.min() >= 0 and np.allclose(np.exp(-scores).sum(axis=1), 1, atol=0.1):
                raise DataError("the numbers are negative log probabilities; change their sign")
        if are_probabilities:
            _refuse(scores.min(axis=1) < 0, first, "has a negative probability")
            scores = -cost_of(scores)
        best = scores.max(axis=1, keepdims=True)
        _refuse(~np.isfinite(best[:, 0]), first, "has an infinite score, or no token that is possible")
        regrets, first = best - scores, first + len(block)
        yield regrets, np.log(np.exp(-regrets).sum(axis=1, dtype=float))


def _refuse(flags: Array, first: int, fault: str) -> None:
    if flags.any():
        raise DataError(f"frame {first + flags.argmax()} {fault}")


def _silences(blank_regrets: Array) -> tuple[Array, Array]:
    """The middle and the length of each run of frames in which the blank is best."""
    changes = np.flatnonzero(np.diff(blank_regrets == 0, prepend=False, append=False))
    return (changes[::2] + changes[1::2]) // 2, changes[1::2] - changes[::2]


def _pauses(blank_regrets: Array) -> list[int]:
    """The middles of the pauses between sounds."""
    middles, lengths = _silences(blank_regrets)
    inner = (middles > lengths // 2) & (middles + (lengths + 1) // 2 < len(blank_regrets))
    return middles[inner & (lengths >= _PAUSE)].tolist()


def _quietest(blank_regrets: Array) -> int:
    """Where to cut the second half of frames that have no pause."""
    half = len(blank_regrets) // 2
    middles, lengths = _silences(blank_regrets[half:])
    return half + int(middles[lengths.argmax()] if len(middles) else blank_regrets[half:].argmin())
