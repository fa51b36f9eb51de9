import pytest
from hypothesis import given
from hypothesis import strategies as st

from multigram.io.text.sentences import split_sentences


@pytest.mark.parametrize(
    "marked",
    [
        "你好。|真的吗？！|是的",
        "他说：“你好。”|然后走了。",
        "“走吧。|快！”|“好。”",
        "她问：“他说‘好。’”|对。",
        '他说："好。"|她说："行。"',
        '他走了。|"好。"|她说。',
        "他喊“快跑！”，大家就跑了。",
        "我看了《你好！李焕英》。|他（真的吗？）来了。|（见上。）|完",
        "增长3.5%，见 https://a.cn/b?c=1。|等等……好吧。",
        "我来了.|你呢?|很好!",
        "他 说 ： “ 好 。 ” |然后 走 了 。",
        "Tôi ở TP. Hồ Chí Minh. |Anh ấy hỏi: “Sao?” |Giá 1.200 đồng.",
        "1. Mr. Li wrote a!=b in v2.0. |It works.",
        "1. 引言。|2. 方法。|b. 结果",
        "**好。|不行！**",
        "他说：“好。|走吧。“",
        "ខ្ញុំទៅ។ |គាត់មក។",
        "「行こう。」と言った。|「はい！」|彼は座った。|とても広い。",
        "သူလာတယ်။ |“သွားမယ်။” ဟု ပြောသည်။",
        "ຂ້ອຍໄປ. |ລາວມາ.",
        "वह आया। |मैं गया।",
    ],
)
def test_where_sentences_end(marked):
    assert split_sentences(marked.replace("|", "")) == [sentence.strip() for sentence in marked.split("|")]


@given(st.text("好A a。！?.”“\"'（）《》，…1"))
def test_nothing_but_white_space_is_lost(line):
    sentences = split_sentences(line)
    assert "".join(sentences).replace(" ", "") == line.replace(" ", "")
    assert all(sentence and sentence == sentence.strip() and sentence in line for sentence in sentences)
