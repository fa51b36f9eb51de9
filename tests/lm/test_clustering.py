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


def test_groupings_of_classes_are_averaged_into_a_class_bigram():
    pairs, classes = pairs_of(np.array([1, 2, 0, 3, 4, 0] * 200)), np.arange(5)
    plain = np.exp(-estimate_class_bigram(pairs, classes, np.ones(5)).transitions)
    grouped = np.exp(-estimate_class_bigram(pairs, classes, np.ones(5), [np.array([0, 1, 2, 1, 2])]).transitions)
    # Only 2 follows 1. By groups it is 2 or 4, and groups have half the say.
    assert plain[[2, 4], 1] == pytest.approx([1, 0], abs=0.02)
    assert grouped[[2, 4], 1] == pytest.approx([0.75, 0.25], abs=0.02)
    assert grouped.sum(axis=0) == pytest.approx(1, abs=1e-5)
