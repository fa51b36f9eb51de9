"""What may be typed, through the public interface. The tiny model knows these sentences, so each has one right text."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import texts

import multigram
from multigram import DataError
from multigram.conversion import effort
from multigram.conversion.search import Conversion, Tuning


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("womenmaile3benshu", "我们买了3本书"),
        ("womenmaile３benshu", "我们买了３本书"),
        ("womenmaile30benshu", "我们买了30本书"),
        ("zengzhangle3.5%", "增长了3.5%"),
        ("wo3men5mai3le5shu1", "我们买了书"),
        ("wo3men5mai3le53ben3shu1", "我们买了3本书"),
        ("wo3menyan2jiushengming4deqi3yuan", "我们研究生命的起源"),
        ("nihao3", "你好"),
        ("wo mai3 shu", "我买书"),
        ("zeng1zhang3le5%", "增长了5%"),
        ("yan2 jiu4", "研究"),
    ],
)
def test_a_digit_is_a_tone_or_a_number_by_the_rest_of_the_line(model, typed, wanted):
    assert model.convert(typed) == wanted


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        *((typed, "你好") for typed in ("nĭ hăo", "nǐ hɑ̌o", "ni³ hao³", "ni₃hao₃", "NI_3 HAO_3", "ni3-hao3", "ni_hao")),
        *((typed, "西安") for typed in ("xi-an", "xi·an", "Xī-ān")),
        ("beijing-shanghai", "北京-上海"),
        ("Python_3 ni hao 3²", "Python_3你好3²"),
    ],
)
def test_other_ways_to_write_tones_and_to_part_syllables(model, typed, wanted):
    assert model.convert(typed) == wanted


def test_a_tone_that_sandhi_explains_is_cheaper_than_another_wrong_one(model):
    written, said, wrong = (model.conversions(line, 1)[0] for line in ("hen3 hao3", "hen2 hao3", "hen1 hao3"))
    assert texts([written, said, wrong]) == ["很好"] * 3
    assert written.cost < said.cost < wrong.cost - 3


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("ta shi CEO", "他是CEO"),
        ("AI hen zhongyao", "AI很重要"),
        ("tamenzaiKTVgongzuo", "他们在KTV工作"),
        ("tayongpythonxiechengxu", "他用python写程序"),
        ("ta yong Docker xie chengxu", "他用Docker写程序"),
        ("ta xihuan hello  world", "他喜欢hello  world"),
        ("WO AI ZHONGGUO", "我爱中国"),
        ("WoAiZhongguo", "我爱中国"),
        ("womenyanjiuvvvvvshengming", "我们研究vvvvv生命"),
    ],
)
def test_what_is_not_pinyin_stays_and_the_rest_converts(model, typed, wanted):
    assert model.convert(typed) == wanted


@pytest.mark.parametrize(
    ("alone", "typed", "wanted"),
    [
        ("ming", "王小ming", "王小明"),
        ("shi", "历shi", "历史"),
        ("shi", "歷shi", "歷史"),
        ("shi", "老shi说", "老师说"),
        ("xi", "xi安", "西安"),
    ],
)
def test_typed_characters_are_context(model, alone, typed, wanted):
    assert model.convert(typed) == wanted
    assert model.convert(alone) not in wanted


@given(
    st.lists(st.sampled_from(["研", "就", "實", "𠀀", "八", "7", "Q", "，", "yan", "jiu", "sh", "v", " "]), max_size=8)
)
def test_no_text_changes_a_typed_character(model, pieces):
    line = "".join(pieces)
    for text in texts(model.conversions(line, 3)):
        rest = iter(text)
        assert all(key in rest for key in line if not key.isascii() or key == "7"), text


def test_words_point_at_their_keys_around_context_and_typos(model):
    line = "我们yanjiiu 3 ben书"
    words = model.conversions(line, 1)[0].words
    assert [(word.text, line[word.start : word.end]) for word in words] == [
        ("我们", "我们"),
        ("研究", "yanjiiu"),
        ("3", "3"),
        ("本", "ben"),
        ("书", "书"),
    ]


def test_a_typo_that_spells_other_syllables_is_found_in_a_dear_line(model):
    converter = model._core.parts.converter
    trusting, doubting = (Conversion(converter, "mixed", tuning=Tuning(suspect_cost=cost)) for cost in (99, 0))
    lines = ["womenyanjiushenmingdeqiyuan", "tashixuesheng"]
    assert doubting.texts(lines) == ["我们研究生命的起源", "他是学生"]
    assert "生命" not in trusting.texts(lines)[0]


def test_rare_syllables_in_zhuyin_or_with_tones_are_not_taken_for_english(model):
    doubting = Conversion(model._core.parts.converter, "mixed", tuning=Tuning(suspect_cost=0))
    assert all(
        text.isalpha() and min(text) >= "一"
        for text in doubting.texts(
            ["ㄋㄧㄝㄆㄧㄝㄎㄨㄞ", "ㄋㄧㄝㄆㄎㄨㄞ", "ㄆㄘㄈㄎㄖㄙㄋㄆㄘㄖ", "wo3men5he4ni3men5"]
        )
    )


def test_a_line_converts_alike_alone_and_among_others(model):
    lines = ["wo3ai4ni3", "maile3benshu", "KTV", "zg", "ㄋㄧˇ", "", "研jiu", "beijign", "xi an", "xian", "python"]
    assert model.convert(lines) == [model.convert(line) for line in lines]


def test_only_a_crowded_line_is_searched_narrowly(model, monkeypatch):
    lines = ["zgbjsy" * 20, "tashuodequeshizaili"]
    conversion = model._core.conversion(None)
    wide = conversion.convert(lines)
    monkeypatch.setattr(effort, "_MOST_ARCS", 1000)
    monkeypatch.setattr(effort, "_CROWDED_LIMITS", effort.Limits(1, 1))
    narrow = conversion.convert(lines)
    assert narrow[0][0].cost > wide[0][0].cost
    assert narrow[1] == wide[1]


def test_a_long_line_has_its_list_of_texts(model):
    assert len(set(texts(model.conversions("tashixuesheng" * 30, 5)))) == 5


@pytest.mark.parametrize(
    ("scheme", "typed"),
    [("xiaohe", "woyspythonxpigxu"), ("ziranma", "woyspythonxxigxu"), ("microsoft", "woyspythonxxigxu")],
)
def test_double_pinyin(model, model_path, cli, scheme, typed):
    assert model.convert(typed, scheme=scheme) == "我用python写程序"
    assert cli("convert", "-m", model_path, "--scheme", scheme, stdin=f"{typed}\n").out == "我用python写程序\n"


def test_an_unknown_scheme_is_named(model):
    with pytest.raises(DataError, match="no scheme 'wubi'; choose one of pinyin, xiaohe"):
        model.convert("ni", scheme="wubi")


def test_traditional_follows_phrases_and_leaves_what_was_typed(model_path, cli):
    model = multigram.load(model_path, user_dict=[("头发",), ("发展",), ("皇后",), ("后来",)])
    assert model.convert("toufa fazhan, huanghou houlai,学xi", traditional=True) == "頭髮發展,皇后後來,学習"
    assert texts(model.choose(["学", "习"], traditional=True)) == ["學習"]
    written = cli("convert", "-m", model_path, "--traditional", "--format", "jsonl", stdin="zhongguo\n").out
    assert json.loads(written)["paths"][0]["text"] == "中國"


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [("upan", "U盘"), ("tadeUpan", "他的U盘"), ("txu", "T恤"), ("kalaok", "卡拉OK"), ("a4zhi", "A4纸"), ("ai", "爱")],
)
def test_user_words_with_latin_letters(model_path, write, typed, wanted):
    entries = write("user", "U盘\tu pan\nT恤\tT'xu\n卡拉OK\nA4纸\nAI\n")
    assert multigram.load(model_path, user_dict=entries).convert(typed) == wanted
