"""The options that choose a model, and those that change what a word is."""

import json

import pytest

import multigram

NAMES = "邓/nr 小平/nr 研究/v 科学/n\n他/r 在/p 学院/n 研究/v 科学/n\n他/r 在/p 科学院/n\n" * 5


@pytest.fixture(scope="module")
def names_model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    (folder / "tagged").write_text(NAMES, "utf-8")
    multigram.train(folder / "m", tagged=folder / "tagged")
    return folder / "m"


def test_generative_leaves_out_the_weights(cli, weighted):
    def cost(*flags):
        output = cli("segment", "-m", weighted, "--format", "jsonl", *flags, stdin="研究生命").out
        return json.loads(output)["paths"][0]["cost"]

    best = float(cli("score", "-m", weighted, stdin="研究生命").out.split()[1])
    assert cost("--generative") == pytest.approx(-best, abs=1e-3)
    assert cost() != pytest.approx(-best, abs=0.1)


def test_a_lexicon_is_evidence_and_no_order(tiny, write):
    words = write("words", "猫狗猪\n的起源\n")
    line = "猫狗猪研究生命的起源"
    assert not tiny("segment", stdin=line).out.startswith("猫狗猪 ")
    assert tiny("segment", "--lexicon", words, stdin=line).out == "猫狗猪 研究 生命 的 起源\n"
    assert "的起源" in tiny("segment", "--user-dict", words, stdin=line).out.split()
    assert "also an input" in tiny("segment", "--lexicon", words, "-o", words, stdin=line).err


def test_language_tells_how_an_arpa_model_is_read(cli, tiny, tmp_path):
    cli("count", "--segmented", "-o", tmp_path / "counts", stdin="học_sinh đi học\n")
    cli("estimate", tmp_path / "counts", "-o", tmp_path / "lm")
    assert cli("segment", "--language", "vi", "--lm", tmp_path / "lm", stdin="Học sinh đi").out == "Học_sinh đi\n"
    assert "language is zh, not vi" in tiny("segment", "--language", "vi", stdin="đi").err
    assert "no default segmenter for km" in cli("segment", "-m", "default", "--language", "km", stdin="ក").err


def test_join_names(cli, names_model):
    def run(command, *flags, stdin="邓小平研究科学"):
        return cli(command, "-m", names_model, *flags, stdin=stdin).out

    assert run("segment") == "邓 小平 研究 科学\n"
    assert run("segment", "--join-names", "--tags") == "邓小平/nr 研究/v 科学/n\n"
    assert json.loads(run("evaluate", "--join-names", "--format", "json", stdin="邓小平 研究"))["f1"] == 100


def test_search_gives_inner_words_with_their_offsets(cli, names_model):
    command = "segment", "-m", names_model, "--search"
    assert cli(*command, stdin="他在科学院\n\n" * 2).out == "他 在 科学 学院 科学院\n\n" * 2
    assert cli(*command, stdin="科学院" * 2000).out.split() == ["科学", "学院", "科学院"] * 2000
    (path,) = json.loads(cli(*command, "--format", "jsonl", stdin="在 科学院").out)["paths"]
    spans = [(word["text"], word["start"], word["end"]) for word in path["words"]]
    assert spans == [("在", 0, 1), ("科学", 2, 4), ("学院", 3, 5), ("科学院", 2, 5)]


@pytest.mark.parametrize(
    "flags", ["--search --nbest 2", "--search --format conllu", "--search --segmented", "--join-names --segmented"]
)
def test_options_that_exclude_each_other(tiny, flags):
    status, out, message = tiny("segment", *flags.split(), stdin="生命")
    assert (status, out) == (2, "")
    assert flags.split()[0] in message
