import numpy as np
import pytest

from multigram.lm.hmm.oov import spelling_costs


def test_spelling_and_length_are_distributions(model):
    oov = model._core.decoder.segmenter.cascade.oov
    spelling, lengths = (np.exp(-costs[..., : oov.size].astype(float)) for costs in (oov.spelling, oov.lengths))
    assert spelling.sum(axis=0) == pytest.approx(1, abs=1e-5)
    assert lengths[:-2].sum(axis=0) + lengths[-2] / (1 - lengths[-1]) == pytest.approx(1, abs=1e-5)


def test_each_class_spells_its_own_words_best(model):
    segmenter = model._core.decoder.segmenter
    labels, bounds = segmenter.reader.spell(["小江", "南安"])
    columns = spelling_costs(segmenter.cascade.oov, labels, bounds[:-1], bounds[1:]).argmin(axis=1)
    assert [segmenter.spellings[column] for column in columns] == ["<unk:nr+>", "<unk:ns+>"]
