"""Discriminative weights against enumeration, and their gradient against finite differences."""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pynini
import pytest
from brute import total
from samples import PAIRS, RAW, SEGMENTED, TAGGED

import multigram
from multigram.fst.engine import EXACT
from multigram.fst.lattice import FREE, GLUE
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S
from multigram.grammars.languages.language import language_named
from multigram.io.lexicons.wordlist import Entry
from multigram.io.text.corpus import Sentence
from multigram.lm.crf import learning as crf
from multigram.lm.crf.scoring import ALL_PATHS, BEST_TAGS
from multigram.lm.crf.weights import WORD_STEP
from multigram.lm.hmm.positional import STATIONARY
from multigram.segmentation.search.decoder import Decoder
from multigram.training.corpora.tokens import tokens_of
from multigram.training.crf.batches import FoldModel, fold_batches
from multigram.training.crf.discriminative import train_discriminative
from multigram.training.crf.fitting import Fitting
from multigram.training.supervised.tagged import train_supervised

CHINESE = language_named("zh")
TOKENS = tokens_of((Sentence(*map(list, zip(*pairs))) for pairs in PAIRS), CHINESE)
LISTED = [Entry("研究生", 9, ("n",)), Entry("生命", 99, ("n",)), Entry("命起", 2), Entry("研究生命起", 1)]


def train_hmm(tokens):
    return train_supervised(CHINESE, tokens, [], 1, 1000, None, STATIONARY)


@pytest.fixture(scope="module")
def segmenter():
    """Its weights are random, so that every feature matters."""
    trained, draw = train_discriminative(train_hmm, TOKENS, LISTED, dictionaries=False), np.random.default_rng(0)
    units = draw.normal(0, 0.4, trained.weights.units.shape).astype(np.float32)
    words = draw.integers(-20, 21, len(trained.weights.words), np.int8)
    return replace(trained, weights=replace(trained.weights, units=units, words=words))


def places_of(start, end):
    return [BMES_S] if end - start == 1 else [BMES_B, *[BMES_M] * (end - start - 2), BMES_E]


def enumerated(segmenter, line):
    """The cost of each path: the generative one, and the weights of the features that training would see."""
    weights, context, acceptor = segmenter.weights, segmenter.scorer.context, segmenter.cascade.acceptor
    decoder, text = Decoder(segmenter.generative), segmenter.reader.read([line])
    edges, units = decoder.lattice(text, EXACT).edges[:-1], crf.describe_units(context, text)
    words = FoldModel(decoder, weights.label_tags, None).words(edges)
    of_words = weights.words[crf.describe_words(context, text, units.notes, words, len(weights.words))].sum(axis=1)
    of_units = weights.units[units.rows].sum(axis=1)
    of_units -= of_units[:, [BMES_M]]
    moves, targets = acceptor.follow(np.arange(acceptor.states)[:, None], np.arange(len(acceptor.priors)))

    def paths(start, state):
        if start == len(text.units) - 1:
            yield moves[state, 0], ()
        for at in np.flatnonzero(edges["start"] == start):
            _, end, label, entry, _, cost = edges[at].tolist()
            cost += moves[state, label] + of_units[range(start, end), places_of(start, end)].sum()
            cost += of_words[at] * WORD_STEP - weights.novelty * (not words[at]["known"] and end - start > 1)
            yield from ((cost + rest, ((end, entry), *steps)) for rest, steps in paths(end, targets[state, label]))

    return sorted(paths(0, acceptor.start))


@pytest.mark.parametrize("engine", ["lazy", "openfst"])
@pytest.mark.parametrize("line", ["研究生", "命 起猫", "看AB"])
def test_both_engines_equal_enumeration(segmenter, engine, line):
    paths, decoder = enumerated(segmenter, line), Decoder(segmenter, engine, EXACT)
    text = segmenter.read(["我们", line]).select(np.array([1]))
    best = decoder.best(text)
    assert list(zip(best.steps["end"].tolist(), best.steps["entry"].tolist())) == list(paths[0][1])
    assert best.paths["cost"] == pytest.approx([paths[0][0]], abs=1e-3)
    whole = total(cost for cost, _ in paths)
    assert decoder.engine.totals(decoder.lattice(text), EXACT) == pytest.approx([whole], abs=1e-3)
    cuts = {}
    for cost, steps in paths:
        cuts.setdefault(tuple(end for end, _ in steps), []).append(cost)
    found = decoder.nbest(text, 3, tags=False).paths
    assert found["cost"] == pytest.approx([costs[0] for costs in cuts.values()][:3], abs=1e-3)
    assert found["posterior"] == pytest.approx([math.exp(whole - total(c)) for c in cuts.values()][:3], rel=1e-3)


@pytest.fixture(scope="module")
def fitting(segmenter):
    batch = next(fold_batches(segmenter, TOKENS, segmenter.tags, 3, train_hmm))[0]
    fitting, draw = Fitting(segmenter.weights, segmenter.reader.alphabet), np.random.default_rng(1)
    for table in (fitting.character_crf, fitting.lattice_crf, fitting.words):
        table.weights[1:] = draw.normal(0, 0.2, table.weights[1:].shape)
    return fitting, batch, crf.describe_units(fitting.context, batch.text)


def assert_gradients(table, features, errors, loss):
    table.gradient[:] = 0
    table.add_gradient(features, errors)
    cells = np.argwhere(np.abs(table.gradient) > 0.01)
    assert len(cells) > 20
    for cell in map(tuple, cells[:: len(cells) // 20]):
        weight, losses = table.weights[cell], []
        for shift in (0.02, -0.02):
            table.weights[cell] = weight + shift
            losses.append(loss())
        table.weights[cell] = weight
        assert table.gradient[cell] == pytest.approx((losses[0] - losses[1]) / 0.04, abs=3e-3, rel=3e-3)


def test_the_gradient_of_the_character_crf(fitting):
    fitting, batch, units = fitting
    size, right = len(units.rows) - 1, list(zip(batch.answer["start"], batch.answer["end"]))
    assert size < 14 and (batch.problem.units["gap"][1:-1] == FREE).all()
    cuts = [[0, *(np.flatnonzero(marks) + 1), size] for marks in product([0, 1], repeat=size - 1)]
    ways = np.array([[place for span in pairwise(cut) for place in places_of(*span)] for cut in cuts])

    def loss():
        costs = fitting.character_crf.weights[units.rows].sum(axis=1, dtype=float)
        own = costs[range(size), [place for span in right for place in places_of(*span)]].sum()
        return own - total(costs[range(size), ways].sum(axis=1))

    assert_gradients(fitting.character_crf, units.rows, fitting.character_errors(batch, units), loss)


def test_the_character_crf_cuts_no_glue(fitting):
    _, batch, units = fitting
    glued = batch.problem.units.copy()
    glued["gap"][2] = GLUE
    posteriors = crf.bmes_posteriors(np.zeros((len(units.rows), 4), np.float32), glued)
    assert posteriors[1] == pytest.approx([0, 0.5, 0.5, 0], abs=1e-6)


def test_the_gradient_of_the_lattice_crf(fitting):
    fitting, batch, units = fitting
    decoder = batch.fold_model.decoder

    def added(words):
        of_units = fitting.lattice_crf.weights[units.rows].sum(axis=1, dtype=float)
        features = crf.describe_words(fitting.context, batch.text, units.notes, words, len(fitting.words.weights))
        spans = zip(words["start"].tolist(), words["end"].tolist())
        return fitting.words.weights[features, 0].sum(axis=1) + [
            of_units[range(*s), places_of(*s)].sum() for s in spans
        ]

    def loss():
        lattice = decoder.lattice(batch.problem, EXACT)
        lattice.edges["cost"][:-1] += added(batch.fold_model.words(lattice.edges[:-1]))
        return added(batch.answer).sum() - decoder.engine.totals(lattice, EXACT)[0]

    unit_errors, features, word_errors = fitting.lattice_errors(batch, units, EXACT, dropout=0)
    assert_gradients(fitting.lattice_crf, units.rows, unit_errors, loss)
    assert_gradients(fitting.words, features, word_errors, loss)


def test_a_short_line_is_cut_as_in_a_batch(segmenter):
    draw, decoder = np.random.default_rng(2), Decoder(segmenter)
    lines = ["".join(draw.choice(list(RAW.replace("\n", " ") + "猫A1"), size)) for size in range(40)]
    together = decoder.cut(lines)
    assert [decoder.cut_line(line) for line in lines] == together != decoder.generative.cut(lines)


def test_words_without_a_rival_need_no_weights(segmenter):
    decoder, text = Decoder(segmenter, beam=2), segmenter.read(RAW.splitlines())
    lattices = [decoder.lattice(text, goal=goal) for goal in (ALL_PATHS, BEST_TAGS)]
    edges, skipped = lattices[0].edges, lattices[0].edges["cost"] != lattices[1].edges["cost"]
    overlaps = (edges["start"][:, None] < edges["end"]) & (edges["start"] < edges["end"][:, None])
    assert skipped.any() and (overlaps.sum(axis=1)[skipped] == 1).all()
    whole, short = (decoder.engine.best(lattice, EXACT).steps[["end", "entry"]] for lattice in lattices)
    assert whole.tolist() == short.tolist()


def test_a_long_line_is_scored_as_training_would(segmenter):
    line = "".join(np.random.default_rng(4).choice(list("研究生命起的"), 9000))
    text = segmenter.read([line])
    costs = segmenter.weights.units[crf.describe_units(segmenter.scorer.context, text).rows].sum(axis=1)
    assert text.scores["begin"][:-1] == pytest.approx(costs[:-1, BMES_B] - costs[:-1, BMES_M], abs=1e-4)


def test_a_weighted_input_composes_to_the_same_cost(segmenter):
    from multigram.segmentation.machines import segmenter_fsts, text_fst

    weights = replace(segmenter.weights, words=0 * segmenter.weights.words, novelty=0.0)
    segmenter, line = replace(segmenter, weights=weights), "研究生命 的AB猫起源"
    machines = segmenter_fsts(segmenter)
    path = pynini.shortestpath(text_fst(segmenter, line) @ machines["M"] @ machines["T"] @ machines["G"]).paths()
    assert float(path.weight()) == pytest.approx(Decoder(segmenter, beam=EXACT).analyse([line])[0][0].cost, abs=1e-3)


def test_training_repeats_and_scores_stay_generative(tmp_path):
    for name in "ab":
        multigram.train(tmp_path / name, tagged=TAGGED, discriminative=True, dictionaries=False)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    weighted, plain, line = multigram.load(tmp_path / "a"), multigram.train(tagged=TAGGED), "他研究猫的起源"
    assert weighted.score(line) == plain.score(line)
    assert weighted.nbest(line, 1)[0].cost != pytest.approx(plain.nbest(line, 1)[0].cost, abs=0.1)


def test_a_list_is_evidence_for_words_that_the_corpus_lacks(write):
    """Words of two and of three units are drawn from the same units, so only the list can tell where they end."""
    draw = np.random.default_rng(3)
    words = ["".join(map(chr, draw.integers(0x4E00, 0x4E3C, draw.integers(2, 4)))) for _ in range(1500)]
    sentences = [draw.choice(words, 6).tolist() for _ in range(150)]
    corpus, seen = write("corpus", "".join(" ".join(s) + "\n" for s in sentences)), set(np.ravel(sentences))
    tokens = tokens_of((Sentence(sentence, ["X"] * 6) for sentence in sentences), CHINESE)
    new = [draw.choice([word for word in words if word not in seen], 6).tolist() for _ in range(40)]

    def right(segmenter):
        return sum(map(list.__eq__, Decoder(segmenter).cut(list(map("".join, new))), new))

    assert right(train_discriminative(train_hmm, tokens, list(map(Entry, words)), False, tagged=False)) > 30
    assert right(multigram.train(segmented=corpus, classes=1)._core.decoder.segmenter) < 10


@pytest.mark.parametrize("text", [SEGMENTED, "你好\n", "一 二\n三\n"])
def test_any_corpus_will_do(write, text):
    model = multigram.train(segmented=write("corpus", text), discriminative=True, dictionaries=False)
    first = text.splitlines()[0].split()
    assert model.segment("".join(first)) == first
