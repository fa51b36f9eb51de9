import pickle
import unicodedata

import pytest
from samples import DATA

import multigram
from multigram.grammars.languages.language import language_named
from multigram.grammars.languages.vi import is_syllable
from multigram.io.text.evident import other_language

VIETNAMESE = """Học_sinh/N yêu/V hòa_bình/N ./P
Tôi/R sống/V ở/E Hà_Nội/Np ./P
Học_sinh/N học/V sinh_học/N ./P
Anh/R đến/V Đà_Nẵng/Np ./P
Tôi/R gặp/V Lê_Văn_An/Np ở/E Cần_Thơ/Np ./P
"""


def test_vietnamese_is_looked_up_folded_and_written_as_typed(write, cli, tmp_path):
    model = multigram.train(tmp_path / "vi", language="vi", tagged=write("vi.txt", VIETNAMESE))
    line = unicodedata.normalize("NFD", "HỌC SINH yêu hoà bình.")
    assert model.segment(line) == [unicodedata.normalize("NFD", word) for word in ("HỌC SINH", "yêu", "hoà bình", ".")]
    assert model.segment("Tôi gặp Trần Thị Mai ở Sa Pa.") == ["Tôi", "gặp", "Trần Thị Mai", "ở", "Sa Pa", "."]
    assert cli("segment", "-m", tmp_path / "vi", stdin="yêu hòa  bình").out == "yêu hòa_bình\n"
    assert cli("segment", "-m", tmp_path / "vi", "--segmented", "--tags", stdin="ở Hà_Nội").out == "ở/E Hà_Nội/Np\n"
    eager = multigram.load(tmp_path / "vi", engine="openfst")
    assert eager.tag("Tôi gặp Trần Thị Mai ở Hà Nội.") == model.tag("Tôi gặp Trần Thị Mai ở Hà Nội.")


def test_khmer_words_end_between_clusters_and_at_zero_width_spaces(write):
    model = multigram.train(language="km", lexicon=write("km.txt", "ខ្ញុំ\nស្រឡាញ់\nខ្មែរ\nស\nខ\n"))
    assert model.segment("ខ្ញុំស្រឡាញ់ខ្មែរ") == ["ខ្ញុំ", "ស្រឡាញ់", "ខ្មែរ"]
    assert model.segment("ខ្មែ\u200bរ") == ["ខ្មែ", "រ"]
    assert not any(word.text in "សខ" for path in model.nbest("ស្រឡាញ់ខ្មែរ", 50) for word in path.words)


def test_thai_from_a_word_list(write):
    model = multigram.train(language="th", lexicon=write("th.txt", "เรา\nรัก\nภาษา\nไทย\nร\n"))
    assert model.segment("เรารักภาษาไทย 2025") == ["เรา", "รัก", "ภาษา", "ไทย", "2025"]


@pytest.mark.parametrize("line", ["点击[文档]查看", "龘靐.齉爩", "（鑫淼）？焱·", "xem,livestream!"])
def test_no_analysis_tags_letters_as_punctuation_or_joins_them_to_a_mark(model, line):
    words = [word for path in model.nbest(line, 200, tags=True) for word in path.words]
    lettered = [word for word in words if any(map(str.isalpha, word.text))]
    assert [word for word in lettered if word.tag == "w" or not word.text.isalpha()] == []
    assert any(word.tag == "w" for word in words)


def test_a_model_of_format_1_keeps_its_rules():
    """The words are those that the release which wrote the file gives."""
    model = multigram.load(DATA / "format-1.model")
    for words in ("2025 / 07 / 09 研究", "研 \u200b 究 生命", "點擊 [ 文 档 ] 查看", "学C # 和.NET"):
        assert model.segment(words.replace(" ", "")) == words.split(" ")


def test_vietnamese_syllables_are_told_from_abbreviations_and_foreign_words():
    assert all(map(is_syllable, ["nghiêng", "khuỷu", "ưu", "quyển", "giường", "đắp", "a", "trách"]))
    assert not any(map(is_syllable, ["hcm", "ubnd", "sv", "baht", "livestream", "wifi", "a5", "đ"]))


def test_a_new_vietnamese_word_does_not_go_on_in_an_abbreviation(write):
    syllables = [onset + rhyme for onset in "bcdhklmn" for rhyme in ("an", "am", "ên", "ôi", "ung", "ích")]
    corpus = "".join(f"tôi/P thích/V {a}_{b}/N ./S\n" for a, b in zip(syllables[::2], syllables[1::2]))
    model = multigram.train(language="vi", tagged=write("vi.txt", corpus + "tôi/P thích/V hội/N vui/N ./S\n"))
    assert model.segment("tôi thích xoan xinh .")[2] == "xoan xinh"
    assert model.segment("tôi thích xoan UBND .")[2:4] == ["xoan", "UBND"]


CORPORA = {
    "ja": "私/P は/A コーヒー/N を/A 飲む/V 。/S\n彼/P は/A パン/N を/A 食べる/V 。/S\n",
    "lo": "ຂ້ອຍ/P ກິນ/V ເຂົ້າ/N\nລາວ/P ດື່ມ/V ນ້ຳ/N\n",
    "my": "သူ/P ကျောင်း/N သွား/V သည်/A ။/S\nကျွန်တော်/P ထမင်း/N စား/V သည်/A ။/S\n",
    "und": "ང་/P བོད་པ་/N ཡིན/V །/S\nཁོ་/P སློབ་མ་/N རེད/V །/S\n",
}


@pytest.mark.parametrize("language", CORPORA)
def test_every_command_takes_the_language(language, write, cli, tmp_path):
    corpus, model, arpa = write("tagged.txt", CORPORA[language]), tmp_path / "model", tmp_path / "lm.arpa"
    tagged = CORPORA[language].split("\n")[0]
    words = [token.rpartition("/")[0] for token in tagged.split()]
    raw = write("raw.txt", "".join(words) + "\n")
    assert cli("train", "--language", language, "--tagged", corpus, "-o", model).status == 0
    assert cli("segment", "-m", model, "--tags", raw) == (0, tagged + "\n", "")
    assert "100.00" in cli("evaluate", "-m", model, corpus).out
    assert cli("lm", "-m", model, raw, "-o", arpa).status == 0
    assert cli("segment", "--language", language, "--lm", arpa, raw).out.split() == words
    assert pickle.loads(pickle.dumps(multigram.load(model))).segment("".join(words)) == words


def test_a_run_of_unseen_katakana_is_one_word(write):
    corpus = CORPORA["ja"] + "ミルク/N と/A ケーキ/N を/A 買う/V 。/S\n"
    model = multigram.train(language="ja", tagged=write("ja.txt", corpus))
    assert model.segment("私はジュースもサラダも飲む。")[2:6] == ["ジュース", "も", "サラダ", "も"]


def test_zawgyi_is_named_and_left_uncut(write, cli, tmp_path):
    multigram.train(tmp_path / "my", language="my", tagged=write("my.txt", CORPORA["my"]))
    zawgyi = "သူေက်ာင္းသြားသည္ ေက်းဇူးတင္ပါတယ္။"
    status, out, err = cli("segment", "-m", tmp_path / "my", stdin=f"{zawgyi}\nသူစားသည်။\n{zawgyi}\n")
    assert (status, out) == (0, f"{zawgyi}\nသူ စား သည် ။\n{zawgyi}\n")
    assert err.count("is in Zawgyi") == 1


@pytest.mark.parametrize(
    ("line", "expected", "found"),
    [
        ("東京で友達を探しています", "zh", "ja"),
        ("ຂ້ອຍມັກກິນເຂົ້າໜຽວຫຼາຍ", "th", "lo"),
        ("ကျွန်တော်မနက်ဖြန်ကျောင်းသွားမယ်", "zh", "my"),
        ("我们研究生命的起源问题", "ja", "zh"),
        ("東京都議会議員選挙の結果を発表", "ja", None),
        ("我们研究生命的起源问题", "und", None),
    ],
)
def test_text_in_another_language_is_noticed(line, expected, found):
    assert other_language([line], language_named(expected)) == found
