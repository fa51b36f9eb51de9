"""A maximum-entropy classifier over sparse features, trained by L-BFGS with a Gaussian prior.

A *context* is a row of feature numbers, with -1 for none. A feature has a weight only for the classes that it was seen
with. Scores are products of factors, so that an example costs no exponential for each class.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from multigram.errors import require
from multigram.fst.arrays import Array, locate, offsets, within
from multigram.fst.first_use import cached_property
from multigram.fst.jit.kernels import inline, kernel

VARIANCE = 1.0
ITERATIONS = 30
_LEAST_COUNT = 2  # of a feature
_SHARDS = 4  # Fixed, so that the sums do not depend on the number of threads.
_MOST_WEIGHT = 30.0  # A line search may try any weights, and the product of their factors must stay finite.
_DENSE = 0.2  # A feature with this share of the classes is trained as a full row, which the processor takes in vectors.


@dataclass(frozen=True)
class MaxEnt:
    """Equation 14 of Xiao, Liu and Wang (2007)."""

    keys: Array  # int64 [features], sorted: what each feature stands for
    bounds: Array  # int64 [features + 1]
    classes: Array  # int32 [weights]
    weights: Array  # float32 [weights]
    size: int  # the number of classes

    def __post_init__(self) -> None:
        require(self.bounds.dtype == np.int64 and self.bounds.shape == (len(self.keys) + 1,), "bad feature bounds")
        require(self.classes.dtype == np.int32 and self.classes.shape == self.weights.shape[:1], "bad feature classes")
        require(self.weights.ndim == 1 and within(self.bounds, 0, len(self.weights) + 1), "a feature has no weights")
        require(isinstance(self.size, int) and self.size > 0 and within(self.classes, 0, self.size), "no such class")

    @cached_property
    def _factors(self) -> Array:
        return np.exp(self.weights.astype(np.float64))

    def probabilities(self, keys: Array) -> Array:
        """[contexts, classes]: P(class | context), for rows of feature keys."""
        result = np.empty((len(keys), self.size))
        _probabilities((self.bounds, self.classes, self._factors), locate(self.keys, keys).astype(np.int32), result)
        return result


class Objective:
    """The negative log posterior of the weights, for examples given as rows of feature keys."""

    def __init__(self, keys: Array, answers: Array, size: int, variance: float = VARIANCE) -> None:
        distinct, counts = np.unique(keys, return_counts=True)
        self.keys, self.size, self.variance = distinct[counts >= _LEAST_COUNT], size, variance
        contexts = locate(self.keys, keys).astype(np.int32)
        order = np.lexsort(contexts.T[::-1])  # Neighbours share features, whose weights then stay in the cache.
        self._contexts, self._answers = contexts[order], answers[order].astype(np.int32)
        pairs = self._contexts * np.int64(size) + self._answers[:, None]
        pairs, self.observed = np.unique(pairs[self._contexts >= 0], return_counts=True)
        self.bounds = offsets(np.bincount(pairs // size, minlength=len(self.keys)))
        self.classes = (pairs % size).astype(np.int32)
        dense = np.flatnonzero(np.diff(self.bounds) >= _DENSE * size)
        padded = np.union1d(pairs, dense[:, None] * size + np.arange(size))
        self._padded = offsets(np.bincount(padded // size, minlength=len(self.keys))), (padded % size).astype(np.int32)
        self._places = np.searchsorted(padded, pairs)  # of the weights among the padded ones

    def __call__(
        self, weights: Array, mapper: Callable[..., Iterable[tuple[float, Array]]] = map
    ) -> tuple[float, Array]:
        """The value and its gradient, which is the expected counts less the observed ones (equation 3)."""
        factors = np.ones(len(self._padded[1]))
        factors[self._places] = np.exp(np.clip(weights, -_MOST_WEIGHT, _MOST_WEIGHT))

        def shard(contexts: Array, answers: Array) -> tuple[float, Array]:
            expected = np.zeros(len(factors))
            cost = _expect((*self._padded, factors), contexts, answers, np.empty(self.size), expected)
            return cost, expected[self._places]

        value, gradient = weights @ weights / (2 * self.variance), weights / self.variance - self.observed
        for cost, expected in mapper(shard, *(np.array_split(a, _SHARDS) for a in (self._contexts, self._answers))):
            value, gradient = value + cost, gradient + expected
        return value, gradient


def train_maxent(
    keys: Array, answers: Array, size: int, jobs: int = 1, advance: Callable[[int], object] = int
) -> MaxEnt:
    """Fit the weights. Each is scaled by its curvature, roughly, which saves most of the iterations."""
    from concurrent.futures import ThreadPoolExecutor

    from scipy.optimize import minimize

    objective = Objective(keys, answers, size)
    scale = 1 / np.sqrt(objective.observed + 1 / objective.variance)

    def scaled(point: Array) -> tuple[float, Array]:
        value, gradient = objective(point * scale, pool.map)
        return value, gradient * scale

    with ThreadPoolExecutor(jobs) as pool:
        options = {"maxiter": ITERATIONS, "maxcor": 6}
        found = minimize(scaled, 0 * scale, jac=True, method="L-BFGS-B", options=options, callback=lambda _: advance(1))
    return MaxEnt(objective.keys, objective.bounds, objective.classes, (found.x * scale).astype(np.float32), size)


@inline
def _score(model: tuple[Array, Array, Array], context: Array, scores: Array) -> float:
    """Fill in the unnormalised scores, and return their sum."""
    bounds, classes, factors = model
    scores[:] = 1.0
    for feature in context:
        if feature >= 0:
            first, last = bounds[feature], bounds[feature + 1]
            own = factors[first:last]
            if len(own) == len(scores):
                for label in range(len(own)):
                    scores[label] *= own[label]
            else:
                for label, factor in zip(classes[first:last], own):
                    scores[np.uint32(label)] *= factor
    total = 0.0
    for score in scores:
        total += score
    return total


@kernel
def _probabilities(model: tuple[Array, Array, Array], contexts: Array, result: Array) -> None:
    for row, context in enumerate(contexts):
        scale = 1 / _score(model, context, result[row])
        for label in range(result.shape[1]):
            result[row, label] *= scale


@kernel
def _expect(
    model: tuple[Array, Array, Array], contexts: Array, answers: Array, scores: Array, expected: Array
) -> float:
    bounds, classes, _ = model
    cost = 0.0
    for row, context in enumerate(contexts):
        scale = 1 / _score(model, context, scores)
        cost -= math.log(scores[answers[row]] * scale)
        for feature in context:
            if feature >= 0:
                labels, counts = classes[bounds[feature] : bounds[feature + 1]], expected[bounds[feature] :]
                if len(labels) == len(scores):
                    for at in range(len(labels)):
                        counts[at] += scale * scores[at]
                else:
                    for at in range(len(labels)):
                        counts[at] += scale * scores[np.uint32(labels[at])]
    return cost
