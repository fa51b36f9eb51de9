import pytest
from samples import RAW

import multigram

CORPUS = "中华人民共和国/ns 的/u 科学院/n\n中华/nz 人民/n 的/u 共和国/n\n华人/n 的/u 科学/n 学院/n 共和/n\n"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inner")
    (folder / "tagged.txt").write_text(CORPUS * 20, "utf-8")
    multigram.train(folder / "m.model", tagged=folder / "tagged.txt")
    return folder / "m.model"


@pytest.mark.parametrize("engine", ["lazy", "openfst"])
def test_likely_inner_words_come_before_their_word(path, engine):
    """华人 is a word too, but it would leave 中 and 民 as unknown ones."""
    found = multigram.load(path, engine=engine).search_words(["的", "", "的 中华人民共和国"])
    assert found[:2] == [[("的", "u", 0, 1)], []]
    assert found[2] == [
        ("的", "u", 0, 1),
        ("中华", "nz", 2, 4),
        ("人民", "n", 4, 6),
        ("共和", "n", 6, 8),
        ("共和国", "n", 6, 9),
        ("中华人民共和国", "ns", 2, 9),
    ]


def test_the_users_words_count_inside_and_outside(path):
    model = multigram.load(path, user_dict=[("量子科学",), ("量子",), ("学院", 0)])
    assert [word.text for word in model.search_words("量子科学的科学院")] == [
        "量子",
        "科学",
        "量子科学",
        "的",
        "科学",
        "科学院",
    ]


def test_search_mode_adds_slices_to_the_best_path(weighted_model):
    lines = [*RAW.splitlines(), "python3.12和研究生"]
    for line, words, found in zip(lines, weighted_model.tag(lines), weighted_model.search_words(lines)):
        assert [word for word in found if word in words] == words
        assert all(line[word.start : word.end] == word.text for word in found)
        assert found == weighted_model.search_words(line)


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("RTX4090", {"RTX", "4090"}),
        ("GPT-4", {"GPT"}),
        ("python3.12", {"python", "3.12"}),
        ("abc12-de", {"abc", "12", "abc12"}),
        ("python", set()),
        ("2025-01-02", set()),
    ],
)
def test_a_latin_word_comes_after_its_parts(model, word, parts):
    *found, last = (found.text for found in model.search_words(word))
    assert (sorted(found), last) == (sorted(parts), word)


def test_a_likely_word_across_the_best_cut_is_given(write):
    corpus = write("tagged", "研究/v 生命/n\n" * 12 + "研究生/n 命/n\n" * 8)
    model = multigram.train(tagged=corpus)
    assert [word.text for word in model.search_words("研究生命")] == ["研究", "研究生", "生命"]


def test_a_very_long_line_has_the_words_of_its_parts(path, monkeypatch):
    monkeypatch.setattr("multigram.segmentation.search.long_lines.WINDOW", 300)
    model, part = multigram.load(path), "的中华人民共和国"
    before, long, after = ([word.text for word in words] for words in model.search_words([part, part * 400, part]))
    assert before == after and long == before * 400


@pytest.mark.parametrize(
    ("line", "query"),
    [
        ("高腰牛仔裤女款", "牛仔裤"),
        ("加料酒去腥", "料酒"),
        ("iPhone15手机壳", "iPhone"),
        ("GPT-4模型", "GPT"),
        ("RTX4090显卡", "4090"),
        ("全新honda450摩托", "honda"),
    ],
)
def test_the_default_models_index_holds_the_query(default_cache, line, query):
    assert query in [word.text for word in multigram.load().search_words(line)]
