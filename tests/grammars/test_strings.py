"""U against the reader of units."""

import random

import pynini
import pytest

import multigram
from multigram.grammars.strings import unit_fst

PIECES = [
    *"研究生请請龘𠀀，。.:/-@%年两点万第二〇 　\u200b\\[aZＡé1２😀",
    "www.",
    "http://",
    "a.cn",
    "12",
    "2025-01-02",
]


def labels(fst):
    paths = fst.copy().project("output").rmepsilon().paths()
    found = set()
    while not paths.done():
        found.add(tuple(paths.olabels()))
        paths.next()
    return found


@pytest.fixture(scope="module")
def machines(model):
    return model.machines()


def test_a_string_has_just_the_units_and_gaps_of_its_acceptor(model, machines):
    draw = random.Random(0)
    for _ in range(300):
        line = "研" + "".join(draw.choices(PIECES, k=draw.randint(0, 7))) + draw.choice("研a1")
        assert labels(pynini.accep(pynini.escape(line)) @ machines["U"]) == labels(model.acceptor(line)), line


@pytest.mark.parametrize("line", ["研究生命", "他們在2025年用iPhone15", ""])
def test_the_cascade_over_a_string_is_the_generative_model(model, machines, line):
    U, M, T, G = (machines[name] for name in "UMTG")
    cascade = pynini.accep(line) @ U @ M @ T @ G
    cost = float(pynini.shortestdistance(cascade, reverse=True)[cascade.start()])
    assert cost == pytest.approx(-model.score(line).best, abs=1e-3)


@pytest.mark.parametrize(
    ("language", "words", "line"),
    [("vi", "học sinh\nđi\nHà Nội\n", "Học sinh đi Hà Nội, Paris"), ("th", "ภาษา\nไทย\nที่\n", "ที่ภาษาไทย")],
)
def test_syllables_and_clusters_are_among_the_readings(write, language, words, line):
    model = multigram.train(language=language, lexicon=write("words", words))
    U = unit_fst(model._core.decoder.segmenter.reader)
    assert labels(model.acceptor(line)) <= labels(pynini.accep(line) @ U)
