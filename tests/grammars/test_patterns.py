import numpy as np
import pytest

from multigram.fst.lattice import GLUE
from multigram.grammars.languages.zh import LANGUAGE
from multigram.grammars.patterns import compile_patterns
from multigram.grammars.vocabulary import Vocabulary

EXAMPLES = {
    "number": ["7.5%", "1,200", "１２．５", "3"],
    "latin": ["Hello", "café", "don't"],
    "identifier": ["AB-2.0.1", "5G", "C++", "x_1"],
    "address": ["https://example.org/a?b=1", "www.example.org", "first.last+x@example.org"],
    "year": ["二〇二五年"],
    "ordinal": ["第十二", "第3"],
    "numeral": ["三百二十", "1.5万"],
    None: ["1,20", "a.", "中文", "-1"],
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_what_each_pattern_matches(name):
    fits = Vocabulary(LANGUAGE, EXAMPLES[name]).fits
    assert set(fits) == {LANGUAGE.patterns.index(name) if name else -1}


def test_each_pattern_is_a_distribution():
    arcs, names, costs = compile_patterns(LANGUAGE.patterns)
    here, masses = np.eye(len(names))[0], np.zeros(len(LANGUAGE.patterns) + 1)
    for _ in range(3000):
        np.add.at(masses, names, here * np.exp(-costs))
        here = np.bincount(arcs["target"], here[arcs["source"]] * np.exp(-arcs["cost"].astype(float)), len(names))
    assert masses[:-1] == pytest.approx(1, abs=1e-4)


def test_atoms_are_glued_and_nothing_else():
    line = "涨7.5%，见a.b。1-2 x y"
    gaps = Vocabulary(LANGUAGE, ["涨"]).reader.read([line]).units["gap"][:-1]
    pieces = "".join(unit if gap == GLUE else f" {unit}" for unit, gap in zip(line.replace(" ", ""), gaps))
    assert pieces.split() == ["涨", "7.5%", "，", "见", "a.b", "。", "1", "-", "2", "x", "y"]
