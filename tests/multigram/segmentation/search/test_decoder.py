"""The shortcuts of the search give what the whole search does."""

import math
import random
from dataclasses import replace

import pytest
from samples import RAW

import multigram
from multigram.core import Core
from multigram.io.lexicons.entries import Entry
from multigram.lm.crf.scoring import ALL_PATHS, BEST_PATH
from multigram.parts import Parts
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.vocabulary.user_words import with_user_words

TEXT = RAW.replace("\n", "")
STARTS = random.Random(0).sample(range(len(TEXT)), 60)
LINES = [*RAW.splitlines(), *(TEXT[at : at + 6] + TEXT[-at : -at + 5] for at in STARTS), "", " ", "在3.5 km处"]


@pytest.fixture(scope="module")
def sure(weighted_model):
    """A segmenter that takes even narrow margins for sure."""
    segmenter = weighted_model._core.parts.segmenter
    return replace(segmenter, weights=replace(segmenter.weights, sure_share=0.05))


def test_words_tags_and_one_best_path_agree_for_one_line_and_for_many(sure):
    decoder = Decoder(sure)
    tagged = decoder.tag(LINES)
    assert (
        [decoder.tag_line(line) for line in LINES]
        == tagged
        == [paths[0].words for paths in decoder.analyse(LINES, 1, True)]
    )
    assert [decoder.cut_line(line) for line in LINES] == decoder.cut(LINES) == [[w.text for w in ws] for ws in tagged]


def test_sure_words_thin_the_lattice_unless_the_beam_is_infinite(sure):
    text, decoder = sure.read(LINES), Decoder(sure)
    assert len(decoder.lattice(text, goal=BEST_PATH).edges) < 0.9 * len(decoder.lattice(text).edges)
    assert len(decoder.lattice(text, math.inf, goal=BEST_PATH).edges) == len(decoder.lattice(text, math.inf).edges)


def test_a_users_word_crosses_a_sure_cut(sure):
    words = sorted({line[1:4] for line in RAW.splitlines() if line[1:4].isalpha()})
    extended = with_user_words(sure, list(map(Entry, words)))
    lattices = (Decoder(extended).lattice(extended.read(LINES), goal=goal) for goal in (ALL_PATHS, BEST_PATH))
    wanted, found = ({edge[:4] for edge in each.edges.tolist() if edge[3] >= len(sure.entry_tags)} for each in lattices)
    assert found == wanted and len(wanted) > 5


def test_the_margin_is_stored_and_new_counts_take_it_away(sure, tmp_path):
    multigram.Model(Core(Parts.of_parts(sure), [], "lazy", None)).save(tmp_path / "model")
    stored = multigram.load(tmp_path / "model")._core.parts.segmenter
    assert (stored.weights.sure_share, stored.with_hmm(stored.hmm).weights.sure_share) == (0.05, math.inf)
