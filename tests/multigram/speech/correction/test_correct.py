import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import multigram
from multigram import DataError
from multigram.grammars.pinyin.readings import CLAUSE
from multigram.speech.correction import passages

WRONG, RIGHT = "我们研究生命的起原", "我们研究生命的起源"


@pytest.fixture
def correct(cli, model_path):
    return lambda *arguments, stdin="": cli("correct", "-m", model_path, *arguments, stdin=stdin)


@pytest.mark.parametrize(
    ("written", "wanted"),
    [
        pytest.param(WRONG, RIGHT, id="homophone"),
        pytest.param("他是北京大雪的研究生", "他是北京大学的研究生", id="tone"),
        pytest.param("他是北金大学的研究生", "他是北京大学的研究生", id="near sound"),
        pytest.param("他是北门大学的研究生", "他是北门大学的研究生", id="another sound"),
        pytest.param("她是北京大学的研究生", "她是北京大学的研究生", id="pronoun"),
        pytest.param("OK, 3.5%：生命的起原! <起原>", "OK, 3.5%：生命的起源! <起原>", id="all else stays"),
        pytest.param("生命 的 起 原", "生命 的 起 源", id="spaced words"),
        pytest.param("中國的雪生喜歡學習", "中國的學生喜歡學習", id="Traditional"),
        pytest.param("", "", id="empty"),
    ],
)
def test_what_is_mended(model, written, wanted):
    assert model.correct(written) == wanted


def test_a_line_in_either_script_follows_the_others(model):
    assert model.correct(["他是北京大雪的研究生", "中國"])[0] == "他是北京大學的研究生"


@given(st.text("起原大雪學𠀀〇3a，<> \n\0\ud800", max_size=12))
def test_only_characters_change_and_each_keeps_its_place(model, text):
    found = model.correct(text, boldness=3)
    assert CLAUSE.sub(lambda run: "*" * len(run[0]), found) == CLAUSE.sub(lambda run: "*" * len(run[0]), text)


def test_boldness_sets_how_much_changes_and_how_sure_that_is(model):
    assert model.correct(WRONG, boldness=-30) == WRONG
    changes = [change for boldness in range(-20, 1) for change in model.corrections(WRONG, boldness=boldness)]
    assert {change[:4] for change in changes} == {(8, 9, "原", "源")}
    assert 0.4 < changes[0].confidence < 0.9 < changes[-1].confidence <= 1


def test_a_character_that_the_user_has_removed_is_still_read(model):
    assert model.without_words(["原"]).correct(WRONG) == RIGHT


def test_a_long_line_is_mended_in_pieces(model, monkeypatch):
    monkeypatch.setattr(passages, "_LONGEST", 20)
    assert model.correct(f"{WRONG}，" * 5 + WRONG * 3) == f"{RIGHT}，" * 5 + RIGHT * 3


def test_hypotheses_lend_each_other_characters(model):
    assert (
        model.correct_hypotheses([("他是北门大学的研究生。", -1), ("他是北京大门的研究生", -1.5)])
        == "他是北京大学的研究生。"
    )
    assert model.correct_hypotheses(["我们研生命", "我們研究生命"]) == "我们研究生命"
    assert (
        model.correct_hypotheses([{"text": "他好", "score": -90}, {"text": "她好", "score": -1}], boldness=-50)
        == "她好"
    )
    assert model.correct_hypotheses([]) == ""


@pytest.mark.parametrize("given", ["你好", [3], [("你好", "high")], [("你好", float("nan"))], [("你", -1), "好"]])
def test_bad_hypotheses_are_refused(model, given):
    with pytest.raises(DataError):
        model.correct_hypotheses(given)


@pytest.mark.parametrize(
    ("options", "form"),
    [
        ([], "{}\n\n"),
        (["--kaldi"], "u1 {}\nu2\n"),
        (["--field", "a.b"], '{{"a": {{"b": "{0}\\n{0}"}}, "c": "起原"}}\n'),
        ([], "1\n00:00:01,000 --> 00:00:02,500\n<i>{0}</i>\n{0}\n\n2\n00:00:03,000 --> 00:00:04,000\n{0}\n"),
        ([], f"WEBVTT {WRONG}\n\nNOTE {WRONG}\n\n{WRONG}\n00:01.000 --> 00:02.000 line:0\n<v {WRONG}>{{}}\n"),
    ],
    ids=["lines", "Kaldi", "field", "SRT", "WebVTT"],
)
def test_a_file_comes_back_in_its_form(correct, options, form):
    assert correct(*options, stdin=form.format(WRONG)) == (0, form.format(RIGHT), "")


def test_lists_get_a_text_and_a_bad_one_is_named(correct):
    line = {"id": "u1", "hypotheses": [{"text": WRONG, "score": -1}]}
    assert json.loads(correct("--hypotheses", stdin=json.dumps(line)).out) == {**line, "text": RIGHT}
    assert correct("--hypotheses", stdin=f"{json.dumps(line)}\n{WRONG}\n").err.startswith(
        "multigram: standard input:2: "
    )


def test_the_changes_are_listed(correct):
    change = json.loads(correct("--kaldi", "--changes", stdin=f"u1 {RIGHT}\nu2 {WRONG}\n").out)
    assert change.pop("confidence") > 0.5
    assert change == {"line": 2, "id": "u2", "start": 8, "end": 9, "old": "原", "new": "源", "context": WRONG}


@pytest.mark.parametrize(("options", "head"), [([], ""), (["--kaldi"], "u1 ")])
def test_tuning_finds_options_that_mend_the_errors(correct, write, options, head):
    written = f"{head}{WRONG}\n"
    found = correct(*options, "--boldness", -30, "--tune", write("text", f"{head}{RIGHT}\n"), stdin=written).out
    assert correct(*options, *found.split(), stdin=written).out == f"{head}{RIGHT}\n"


def test_hot_words_are_preferred_and_many_do_not_swallow_ordinary_text(default_cache):
    """Among them are homophones of all the ordinary text's words."""
    draw, ordinary = random.Random(0), "他的朋友今天在公司开会，我们明天再说。"
    names = {
        "".join(
            draw.choices("王李张刘陈杨赵黄周吴徐孙")
            + draw.choices("伟芳娜敏静丽强磊军洋勇艳杰娟涛明超秀霞平刚桂英华", k=2)
        )
        for _ in range(9000)
    }
    words = ["澄海路", "塔德", "鹏有", "金添", "宫思", "凯惠", "沃门", "铭天", "载硕", *sorted(names)[:5000]]
    model = multigram.load(user_dict=[(word,) for word in words])
    assert model.correct(["我在成海路下车", ordinary]) == ["我在澄海路下车", ordinary]
