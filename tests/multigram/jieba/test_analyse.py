"""Our keywords beside those of jieba's own classes, which are given the same words and tags."""

import inspect

import jieba.analyse as real
import pytest
from samples import RAW

from multigram import DataError, jieba
from multigram.jieba import analyse, posseg

TEXT = f"{RAW} The Python of 研究 is 研究研究。"


@pytest.fixture
def extractors(model, monkeypatch):
    """Makes ours and jieba's of one class. Both cut with the tiny model."""

    def extractors(name):
        both, tagger = [getattr(analyse, name)(), getattr(real, f"default_{name.lower()}")], posseg.POSTokenizer()
        tagger.tokenizer = jieba.Tokenizer(model=model)
        for each in both:
            monkeypatch.setattr(each, "tokenizer", tagger.tokenizer if name == "TFIDF" else tagger)
            monkeypatch.setattr(each, "postokenizer", tagger)
            monkeypatch.setattr(each, "stop_words", set(each.stop_words))
        return both

    return extractors


def assert_same(ours, theirs, text=TEXT, **options):
    found, wanted = (each.extract_tags(text, withWeight=True, **options) for each in (ours, theirs))
    assert dict(found) == pytest.approx(dict(wanted))
    assert [weight for _, weight in found] == pytest.approx([weight for _, weight in wanted])
    assert ours.extract_tags(text, **options) == [word for word, _ in found]
    return dict(found)


@pytest.mark.parametrize("name", ["TFIDF", "TextRank"])
def test_keywords_and_weights_are_jiebas(extractors, write, name):
    ours, theirs = extractors(name)
    assert len(assert_same(ours, theirs, topK=None)) > len(assert_same(ours, theirs, topK=3)) == 3
    assert posseg.pair("研究", "v") in assert_same(ours, theirs, topK=0, allowPOS=["v", "n"], withFlag=True)
    assert "我们" not in assert_same(ours, theirs, topK=None, allowPOS=("n",))
    assert assert_same(ours, theirs, "") == assert_same(ours, theirs, "的。") == {}
    for each in ours, theirs:
        each.set_stop_words(str(write("stop", "研究\r\npython\n")))
    assert not {"研究", "Python", "The"} & assert_same(ours, theirs, topK=None).keys()
    assert ours.stop_words == theirs.stop_words


def test_a_table_of_ones_own(extractors, write):
    ours, path = extractors("TFIDF")[0], str(write("idf", "研究 0.5\n生命 9\n起源 2\n我们 1\n"))
    theirs = real.TFIDF(path)
    theirs.tokenizer = ours.tokenizer
    ours.set_idf_path(path)
    assert next(iter(assert_same(ours, theirs, topK=None))) == "生命"
    with pytest.raises(DataError, match="bad:3: a table of IDF"):
        ours.set_idf_path(write("bad", "研究 1\n\n生命 nan\n"))
    with pytest.raises(FileNotFoundError):
        ours.set_idf_path(path + "-missing")
    assert ours.idf_freq == theirs.idf_freq


def test_marks_are_no_keywords(extractors):
    ours, _ = extractors("TFIDF")
    ours.tokenizer.add_word("——")
    assert ours.extract_tags("研究——") == ["研究"]


@pytest.mark.parametrize("name", ["extract_tags", "textrank", "set_stop_words", "set_idf_path", "TFIDF"])
def test_arguments_have_jiebas_names_and_defaults(name):
    ours, theirs = (inspect.signature(getattr(module, name)).parameters.values() for module in (analyse, real))
    assert [(each.name, each.default) for each in ours] == [(each.name, each.default) for each in theirs]
