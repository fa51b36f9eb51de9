import functools
import json
import random

import numpy as np
import pytest

from multigram.cli import run
from multigram.evaluation.transcripts import count_errors, paired_bootstrap, scored_units
from multigram.grammars.languages.language import language_named


@functools.cache
def all_edits(reference, hypothesis):
    if not (reference and hypothesis):
        return {(0, len(reference), len(hypothesis))}
    wrong = reference[0] != hypothesis[0]
    return (
        {(s + wrong, d, i) for s, d, i in all_edits(reference[1:], hypothesis[1:])}
        | {(s, d + 1, i) for s, d, i in all_edits(reference[1:], hypothesis)}
        | {(s, d, i + 1) for s, d, i in all_edits(reference, hypothesis[1:])}
    )


def test_errors_are_those_of_the_best_of_all_alignments():
    draw = random.Random(0)
    for _ in range(200):
        pair = ["".join(draw.choices("abc", k=draw.randrange(7))) for _ in range(2)]
        assert count_errors(*pair) == min(all_edits(*pair), key=lambda edits: (sum(edits), -edits[0]))


def test_only_what_is_said_is_scored():
    assert scored_units("<noise>我们 的Ａ１，[LAUGH]好！", language_named("zh")) == list("我们的a1好")
    assert scored_units("Ho\u0323c_sinh giỏi.", language_named("vi")) == ["học", "sinh", "giỏi"]


def test_the_interval_is_that_of_the_normal_approximation():
    draw = np.random.default_rng(1)
    first = draw.poisson(2, 400)
    second = first + draw.choice([-1, 0, 1], 400, p=[0.3, 0.5, 0.2])
    found = paired_bootstrap(np.full(400, 10), first, second)
    mean, margin = 10 * (second - first).mean(), 1.96 * 10 * (second - first).std() / 20
    assert found[:3] == pytest.approx((mean, mean - margin, mean + margin), abs=0.04)
    assert found.probability_of_improvement > 0.95


@pytest.fixture
def evaluate(tmp_path, capfd):
    def evaluate(*texts):
        for number, text in enumerate(texts):
            (tmp_path / str(number)).write_text(text, "utf-8")
        status = run(
            ["evaluate", "--format", "json", "--reference", *(str(tmp_path / str(n)) for n in range(len(texts)))]
        )
        output, messages = capfd.readouterr()
        return json.loads(output) if status == 0 else status, messages

    return evaluate


def test_two_systems_are_compared(evaluate):
    figures, messages = evaluate("a 我们 研究\nb 生命\n", "a 我门研究了\nc 生命\n", "b 生 命\na 我们研究\n")
    assert [figures[f"first_{name}"] for name in ("substitutions", "deletions", "insertions")] == [1, 2, 1]
    assert (figures["characters"], figures["second_error_rate"]) == (6, 0)
    assert figures["difference"] == pytest.approx(-400 / 6)
    assert "1 utterances of the reference are missing" in messages and "1 utterances are not in" in messages


@pytest.mark.parametrize(
    ("texts", "fault"),
    [
        (("a 我\n", "b 我\n"), "none of its identifiers"),
        (("a 我\n", "我\n"), "no identifier"),
        (("a 我\na 们\n", "a 我\n"), "twice"),
        (("a\n", "a 我\n"), "no text"),
        (("", "a 我\n"), "no text"),
    ],
)
def test_faults_are_named(evaluate, texts, fault):
    status, messages = evaluate(*texts)
    assert status == 1 and fault in messages.splitlines()[-1]
