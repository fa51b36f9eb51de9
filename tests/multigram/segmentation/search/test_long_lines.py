"""A line that is searched in windows gives what it would in one piece."""

import random

import pytest
from samples import RAW

from multigram.segmentation.search import long_lines
from multigram.segmentation.search.decoder import Decoder


@pytest.fixture
def line():
    sentences = RAW.split()
    return "".join(random.Random(1).choices(sentences, k=80)).replace("研究", "研究猫猫", 3)


def in_windows(monkeypatch):
    monkeypatch.setattr(long_lines, "WINDOW", 150)
    monkeypatch.setattr(long_lines, "_OVERLAP", 20)


@pytest.mark.parametrize("tags", [False, True])
def test_nbest(weighted_model, line, tags, monkeypatch):
    decoder = Decoder(weighted_model._core.decoder.segmenter, beam=25)
    whole = decoder.analyse(["我们", line], 6, tags)[1]
    in_windows(monkeypatch)
    short, parted = decoder.analyse(["我们", line], 6, tags)
    assert short[0].words[0].text == "我们"
    assert parted[0].words == whole[0].words
    assert [path.cost for path in parted] == pytest.approx([path.cost for path in whole], abs=0.01)
    assert [path.posterior for path in parted] == pytest.approx([path.posterior for path in whole], rel=0.01)
    assert len({tuple(path.words) for path in parted}) == 6
    assert all("".join(word.text for word in path.words) == line for path in parted)


def test_nbest_has_the_weights_of_words_that_had_no_rival(weighted_model, line, monkeypatch):
    decoder = Decoder(weighted_model._core.decoder.segmenter, beam=1)
    whole = decoder.analyse([line], 3)[0]
    in_windows(monkeypatch)
    parted = decoder.analyse([line], 3)[0]
    assert [path.cost for path in parted] == pytest.approx([path.cost for path in whole], abs=0.01)


def test_a_stretch_may_improve_on_the_path_that_is_given(model, line, monkeypatch):
    decoder, whole = model._core.decoder, model.score(line)
    text = decoder.segmenter.read([line])
    worse = decoder.nbest(text, 6, tags=True)
    _, first, last, cost, _ = worse.paths[-1]
    assert cost > -whole.best + 0.1
    in_windows(monkeypatch)
    parts = long_lines.LongLine(
        text, worse.steps[first:last], decoder.engine, lambda part: decoder.lattice(part, 20), 20
    )
    assert (parts.best_cost(), parts.surplus()) == pytest.approx((-whole.best, whole.total - whole.best), abs=0.05)
    assert parts.nbest(decoder.segmenter.entry_tags, 1).paths["cost"] == pytest.approx([-whole.best], abs=0.05)


def test_scores(model, line, monkeypatch):
    whole = model.score([line, "我们"])
    in_windows(monkeypatch)
    assert whole[0].total > whole[0].best + 0.5
    for parted, wanted in zip(model.score([line, "我们"]), whole):
        assert parted == pytest.approx(wanted, abs=0.05)


@pytest.mark.parametrize(
    "command",
    [
        "segment --tags",
        "segment --search --join-names",
        "segment --nbest 3",
        "segment --nbest 3 --join-names",
        "count --nbest 3 -o -",
        "count --nbest 1 -o -",
        "discover --min-count 2",
    ],
)
def test_a_long_line_changes_nothing_for_the_lines_around_it(cli, model_path, line, command, monkeypatch):
    """The short lines differ in length, so that their N best are found in several searches."""
    short = ["好", *RAW.split()[:6], "研究", RAW.replace("\n", "")[:90]]
    text = "\n".join([*short, line, *short[::-1]]) + "\n"
    whole = cli(*command.split(), "-m", model_path, stdin=text)
    in_windows(monkeypatch)
    parted = cli(*command.split(), "-m", model_path, stdin=text)
    assert (parted.status, sorted(parted.out.splitlines())) == (0, sorted(whole.out.splitlines()))
    assert command.startswith("count") or parted.out == whole.out
