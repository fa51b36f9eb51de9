"""`info`, `export` and `draw` on a model with discriminative weights."""

import json
import re

import pynini
import pytest

import multigram

LINE = "我们研究生命"


def test_info_tells_of_weights_and_lists(cli, tiny, weighted):
    facts = json.loads(cli("info", weighted, "--format", "json").out)
    assert (facts["discriminative"], facts["word_lists"], facts["listed_words"]) == (True, 3, "3 75 75")
    assert facts["unit_weights"] > 0 < facts["word_weights"]
    plain = tiny("info").out
    assert re.search("discriminative +no\n", plain)
    assert "word_lists" not in plain


def test_the_exported_lattice_has_all_weights(cli, weighted, tmp_path):
    assert cli("export", "-m", weighted, "-o", tmp_path, "--text", LINE).status == 0
    machines = {name: pynini.Fst.read(str(tmp_path / f"{name}.fst")) for name in "IMTGL"}
    words, tags = (pynini.SymbolTable.read_text(str(tmp_path / name)) for name in ("L.words.syms", "tags.syms"))
    path, (best,) = pynini.shortestpath(machines["L"]).paths(words, tags), multigram.load(weighted).nbest(LINE, 1)
    assert list(zip(path.istring().split(), path.ostring().split())) == [word[:2] for word in best.words]
    assert float(path.weight()) == pytest.approx(best.cost, abs=1e-3)
    cascade = pynini.shortestpath(machines["I"] @ machines["M"] @ machines["T"] @ machines["G"])
    assert float(cascade.paths().weight()) != pytest.approx(best.cost, abs=0.01)  # It lacks the weights for words.
    assert list(pynini.SymbolTable.read_text(str(tmp_path / "words.syms"))) == list(machines["M"].output_symbols())


@pytest.mark.parametrize("generative", [False, True])
def test_a_drawing_has_the_posteriors_of_the_weights(cli, weighted, generative):
    line, flags = "猫狗", ["--generative"] * generative
    paths = multigram.load(weighted, generative=generative).nbest(line, 2)
    wanted = {len(path.words): path.posterior for path in paths}
    picture = cli("draw", "-m", weighted, "--prune", 30, *flags, line).out
    drawn = dict(re.findall(r'0 -> (\d) \[label="\S+ (\S+)"', picture))
    assert [float(drawn["2"]), float(drawn["1"])] == pytest.approx([wanted[1], wanted[2]], rel=0.1)
