"""`segment --adapt` and `Model.adapt`."""

import json
import pickle

import pytest
from samples import FRAMES

import multigram
from multigram import DataError

LINES = [*(frame.format("鸸鹋") for frame in FRAMES), "", "鸸鹋蛋很好。"]
TEXT = "".join(f"{line}\n" for line in LINES)


def test_a_pipe_is_cut_as_by_a_model_that_was_trained_on_it(cli, model_path, write, tmp_path):
    multigram.train(tmp_path / "m", model=model_path, raw=write("raw", TEXT))
    adapted = cli("segment", "-m", model_path, "--adapt", "--tags", stdin=TEXT)
    assert adapted == cli("segment", "-m", tmp_path / "m", "--tags", stdin=TEXT)
    assert adapted.out.splitlines()[-1].startswith("鸸鹋/")
    assert cli("segment", "-m", model_path, stdin=TEXT).out.splitlines()[-1].startswith("鸸鹋蛋 ")


def test_only_the_field_is_learnt_from_and_a_bad_line_is_named(cli, model_path, write):
    records = "".join(json.dumps({"title": line, "note": "鼯鼠"}) + "\n" for line in LINES)
    options = "segment", "-m", model_path, "--adapt", "--field", "title"
    assert json.loads(cli(*options, stdin=records).out.splitlines()[-1])["title"].startswith("鸸鹋 ")
    assert f"bad.jsonl:{len(LINES) + 1}: this is not JSON" in cli(*options, write("bad.jsonl", records + "{\n")).err


@pytest.mark.parametrize("text", ["", "\n \n", "\u200b\n"])
def test_input_without_text_is_answered_as_ever(text, cli, model_path):
    assert cli("segment", "-m", model_path, "--adapt", stdin=text) == cli("segment", "-m", model_path, stdin=text)


def test_given_words_are_not_adapted_to(cli, model_path):
    assert cli("segment", "-m", model_path, "--adapt", "--segmented", stdin=TEXT).status == 2


def test_the_adapted_model_keeps_its_options_and_converter_and_the_old_one_stays(model, tmp_path):
    adapted = model.with_words([("很好", None, "MINE")]).adapt(iter(LINES))
    adapted.save(tmp_path / "m")
    assert model.segment(LINES[-1])[0] == "鸸鹋蛋"
    assert adapted.tag(LINES[-1])[-2][:2] == ("很好", "MINE")
    for copy in (adapted, pickle.loads(pickle.dumps(adapted)), multigram.load(tmp_path / "m"), model.adapt(TEXT)):
        assert copy.segment(LINES[-1])[0] == "鸸鹋"
        assert copy.convert("women yanjiu shengming") == "我们研究生命"


def test_what_cannot_be_adapted_is_refused(model, model_path, write):
    with pytest.raises(TypeError, match="index 1 must be a string"):
        model.adapt(["我们", None])
    arpa = write("lm.arpa", "\\data\\\nngram 1=3\n\n\\1-grams:\n-99\t<s>\n-0.3\t</s>\n-0.3\t我们\n\n\\end\\\n")
    with pytest.raises(DataError, match="needs a class HMM"):
        multigram.load(model_path, lm=arpa).adapt(LINES)
