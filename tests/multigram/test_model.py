import threading

import pynini
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import PAIRS, RAW, SENTENCES

import multigram
from multigram import DataError, Word

ODD = st.text(
    st.sampled_from("研究生命的 \t\n\u2028\u3000a1.@[]\\\0\u0301\u200d😀🇨\ud800") | st.characters(), max_size=30
)


def test_the_training_text_comes_back(model):
    assert model.segment(RAW.splitlines()) == SENTENCES
    assert [[[word.text, word.tag] for word in words] for words in model.tag(RAW.splitlines())] == PAIRS


def test_words_have_offsets_into_the_line_as_given(model):
    assert model.tag(" 研究 生命") == [Word("研究", "v", 1, 3), Word("生命", "n", 4, 6)]


@given(ODD)
def test_any_string_comes_back_whole(model, text):
    words = model.tag(text)
    assert "".join(word.text for word in words) == "".join(text.split())
    assert all(text[word.start : word.end] == word.text for word in words)
    assert model.segment(text) == [word.text for word in words]


@pytest.mark.parametrize(
    "word", ["7.5%", "1,200", "AB-2.0.1", "https://example.org/a?b=1", "me@example.org", "👨‍👩‍👧", "cafe\u0301"]
)
def test_forms_are_never_cut(model, word):
    assert word in model.segment(f"我们研究{word}的起源")


def test_width_and_case_do_not_matter(model):
    assert model.score("他用ＰＹＴＨＯＮ买了９本书") == model.score("他用python买了3本书")


def test_nbest_are_distinct_segmentations_and_their_posteriors_sum_to_one(model):
    paths = model.nbest("研究生命起源", 1000)
    assert len({tuple(word.text for word in path.words) for path in paths}) == len(paths) == 32
    assert [path.cost for path in paths] == sorted(path.cost for path in paths)
    assert sum(path.posterior for path in paths) == pytest.approx(1)
    assert paths[0].words == model.tag("研究生命起源")


def test_nbest_with_tags_may_repeat_a_segmentation(model):
    paths = model.nbest("研究", 5, tags=True)
    assert len({tuple(path.words) for path in paths}) == 5
    assert [len(path.words) for path in paths[:2]] == [1, 1]


def test_nbest_with_the_default_beam_finds_what_exact_search_does(model, model_path):
    exact, lines = multigram.load(model_path, beam=float("inf")), [*RAW.splitlines()[:8], "", "好"]
    for found, wanted in zip(model.nbest(lines, 5), exact.nbest(lines, 5), strict=True):
        assert [path.cost for path in found] == pytest.approx([path.cost for path in wanted], abs=1e-4)


def test_the_engines_agree_on_a_trained_model(model_path):
    lazy, eager = (multigram.load(model_path, engine=name, beam=float("inf")) for name in ("lazy", "openfst"))
    line = "王小红用AB-2 研究3本😀"
    assert eager.tag(line) == lazy.tag(line)
    assert eager.segment(line) == lazy.segment(line)
    assert eager.score(line) == pytest.approx(lazy.score(line), abs=1e-3)


def test_given_words_are_tagged_as_they_stand(model):
    words = ["研究生", "命", "New York", "从来没有人见过这么长的一个词语"]
    assert [word.text for word in model.tag_words(words)] == words
    assert [word.tag for word in model.tag_words(["他", "的", "研究", "很", "美"])] == ["r", "u", "n", "d", "a"]


def test_a_long_line_without_punctuation(model):
    assert model.segment("我们研究生命的起源" * 12_000) == ["我们", "研究", "生命", "的", "起源"] * 12_000


def test_windows_give_the_path_of_the_whole_line(model, monkeypatch):
    lines = ["好", RAW.replace("\n", "") * 4 + "x" * 900 + "龘" * 500, "", RAW * 3]
    wanted = model.tag(lines[::2] + lines[3:])
    whole = model.segment(lines[1])
    monkeypatch.setattr("multigram.segmentation.search.long_lines.WINDOW", 300)
    found = model.tag(lines)
    assert found[::2] + found[3:] == wanted
    assert "".join(word.text for word in found[1]) == lines[1]
    assert [word.text for word in found[1] if "龘" not in word.text] == [word for word in whole if "龘" not in word]


def test_limits_are_refused(model):
    with pytest.raises(DataError, match="limit is 4,000,000"):
        model.segment("好" * 4_000_001)
    with pytest.raises(DataError, match="from 1 to 1,000"):
        model.nbest("好", 0)


def test_threads_share_a_model(model):
    results = []
    threads = [threading.Thread(target=lambda: results.append(model.segment(RAW.splitlines() * 20))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert results == [SENTENCES * 20] * 4


def test_the_lattice_and_the_machines_agree_with_the_decoder(model):
    line, machines = "研究生命[的]\\起源", model.machines()
    best, lattice = model.nbest(line, 1)[0], model.lattice(line)
    path = pynini.shortestpath(lattice).paths(lattice.input_symbols(), lattice.output_symbols())
    assert list(zip(path.istring().split(), path.ostring().split())) == [word[:2] for word in best.words]
    assert float(path.weight()) == pytest.approx(best.cost, abs=1e-3)
    composed = model.acceptor(line) @ machines["M"] @ machines["T"] @ machines["G"]
    assert float(pynini.shortestpath(composed).paths().weight()) == pytest.approx(best.cost, abs=1e-3)
    assert model.lattice("").num_states() == 1


def test_saving_again_gives_the_same_file(model, model_path, tmp_path):
    model.save(tmp_path / "again")
    assert multigram.load(tmp_path / "again").nbest(RAW, 2) == model.nbest(RAW, 2)
    assert (tmp_path / "again").stat().st_size == pytest.approx(model_path.stat().st_size, abs=64)
