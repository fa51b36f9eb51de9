"""Everyday input with the default model. The right texts are model-labelled."""

from functools import cache

import pytest
from samples import texts

import multigram
from multigram.conversion.scripts import traditional_lead
from multigram.evaluation.conversion import clauses_of, right_characters
from multigram.evaluation.conversion import typed as pinyin_of
from multigram.io.packaged import review_lines
from multigram.training.defaults.converter import HELD_EVERY


def missed(*case):
    """The keys are read rightly, but the model prefers a homophone."""
    return pytest.param(*case, marks=pytest.mark.xfail(strict=True, reason="the default converter prefers a homophone"))


# What is typed, the text, and the rank that it should be within.
CASES = [
    ("womenxiawu3dianjianmian", "我们下午3点见面", 1),
    ("woyou3gepingguo", "我有3个苹果", 1),
    ("ni hao ma", "你好吗", 1),
    missed("womingtianyaojiaoPPT", "我明天要交PPT", 1),
    ("ta shi CEO", "他是CEO", 1),
    ("AI jishu", "AI技术", 1),
    ("tamenzaiKTVchangge", "他们在KTV唱歌", 1),
    missed("woyongpythonxiedaima", "我用python写代码", 1),
    ("womenmingtianqubeijiing", "我们明天去北京", 5),
    ("womenmigntianqubeijing", "我们明天去北京", 5),
    ("今天下yu", "今天下雨", 1),
    missed("我想吃yu", "我想吃鱼", 1),
    ("nih", "你好", 1),
    ("dax", "大学", 5),
    ("aolpkydh", "奥林匹克运动会", 5),
    ("shzy", "社会主义", 5),
    ("pengyo", "朋友", 1),
    ("na3 r5", "哪儿", 1),
    ("ㄋㄧˇㄏㄠˇ", "你好", 1),
    missed("jiageweixinba", "加个微信吧", 5),
    ("buhaoyisiwochidaole", "不好意思我迟到了", 5),
    ("wananzaodianxiuxi", "晚安早点休息", 5),
    ("nidaonale", "你到哪了", 5),
    ("woxiangquxian", "我想去西安", 5),
    ("weixinzhifu", "微信支付", 1),
    ("tamenzaiKTVchangle3shouge", "他们在KTV唱了3首歌", 1),
    # Colloquial readings, in Simplified characters
    ("zheige", "这个", 1),
    ("zheiyang", "这样", 1),
    ("neibian", "那边", 1),
    # A number before its unit
    missed("zhang3le5%", "涨了5%", 1),
    ("zhang3le5%", "涨了5%", 2),
    ("jiang4le3%", "降了3%", 1),
    ("xia4jiang4le3-5ge4dian3", "下降了3-5个点", 1),
    # Tones as they are said
    ("yan2 jiu4", "研究", 1),
    ("xing1 qi2 yi1", "星期一", 1),
    ("ni2 hao3", "你好", 1),
    ("ni2 ye2 hao3", "你也好", 1),
    ("yi2 ge4 ren2", "一个人", 1),
    # English in small letters
    missed("bapptfageiwo", "把ppt发给我", 1),
    ("bapptfageiwo", "把ppt发给我", 5),
    ("quktvchangge", "去ktv唱歌", 1),
    ("LÜSE", "绿色", 1),
]


@cache
def default_model():
    return multigram.load()


@pytest.mark.parametrize(("typed", "wanted", "within"), CASES, ids=range(len(CASES)))
def test_the_text_is_offered(default_cache, typed, wanted, within):
    assert wanted in texts(default_model().conversions(typed, within))
    if within == 1:
        assert default_model().convert(typed) == wanted


@pytest.mark.parametrize("typed", ["zheige", "zhege", "women xuexi", "shei"])
def test_traditional_characters_come_after_all_others_in_a_list(default_cache, typed):
    flags = [max(map(traditional_lead, text)) > 0 for text in texts(default_model().conversions(typed, 5))]
    assert flags == sorted(flags)
    assert not flags[0]


@pytest.mark.parametrize(
    ("entries", "typed", "wanted"),
    [
        ([("我", 900_000), ("涴", 1), ("们", 800_000)], "women", "我们"),
        ([("塔德", 1)], "ta de pengyou laile", "他的朋友来了"),
        ([("塔德", 100_000)], "ta de", "塔德"),
        ([("塔德",)], "ta de", "塔德"),
        ([("鲲澄", 1)], "kun cheng", "鲲澄"),
    ],
)
def test_a_users_word_is_as_likely_as_its_count_says(default_cache, entries, typed, wanted):
    assert default_model().with_words(entries).convert(typed) == wanted


def test_a_rare_entry_can_be_reached(default_cache):
    assert "塔德" in texts(default_model().with_words([("塔德", 1)]).conversions("ta de", 10))


def test_the_accuracy_on_lines_that_the_converter_has_not_counted(default_cache):
    """The recipe holds these reviews out of its n-grams, and only sets the three sources' weights by them."""
    clauses = clauses_of(review_lines()[::HELD_EVERY])[:1500]
    found = default_model().convert([pinyin_of(clause, "toneless") for clause in clauses])
    assert sum(map(right_characters, found, clauses)) / sum(map(len, clauses)) > 0.935
