import pickle

import pytest
from samples import RAW

import multigram

LINES = RAW.splitlines()
PEOPLE = """\
王/nr 小明/nr 来/v 了/y
李/nr 华/nr 和/c 欧阳/nr 修/nr 来/v 了/y
陈/nr 方/nr 安生/nr 来/v 了/y
宝玉/nr 黛玉/nr 来/v 了/y
李/nr 华/nr 王/nr 小明/nr 李/nr 克林顿/nr 来/v 了/y
"""


@pytest.fixture(scope="module")
def people_path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    (folder / "tagged.txt").write_text(PEOPLE * 3, "utf-8")
    multigram.train(folder / "people.model", tagged=folder / "tagged.txt")
    return folder / "people.model"


def texts(path):
    return [word.text for word in path.words]


@pytest.mark.parametrize("engine", ["lazy", "openfst"])
def test_a_count_of_zero_removes_a_word(model_path, write, engine):
    model = multigram.load(model_path, user_dict=write("user.txt", "生命 0\n研究 0\n"), engine=engine)
    lines = ["天气", "研究生命起源", "", "生命", "天气"]
    assert model.segment(lines) == [model.segment(line) for line in lines]
    assert ["".join(words) for words in model.segment(lines)] == lines
    assert not {"生命", "研究"} & {word for paths in model.nbest(lines, 10) for path in paths for word in texts(path)}


@pytest.mark.parametrize("name", ["model", "weighted_model"])
def test_removal_leaves_the_best_of_the_other_paths(request, name):
    model = request.getfixturevalue(name)
    for line, word in [("研究生命", "生命"), ("我们研究", "我们"), ("量子", "量子"), ("北京北京", "北京")]:
        exact = multigram.Model(multigram.model.Core(model._core.parts, [], "lazy", float("inf")))
        others = [path for path in exact.nbest(line, 8) if word not in texts(path)]
        assert model.without_words([word]).segment(line) == texts(others[0])


def test_removal_in_a_very_long_line(model):
    line = "我们研究生命起源。" * 8000
    words = model.without_words("生命").segment(line)
    assert "".join(words) == line and "生命" not in words


def test_the_later_of_adding_and_removing_holds(model):
    line = "研究生命起源"
    assert "生命" in model.without_words("生命").with_words([("生命",)]).segment(line)
    assert "生命起源" not in model.with_words([("生命起源", 9)]).without_words("生命起源").segment(line)


def test_what_cannot_be_cut_stays_a_word(model):
    without = model.without_words(["的", "5G", "生命"])
    assert without.tag("我的5G") == model.tag("我的5G")
    assert without.tag_words(["生命"]) == model.tag_words(["生命"])


def test_removal_minds_digits(model):
    assert "1998年" not in model.without_words("1998年").segment("1998年")
    assert model.without_words("1998年").segment("1997年") == ["1997年"]


@pytest.mark.parametrize(
    "words",
    [
        "王小明 来 了",
        "李华 和 欧阳修 来 了",
        "陈方安生 来 了",
        "宝玉 黛玉 来 了",
        "李华 王小明 李 克林顿 来 了",
        "李华 欧阳修 来 了",
    ],
)
def test_a_surname_joins_its_given_name(people_path, words):
    model, line = multigram.load(people_path, join_names=True), words.replace(" ", "")
    assert model.segment([line]) == [words.split()]
    assert model.segment(line) == texts(model.nbest(line, 3)[0]) == words.split()
    assert pickle.loads(pickle.dumps(model._core.decoder)).cut([line]) == [words.split()]
    assert model.tag(line)[0].tag == "nr"


def test_names_stay_apart_where_the_user_parted_them(people_path):
    model = multigram.load(people_path, join_names=True)
    assert model.segment("王 小明来了")[:2] == ["王", "小明"]
    assert [word.text for word in model.tag_words(["王", "小明"])] == ["王", "小明"]
    assert model.without_words("王小明").segment("王小明来了")[:2] == ["王", "小明"]


def test_paths_that_joining_makes_alike_count_once(people_path):
    apart = multigram.load(people_path, beam=50).nbest("王小明", 10)
    joined = multigram.load(people_path, beam=50, join_names=True).nbest("王小明", 10)
    assert len({tuple(texts(path)) for path in joined}) == len(joined) < len(apart)
    assert sum(path.posterior for path in joined) == pytest.approx(sum(path.posterior for path in apart))


def test_joining_needs_a_tag_for_names(write, tmp_path):
    multigram.train(tmp_path / "m.model", segmented=write("words.txt", "王 小明 来 了\n"))
    with pytest.raises(multigram.DataError, match="tags them nr"):
        multigram.load(tmp_path / "m.model", join_names=True).segment("王小明")


def test_search_mode_keeps_an_unknown_given_name(people_path):
    model = multigram.load(people_path, join_names=True)
    assert [word.text for word in model.search_words("王晓鹏来了")] == ["晓鹏", "王晓鹏", "来", "了"]
