import pytest

import multigram
from multigram.grammars.languages.language import language_named
from multigram.grammars.variants import han_variants

INVISIBLE = "\xad\u200b\u200c\u200d\u200e\u2060\ufeff"


def looked_up(model, text):
    return model._core.decoder.segmenter.read([text]).units["label"].tolist()


@pytest.mark.parametrize(
    ("typed", "usual"),
    [
        ("請問這個", "请问这个"),
        ("裡裏衛衞為爲", "里里卫卫为为"),  # Taiwan's form, then Hong Kong's
        ("看著", "看着"),
        ("\u2f64\u2f42\u2f45\u2ed3", "用文方长"),  # radicals
        ("\uf967\uf90a\uf902", "不金车"),  # compatibility ideographs
        ("「葛\U000e0100」", "“葛”"),
    ],
)
def test_chinese_variants_are_looked_up_alike(typed, usual, write, tmp_path):
    multigram.train(tmp_path / "model", lexicon=write("words", f"{usual} 1000\n我 5\n"))
    model = multigram.load(tmp_path / "model")
    assert looked_up(model, typed) == looked_up(model, usual) != looked_up(model, "龘" * len(usual))
    assert model.segment(f"我{typed}") == ["我", typed]


def test_a_variant_is_folded_in_one_step():
    assert han_variants()["體"] == "体"
    assert not han_variants().keys() & set(han_variants().values())


def test_sara_am_has_one_spelling():
    thai = language_named("th")
    spellings = "น\u0e49\u0e33", "น\u0e49\u0e4d\u0e32", "น\u0e4d\u0e49\u0e32", "น\u0e33\u0e49"
    assert [[thai.fold(unit) for unit in thai.units(spelling)] for spelling in spellings] == [["น้ำ"]] * 4


@pytest.mark.parametrize("mark", INVISIBLE, ids=ascii)
def test_an_invisible_character_neither_breaks_a_word_nor_becomes_one(model, mark):
    line = "他是研究生，涨7.5%"
    words = model.segment(line)
    assert max(map(len, words)) > 1
    for at in range(len(line) + 1):
        marked = line[:at] + mark + line[at:]
        found = model.tag(marked)
        assert [word.text.replace(mark, "") for word in found] == words
        assert all(word.text == marked[word.start : word.end] for word in found)
    assert model.segment(f"{mark} {mark}") == []


@pytest.mark.parametrize(("language", "words"), [("vi", ["học sinh"]), ("th", ["ภาษา"]), ("km", ["ខ្មែរ"])])
def test_soft_hyphens_in_other_languages(language, words, write):
    model = multigram.train(language=language, lexicon=write("words", f"{words[0]}\n"))
    marked = "\xad".join(words[0])
    assert model.segment(f"\ufeff{marked}") == [marked]
