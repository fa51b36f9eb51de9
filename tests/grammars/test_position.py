import numpy as np
from samples import TAGGED

import multigram
from multigram.grammars.position import bins_of


def test_each_sentence_runs_through_the_bins():
    items = np.array(list("abc.d.!$$ef$"))
    bins = bins_of(items == "$", np.isin(items, [".", "!"]), True, 2)
    assert "".join(map(str, bins)) == "001100111011"


def test_position_is_in_words_when_they_are_given_and_otherwise_in_units():
    segmenter = multigram.train(tagged=TAGGED, positional="nshmm", bins=2)._core.parts.segmenter
    assert segmenter.read(["研究生命起源的"]).units["layer"].tolist() == [0, 0, 0, 0, 1, 1, 1, 1]
    assert segmenter.read_words([["研究生命起源", "的"]]).units["layer"].tolist() == [0, 0, 0, 0, 0, 0, 1, 1]
