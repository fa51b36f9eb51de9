"""The default Chinese segmenter: floors on text that it has not seen, and today's words. Those are model-labelled."""

import random

import pytest

import multigram
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.training.corpora.tokens import tokens_of
from multigram.training.defaults.chinese_lists import ChineseLists, Listing
from multigram.training.defaults.fitting_words import Verdicts, judge_lists
from multigram.training.defaults.noun_runs import Settings, noun_runs
from multigram.training.defaults.segmenter import HELD_OUT, peoples_daily

NOUNS = """
连衣裙 羽绒服 打底裤 半身裙 运动鞋 帆布鞋 双肩包 行李箱 保温杯 电饭煲 洗衣液 沐浴露 洗面奶 防晒霜 面膜 口红
耳机 键盘 鼠标垫 显示器 路由器 摄像头 收纳盒 垃圾桶 晾衣架 窗帘 床垫 枕套 猫粮 狗窝 鱼缸 花盆
女 男 儿童 新款 家用 加厚 纯棉 透气 防水 便携 迷你 复古 韩版 正品 包邮 秋冬
"""


@pytest.fixture(scope="module")
def loaded():
    return multigram.load()


@pytest.fixture
def default(default_cache, loaded):
    return loaded


def test_accuracy_on_the_paragraphs_that_are_held_out(default):
    """They are essays and verse, and harder than the news. Each floor is a little under today's figure."""
    figures = evaluate_segmenter(default._core.decoder, peoples_daily()[-HELD_OUT:])
    assert figures["unknown_rate"] > 1, "the model has seen this text"
    assert figures["f1"] > 95.8
    assert figures["tagged_f1"] > 92.7
    assert figures["unknown_recall"] > 35


def test_runs_of_nouns_are_cut_between_their_words(default):
    nouns = NOUNS.split()
    draw = random.Random(0)
    runs = [draw.sample(nouns, 6) for _ in range(300)]

    def ends(words):
        return {len("".join(words[:at])) for at in range(1, len(words))}

    crossed = sum(len(ends(run) - ends(cut)) for run, cut in zip(runs, default.segment(map("".join, runs))))
    assert crossed / (5 * len(runs)) < 0.05


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("高腰阔腿牛仔裤女小个子", "牛仔裤 女"),
        ("连帽卫衣女秋冬加绒", "卫衣 女"),
        ("无线充电宝快充数据线", "充电宝 快充"),
        ("刚刚在抖音刷到一个视频", "抖音 刷"),
        ("加料酒去腥", "加 料酒"),
        ("给博主一键三连", "博主"),
        ("龙头股封板", "龙头股 封板"),
        ("买了3部手机", "3 部 手机"),
        ("蛋清分三次加糖打发", "蛋清"),
        ("再审申请人主张原审有误", "再审"),
        ("央行宣布降准0.5个百分点", "降准"),
        ("小红书怎么涨粉", "小红书"),
        pytest.param("原告诉称被告未还款", "原告", marks=pytest.mark.xfail(strict=True, reason="告诉 is far commoner")),
        ("穿T恤唱卡拉OK", "T恤 唱"),
        ("台積電法說會釋出利多", "台積電"),
        ("我在B站看视频", "B站"),
    ],
)
def test_todays_words(line, words, default):
    assert f" {words} " in f" {' '.join(default.segment(line))} "


@pytest.mark.parametrize(
    ("line", "word", "tag"),
    [
        ("加我微信", "微信", "n"),
        ("需要多少显存", "显存", "n"),
        ("撒上葱花即可", "葱花", "n"),
        ("鸡胸肉腌制十五分钟", "腌制", "v"),
        ("真好听喔", "喔", "y"),
        ("呜呜呜我好难过", "呜呜呜", "o"),
        ("安装scikit-learn", "scikit-learn", "nx"),
        ("运行node.js", "node.js", "nx"),
        ("他叫Tom", "Tom", "nx"),
        ("他说안녕", "안녕", "nx"),
        ("他说こんにちは就走了", "こんにちは", "nx"),
        ("泰语的สวัสดี是问候", "สวัสดี", "nx"),
    ],
)
def test_tags_of_todays_words(line, word, tag, default):
    assert (word, tag) in [found[:2] for found in default.tag(line)]


def test_a_listed_phrase_is_no_word_and_a_listed_name_has_two_parts(default):
    tags = {"挡肩": "NN", "很高兴": "AD", "吕良伟": "NR", "生命": "NN"}
    lists = ChineseLists(Listing(dict.fromkeys(tags, 50.0), tags), Listing({}, {}))
    assert judge_lists(default._core.parts.segmenter, lists) == (["挡肩"], [("吕", "良伟")])


def test_the_answers_of_noun_runs_are_the_drawn_words(model):
    segmenter, tags = model._core.parts.segmenter, {"生命": "NN", "研究生": "NN", "的": "DEG", "李小红": "NR"}
    lists = ChineseLists(Listing(dict.fromkeys(tags, 5.0), tags), Listing({"北京大学": 2.0}, {}))
    verdicts, found = Verdicts(["北京大学"], [("李", "小红")]), set()
    for batch in noun_runs(segmenter, tokens_of([], segmenter.language), verdicts, lists, Settings(items=600)):
        symbols = [segmenter.reader.alphabet.symbols[label] for label in batch.text.units["label"]]
        found.update("".join(symbols[start:end]) for start, end, _, _ in batch.answer.tolist())
        assert (batch.answer["end"] - batch.answer["start"]).sum() == len(symbols) - (len(batch.text.bounds) - 1)
    assert found == {"生命", "研究生", "北京大学", "李", "小红"}
