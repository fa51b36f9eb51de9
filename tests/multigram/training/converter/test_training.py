from collections import Counter

import pytest
from samples import DATA, RAW, SEGMENTED, SENTENCES, TAGGED, texts
from word_models import model_of

import multigram
from multigram import DataError
from multigram.conversion.building.dictionaries import dictionary_of
from multigram.conversion.building.mixing import unigram_model
from multigram.fst.jit.kernels import TooLarge
from multigram.grammars.pinyin.readings import pronouncer
from multigram.io.lexicons.entries import Entry
from multigram.io.text.corpus import Sentence
from multigram.training.converter import clauses
from multigram.training.converter.counting import seen_readings, summed_tallies, tally_of
from multigram.training.defaults.converter import source_weights

ALONE = {"pinyin": True, "dictionaries": False, "iterations": 0}


def clauses_in(*lines):
    return clauses.clauses_of_sentences(Sentence(line.split(), []) for line in lines)


def test_what_has_no_reading_ends_a_clause_also_inside_a_word():
    found = clauses_in("“ 我们 唱 卡拉OK ， ， 好 吗 ？", "3.5", "第2名")
    assert found.sentences() == [["我们", "唱", "卡拉"], ["好", "吗"], ["第"], ["名"]]


def test_raw_text_is_cut_into_a_dictionarys_likeliest_words():
    entries = [Entry("研究", 50), Entry("生命", 50), Entry("研究生", 5)]
    cutter = clauses.DictionaryCutter(unigram_model(dictionary_of(entries, installed=False)))
    assert cutter.cut(["研究生命，ok研究生", "", "好"]).sentences() == [["研究", "生命"], ["研究生"], ["好"]]


def test_the_counts_of_shards_add_up_to_those_of_the_clauses():
    lines, wanted = SEGMENTED.splitlines(), Counter()
    for words in clauses_in(*lines).sentences():
        words = ["<s>", *words, "</s>"]
        wanted.update(tuple(words[at : at + n]) for n in (1, 2, 3) for at in range(len(words) - n + 1))
    tally = summed_tallies(tally_of(clauses_in(*lines[first::3])) for first in range(3))
    grams = (tuple(tally.words[word] for word in gram if word >= 0) for gram in tally.counts.grams.tolist())
    assert dict(zip(grams, tally.counts.values[:, 0].tolist())) == wanted


def test_a_word_is_counted_with_the_reading_that_its_neighbours_give_it():
    seen, names = seen_readings([tally_of(clauses_in("银 行", "行", "行"))]), dict(pronouncer().syllables.names())
    assert {names[label]: count for (label,), count in seen["行"].items()} == {"hang2": 1, "xing2": 2}


def test_the_converter_is_the_same_on_threads_and_on_a_cluster(write, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr("multigram.training.corpora.shards.SHARD", 100)
    monkeypatch.setattr("multigram.training.recipes.converter._SENTENCES_SHARD", 7)
    options = {"tagged": TAGGED, "raw": write("raw", RAW), **ALONE}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **loopback) as cluster:
        ways = {}, {"jobs": 2}, {"scheduler": cluster.scheduler_address}
        found = [multigram.train(**options, **way).conversions("tashiyanjiusheng", 5) for way in ways]
    assert found == [found[0]] * 3


def test_a_shard_that_outgrows_the_search_is_cut_and_no_limit_is_reported(write, monkeypatch):
    def limited(decoder, lines):
        if sum(map(len, lines)) > 200:
            raise TooLarge("use shorter lines")
        return clauses.clauses_of_lines(decoder, lines)

    monkeypatch.setattr("multigram.training.recipes.converter.clauses_of_lines", limited)
    model = multigram.train(tagged=TAGGED, raw=write("raw", "她是学生。" * 500), **ALONE)
    assert model.convert("tashixuesheng") == "她是学生"


def test_a_text_without_chinese_is_refused(write):
    with pytest.raises(DataError, match="no Chinese characters"):
        multigram.train(segmented=write("text", "only Latin words\n"), **ALONE)


def test_a_lexicon_adds_words_with_their_readings(write):
    model = multigram.train(tagged=TAGGED, lexicon=write("words", "曾乐 zeng1 yue4\n量子\n"), **ALONE)
    assert model.convert(["zengyue", "liangzi"]) == ["曾乐", "量子"]


def test_adapting_learns_the_new_text_and_keeps_the_old(model, model_path, write):
    adapted = multigram.train(model=model_path, segmented=write("new", "塔式 起重机\n" * 5), **ALONE)
    assert adapted.convert("tashiqizhongji") == "塔式起重机" != model.convert("tashiqizhongji")
    assert adapted.convert("woxiangquxian") == "我想去西安"


def test_the_weights_of_sources_follow_held_out_text():
    own, other = SENTENCES[:6], [["天气", "很", "好"]]
    weights = source_weights([model_of(own), model_of(other), model_of(own + other, order=1)], [own, other])
    # Each text wants its own model if it may have it, and otherwise the unigrams, which alone know its words.
    assert weights == pytest.approx([0.25, 0.25, 0.5], abs=0.05)


def test_the_default_converter_has_todays_words_and_the_common_spellings(default_cache):
    wanted = {"ni hao ma": "你好吗", "weixinzhifu": "微信支付", "waimai": "外卖", "wanghong": "网红"}
    assert multigram.load().convert(list(wanted)) == list(wanted.values())


@pytest.mark.parametrize(
    ("method", "costs"), [("mixed", [11.9469, 14.712]), ("ngram", [12.5681, 16.1023]), ("memm", [14.4835, 19.9193])]
)
def test_a_converter_of_format_1_gives_the_costs_that_it_gave_when_released(method, costs):
    paths = multigram.load(DATA / "format-1.model").conversions("ta shi yan jiu sheng", 2, method=method)
    assert texts(paths)[0] == "他是研究生"
    assert [path.cost for path in paths] == pytest.approx(costs, abs=1e-3)
