"""Mixing and pruning, against sums over the whole vocabulary."""

import itertools
import math
import random
from functools import cache

import numpy as np
import pytest

from multigram import DataError
from multigram.lm.ngram.arpa import parse_arpa
from multigram.lm.ngram.counts import merge
from multigram.lm.ngram.interpolation import mix, tune_weights
from multigram.lm.ngram.pruning import prune
from multigram.lm.ngram.smoothing import estimate
from multigram.lm.ngram.words import Numbering
from multigram.ngrams.counting import count_text
from multigram.ngrams.shards import Counter
from multigram.parallel import Runner

ENDLESS = (
    "\\data\\\nngram 1=2\nngram 2=1\n\\1-grams:\n-0.30103 a -0.39794\n-0.30103 z\n\\2-grams:\n-0.09691 a z\n\\end\\"
)


def sentences(letters, seed, count=60):
    draw = random.Random(seed)
    return [draw.choices(letters, range(len(letters), 0, -1), k=draw.randint(1, 6)) for _ in range(count)]


@cache
def model_of(letters, order):
    numbering = Numbering()
    pieces = count_text(Counter(None, order), map(" ".join, sentences(letters, order)), numbering, Runner())
    return estimate(merge(list(pieces)), list(numbering), warn=False)


class Plain:
    """A model as two dictionaries, read as the ARPA format defines."""

    def __init__(self, model):
        self.words, self.listed, self.backoffs = [word for word in model.words if word != "<s>"], {}, {}
        for order, size in enumerate(model.sizes, 1):
            grams = [tuple(model.words[word] for word in row) for row in model.grams(order, np.arange(size))]
            self.listed |= zip(grams, np.exp(-model.costs[order - 1].astype(float)))
            if order < model.order:
                self.backoffs |= zip(grams, np.exp(-model.backoffs[order - 1].astype(float)))

    def probability(self, gram):
        if gram in self.listed or len(gram) == 1:
            return self.listed.get(gram, 0)
        return self.backoffs.get(gram[:-1], 1) * self.probability(gram[1:])

    def after(self, context):
        return np.array([self.probability((*context, word)) for word in self.words])

    def assert_normalised(self):
        assert [self.after(context).sum() for context in [(), *self.backoffs]] == pytest.approx(
            [1] * (len(self.backoffs) + 1), abs=1e-5
        )


@pytest.mark.parametrize("orders", [(3, 3), (1, 3), (4, 2)])
def test_a_mixture_lists_the_weighted_sum_for_the_ngrams_of_both(orders):
    models = [model_of("abcdef", orders[0]), model_of("hgfed", orders[1])]
    first, second, mixed = map(Plain, [*models, mix(models, [3, 7])])
    wanted = {
        gram: 0.3 * first.probability(gram) + 0.7 * second.probability(gram) for gram in first.listed | second.listed
    }
    assert mixed.listed == pytest.approx(wanted, rel=1e-5)
    mixed.assert_normalised()


def test_a_model_without_sentence_ends_gives_them_nothing():
    endless, other = parse_arpa([(1, ENDLESS)], "endless"), model_of("abc", 2)
    mixed = Plain(mix([endless, other]))
    assert mixed.listed["</s>",] == pytest.approx(Plain(other).listed["</s>",] / 2)
    mixed.assert_normalised()
    assert not mix([endless, endless]).ends_sentences


def test_tuned_weights_beat_all_on_a_grid():
    models = [model_of("abcdef", 3), model_of("hgfed", 2)]
    text = [*sentences("abcdef", 8, 10), *sentences("hgfed", 9, 30), ["never", "a"]]
    wrapped = [("<s>", *words, "</s>") for words in text]
    grams = [words[:end] for words in wrapped for end in range(2, len(words) + 1) if words[end - 1] != "never"]
    probabilities = np.array([[plain.probability(gram) for gram in grams] for plain in map(Plain, models)])
    best = max(np.arange(1, 1000) / 1000, key=lambda share: np.log([share, 1 - share] @ probabilities).sum())
    assert tune_weights(models, text) == pytest.approx([best, 1 - best], abs=1e-3)


@pytest.mark.parametrize("weights", [[1], [0, 0], [-1, 2], [math.nan, 1]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(DataError, match="weight"):
        mix([model_of("abc", 2)] * 2, weights)


def rise_in_perplexity(plain, gram):
    """Take one n-gram out, renormalise its context, and sum the relative entropy over every word."""
    context = gram[:-1]
    before, lower = plain.after(context), plain.after(context[1:])
    listed = np.array([(*context, word) in plain.listed and word != gram[-1] for word in plain.words])
    after = np.where(listed, before, lower * before[~listed].sum() / lower[~listed].sum())
    steps = [context[:end] if context[:end] != ("<s>",) else ("</s>",) for end in range(1, len(gram))]
    return math.expm1(math.prod(map(plain.probability, steps)) * (before * np.log(before / after)).sum())


@pytest.mark.parametrize(("order", "threshold"), list(itertools.product([2, 4], [2e-4, 2e-3])))
def test_pruning_keeps_what_is_worth_the_threshold_and_its_parts(order, threshold):
    model = model_of("abcdefgh", order)
    whole, pruned = Plain(model), Plain(prune(model, threshold))
    worthy = [gram for gram in whole.listed if len(gram) == 1 or rise_in_perplexity(whole, gram) >= threshold]
    parts = {gram[start:end] for gram in worthy for start, end in itertools.combinations(range(len(gram) + 1), 2)}
    assert len(model.words) < len(parts) < len(whole.listed)
    assert pruned.listed == {gram: whole.listed[gram] for gram in parts}
    pruned.assert_normalised()


def test_pruning_to_a_size_is_pruning_to_some_threshold():
    model = model_of("abcdefgh", 3)
    by_threshold = prune(model, 1e-3)
    assert Plain(prune(model, size=sum(by_threshold.sizes))).listed == Plain(by_threshold).listed
    for size in range(len(model.words), sum(model.sizes), 17):
        pruned = prune(model, size=size)
        assert sum(pruned.sizes) == size
        Plain(pruned).assert_normalised()
    with pytest.raises(DataError, match="keeps all 11 words"):
        prune(model, size=10)
