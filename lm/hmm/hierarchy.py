"""The class hierarchy of Law and Chan (1996), section 2.4: the functions F from each level of classes to the next."""

from collections.abc import Mapping, Sequence

import numpy as np

from multigram.fst.arrays import Array
from multigram.lm.hmm.transitions import MAX_ORDER


def coarser_names(tags: Sequence[str], parents: Mapping[str, str] | None = None) -> list[list[str]]:
    """For each level above the tags, the name of each tag's class.

    A mapping is applied again and again, and a name that it lacks stays as it is. Without one, each level halves the
    length of the prefix, so Cilin's Aa01 becomes Aa and then A.
    """
    levels, names, size = [], list(tags), max(map(len, tags))
    for _ in range(MAX_ORDER - 1):
        size = max(size // 2, 1)
        names = [name[:size] if parents is None else parents.get(name, name) for name in names]
        levels.append(names)
    return levels


def hierarchy_of(levels: Sequence[Sequence[str]]) -> Array:
    """The table of `Hmm.hierarchy`, from each level's name for every class but the boundary."""
    classes = len(levels[0]) + 1
    hierarchy, below = np.zeros((MAX_ORDER - 1, classes), np.int32), np.arange(1, classes)
    for row, names in zip(hierarchy, levels):
        above = np.unique(np.array(names, object), return_inverse=True)[1] + 1
        row[below], below = above, above
    return hierarchy
