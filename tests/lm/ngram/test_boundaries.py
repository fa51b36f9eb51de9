import numpy as np
import pytest
from samples import SENTENCES
from word_models import model_of, probability

from multigram.lm.ngram.boundaries import clause_model

BREAKS = "，", "。"
SOME_WORDS = "我", "想", "去", "北京", "再", "研究", "的", "<unk>"


def clauses_of(model):
    return clause_model(model, np.isin(model.words, BREAKS))


@pytest.mark.parametrize("context", [("北京",), ("去", "北京"), ("我", "想"), ("再", "再")])
def test_a_clause_ends_with_the_summed_probability_of_all_breaks_and_other_words_keep_theirs(context):
    model = model_of(SENTENCES)
    clauses = clauses_of(model)
    ends = sum(probability(model, *context, word) for word in (*BREAKS, "</s>"))
    assert probability(clauses, *context, "</s>") == pytest.approx(ends, rel=1e-4)
    for word in SOME_WORDS:
        assert probability(clauses, *context, word) == pytest.approx(probability(model, *context, word), rel=1e-4)


def test_a_clause_starts_as_after_any_break_weighted_by_how_often_it_occurs():
    model = model_of(SENTENCES, order=2)
    clauses = clauses_of(model)
    weights = {"<s>": probability(model, "</s>")} | {mark: probability(model, mark) for mark in BREAKS}
    for word in SOME_WORDS:
        mean = np.average([probability(model, mark, word) for mark in weights], weights=list(weights.values()))
        assert probability(clauses, "<s>", word) == pytest.approx(mean, rel=1e-4)


@pytest.mark.parametrize("context", [("<s>",), ("<s>", "再"), ("<s>", "我"), ("去", "北京")])
def test_every_context_sums_to_one_without_the_breaks(context):
    clauses = clauses_of(model_of(SENTENCES))
    words = set(clauses.words) - {"<s>", *BREAKS}
    assert sum(probability(clauses, *context, word) for word in words) == pytest.approx(1, abs=1e-4)


def test_a_model_without_breaks_stays_as_it_is():
    model = model_of([[word for word in words if word not in BREAKS] for words in SENTENCES])
    assert clauses_of(model) is model
