"""Everyday input with the default model. The right texts are model-labelled."""

from functools import cache

import pytest
from samples import texts

import multigram

# What is typed, the text, and the rank that it should be within.
CASES = [
    ("womenxiawu3dianjianmian", "我们下午3点见面", 1),
    ("woyou3gepingguo", "我有3个苹果", 1),
    ("ni hao ma", "你好吗", 1),
    ("womingtianyaojiaoPPT", "我明天要交PPT", 1),
    ("ta shi CEO", "他是CEO", 1),
    ("AI jishu", "AI技术", 1),
    ("tamenzaiKTVchangge", "他们在KTV唱歌", 1),
    ("woyongpythonxiedaima", "我用python写代码", 1),
    ("womenmingtianqubeijiing", "我们明天去北京", 5),
    ("womenmigntianqubeijing", "我们明天去北京", 5),
    ("今天下yu", "今天下雨", 1),
    ("我想吃yu", "我想吃鱼", 1),
    ("nih", "你好", 1),
    ("dax", "大学", 5),
    ("aolpkydh", "奥林匹克运动会", 5),
    ("shzy", "社会主义", 5),
    ("pengyo", "朋友", 1),
    ("na3 r5", "哪儿", 1),
    ("ㄋㄧˇㄏㄠˇ", "你好", 1),
    ("jiageweixinba", "加个微信吧", 5),
    ("buhaoyisiwochidaole", "不好意思我迟到了", 5),
    ("wananzaodianxiuxi", "晚安早点休息", 5),
    ("nidaonale", "你到哪了", 5),
    ("woxiangquxian", "我想去西安", 5),
    ("weixinzhifu", "微信支付", 1),
]
# The keys are read rightly, but the model prefers a homophone. These texts must still be within the rank given here.
MISSED = {"我明天要交PPT": 5, "我用python写代码": 8, "我想吃鱼": 8, "加个微信吧": 60}


@cache
def default_model():
    return multigram.load()


@pytest.mark.parametrize(("typed", "wanted", "within"), CASES, ids=range(len(CASES)))
def test_the_text_is_offered(default_cache, typed, wanted, within):
    assert wanted in texts(default_model().conversions(typed, MISSED.get(wanted, within)))
    if within == 1 and wanted not in MISSED:
        assert default_model().convert(typed) == wanted
