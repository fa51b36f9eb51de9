"""Lines of today's text through the default models. The right words are model-labelled, and parted by `|`."""

import pytest

import multigram

LINES = {
    "zh": [
        "請問|這個|問題|怎麼|處理",
        "使\u2f64|\u2f42件|很|\u2f45便",
        "我|在|北\u200b京|工作",
        "点击|[|文档|]|查看",
        "这|菜|真|咸|.",
        "我|晕|...|太|慢|了",
        "他|买|了|T恤|和|U盘",
        "约翰·布朗|和|玛丽|来|了",
        "我|在|学|C#|和|.NET",
        "航班|2025/07/09|起飞",
        "航班|2025-07-09| 08:15|起飞",
        "我|想|点|外卖",
        "使|T|小于|1|mm",
        "Mg|和|Zn",
    ],
    "th": [
        "วันที่| 25/12/2568",
        "รถ|ออก| 08:15",
        "ราคา| THB|2,450.75",
        "รอ| 25|...| นะ",
        "น\u0e4d\u0e49าตาล",
    ],
    "vi": [
        "tôi| thích| xem| livestream",
        "Tôi| mua| xe| biển| 51A-1234| hiệu| Toyota",
        "tôi| sống| ở| hải phòng",
    ],
}


@pytest.mark.parametrize("language", LINES)
def test_words(language, default_cache):
    model = multigram.load(language=language)
    found = [model.segment(line.replace("|", "")) for line in LINES[language]]
    assert found == [[word.strip() for word in line.split("|")] for line in LINES[language]]
