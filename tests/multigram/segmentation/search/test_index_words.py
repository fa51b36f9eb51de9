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
