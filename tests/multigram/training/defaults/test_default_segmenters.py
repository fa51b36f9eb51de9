"""Lines of today's text through the default models. The right words are model-labelled, and parted by `|`."""

import pytest
from samples import DATA

import multigram
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.io.text.corpus import Sentence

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
        "ไป|เที่ยว|เชียงใหม่",
        "บ้าน|อยู่|ขอนแก่น",
        "ติด|โควิด|ต้อง|ฉีด|วัคซีน",
        "ดี|มากกกก",
        "อร่อยยยย|จัง|เลยย",
        "ดู|ยูทูบ|ที่|หาดใหญ่",
    ],
    "vi": [
        "tôi| thích| xem| livestream",
        "Tôi| mua| xe| biển| 51A-1234| hiệu| Toyota",
        "tôi| sống| ở| hải phòng",
        "Tại| Hà Nội| trời| mưa",
        "Khi| Lan| đến",
        "Gặp| Trần Thị Mai| ở| chợ",
        "Nguyễn Du| viết",
        "anh| nguyễn văn bình| sống| ở| đà nẵng",
        "chị| lê thị thu hà| và| ông| phạm minh tuấn",
        "nhà| bên| hồ| đông| người",
    ],
    "ja": ["東京|で|ｶﾞｲﾄﾞ|を|探し|て|い|ます"],
    "lo": ["ຂ້ອຍ|ກິນເຂົ້າ|ແລ້ວ"],
}


@pytest.mark.parametrize("language", LINES)
def test_words(language, default_cache):
    model = multigram.load(language=language)
    found = [model.segment(line.replace("|", "")) for line in LINES[language]]
    assert found == [[word.strip() for word in line.split("|")] for line in LINES[language]]


@pytest.mark.xfail(strict=True, reason="quang vinh is also a listed word, and the list has no counts")
def test_a_name_in_lower_case_that_ends_in_a_word(default_cache):
    assert multigram.load(language="vi").segment("ông đỗ quang vinh") == ["ông", "đỗ quang vinh"]


@pytest.mark.parametrize(("language", "floor"), [("vi", 97.0), ("th", 95.0)])
def test_accuracy_on_everyday_sentences(language, floor, default_cache):
    lines = (DATA / f"everyday-{language}.txt").read_text("utf-8").splitlines()
    gold = [Sentence([word.replace("_", " ") for word in line.split()], []) for line in lines]
    assert evaluate_segmenter(multigram.load(language=language)._core.decoder, gold)["f1"] >= floor
