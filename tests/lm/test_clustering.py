import numpy as np
import pytest

from multigram.lm.classes import estimate_class_bigram, pairs_of
from multigram.lm.clustering import cluster, induce_names, induced_parents

RANDOM = np.random.default_rng(0)
# Sentences of three words, from the groups 1-5, 6-10 and 11-15 in turn.
STREAM = (RANDOM.integers(1, 6, (400, 4)) * [1, 1, 1, 0] + [0, 5, 10, 0]).ravel()


def test_words_that_keep_the_same_company_share_a_class():
    classes = cluster(STREAM, 16, 3)
    assert classes[0] == 0
    assert sorted(map(sorted, map(set, classes[1:].reshape(3, 5).tolist()))) == [[1], [2], [3]]


def test_induced_names_form_a_hierarchy():
    names = induce_names(STREAM, np.ones(16, int), 16)[1:]
    parents = induced_parents(names)
    assert all(name.startswith(parents[parents[name]] + ".") for name in names)
    assert len({parents[name] for name in names}) < len(set(names))


def test_the_class_bigram_is_a_distribution_over_words():
    bigram = estimate_class_bigram(pairs_of(STREAM), cluster(STREAM, 16, 3), np.bincount(STREAM) + 0.5)
    assert np.exp(-bigram.transitions[bigram.classes] - bigram.members[:, None]).sum(axis=0) == pytest.approx(
        1, abs=1e-5
    )
