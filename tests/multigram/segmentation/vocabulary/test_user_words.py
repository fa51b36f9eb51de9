import pickle

import pytest
from samples import RAW

import multigram

ENTRIES = ["命起", "New York", "[笑]", "𠮷野家", "T恤", "C#", "Ωmega", "😀😀", "的是", "a\\b", "生命的起源"]


@pytest.mark.parametrize("engine", ["lazy", "openfst"])
def test_entries_are_honoured_whatever_they_hold(model_path, engine):
    model = multigram.load(model_path, user_dict=[(word,) for word in ENTRIES], engine=engine)
    assert [word for word in ENTRIES if word not in model.segment(f"我们喜欢{word}。")] == []


def test_tags_old_and_new(model_path, write):
    model = multigram.load(model_path, user_dict=write("user.txt", "量子 3 TERM\n长安 ns\n天气 v\n"))
    assert [word[:2] for word in model.tag("长安量子天气")] == [("长安", "ns"), ("量子", "TERM"), ("天气", "v")]
    assert "TERM" in model.tags


def test_a_longer_entry_beats_its_parts(model_path):
    model = multigram.load(model_path, user_dict=[("量子",), ("计算",), ("量子计算",)])
    assert model.segment("量子计算的量子") == ["量子计算", "的", "量子"]


def test_no_known_word_gets_less_likely(model, model_path):
    extended = multigram.load(model_path, user_dict=[("研究", 1), ("的", 1, "x"), ("𠮷", 10**9), ("Ω", None), ("5G",)])
    lines = [*RAW.splitlines(), "xΩy𠮷", "1995年5G"]
    assert all(after.best >= before.best - 1e-4 for after, before in zip(extended.score(lines), model.score(lines)))


def test_a_count_strengthens_an_entry(model_path):
    weak, strong = (
        multigram.load(model_path, user_dict=[("量子", count)]).score("量子").best for count in (None, 10**6)
    )
    assert strong > weak


@pytest.fixture(params=["generative", "weighted"])
def either_model(request):
    return request.getfixturevalue("model" if request.param == "generative" else "weighted_model")


def test_entries_win_against_discriminative_weights(weighted_model):
    """Each joins words whose boundary the weights have been trained on."""
    for line, words in zip(RAW.splitlines()[:8], weighted_model.segment(RAW.splitlines())):
        assert words[0] + words[1] in weighted_model.with_words([(words[0] + words[1],)]).segment(line)


def test_the_weights_do_not_change_the_score_of_an_entry(weighted_model, tmp_path):
    weighted_model.save(tmp_path / "m.model")
    plain = multigram.load(tmp_path / "m.model", generative=True, user_dict=[("命起",)])
    assert weighted_model.with_words([("命起",)]).score("研究生命起源") == plain.score("研究生命起源")


def test_an_entry_matches_only_its_own_digits(either_model):
    model = either_model.with_words([("5G", None, "TERM"), ("双10", None, "TERM")])
    texts = ["5G", "５ｇ", "双10", "4G", "55G", "双12", "双01"]
    terms = [
        word.text for words in model.tag([f"他喜欢{text}。" for text in texts]) for word in words if word.tag == "TERM"
    ]
    assert terms == texts[:3]


def test_the_digits_of_an_entry_change_nothing_elsewhere(either_model):
    lines = [*RAW.splitlines(), "1995年有15.5%的5个学生"]
    extended = either_model.with_words([("𠮷1590",)])
    assert extended.nbest(lines, 2) == either_model.nbest(lines, 2)
    decoder = pickle.loads(pickle.dumps(extended._core.decoder))  # as workers get it
    assert decoder.cut(["𠮷1590", *lines]) == [["𠮷1590"], *either_model.segment(lines)]


def test_digits_inside_a_syllable(write):
    model = multigram.train(language="vi", tagged=write("vi.txt", "tôi/P mua/V máy_bay/N B52/N ./X\n" * 3))
    model = model.with_words([("B52 mới", None, "TERM")])
    lines = ["B52 mới", "tôi mua B52 mới", "tôi mua b52 mới", "tôi mua B57 mới"]
    assert [words[-1].tag == "TERM" for words in model.tag(lines)] == [True, True, True, False]


def test_entries_that_can_never_match_are_counted(model, caplog):
    extended = model.with_words([("\u200b",), ("\u0301a",), ("量子ABC",), ("量子abc", 0), ("计算",)])
    assert extended.segment("计算") == ["计算"]
    assert [record.getMessage().split(",")[0] for record in caplog.records] == ["3 of the user's words can never match"]


def test_a_derived_model_leaves_its_source_alone(model):
    before = model.segment("研究生命起源")
    assert "生命起源" in model.with_words([("生命起源",)]).segment("研究生命起源")
    assert "生命" not in model.without_words("生命").segment("研究生命起源")
    assert model.segment("研究生命起源") == before == ["研究", "生命", "起源"]
