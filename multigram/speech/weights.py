"""The weights that a user may set for a recogniser, and that `--tune` finds. This module is quick to import."""

import math
from dataclasses import astuple, dataclass
from numbers import Real

from multigram.errors import DataError

MAX_WEIGHT = 100.0
FRAME_SHIFT = 0.04  # seconds from one frame to the next, in most CTC models that subsample


def _check(weights: "DecodingWeights | CorrectionWeights") -> None:
    if not all(isinstance(value, Real) and math.fabs(value) <= MAX_WEIGHT for value in astuple(weights)):
        raise DataError(f"a weight must be a number from {-MAX_WEIGHT:g} to {MAX_WEIGHT:g}")
    if weights.scale <= 0:
        raise DataError("the scale must be above zero")


@dataclass(frozen=True)
class DecodingWeights:
    """A text costs its language model's cost, plus `scale` times its best alignment's, less a bonus for each unit."""

    scale: float = 0.4  # CTC models are overconfident.
    bonus: float = 1.0  # nats. Without it the language model prefers short texts.

    def __post_init__(self) -> None:
        _check(self)


@dataclass(frozen=True)
class CorrectionWeights:
    """The last two only weigh hypotheses against each other."""

    boldness: float = 0.0  # nats off the price of each change
    scale: float = 1.0  # of the hypotheses' scores
    bonus: float = 8.0  # nats for each character

    def __post_init__(self) -> None:
        _check(self)
