import pytest

import multigram
from multigram.grammars.languages.language import language_named
from multigram.io.text.corpus import Sentence
from multigram.segmentation.search.decoder import Decoder
from multigram.training.corpora.tokens import tokens_of
from multigram.training.crf import small_corpora


def test_a_word_that_the_corpus_also_parts_has_lower_odds():
    language, lines = language_named("und"), ["ab cd", "a b cd", "x ab cd a", "b c", "d"]
    tokens = tokens_of((Sentence(line.split(), ["T"] * len(line.split())) for line in lines), language)
    counted, odds = (dict(zip(listed.words, listed.counts)) for listed in small_corpora.own_lists(tokens, language))
    assert (counted["ab"], counted["cd"]) == (2, 3)
    assert (odds["ab"], odds["cd"]) == pytest.approx((2.3 / 1.3, 3.3 / 0.3))  # No run crosses a sentence's end.


def test_flattening_scales_the_cost_of_every_path(model):
    segmenter = model._core.decoder.segmenter
    flattened = small_corpora.flattened(segmenter, 0.25)
    whole, scaled = (Decoder(one).analyse(["研究生命2025猫狗"], 3)[0] for one in (segmenter, flattened))
    assert [path.cost for path in scaled] == pytest.approx([path.cost / 4 for path in whole], rel=1e-4)


def test_a_fold_is_not_shown_its_own_words(write, monkeypatch):
    shown, own_lists = [], small_corpora.own_lists
    monkeypatch.setattr(
        "multigram.training.crf.discriminative.own_lists",
        lambda tokens, language: shown.append("".join(sorted(tokens.spellings))) or own_lists(tokens, language),
    )
    corpus = write("corpus.txt", "".join(f"{word}/n\n" for word in "一七三上下"))
    multigram.train(language="und", tagged=corpus, discriminative=True)
    assert sorted(shown) == sorted(["一七三上下", *("一七三上下".replace(word, "") for word in "一七三上下")])
