"""The class HMM and its EM step, against dense tables, enumeration and hmmlearn."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from multigram.fst.engine import EXACT
from multigram.grammars.languages.zh import LANGUAGE
from multigram.io.lexicons.wordlist import Entry
from multigram.lm.hmm.em import Estimator, maximise, total
from multigram.lm.hmm.hierarchy import coarser_names, hierarchy_of
from multigram.lm.hmm.model import Hmm
from multigram.lm.hmm.positional import KINDS, STATIONARY, Positional
from multigram.lm.hmm.transitions import UNSMOOTHED, Smoothing, Transitions, observe
from multigram.segmentation.search.decoder import Decoder
from multigram.training.em.expectation import expect_shard
from multigram.training.supervised.lexical import start_from_lexicon

TAGS = ["aa", "ab", "ba"]
LEXICON = [
    Entry("甲", 3, ("aa", "ba")),
    Entry("乙", 1, ("ab", "ba")),
    Entry("甲乙", 2, ("aa",)),
    Entry("乙乙甲", 1, ("ab",)),
]
LINES = ["甲乙乙甲", "乙甲乙", "甲", "甲甲乙乙"]


def sampled(order, positional=STATIONARY, smoothing=Smoothing(), size=400):  # noqa: B008
    random = np.random.default_rng(order)
    hierarchy = hierarchy_of(coarser_names(["aa", "ab", "ba", "bb", "c"]))
    stream, bins = np.append(random.choice(6, size, p=[0.1, 0.4, 0.2, 0.2, 0.1, 0]), 0), random.random(size + 1)
    statistics = positional.statistics[(bins * positional.bins).astype(int)]
    emissions = random.integers(0, 5, (10, positional.bins)) @ positional.statistics + positional.spread(np.ones(10))
    classes = np.arange(10, dtype=np.int32) % 5 + 1
    return Hmm(hierarchy, classes, emissions, observe(hierarchy, order, stream, statistics), smoothing, positional)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("positional", [STATIONARY, *(Positional(kind, 3) for kind in KINDS)], ids=repr)
@pytest.mark.parametrize("smoothing", [Smoothing(), UNSMOOTHED])
def test_every_distribution_sums_to_one(order, positional, smoothing):
    hmm = sampled(order, positional, smoothing)
    acceptor = hmm.acceptor()
    costs = acceptor.follow(np.arange(len(acceptor.failures))[:, None], np.arange(hmm.classes))[0]
    assert np.exp(-costs).sum(axis=1) == pytest.approx(1, abs=1e-5)
    for layer in np.exp(-hmm.emission_costs()):
        assert np.bincount(hmm.entry_classes, layer)[1:] == pytest.approx(1, abs=1e-5)


def test_only_histories_that_were_seen_get_states():
    hmm = sampled(3, size=30)
    longest = hmm.states.histories[hmm.states.histories[:, -1] >= 0]
    assert set(map(tuple, longest)) == set(map(tuple, hmm.transitions.histories))


@pytest.mark.parametrize("kind", KINDS)
def test_one_bin_is_exactly_the_stationary_model(kind):
    plain = sampled(2)
    positional = Positional(kind, 1)
    transitions = plain.transitions._replace(counts=plain.transitions.counts @ positional.statistics)
    binned = replace(
        plain, emissions=plain.emissions @ positional.statistics, transitions=transitions, positional=positional
    )
    assert binned.acceptor().arcs.tolist() == plain.acceptor().arcs.tolist()
    assert binned.emission_costs().tolist() == plain.emission_costs().tolist()


def test_unsmoothed_bins_are_relative_frequencies():
    hmm = sampled(1, Positional("nshmm", 2), UNSMOOTHED)
    histories, labels, counts = hmm.transitions
    for layer in range(2):
        rows = layer * len(hmm.states) + hmm.states.find(histories)
        wanted = counts[:, layer] / np.bincount(histories[:, 0], counts[:, layer])[histories[:, 0]]
        assert np.exp(-hmm.acceptor().follow(rows, labels)[0]) == pytest.approx(wanted, abs=1e-5)


def test_the_bell_of_a_vnshmm_is_equation_2_over_its_mean():
    positional = Positional("vnshmm", 4, alpha=2, beta=0.1)
    times = np.array([0.125, 0.125, 0.625])
    bell = np.exp(2 * times.var() / ((np.array([0.125, 0.375, 0.625, 0.875]) - times.mean()) ** 2 + 0.1))
    rows = np.array([[2, 0, 1, 0]]) @ positional.statistics
    assert positional.factors(rows, np.zeros(1, int))[0] == pytest.approx(bell / bell.mean())


def history_after(history, label, hierarchy):
    return (label, *(hierarchy[level][earlier] for level, earlier in enumerate(history[:-1])))


def random_model(order, bins=1, lexicon=LEXICON):
    """A segmenter without unknown words whose transitions are a random dense table, and that table."""
    positional = Positional("nshmm", bins)
    segmenter = start_from_lexicon(LANGUAGE, lexicon, order, None, UNSMOOTHED, positional)
    hmm, random = segmenter.hmm, np.random.default_rng(order)
    histories, frontier = set(), {(0,) * order}
    while frontier:
        histories |= frontier
        frontier = {history_after(old, label, hmm.hierarchy) for old in frontier for label in (1, 2, 3)} - histories
    table = {history: random.dirichlet(np.ones(4), bins).T for history in sorted(histories)}
    rows = np.repeat(np.int32(list(table)), 4, axis=0), np.tile(np.int32(range(4)), len(table))
    emissions = hmm.emissions * random.uniform(0.5, 2, hmm.emissions.shape)
    emissions[: segmenter.guessed] = 0
    hmm = replace(hmm, emissions=emissions, transitions=Transitions(*rows, np.concatenate(list(table.values()))))
    return segmenter.with_hmm(hmm), table


def enumerate_paths(segmenter, table, line, start, history):
    """(probability, events) for every segmentation and tagging of the rest of a line."""
    lexicon = segmenter.cascade.lexicon
    layer = min(start * len(lexicon.costs) // len(line), len(lexicon.costs) - 1)
    if start == len(line):
        yield table[history][0, layer], [(history, 0, layer)]
    for entry, (word, label) in enumerate(zip(segmenter.spellings, lexicon.labels.tolist())):
        if line.startswith(word, start):
            probability = table[history][label, layer] * math.exp(-lexicon.costs[layer, entry])
            after = history_after(history, label, segmenter.hmm.hierarchy)
            for rest, events in enumerate_paths(segmenter, table, line, start + len(word), after):
                yield probability * rest, [(history, label, layer), (entry, layer), *events]


@pytest.mark.parametrize("engine", ["lazy", "openfst"])
@pytest.mark.parametrize(("order", "bins"), list(itertools.product([1, 2, 3], [1, 3])))
def test_decoding_and_expected_counts_equal_enumeration(engine, order, bins):
    segmenter, table = random_model(order, bins)
    wanted, cost, best = Counter(), 0.0, []
    for line in LINES:
        paths = list(enumerate_paths(segmenter, table, line, 0, (0,) * order))
        whole = sum(probability for probability, _ in paths)
        cost -= math.log(whole)
        best.append(-math.log(max(probability for probability, _ in paths)))
        for probability, events in paths:
            for event in events:
                wanted[event] += probability / whole
    decoder = Decoder(segmenter, engine, EXACT)
    statistics = total(expect_shard(decoder, [line]) for line in LINES)
    learnt = maximise(segmenter.hmm, segmenter.hmm, statistics, segmenter.guessed, Estimator(0.0))
    found = {(entry, layer): count for (entry, layer), count in np.ndenumerate(learnt.emissions)}
    for history, label, counts in zip(*learnt.transitions):
        found |= {(tuple(history), label, layer): count for layer, count in enumerate(counts)}
    assert statistics.cost == pytest.approx(cost, abs=1e-4)
    assert {event: count for event, count in found.items() if count} == pytest.approx(wanted, abs=1e-4)
    assert decoder.best(segmenter.read(LINES)).paths["cost"] == pytest.approx(best, abs=1e-4)


def test_the_likelihood_of_one_character_words_is_hmmlearns():
    from hmmlearn.hmm import CategoricalHMM

    segmenter, table = random_model(1, lexicon=LEXICON[:2])
    lexicon, peer = segmenter.cascade.lexicon, CategoricalHMM(4, n_features=3)
    peer.transmat_ = np.array([table[(label,)][:, 0] for label in range(4)])
    peer.startprob_, peer.emissionprob_ = peer.transmat_[0], np.zeros((4, 3))
    peer.emissionprob_[0, 0] = 1
    for word, label, cost in list(zip(segmenter.spellings, lexicon.labels, lexicon.costs[0]))[segmenter.guessed :]:
        peer.emissionprob_[label, "$甲乙".index(word)] = math.exp(-cost)
    wanted = [peer.score([["$甲乙".index(unit)] for unit in line + "$"]) for line in LINES]
    scores = Decoder(segmenter, beam=EXACT).scores(segmenter.read(LINES))
    assert [score.total for score in scores] == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_plain_em_never_lowers_the_likelihood(order):
    segmenter = start_from_lexicon(LANGUAGE, LEXICON, order, None, UNSMOOTHED, STATIONARY)
    start, costs = segmenter.hmm, []
    for _ in range(8):
        statistics = expect_shard(Decoder(segmenter, beam=EXACT), [*LINES, "甲丙丁乙"])
        segmenter = segmenter.with_hmm(maximise(start, segmenter.hmm, statistics, segmenter.guessed, Estimator(0.0)))
        costs.append(statistics.cost)
    assert np.diff(costs).max() < 1e-4
    assert costs[-1] < costs[0] - 1


def test_the_start_is_the_papers():
    # 甲 shares its 3 between aa and ba, and 甲乙 has 2: with 0.5 each, that is 2 and 2.5 in aa.
    segmenter = start_from_lexicon(LANGUAGE, LEXICON, 1, None, UNSMOOTHED, STATIONARY)
    rows = zip(segmenter.spellings, segmenter.hmm.entry_classes, segmenter.hmm.emissions[:, 0])
    assert {word: count for word, label, count in rows if label == 1 and word[0] != "<"} == {"甲": 2, "甲乙": 2.5}
    acceptor = segmenter.cascade.acceptor
    assert np.ptp(acceptor.follow(np.arange(acceptor.states), np.array(1))[0]) < 1e-6


def test_hierarchies_come_from_prefixes_or_a_mapping():
    assert coarser_names(["Aa01", "Ab02"]) == [["Aa", "Ab"], ["A", "A"], ["A", "A"]]
    assert coarser_names(["x", "y"], {"x": "p", "p": "q"})[:2] == [["p", "y"], ["q", "y"]]
    assert hierarchy_of(coarser_names(TAGS))[0].tolist() == [0, 1, 1, 2]
