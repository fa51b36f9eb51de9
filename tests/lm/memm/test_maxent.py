import numpy as np
import pytest

from multigram.lm.memm.maxent import Objective, train_maxent

RANDOM = np.random.default_rng(0)
KEYS = RANDOM.integers(0, 6, (200, 3)) + np.array([0, 10, 20])
ANSWERS = (KEYS[:, 0] + (RANDOM.random(200) < 0.1)) % 4


def test_the_gradient_agrees_with_finite_differences():
    objective = Objective(KEYS, ANSWERS, 4)
    weights = RANDOM.normal(size=len(objective.classes))
    gradients = [
        (objective(weights + step)[0] - objective(weights - step)[0]) / 2e-5 for step in 1e-5 * np.eye(len(weights))
    ]
    assert objective(weights)[1] == pytest.approx(gradients, abs=1e-5)


def test_training_finds_the_rule_whatever_the_number_of_threads():
    model = train_maxent(KEYS, ANSWERS, 4)
    probabilities = model.probabilities(np.array([[first, 10, 999] for first in range(6)]))
    assert probabilities.argmax(axis=1).tolist() == [0, 1, 2, 3, 0, 1]
    assert probabilities.sum(axis=1) == pytest.approx(1)
    assert train_maxent(KEYS, ANSWERS, 4, jobs=2).weights.tolist() == model.weights.tolist()
