import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from multigram.grammars.languages.language import language_named

CODES = "zh", "vi", "km", "th"
ZH, VI, KM, TH = map(language_named, CODES)
TRICKY = "aA1.@-_ \u200b\u200d\u0301\ufe0f😀🇨🇳中ក្រាំเกิะั้ร์"


@pytest.mark.parametrize(
    ("language", "units"),
    [
        (ZH, ["好", "👨‍👩‍👧", "🇨🇳", "e\u0301", "1\ufe0f\u20e3", "𠮷"]),
        (VI, ["Hà", ",", "TP.HCM", "(", "7,5%", ")", "a@b.vn"]),
        (KM, ["ស្រី", "ខ្មែ", "រ", "ខ្ញុំ"]),
        (TH, ["เรา", "รัก", "น้ำ", "ไท", "ย", "ศุ", "กร์"]),
    ],
)
def test_units(language, units):
    assert language.units("".join(units)) == units


@pytest.mark.parametrize("language", [ZH, VI, KM, TH], ids=CODES)
@given(text=st.text(TRICKY) | st.text())
def test_units_lose_nothing_but_white_space(language, text):
    assert "".join(language.units(text)) == "".join(language.pieces(text))


@pytest.mark.parametrize("language", [ZH, VI, KM, TH], ids=CODES)
def test_a_long_run_of_flags(language):
    assert language.units("🇨🇳🇻🇳" * 50_000 + "🇹") == ["🇨🇳", "🇻🇳"] * 50_000 + ["🇹"]


def test_width_digits_and_case_fold():
    assert [ZH.fold(unit) for unit in "Ａa７7○①"] == ["a", "a", "0", "0", "〇", "①"]
    assert KM.fold("៧") == TH.fold("๗") == "0"


@pytest.mark.parametrize("spellings", [("hòa", "hoà", "HOÀ"), ("thúy", "thuý"), ("khỏe", "Khoẻ"), ("họa", "hoạ")])
def test_vietnamese_tone_placement_form_and_case_look_up_alike(spellings):
    forms = [unicodedata.normalize(form, spelling) for spelling in spellings for form in ("NFC", "NFD")]
    assert len(set(map(VI.fold, forms))) == 1


def test_vietnamese_tones_stay_apart():
    assert len({VI.fold(syllable) for syllable in ("hoa", "hòa", "hóa", "hoàn", "quý")}) == 5


def test_a_zero_width_space_parts_khmer_and_thai_only():
    assert KM.pieces("ក\u200bខ") == ["ក", "ខ"]
    assert TH.pieces("ก\u200bข") == ["ก", "ข"]
    assert ZH.pieces("中\u200b文") == ["中文"]
