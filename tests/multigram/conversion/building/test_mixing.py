import math

import pytest
from samples import DATA, SENTENCES, TAGGED
from word_models import model_of, probability

import multigram
from multigram import DataError
from multigram.conversion.building.mixing import mixed_converter, ngrams_in
from multigram.conversion.building.models import converter_over
from multigram.conversion.search import Conversion

# Like libime's, it has no sentence marks and no punctuation. Of its words, the tiny corpus has only 研究.
UNMARKED = """\\data\\
ngram 1=4
ngram 2=2

\\1-grams:
-0.5 研究 -0.3
-0.5 量子 -0.3
-0.5 利学 0
-2 <unk> 0

\\2-grams:
-0.2 研究 量子
-0.1 量子 利学

\\end\\
"""
# 是 is commoner, but 事 comes before a full stop, and only a full stop ends a sentence. 在 opens one, and 再 a clause.
PUNCTUATED = [*[["在", "是", "我", "，", "再", "是", "我", "，", "再", "是", "事", "。"]] * 3, ["事", "。"]]


@pytest.fixture
def punctuated(cli, tmp_path):
    cli("count", "--segmented", "-o", tmp_path / "counts", stdin="".join(" ".join(s) + "\n" for s in PUNCTUATED))
    cli("estimate", tmp_path / "counts", "-o", tmp_path / "punctuated.arpa")
    return tmp_path / "punctuated.arpa"


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_word_model_is_read_back_from_a_converter(order):
    model = model_of([[word for word in words if word.isalpha() and not word.isascii()] for words in SENTENCES], order)
    found = ngrams_in(converter_over(model, {}))
    assert found.words == model.words
    assert found.acceptor().arcs.tolist() == model.acceptor().arcs.tolist()
    assert found.acceptor().failures.tolist() == model.acceptor().failures.tolist()


def test_a_listed_ngram_gets_the_weighted_sum_of_both_models():
    ours, theirs = model_of([["我们", "研究"], ["研究", "语言"]], 2), model_of([["研究", "量子"]], 2)
    mixed = mixed_converter(converter_over(ours, {}), theirs, 0.7)
    (path,) = Conversion(mixed, "ngram").convert(["yan2 jiu1 liang4 zi3"])[0]
    steps = ("<s>", "研究"), ("研究", "量子"), ("量子", "</s>")
    wanted = math.prod(0.3 * probability(ours, *step) + 0.7 * probability(theirs, *step) for step in steps)
    assert [word.text for word in path.words] == ["研究", "量子"]
    assert path.cost == pytest.approx(-math.log(wanted), abs=0.1)  # The readings have the rest.


@pytest.mark.parametrize("source", ["model", "format 1", "text"])
def test_a_mixture_knows_the_words_of_both(source, model_path, cli, write, tmp_path):
    given = {"model": ("-m", model_path), "format 1": ("-m", DATA / "format-1.model"), "text": ("--tagged", TAGGED)}
    options = "--pinyin", "--no-dictionaries", "--lm", write("lm.arpa", UNMARKED), "-o", tmp_path / "mixed"
    assert cli("train", *given[source], *options).status == 0
    model = multigram.load(tmp_path / "mixed")
    assert model.convert(["womenyanjiuliangzilixue", "woxiangquxi'an"]) == ["我们研究量子利学", "我想去西安"]
    assert model.segment("我们研究生命") == ["我们", "研究", "生命"]


def test_the_default_converter_is_mixed_with_an_arpa_model(default_cache, write):
    model = multigram.train(model="default", pinyin=True, lm=write("lm.arpa", UNMARKED))
    assert model.convert(["liangzilixue", "weixinzhifu"]) == ["量子利学", "微信支付"]


def test_lm_alone_gets_the_dictionaries_and_ends_a_clause_as_at_punctuation(punctuated):
    assert multigram.load(lm=punctuated).convert(["weixin", "zaishishi", "shi"]) == ["微信", "再是事", "事"]


def test_a_stored_model_can_do_without_the_dictionaries(punctuated):
    model = multigram.train(lm=punctuated, dictionaries=False)
    assert model.convert("shi") == "事"
    assert model.convert("weixin") != "微信"


def test_what_cannot_be_mixed_is_named(model_path, write, tmp_path):
    multigram.train(tmp_path / "plain", tagged=TAGGED)
    with pytest.raises(DataError, match="no converter to mix"):
        multigram.train(model=tmp_path / "plain", pinyin=True, lm=write("lm.arpa", UNMARKED))
    latin = UNMARKED.replace("研究", "a").replace("量子", "b").replace("利学", "c")
    with pytest.raises(DataError, match="no Chinese words"):
        multigram.train(model=model_path, pinyin=True, lm=write("latin.arpa", latin))
