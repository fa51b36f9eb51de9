import gzip
import math

import pytest
from samples import LEXICON, PAIRS, RAW, SEGMENTED, SENTENCES, TAGGED, WORDS

import multigram
from multigram import DataError
from multigram.storage.container import read_container
from multigram.training.recipes import segmenter as recipe

LINES = RAW.splitlines()


def agreement(model):
    return sum(found == wanted for found, wanted in zip(model.segment(LINES), SENTENCES)) / len(LINES)


def likelihood(model):
    return sum(score.total for score in model.score(LINES))


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("lexicon", [LEXICON, WORDS], ids=["tags", "induced"])
def test_em_learns_from_a_lexicon_and_compressed_raw_text(write, order, lexicon):
    options = {"lexicon": write("lexicon", lexicon), "raw": write("raw.gz", gzip.compress(RAW.encode())), "classes": 8}
    before, after = (multigram.train(**options, order=order, iterations=count) for count in (0, 3))
    assert likelihood(after) > likelihood(before)
    assert agreement(after) > 0.9


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("positional", [None, "nshmm", "vnshmm", "smoothed"])
def test_orders_and_positional_models_are_stored_and_used(order, positional, tmp_path, write):
    options = {"tagged": TAGGED, "order": order, "positional": positional, "raw": write("raw", RAW), "iterations": 1}
    trained, stored = multigram.train(tmp_path / "m", **options), multigram.load(tmp_path / "m")
    assert stored.score(LINES) == trained.score(LINES)
    assert agreement(stored) == 1
    assert (likelihood(stored) == likelihood(multigram.train(**options | {"positional": None}))) == (positional is None)


def test_one_bin_scores_as_the_stationary_model_and_a_vnshmm_does_not_grow(tmp_path):
    assert likelihood(multigram.train(tagged=TAGGED, positional="vnshmm", bins=1)) == likelihood(
        multigram.train(tagged=TAGGED)
    )
    for bins in (2, 8):
        model = multigram.train(tmp_path / str(bins), tagged=TAGGED, positional="vnshmm", bins=bins)
    assert (tmp_path / "8").stat().st_size == pytest.approx((tmp_path / "2").stat().st_size, abs=64)
    assert model.convert("woxiangquxi'an, woaini") == "我想去西安,我爱你"


def test_segmented_text_alone_or_beside_tagged_text(write):
    assert agreement(multigram.train(segmented=write("cut", SEGMENTED), classes=4)) == 1
    both = multigram.train(tagged=TAGGED, segmented=write("more", "我们 喜欢 量子力学 。\n"))
    assert both.tag("研究量子力学")[1][:2] == ("量子力学", "n")


def test_adapting_fits_the_raw_text_and_keeps_the_tags(model, model_path, write):
    new = "王小红喜欢南京的天气。"
    adapted = multigram.train(model=model_path, raw=write("raw", f"{new}\n" * 40), iterations=5)
    assert adapted.score(new).total > model.score(new).total + 3
    assert [[[word.text, word.tag] for word in words] for words in adapted.tag(LINES)] == PAIRS


def test_the_papers_unigram_segmenter_counts_longest_matches(write):
    lexicon, raw = write("lexicon", "研究\n研究生\n生命\n命\n"), write("raw", "研究生命\n研究生命\n生命\n")
    segmenter = multigram.train(lexicon=lexicon, raw=raw, longest_match=True)._core.parts.segmenter
    counts = dict(zip(segmenter.spellings, segmenter.hmm.emissions[:, 0]))
    assert [counts[word] - 0.5 for word in ("研究", "研究生", "生命", "命")] == [0, 2, 1, 2]


def test_classes_from_a_thesaurus_and_a_mapping(write):
    thesaurus = write("cilin", "A 人\nAa01A01= 学生 老师\nAb02B01# 孩子\nHa01A01= 研究 学习\n")
    assert multigram.train(thesaurus=thesaurus, layer=3, raw=write("raw", RAW), order=2).tags == [
        "Aa01",
        "Ab02",
        "Ha01",
        "X",
    ]
    mapping = write("map", "".join(f"{tag} all\n" for tag in {tag for pairs in PAIRS for _, tag in pairs}))
    assert (
        multigram.train(lexicon=write("l", LEXICON), hierarchy=mapping)._core.parts.segmenter.hmm.hierarchy.max() == 1
    )
    with pytest.raises(DataError, match="map:2: 'n' maps to both"):
        multigram.train(tagged=TAGGED, hierarchy=write("map", "n N\nn V\n"))


def test_training_stops_when_held_out_text_gets_less_likely(write, cli, tmp_path):
    files = (
        "--lexicon",
        write("l", LEXICON),
        "--raw",
        write("r", RAW * 20),
        "--held-out",
        write("h", "起源美很森林的\n"),
    )
    assert "stopping early" in cli("train", "-o", tmp_path / "m", *files, "--iterations", 20).err
    assert "iteration 20" in cli("train", "-o", tmp_path / "m", *files, "--iterations", 20, "--no-early-stop").err


def test_an_interrupted_run_resumes_and_ends_with_the_same_model(write, tmp_path, monkeypatch, caplog):
    options = {
        "lexicon": write("l", WORDS),
        "raw": write("r", RAW * 3),
        "iterations": 4,
        "early_stop": False,
        "order": 2,
    }
    multigram.train(tmp_path / "whole", **options)
    save = recipe.save_checkpoint

    def dying(path, run, progress):
        save(path, run, progress)
        if progress.iteration == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(recipe, "save_checkpoint", dying)
        multigram.train(tmp_path / "resumed", **options)
    assert read_container(tmp_path / "resumed.checkpoint")["checkpoint"]["iteration"] == 2
    with caplog.at_level("INFO", "multigram"):
        multigram.train(tmp_path / "resumed", **options)
    assert "resuming after iteration 2" in caplog.text
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "whole").read_bytes()
    assert not (tmp_path / "resumed.checkpoint").exists()


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"tagged": "\n"}, "no sentences"),
        ({"lexicon": "# nothing\n"}, "no words"),
        ({"lexicon": WORDS, "raw": " \n"}, "no text"),
        ({"tagged": "我们 研究\n"}, "tagged:1: '我们' is not word/TAG"),
    ],
)
def test_empty_or_wrong_input_is_named(write, files, message):
    with pytest.raises(DataError, match=message):
        multigram.train(**{name: write(name, content) for name, content in files.items()})


def test_a_line_without_a_path_is_counted_and_never_nan(write, cli, tmp_path):
    lexicon = write("l", "甲 1 a\n乙 1 b\n")
    model = multigram.train(tmp_path / "m", lexicon=lexicon, raw=write("r", "甲\n"), estimator="plain", iterations=60)
    assert model.score("甲 甲").total == -math.inf
    assert "lines_without_path 1" in cli("score", "-m", tmp_path / "m", stdin="甲\n甲 甲\n").err
    assert "standard input:2: a line has no path" in cli("segment", "-m", tmp_path / "m", stdin="甲\n甲 甲\n").err
    assert "a line has no path" in cli("convert", "-m", tmp_path / "m", stdin="jia.\n").err
    again = cli(
        "train", "-o", tmp_path / "n", "-m", tmp_path / "m", "--raw", "-", "--iterations", 1, stdin="甲\n甲 甲\n"
    )
    assert "1 lines have no path" in again.err
