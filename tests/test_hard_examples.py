"""Harder cases of what the manual shows. Each has its true expectation, and a known miss is marked as one."""

import pynini
import pytest
from samples import DATA, RAW, texts

import multigram


def miss(reason):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


@miss("这个 is the commoner word, and comes first")
def test_initials_give_the_country_first(default_cache):
    assert texts(multigram.load().conversions("zg", 2)) == ["中国", "这个"]


def test_a_verb_that_may_be_a_noun_is_a_verb_before_its_object(default_cache):
    assert [word.tag for word in multigram.load().tag_words(["研究", "生命", "的", "起源"])] == ["v", "n", "u", "n"]


@miss("生命 escapes the rule as an unknown word")
def test_a_rule_that_charges_for_one_cut_gives_the_other(default_cache):
    model = multigram.load()
    M, T, G = map(model.machines().get, "MTG")
    words = M.output_symbols()
    lattice = model.acceptor("研究生命起源") @ M
    labels = {arc.olabel for state in lattice.states() for arc in lattice.arcs(state)}
    any_word = pynini.union(*(pynini.accep(f"[{label}]") for label in labels if label)).optimize()
    charged, following = pynini.accep("研究", 20, token_type=words), pynini.accep("生命", token_type=words)
    lattice @= pynini.cdrewrite(charged, "", following, any_word.star)
    path = pynini.shortestpath(lattice.project("output") @ T @ G)
    assert path.project("input").rmepsilon().string(words) == "研究生 命 起源"


@pytest.mark.parametrize("version", [1, pytest.param(2, marks=miss("its weights, from a few lines, prefer 研究生"))])
def test_a_stored_model_cuts_an_ambiguous_line(version):
    assert multigram.load(DATA / f"format-{version}.model").segment("研究生命") == ["研究", "生命"]


@pytest.mark.parametrize(
    "method", ["multiple", pytest.param("expected", marks=miss("fractions add up in another order"))]
)
def test_a_limit_on_memory_changes_no_byte(cli, model_path, tmp_path, monkeypatch, method):
    monkeypatch.setattr("multigram.ngrams.counting._SHARD", 500)
    written = []
    for name, limit in (("free", []), ("bound", ["--memory", "20K"])):
        (folder := tmp_path / name).mkdir()
        cli("count", "-m", model_path, "--method", method, "-o", folder / "counts", *limit, stdin=RAW * 2)
        cli("estimate", folder / "counts", "-o", folder / "arpa", *limit)
        written.append({path.name: path.read_bytes() for path in folder.iterdir()})
    assert "arpa" in written[0] and written[0] == written[1]


def test_vietnamese_words_with_underscores_are_not_taken_for_tagged_text(cli, write):
    model = write("vi.model", "")
    multigram.train(model, language="vi", lexicon=write("words", "học sinh\n"))
    assert cli("segment", "-m", model, stdin="học_sinh Việt_Nam").err == ""
