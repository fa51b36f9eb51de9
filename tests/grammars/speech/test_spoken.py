import random
import re

import pytest

from multigram.grammars.speech.numbers import vi, zh
from multigram.grammars.speech.spoken import PAUSE, spoken

CHINESE = """
今天气温25度，真热！[LAUGH] = 今天气温二十五度 真热 [LAUGH]
2025年涨了7.5% = 二零二五年涨了百分之七点五
１９９８年３月，二〇〇八年 = 一九九八年三月 二零零八年
5000年的历史 = 五千年的历史
2024-03-08 = 二零二四年三月八日
2020—2025年 = 二零二零到二零二五年
在 2019 年 05 月 = 在 二零一九 年 五 月
8:05出发，14:00到，2:30走 = 八点零五分出发 十四点到 两点三十分走
比分3:2 = 比分三比二
3%-5%和10~20%，-0.5% = 百分之三到百分之五和百分之十到二十 负百分之零点五
¥1,200.50和$3万 = 一千二百点五零元和三万美元
第2个和2个，12个，2月2日 = 第二个和两个 十二个 二月二日
10010人110元20000吨 = 一万零一十人一百一十元两万吨
-5℃，3.5km，1/3 = 零下五摄氏度 三点五公里 三分之一
电话13108373148或010-12345678 = 电话幺三幺零八三七三幺四八或零幺零幺二三四五六七八
3-5天，007号，COVID-19，5G = 三到五天 零零七号 COVID 十九 五G
版本1.2.10见https://a.cn/1。 = 版本一点二点十见
<noise1>好👍🏻❤️《书》 = <noise1> 好 书
<p class="x">甲&nbsp;乙</p>[丙](丁) = 甲 乙 丙 丁
"""
VIETNAMESE = """
Ngày 2/9/1945, lúc 14h05 = Ngày hai tháng chín năm một nghìn chín trăm bốn mươi lăm lúc mười bốn giờ năm phút
tháng 4/2025 tăng 7,5%. = tháng tư năm hai nghìn không trăm hai mươi lăm tăng bảy phẩy năm phần trăm
giá 1.250.000đ hay $21 = giá một triệu hai trăm năm mươi nghìn đồng hay hai mươi mốt đô la
3 triệu USD, 105 km, 1/3 = ba triệu đô la một trăm linh năm ki lô mét một phần ba
thứ 1, 10-15 người, -2°C = thứ nhất mười đến mười lăm người âm hai độ xê
gọi 0912 cho học_sinh [noise] = gọi không chín một hai cho học_sinh [noise]
"""
OTHERS = {"th": "ราคา 7.5 บาท! <sil> ดีๆ = ราคา 7.5 บาท <sil> ดีๆ", "my": "သူ၏ အိမ်။ = သူ၏ အိမ်", "und": "it's (so) = it's so"}


@pytest.mark.parametrize(
    ("language", "case"),
    [
        (code, case)
        for code, cases in {"zh": CHINESE, "vi": VIETNAMESE, **OTHERS}.items()
        for case in cases.strip().split("\n")
    ],
)
def test_text_is_read_out(language, case):
    written, said = case.split(" = ")
    assert spoken(written, language).split() == said.split()


def test_punctuation_leaves_a_pause_and_lines_stay_lines():
    assert spoken("甲，乙1\n2丙<sil>", "zh") == f"甲{PAUSE}乙一\n二丙{PAUSE}<sil>{PAUSE}"


def value_of(words, digits, places):
    """Read a number back: its greatest place parts it into a multiplier and a rest."""
    if not (found := [(places[word], at) for at, word in enumerate(words) if word in places]):
        return sum(digits[word] for word in words)
    place, at = max(found)
    return (value_of(words[:at], digits, places) if at else 1) * place + value_of(words[at + 1 :], digits, places)


def test_cardinals_can_be_read_back():
    draw = random.Random(0)
    chinese = (
        dict(zip("零一二三四五六七八九两", [*range(10), 2])),
        dict(zip("十百千万亿", (10, 100, 1000, 10**4, 10**8))),
    )
    ones = dict(zip(re.split(" ", "không một hai ba bốn năm sáu bảy tám chín linh mốt lăm"), [*range(10), 0, 1, 5]))
    places = {"mươi": 10, "trăm": 100, "nghìn": 1000, "triệu": 10**6, "tỷ": 10**9}
    for _ in range(500):
        number = int("".join(draw.choices("0000125789", k=draw.randint(1, 12))))
        assert value_of(zh.cardinal(number), *chinese) == number
        assert value_of(vi.cardinal(number).replace("mười", "một mươi").split(), ones, places) == number


@pytest.mark.parametrize("language", ["zh", "vi"])
def test_no_digit_is_left_and_no_neighbour_is_lost(language):
    draw = random.Random(1)
    for _ in range(1000):
        text = "".join(draw.choices([*"01245.,:-/%$ 年hm", "2025", "tháng ", "甲", "甲"], k=draw.randint(1, 10)))
        said = spoken(text, language)
        assert not re.search(r"[0-9.,:/%$-]", said) and said.count("甲") == text.count("甲"), text
