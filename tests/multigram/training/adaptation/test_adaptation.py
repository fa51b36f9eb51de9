"""Adapting a model to raw text or to a little gold text, and `discover`."""

import random
import re
from collections import Counter

import numpy as np
import pytest
from samples import FRAMES, PAIRS, RAW, SEGMENTED, TAGGED, WORDS

import multigram
from multigram import DataError
from multigram.fst.jit.kernels import TooLarge
from multigram.io.text.texts import TextReader
from multigram.parallel import Runner
from multigram.training.adaptation.occurrences import count_occurrences
from multigram.training.corpora import shards
from multigram.training.corpora.raw import RawText
from multigram.training.em import recounting
from multigram.training.recipes import segmenter as recipe

LINES = RAW.splitlines()
TERM = "鸸鹋"
PROBE = "鸸鹋蛋很好。"  # Until it knows the term, a model takes three new units for one word.


def text_about(*terms):
    return "".join(frame.format(term) + "\n" for term in terms for frame in FRAMES)


def segmenter_of(model):
    return model._core.parts.segmenter


def new_words(adapted, model):
    return set(segmenter_of(adapted).spellings) - set(segmenter_of(model).spellings)


def test_occurrences_are_those_that_plain_counting_finds(model):
    draw = random.Random(0)
    lines = ["".join(draw.choices("研究生命的，", k=draw.randrange(1, 30))) for _ in range(200)]
    words = ["研究", "究生", "生命的", "的的", "研究生命"]
    found = count_occurrences(model._core.decoder, words, lines, Runner())

    def starts(string):
        return [(line, match.start()) for line in lines for match in re.finditer(f"(?={string})", line)]

    cuts = {line: {0, *(word.end for word in model.tag(line))} for line in lines}
    for at, word in enumerate(words):
        places = starts(word)
        assert found.total[at] == max(len(places), 1)
        assert found.bounded[at] == sum({start, start + len(word)} <= cuts[line] for line, start in places)
        parts = [sorted((len(starts(word[:cut])), len(starts(word[cut:])))) for cut in range(1, len(word))]
        assert (found.rarer_part[at], found.commonest_part[at]) == tuple(map(max, zip(*parts)))


def test_attachment_is_the_probability_of_the_same_letter_beside_two_occurrences(model):
    lines = ["研生命", "研生命的", "研生命，", "，生命，"]
    found = count_occurrences(model._core.decoder, ["生命"], lines, Runner())
    assert found.attachment.tolist() == [3 * 2 / (4 * 3 + 1)]


def test_a_new_word_is_learnt_and_reported_and_the_rest_stays(model, model_path, cli, write, tmp_path):
    outcome = cli("train", "-m", model_path, "--raw", write("raw", text_about(TERM)), "-o", tmp_path / "m")
    adapted = multigram.load(tmp_path / "m")
    assert f"learnt 1 new word; the commonest: {TERM}" in outcome.err
    assert model.segment(PROBE)[0] == "鸸鹋蛋"
    assert adapted.segment(PROBE)[0] == TERM
    assert adapted.tag("我们研究鸸鹋。")[2][:2] == (TERM, "n")
    assert [[[word.text, word.tag] for word in words] for words in adapted.tag(LINES)] == PAIRS
    assert adapted.convert("women yanjiu shengming") == "我们研究生命"


def test_a_common_phrase_stays_apart(model, model_path, write):
    adapted = multigram.train(model=model_path, raw=write("raw", text_about("他的工作") * 20))
    assert new_words(adapted, model) == set()


def test_the_papers_em_adds_no_words(model, model_path, write):
    adapted = multigram.train(model=model_path, raw=write("raw", text_about(TERM)), estimator="smoothed")
    assert new_words(adapted, model) == set()


@pytest.mark.parametrize("kind", ["raw", "segmented"])
def test_discriminative_weights_are_kept(kind, write, tmp_path):
    before = multigram.train(tmp_path / "m", tagged=TAGGED, discriminative=True, dictionaries=False)
    text = text_about("鸸鹋") if kind == "raw" else "我们 研究 鸸鹋 。\n"
    multigram.train(tmp_path / "n", model=tmp_path / "m", **{kind: write("text", text)})
    after = multigram.load(tmp_path / "n")
    assert new_words(after, before) == {"鸸鹋"}
    assert np.array_equal(segmenter_of(after).weights.units, segmenter_of(before).weights.units)
    assert np.array_equal(segmenter_of(after).weights.words, segmenter_of(before).weights.words)


@pytest.mark.parametrize(("standard", "kept"), [("鸸鹋 蛋", "the adapted model"), ("鸸鹋蛋", "the model as it was")])
def test_held_out_text_chooses_the_better_model(standard, kept, model_path, cli, write, tmp_path):
    files = "--raw", write("raw", text_about(TERM)), "--held-out", write("held", f"{standard} 很 好 。\n")
    outcome = cli("train", "-m", model_path, *files, "-o", tmp_path / "m")
    before, after = map(float, re.search(rf"F1: (\S+) before, (\S+) after; keeping {kept}", outcome.err).groups())
    assert max(before, after) == 100 > min(before, after)
    assert multigram.load(tmp_path / "m").segment(PROBE)[:-3] == standard.split()


def test_threads_and_an_interruption_do_not_change_the_result(model_path, write, tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "SHARD", 40)
    options = {"model": model_path, "raw": write("raw", text_about(TERM, "鼯鼠")), "iterations": 2, "early_stop": False}
    multigram.train(tmp_path / "whole", **options)
    save = recipe.save_checkpoint

    def dying(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(recipe, "save_checkpoint", dying)
        multigram.train(tmp_path / "resumed", **options)
    multigram.train(tmp_path / "resumed", **options, jobs=2)
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "whole").read_bytes()


def test_merging_the_branches_of_the_lexicon_changes_no_score(model_path, write, monkeypatch):
    options = {"model": model_path, "raw": write("raw", text_about(TERM, "鼯鼠"))}
    merged = multigram.train(**options)
    monkeypatch.setattr(recipe, "with_one_trie", lambda segmenter: segmenter)
    branched = multigram.train(**options)
    assert len(segmenter_of(merged).cascade.lexicon.roots) < len(segmenter_of(branched).cascade.lexicon.roots)
    lines = [*LINES, *text_about(TERM, "鼯鼠").split()]
    assert merged.tag(lines) == branched.tag(lines)
    assert np.allclose(merged.score(lines), branched.score(lines))


def test_segmented_text_joins_and_parts_words(model_path, write):
    gold = write("gold", "他 是 北京大学 的 研究 生 。\n研究 生 喜欢 北京大学 。\n" * 2)
    adapted = multigram.train(model=model_path, segmented=gold)
    assert adapted.segment("她是北京大学的研究生。") == ["她", "是", "北京大学", "的", "研究", "生", "。"]


def test_tagged_text_may_bring_a_tag_but_not_another_tag_set(model_path, write):
    adapted = multigram.train(model=model_path, tagged=write("gold", f"我们/r 研究/v {TERM}/BEAST 。/w\n"))
    assert adapted.tag(f"他喜欢{TERM}。")[2][:2] == (TERM, "BEAST")
    with pytest.raises(DataError, match="such as 'PRON', are not the model's"):
        multigram.train(model=model_path, tagged=write("other", "我们/PRON 研究/VERB\n"))


def test_from_a_list_frequent_words_get_classes_and_unused_words_stay(write, monkeypatch):
    monkeypatch.setattr(recounting, "_FEWEST_WORDS", 100)
    model = multigram.train(lexicon=write("words", WORDS + "量子力学\n"), raw=write("raw", RAW * 8), classes=4)
    assert any(name.endswith(":的") for name in segmenter_of(model).classes)
    assert model.segment("我们研究量子力学。") == ["我们", "研究", "量子力学", "。"]
    assert model.segment(LINES[:4]) == [line.split() for line in SEGMENTED.splitlines()[:4]]


def test_a_spread_sample_has_its_size_and_reaches_the_end(write):
    raw = RawText([write("raw", "".join(f"{digit * 10}\n" * 100 for digit in "0123"))], [], TextReader(), hold=False)
    assert Counter(line[0] for line in raw.spread("", 1000)) == dict.fromkeys("0123", 25)
    assert len(list(raw.spread("", 5000))) == 400


def test_a_shard_that_outgrows_the_search_is_halved():
    def search(limit, lines):
        if sum(map(len, lines)) > limit:
            raise TooLarge("no room")
        return "".join(lines)

    lines = ["研究生命。" * 5000, *LINES]
    assert "".join(shards.map_shards(search, 700, lines, Runner())) == "".join(lines)


def discovered(cli, text, *options):
    outcome = cli("discover", *options, stdin=text)
    assert outcome.status == 0, outcome.err
    return [line.split()[0] for line in outcome.out.splitlines()]


def test_discover_lists_no_punctuation_and_no_fragments(cli, model_path):
    text = text_about("鸸鹋", "南极熊", "【※】", "……", "→→", "😀😀") * 2
    assert set(discovered(cli, text, "-m", model_path)) == {"鸸鹋", "南极熊"}


def test_discover_leaves_out_what_is_always_beside_the_same_letter(cli, model, model_path):
    text = text_about("森林鼯鼠") * 2
    assert "鼯鼠" in model.segment(text)
    assert discovered(cli, text, "-m", model_path) == []
    assert discovered(cli, text + text_about("鼯鼠") * 2, "-m", model_path) == ["鼯鼠"]


def test_the_default_model_learns_terms_and_not_the_phrases_around_them(default_cache, cli):
    uses = [
        "{}具有两个侧面。",
        "根据{}，可以降低成本。",
        "下面说明{}的结构。",
        "图中是{}。",
        "{}由金属制成。",
        "对{}进行加热。",
    ]
    text = "".join(use.format(term) + "\n" for term in ("本发明", "所述装置", "挡肩", "该挡肩") for use in uses) * 5
    assert discovered(cli, text) == ["挡肩"]


def test_a_new_name_is_a_person_also_where_the_model_cuts_it_in_two(default_cache, cli):
    uses = [
        "{}电影",
        "{}主演的电视剧",
        "专访{}",
        "{}经典片段",
        "看{}唱歌",
        "{}最新视频",
        "演员{}",
        "{}综艺",
        "我喜欢{}",
    ]
    text = "".join(use.format(name) + "\n" for name in ("古天乐", "鹿晗", "邓伦", "沈腾") for use in uses) * 3
    entries = [line.split() for line in cli("discover", stdin=text).out.splitlines()]
    assert {"古天乐", "鹿晗", "邓伦", "沈腾"} & {word for word, _, _ in entries}
    assert {tag for _, _, tag in entries} == {"nr"}
