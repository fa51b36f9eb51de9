"""The machines of one model. Both engines take their weights from here and from nowhere else."""

from dataclasses import dataclass

import numpy as np

from multigram.errors import require
from multigram.fst.acceptor import Acceptor
from multigram.fst.arcs import check_costs
from multigram.fst.arrays import Array, within
from multigram.fst.lexicon import FOLD, WIDTH, Lexicon, OovModel

NO_OOV_MODEL = OovModel(np.zeros((1, 4, WIDTH), np.float32), np.zeros((3, WIDTH), np.float32), 0)


@dataclass(frozen=True)
class Cascade:
    """M ∘ T ∘ G. A cascade that only reads graphs of candidates has no folds and no OOV model."""

    lexicon: Lexicon
    acceptor: Acceptor
    folds: Array  # FOLD [unit labels]
    oov: OovModel = NO_OOV_MODEL

    def __post_init__(self) -> None:
        require(self.folds.dtype == FOLD and self.folds.ndim == 1, "the unit table has the wrong type")
        require(within(self.folds["row"], 0, len(self.oov.spelling)), "a unit has no spelling")
        require(within(self.folds["key"], 0, len(self.folds)), "a unit folds to nothing")
        require(within(self.lexicon.labels, 0, len(self.acceptor.priors)), "a word has a label that G lacks")
        require(len(self.lexicon.costs) == self.acceptor.layers, "T and G differ in their layers")
        require(self.oov.size <= len(self.lexicon.labels), "the OOV model has no entries")
        check_costs(self.folds["cost"])
