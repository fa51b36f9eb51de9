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
    extended = multigram.load(model_path, user_dict=[("研究", 1), ("的", 0, "x"), ("𠮷", 10**9), ("Ω", None)])
    lines = [*RAW.splitlines(), "xΩy𠮷"]
    assert all(after.best >= before.best - 1e-4 for after, before in zip(extended.score(lines), model.score(lines)))


def test_a_count_strengthens_an_entry(model_path):
    weak, strong = (
        multigram.load(model_path, user_dict=[("量子", count)]).score("量子").best for count in (None, 10**6)
    )
    assert strong > weak
