"""The relative position of each unit in its sentence, as a layer (Xiao, Liu and Wang 2005, section 3.3)."""

import numpy as np
from numpy.typing import ArrayLike

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, table
from multigram.fst.jit.kernels import inline, kernel
from multigram.fst.lattice import FREE, GLUE, UNIT


def set_layers(units: Array, stops: Array, bins: int, by_words: bool) -> None:
    """`stops` flags the labels that end a sentence. Position counts units, or the words that glue marks out."""
    _set_layers(units, stops, bins, by_words)


def bins_of(closing: Array, stops: ArrayLike, counted: ArrayLike, bins: int) -> Array:
    """The same for any items, from flags: which end a line, which end a sentence, and which count as a step."""
    units = table(UNIT, label=np.where(closing, END, 1 + np.asarray(stops)), gap=np.where(counted, FREE, GLUE))
    set_layers(units, np.array([False, False, True]), bins, by_words=True)
    return units["layer"]


@kernel
def _set_layers(units: Array, stops: Array, bins: int, by_words: bool) -> None:
    place_units(units, stops, bins, by_words)


@inline
def place_units(units: Array, stops: Array, bins: int, by_words: bool) -> None:
    """`set_layers` for kernels. The last unit must be an END, and every END is in the last bin."""
    first = size = 0
    for at, unit in enumerate(units):
        closing = unit.label == END
        if closing or (size > 0 and stops[units[at - 1].label] and not stops[unit.label] and unit.gap != GLUE):
            for member in units[first:at]:
                member.layer = np.uint32(max(member.layer, 0) * bins) // np.uint32(max(size, 1))
            first, size = at + closing, 0
        size += (not closing) & ((unit.gap != GLUE) | (not by_words))
        unit.layer = bins - 1 if closing else size - 1
