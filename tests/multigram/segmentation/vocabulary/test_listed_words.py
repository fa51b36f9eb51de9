"""A word list as evidence."""

import pytest

from multigram.io.lexicons.wordlist import Entry
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.vocabulary.listed_words import with_lexicon


@pytest.fixture(params=["model", "weighted_model"])
def segmenter(request):
    return request.getfixturevalue(request.param)._core.decoder.segmenter


def test_a_listed_word_gets_likelier(segmenter):
    def odds(segmenter):
        paths = Decoder(segmenter).analyse(["他喜欢饕餮纹"], 20)[0]
        share = sum(path.posterior for path in paths if "饕餮" in [word.text for word in path.words])
        return share / (1 - share)

    assert odds(with_lexicon(segmenter, [Entry("饕餮")])) > 10 * odds(segmenter)


def test_a_list_does_not_overrule_what_the_model_is_sure_of(segmenter):
    listed = with_lexicon(segmenter, [Entry("我们研究生命", 10**6), Entry("的起源", 10**6)])
    assert Decoder(listed).cut(["我们研究生命的起源"]) == [["我们", "研究", "生命", "的", "起源"]]


def test_a_listed_tag_is_preferred(segmenter):
    for tag in ("ns", "n"):
        assert Decoder(with_lexicon(segmenter, [Entry("饕餮", 5, (tag,))])).analyse(["饕餮"])[0][0].words[0].tag == tag


def test_known_and_blank_words_add_nothing(segmenter):
    for entries in ([], [Entry("研究"), Entry("\u200b")]):
        assert len(with_lexicon(segmenter, entries).entry_tags) == len(segmenter.entry_tags)
