"""Smoothing and ARPA, against the formulas and against other tools."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multigram import DataError
from multigram.lm.ngram.arpa import parse_arpa
from multigram.lm.ngram.counts import Counts, as_uncertain, merge
from multigram.lm.ngram.rows.printing import Printer
from multigram.lm.ngram.smoothing import SMOOTHINGS, estimate
from multigram.lm.ngram.words import START, STOP, UNKNOWN, Numbering
from multigram.ngrams.counting import count_text
from multigram.ngrams.files import read_arpa, write_arpa
from multigram.ngrams.shards import Counter as Settings
from multigram.parallel import Runner

DRAW = random.Random(0)
LINES = [" ".join(f"w{int(DRAW.paretovariate(0.5)) % 150}" for _ in range(DRAW.randint(1, 9))) for _ in range(500)]
PRUNED = """\\data\\
ngram 1=5
ngram 2=1
ngram 3=2

\\1-grams:
-0.7 </s>
-99 <s> -0.2
-1.5 <unk>
-0.5 a -0.3
-0.6 b 0.1

\\2-grams:
-0.2 <s> a -0.1

\\3-grams:
-0.1 <s> a b
-0.05 a b a

\\end\\
"""


def counts_of(lines, order):
    numbering = Numbering()
    return merge(list(count_text(Settings(None, order), lines, numbering, Runner()))), list(numbering)


def probabilities(model):
    acceptor = model.acceptor()
    return np.exp(-acceptor.follow(np.arange(acceptor.states)[:, None], np.arange(len(model.words)))[0])


def costs_of(model, line):
    numbers = {word: number for number, word in enumerate(model.words)}
    return model.score(np.array([START, *(numbers.get(word, UNKNOWN) for word in line.split()), STOP]))[0]


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("cutoffs", [(), (1,)])
@pytest.mark.parametrize("scale", [1, 0.37])
def test_every_context_sums_to_one(order, smoothing, cutoffs, scale):
    (grams, values), words = counts_of(LINES[:120], order)
    model = estimate(Counts(grams, values * scale), words, None, smoothing, cutoffs)
    assert probabilities(model).sum(axis=1) == pytest.approx(1, abs=1e-5)


def test_kneser_ney_is_chen_and_goodmans():
    sentences = [["<s>", *line.split(), "</s>"] for line in LINES]
    bigrams = Counter(pair for words in sentences for pair in zip(words, words[1:]))  # noqa: RUF007
    continuations = Counter(second for _, second in bigrams)

    def interpolated(counts, word, everything, lower):
        n = Counter(everything.values())
        y = n[1] / (n[1] + 2 * n[2])
        taken = {item: (r := min(count, 3)) - (r + 1) * y * n[r + 1] / n[r] for item, count in counts.items()}
        return (counts.get(word, 0) - taken.get(word, 0) + sum(taken.values()) * lower) / sum(counts.values())

    model = estimate(*counts_of(LINES, 2))
    for first, second in [("w1", "w2"), ("w2", "w77"), ("w3", "</s>"), ("w1", "never")]:
        unigram = interpolated(continuations, second, continuations, 1 / (len(continuations) + 1))
        wanted = interpolated({b: n for (a, b), n in bigrams.items() if a == first}, second, bigrams, unigram)
        assert math.exp(-costs_of(model, f"{first} {second}")[1]) == pytest.approx(wanted, rel=1e-5)


def test_expected_kneser_ney_on_certain_counts_is_kneser_ney():
    counts, words = counts_of(LINES, 3)
    uncertain = Counts(counts.grams, as_uncertain(counts.values))
    assert probabilities(estimate(uncertain, words)) == pytest.approx(probabilities(estimate(counts, words)), abs=1e-6)


def test_a_cutoff_drops_rare_ngrams_of_the_highest_order():
    counts, words = counts_of(LINES, 3)
    sizes = [len(level.words) for level in estimate(counts, words, cutoffs=[1]).levels]
    assert sizes[1:] == [(counts.sizes == 2).sum(), (counts.values[counts.sizes == 3] > 1).sum()]


def test_lower_orders_are_implied_when_only_the_highest_is_given():
    counts, words = counts_of([line for line in LINES if " " in line], 3)
    assert probabilities(estimate(counts.where(counts.sizes == 3), words)) == pytest.approx(
        probabilities(estimate(counts, words))
    )


def test_repeated_text_gets_fallback_discounts_and_a_warning(caplog):
    model = estimate(*counts_of(["a b c"] * 50, 3))
    assert "too small or too repetitive" in caplog.text
    assert probabilities(model).sum(axis=1) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.needs("kenlm")
def test_kenlm_and_pocketsphinx_load_our_files_and_score_as_we_do(order, tmp_path):
    import kenlm
    import pocketsphinx

    model, path = (
        estimate(*counts_of([*LINES, "\\data\\ <s> \\end\\ </s> <unk> \\1-grams:"], order)),
        tmp_path / "m.arpa",
    )
    write_arpa(path, model)
    peer, again = kenlm.Model(str(path)), read_arpa(path)
    for line in [*LINES[:30], "w1 never w2 w1 w1", "\\data\\ \\<s>"]:
        wanted = [score * -math.log(10) for score, _, _ in peer.full_scores(line)]
        assert costs_of(model, line) == pytest.approx(wanted, abs=1e-4)
        assert costs_of(again, line) == pytest.approx(wanted, abs=1e-4)
    logmath = pocketsphinx.LogMath()
    sphinx = pocketsphinx.NGramModel(pocketsphinx.Config(), logmath, str(path))
    assert -logmath.log_to_ln(sphinx.prob(["w1", "<s>"])) == pytest.approx(costs_of(model, "w1")[0], abs=0.01)


@pytest.mark.parametrize("space", [" ", "\t", "\xa0"])
def test_a_pruned_file_that_lacks_prefixes_and_suffixes(space):
    model = parse_arpa([(1, PRUNED.replace(" ", space))], "pruned")
    wanted = np.array([0.2, 0.1, 0.05, 0.3 + 0.6, 0.7 - 0.1]) * math.log(10)
    assert costs_of(model, "a b a b") == pytest.approx(wanted, abs=1e-5)
    acceptor, walked = model.acceptor(), []
    state = np.array([acceptor.start])
    for word in ["a", "b", "a", "b", "</s>"]:
        cost, state = acceptor.follow(state, np.array([model.words.index(word)]))
        walked.append(cost[0])
    assert walked == pytest.approx(wanted, abs=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\end\\", "", "cut short"),
        ("-0.5 a -0.3\n", "", "declares 5"),
        ("-0.5 a", "x a", "f:10:"),
        (PRUNED, "hi", "not an ARPA"),
    ],
)
def test_a_bad_arpa_file_is_refused(old, new, message):
    with pytest.raises(DataError, match=message):
        parse_arpa([(1, PRUNED.replace(old, new))], "f")


@given(st.integers(0, len(PRUNED)), st.integers(0, 12), st.text("\\-019.ae =\n<>s", max_size=5))
def test_an_edited_arpa_file_is_refused_or_usable(at, size, text):
    try:
        model = parse_arpa([(1, PRUNED[:at] + text + PRUNED[at + size :])], "f")
    except DataError as error:
        assert str(error).startswith("f:")
    else:
        assert not np.isnan(probabilities(model)).any()


@given(st.floats(-1e15, 1e15).filter(lambda value: abs(value) > 1e-290))
def test_numbers_are_printed_to_eight_digits(value):
    line = bytes(Printer(["é"]).lines(np.zeros((1, 0)), np.zeros((1, 1)), np.array([[value]]))).decode()
    assert line.startswith("é\t")
    assert float(line[2:]) == pytest.approx(value, rel=1e-7, abs=0)
