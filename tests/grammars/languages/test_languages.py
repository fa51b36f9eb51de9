import unicodedata

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from multigram.errors import DataError
from multigram.grammars import languages
from multigram.grammars.alphabet import SIGN, Alphabet, kind_of
from multigram.grammars.languages import CODES
from multigram.grammars.languages.language import all_languages, language_named
from multigram.grammars.languages.my import is_zawgyi

ZH, VI, KM, TH, JA, LO, MY, UND = map(language_named, ["zh", "vi", "km", "th", "ja", "lo", "my", "und"])
TRICKY = "aA1.@-_ \u200b\u200d\u0301\ufe0f😀🇨🇳中ក្រាំ់เกิะั้ร์ๆເກະັ້ຽၵကင်္ေး၁ဝ၀ｶﾞ"


@pytest.mark.parametrize(
    ("language", "units"),
    [
        (ZH, ["好", "👨‍👩‍👧", "🇨🇳", "e\u0301", "1\ufe0f\u20e3", "𠮷"]),
        (VI, ["Hà", ",", "TP.HCM", "(", "7,5%", ")", "a@b.vn"]),
        (KM, ["ស្រី", "ខ្មែ", "រ", "ខ្ញុំ"]),
        (TH, ["เรา", "รัก", "น้ำ", "ไท", "ย", "ศุ", "กร์"]),
        (TH, ["เป็น", "เรื่อ", "ง", "ดี", "มา", "กกกก", "ๆๆ"]),
        (TH, ["ระ", "บ", "บ", "บ", "ริ", "กา", "ร", "ข", "อ", "อ", "อ", "ก", "ยัง", "ง", "ง"]),
        (KM, ["ដាក់", "ទូ", "រ", "ទ", "ស្សន៍"]),
        (JA, ["ｶﾞ", "き", "ょ", "か\u3099", "葛\U000e0100"]),
        (LO, ["ເຮົາ", "ຮັກ", "ນ້ໍາ", "ວຽງ", "ຈັນ", "ແລະ", "ເມື", "ອ", "ງ"]),
        (MY, ["မြန်", "မာ", "ကျောင်း", "သား", "ကမ္ဘာ", "အင်္ဂ", "လိပ်", "၁ဝဝ", "ဝင်", "။"]),
        (UND, ["བོ", "ད", "་", "कि"]),
    ],
)
def test_units(language, units):
    assert language.units("".join(units)) == units


@pytest.mark.parametrize("language", all_languages(), ids=CODES)
@given(text=st.text(TRICKY) | st.text())
def test_units_lose_nothing_but_white_space(language, text):
    assert "".join(language.units(text)) == "".join(language.pieces(text))


@pytest.mark.parametrize("language", all_languages(), ids=CODES)
@given(lines=st.lists(st.text(TRICKY, max_size=6) | st.text("กบဝ၁A", max_size=6), max_size=3))
@example(lines=["ครบบบ", "၁ဝ"])  # Each character by itself would be a unit.
def test_labels_agree_with_units_whatever_lines_stand_beside(language, lines):
    alphabet = Alphabet(language).extended([TRICKY])
    together = alphabet.label(lines)
    alone = [label for line in lines for label in (alphabet.label([""] * 2)[0], *alphabet.label([line]))][1:]
    assert together.tolist() == alone
    assert (together >= 4).sum() == sum(len(language.units(line)) for line in lines)


@pytest.mark.parametrize("language", [ZH, VI, KM, TH], ids=["zh", "vi", "km", "th"])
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


@pytest.mark.parametrize(
    ("language", "spellings"),
    [
        (JA, ["ガイド", "ｶﾞｲﾄﾞ", "カ\u3099イト\u3099"]),
        (JA, ["人", "\u2f08", "人\U000e0100"]),
        (LO, ["ນ້ຳ", "ນ້ໍາ", "ນໍ້າ", "ນຳ້"]),
        (LO, ["ແມ່", "ເເມ່", "ແມ່່"]),
        (LO, ["ທີ່", "ທ່ີ"]),
        (MY, ["ကို", "က\u102f\u102d", "ကိုု"]),
        (MY, ["န\u103e\u1004\u1037\u103a", "န\u103e\u1004\u103a\u1037"]),
        (MY, ["ဝင်", "၀င်"]),
        (MY, ["စဉ်", "စဥ်"]),
        (KM, ["ស្ត្រី", "ស្រ្តី", "ស្ដ្រី"]),
        (KM, ["ខ្ញុំ", "ខ្ញ\u17c6\u17bb"]),
        (TH, ["มาก", "มากก", "มากกก", "มากกกกก"]),
        (TH, ["รัก", "รักกก"]),
        (TH, ["ค่า", "ค่าาาา"]),
    ],
)
def test_spellings_that_look_up_alike(language, spellings):
    assert len({tuple(map(language.fold, language.units(spelling))) for spelling in spellings}) == 1


def test_kinds_of_letter():
    alphabet = Alphabet(JA).extended(["あ"])
    kinds = [alphabet.symbols[kind] for kind in alphabet.kinds[alphabet.label(["あいアー漢々・"])]]
    assert kinds == ["<hiragana>", "<hiragana>", "<katakana>", "<katakana>", "<letter>", "<letter>", "<sign>"]
    assert [kind_of(sign, MY) == SIGN for sign in "၏၍၌။၊"] == [False, False, False, True, True]


def test_zawgyi_is_told_from_unicode():
    """Each pair is one text. ICU's `my-Zawgyi` transform made the second of the first."""
    for unicode, zawgyi in [
        ("မြန်မာစာ", "ျမန္မာစာ"),
        ("ကျေးဇူးတင်ပါတယ်", "ေက်းဇူးတင္ပါတယ္"),
        ("နေကောင်းလား", "ေနေကာင္းလား"),
        ("မင်္ဂလာပါ", "မဂၤလာပါ"),
    ]:
        assert is_zawgyi(zawgyi) and not is_zawgyi(unicode)
    assert not any(map(is_zawgyi, ["ပါမောက္ခ", "ယောက်ျား", "ကျွန်ုပ်", "ဗုဒ္ဓ", "hello", ""]))


def test_earlier_editions_keep_their_rules():
    assert language_named("th", 2).units("เป็นมากกก") == ["เป็", "น", "มา", "ก", "ก", "ก"]
    assert language_named("km", 2).units("ដាក់") == ["ដា", "ក់"]
    assert language_named("km", 1).fold("ស្ដី") != language_named("km", 1).fold("ស្តី")
    assert language_named("vi", 2).may_open_name("khi") and not VI.may_open_name("khi")
    assert all(language_named(code, 2).letter_kinds == () for code in ("km", "th"))
    with pytest.raises(DataError, match="no edition 1"):
        language_named("ja", 1)


@pytest.mark.parametrize("code", languages.CODES)
def test_an_ideograph_is_an_unfolded_unit_as_the_alphabet_assumes(code):
    language, ideographs = language_named(code), "".join(map(chr, range(0x4E00, 0xA000, 7)))
    assert language.fold(ideographs) == ideographs
    assert language.spaced or language.units(ideographs) == list(ideographs)
