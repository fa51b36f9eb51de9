"""Files that a release has written open, whole, in every later one."""

import shutil

import pytest
from samples import DATA, PAIRS, RAW, SENTENCES

import multigram
from multigram.storage.container import VERSION

LINE = "".join(SENTENCES[0])


def test_every_format_has_its_fixtures():
    for kind in ("model", "checkpoint"):
        assert {path.stem for path in DATA.glob(f"format-*.{kind}")} == {f"format-{n + 1}" for n in range(VERSION)}


@pytest.mark.parametrize(
    ("name", "costs", "conversion_cost"),
    [
        ("format-1.model", [25.517, 27.9461], 11.9469),
        ("format-2.model", [7.9576, 7.9685], 11.7978),
        ("ngrams-format-2.model", [26.5817, 30.612], 13.6175),
        ("format-3.model", [-11.7124, -10.724], 11.7978),
        ("ngrams-format-3.model", [26.5817, 30.612], 13.6175),
    ],
)
def test_a_model_gives_the_costs_that_it_gave_when_written(name, costs, conversion_cost):
    model = multigram.load(DATA / name)
    assert [path.cost for path in model.nbest("他研究龘生命", 2)] == pytest.approx(costs, abs=1e-3)
    assert model.conversions("ta shi yan jiu sheng", 1)[0].cost == pytest.approx(conversion_cost, abs=1e-3)


@pytest.mark.parametrize("path", sorted(DATA.glob("format-*.model")), ids=lambda path: path.name)
def test_every_released_format_opens_whole(path, tmp_path, cli):
    model = multigram.load(path)
    assert cli("info", path).status == 0
    assert [[word.text, word.tag] for word in model.tag(LINE)] == PAIRS[0]
    assert [model.convert("woxiangquxi'an", method=method) for method in ("mixed", "memm", "hmm")] == ["我想去西安"] * 3
    (tmp_path / "raw").write_text(RAW, "utf-8")
    assert multigram.train(model=path, raw=tmp_path / "raw", iterations=1).segment(LINE) == SENTENCES[0]


@pytest.mark.parametrize("path", sorted(DATA.glob("format-*.checkpoint")), ids=lambda path: path.name)
def test_every_released_checkpoint_resumes(path, tmp_path, write, cli):
    shutil.copy(path, tmp_path / "m.checkpoint")
    outcome = cli(
        "train", "-o", tmp_path / "m", "--tagged", DATA / "tagged.txt", "--raw", write("raw", RAW), "--iterations", 2
    )
    assert "resuming after iteration 1" in outcome.err
    assert multigram.load(tmp_path / "m").segment(LINE) == SENTENCES[0]
