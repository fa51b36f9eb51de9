from xml.etree import ElementTree

import pynini
import pytest
from pynini.lib import byte, rewrite

HOSTILE = '研究<b>&"[\\'


def test_strings_are_the_words_of_the_lattice_at_the_same_costs(weighted_model):
    line = "我们研究生命[的]起源"
    words, strings = weighted_model.lattice(line, beam=9), weighted_model.lattice(line, beam=9, strings=True)
    wanted = sorted((text, round(float(cost), 3)) for text, _, cost in words.paths(words.input_symbols()).items())
    assert sorted((text, round(float(cost), 3)) for text, _, cost in strings.paths().items()) == wanted
    assert len(wanted) > 1


def test_a_rewrite_rule_applies_with_no_symbol_table(model):
    slashes = pynini.cdrewrite(pynini.cross(" ", "/"), "", "", byte.BYTE.star)
    assert rewrite.top_rewrite(model.lattice("研究生命", strings=True), slashes) == "研究/生命"


def test_a_path_shows_as_a_table_of_its_text(model):
    (path,) = model.nbest(HOSTILE, 1)
    words, tags, _ = ([cell.text for cell in row.iter("td")] for row in ElementTree.XML(path._repr_html_()).iter("tr"))
    assert ("".join(words), tags) == (HOSTILE, [word.tag for word in path.words])


@pytest.mark.needs("dot")
@pytest.mark.parametrize("strings", [False, True])
def test_a_lattice_shows_as_a_picture_of_its_text(model, strings):
    lattice = model.lattice(HOSTILE, strings=strings)
    labels = [text.text for text in ElementTree.XML(lattice._repr_svg_()).iter("{http://www.w3.org/2000/svg}text")]
    assert all(any(label.startswith(f"{word}/") for label in labels) for word in model.segment(HOSTILE))
    assert lattice.closure()._repr_svg_() is None
