from itertools import pairwise

import numpy as np
import pytest

from multigram.fst.lattice import EDGE, Lattice
from multigram.fst.search.pruning import pruned


def paths(edges, start, end):
    if start == end:
        return [[]]
    return [[edge, *rest] for edge in edges if edge[0] == start for rest in paths(edges, edge[1], end)]


@pytest.mark.parametrize("seed", range(5))
def test_it_keeps_just_the_edges_of_the_paths_within_the_beam(seed):
    random, bounds = np.random.default_rng(seed), [0, 5, 9]
    priors, lines, wanted = random.uniform(0, 3, 4).astype(np.float32), [], []
    for origin, last in pairwise(bounds):
        spans = [(start, end) for end in range(origin + 1, last + 1) for start in range(max(origin, end - 2), end)]
        edges = np.array([(*span, random.integers(4), 0, 0, random.uniform(0, 3)) for span in spans], EDGE).tolist()
        costs = [(sum(edge[5] + priors[edge[2]] for edge in path), path) for path in paths(edges, origin, last)]
        near = {edge for cost, path in costs if cost <= min(costs)[0] + 2 for edge in path}
        lines.append(edges)
        wanted.append([edge for edge in edges if edge in near])
    firsts = np.cumsum([0, *map(len, lines)])
    kept = pruned(Lattice(np.array(lines[0] + lines[1], EDGE), firsts, np.array(bounds)), priors, 2)
    assert [part.tolist() for part in np.split(kept.edges, kept.firsts[1:-1])] == wanted != lines
