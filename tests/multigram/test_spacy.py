import pickle
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

spacy = pytest.importorskip("spacy")
pytest.importorskip("multigram.spacy")

TEXTS = ["我们研究量子计算。", "", " 我们  研究\r\n\n生命 ", "天气 好"]


def pipeline(**options):
    return spacy.blank("zh", config={"nlp": {"tokenizer": {"@tokenizers": "multigram.Tokenizer.v1", **options}}})


def described(docs):
    return [[(token.text, token.whitespace_, token.tag_, token.pos_) for token in doc] for doc in docs]


@pytest.fixture(scope="module")
def nlp(model_path):
    return pipeline(model=str(model_path), user_dict=[["量子计算", None, "TERM"]])


def test_a_doc_has_words_white_space_and_tags(nlp):
    assert described([nlp(" 我们  研究量子计算\n")]) == [
        [
            (" ", "", "_SP", "SPACE"),
            ("我们", " ", "r", "PRON"),
            (" ", "", "_SP", "SPACE"),
            ("研究", "", "v", "VERB"),
            ("量子计算", "", "TERM", "X"),
            ("\n", "", "_SP", "SPACE"),
        ]
    ]


@given(st.text(st.sampled_from("我们a1 \r\n\u200b\u0301\xa0") | st.characters(codec="utf-8"), max_size=30))
def test_the_text_is_intact(nlp, text):
    assert nlp(text).text == text


def test_a_saved_pipeline_needs_none_of_its_files(model_path, tmp_path, write):
    copy, words = shutil.copy(model_path, tmp_path / "copy.model"), write("user.txt", "量子计算 TERM\n")
    nlp = pipeline(model=str(copy), user_dict=[str(words), ["天气 好", 1, "x"]])
    expected = described(nlp.pipe(TEXTS))
    nlp.to_disk(tmp_path / "saved")
    copy.unlink(), words.unlink()
    spacy.load(tmp_path / "saved").to_disk(tmp_path / "again")
    assert described(spacy.load(tmp_path / "again").pipe(TEXTS)) == expected
    assert described(pickle.loads(pickle.dumps(nlp)).pipe(TEXTS)) == expected
    assert ("量子计算", "", "TERM", "X") in expected[0]


@pytest.mark.parametrize(
    ("component", "tagged"),
    [("tagger", [("OURS", "PRON"), ("OURS", "VERB")]), ("morphologizer", [("r", "X"), ("v", "X")])],
)
def test_a_component_after_the_tokenizer_assigns_its_own_tags(model_path, tmp_path, component, tagged):
    nlp = pipeline(model=str(model_path))
    nlp.add_pipe(component, config={"overwrite": False})
    gold = {"tags": ["OURS"] * 2, "pos": ["X"] * 2}
    nlp.initialize(lambda: [spacy.training.Example.from_dict(nlp.make_doc("我们研究"), gold)])
    nlp.to_disk(tmp_path)
    for each in nlp, spacy.load(tmp_path):
        assert [(token.tag_, token.pos_) for token in each("我们研究")] == tagged
    with nlp.select_pipes(disable=component):
        assert [(token.tag_, token.pos_) for token in nlp("我们研究")] == [("r", "PRON"), ("v", "VERB")]


def test_a_dictionarys_format_can_be_named(model_path, write):
    nlp = pipeline(model=str(model_path), user_dict=str(write("words", "1 号店")), dict_format="words")
    assert [token.text for token in nlp("1 号店")] == ["1 号店"]


def test_two_processes_give_the_same_docs(nlp):
    expected = described(nlp.pipe(TEXTS * 3))
    assert described(nlp.pipe(TEXTS * 3, n_process=2, batch_size=2)) == expected


def test_spacy_finds_the_tokenizer_by_its_entry_point(nlp, tmp_path, write):
    """The package's own entry point is put where a fresh process sees it, as installing would."""
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    ((name, target),) = project["entry-points"]["spacy_tokenizers"].items()
    (tmp_path / "points-1.dist-info").mkdir()
    write("points-1.dist-info/METADATA", "Name: points\nVersion: 1\n")
    write("points-1.dist-info/entry_points.txt", f"[spacy_tokenizers]\n{name} = {target}\n")
    nlp.to_disk(tmp_path / "saved")
    program = "import spacy; print(*spacy.load('saved')('我们研究量子计算'))"
    run = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", program], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert run.stdout == "我们 研究 量子计算\n", run.stderr
