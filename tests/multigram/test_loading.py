import pickle
import shutil

import pytest
from samples import RAW, TAGGED

import multigram

LINES = RAW.splitlines()


@pytest.fixture(scope="module")
def weighted_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("weighted") / "weighted.model"
    multigram.train(path, tagged=TAGGED, discriminative=True, dictionaries=False)
    return path


def test_generative_leaves_the_weights_out(weighted_path):
    weighted, plain = multigram.load(weighted_path), multigram.load(weighted_path, generative=True)
    cost = -weighted.score(LINES[0]).best
    assert plain.nbest(LINES[0], 1)[0].cost == pytest.approx(cost, abs=1e-3)
    assert weighted.nbest(LINES[0], 1)[0].cost != pytest.approx(cost, abs=1)


def test_a_lexicon_makes_its_words_likelier(model, model_path, write):
    listed = multigram.load(model_path, lexicon=write("list.txt", "量子\n"))
    assert listed.score("量子").total > model.score("量子").total + 1


def test_a_language_must_fit(model_path):
    assert multigram.load(model_path, language="zh").language == "zh"
    with pytest.raises(multigram.DataError, match="language is zh, not th"):
        multigram.load(model_path, language="th")
    with pytest.raises(multigram.DataError, match="no default segmenter for km"):
        multigram.load(language="km")


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_a_pickle_holds_the_model_with_its_words_and_options(weighted_path, tmp_path, write, protocol):
    files = [shutil.copy(weighted_path, tmp_path), write("user.txt", "命起 TERM\n"), write("list.txt", "量子\n")]
    model = multigram.load(files[0], user_dict=files[1], lexicon=files[2], generative=True, beam=3)
    lines = [*LINES, "研究生命起源的量子"]
    expected, data = model.nbest(lines, 3), pickle.dumps(model, protocol)
    for name in ("weighted.model", "user.txt", "list.txt"):
        (tmp_path / name).unlink()
    copy = pickle.loads(pickle.dumps(pickle.loads(data)))
    assert copy.nbest(lines, 3) == expected
    assert "TERM" in copy.tags


def test_a_pickle_holds_the_converter(model):
    assert pickle.loads(pickle.dumps(model.convert))("yanjiushengming") == "研究生命"


def test_an_arpa_model_pickles(write):
    grams = "-1 </s>\n-99 <s>\n-5 <unk>\n-1 研究生\n-1 命\n"
    arpa = write("tiny.arpa", f"\\data\\\nngram 1=5\n\n\\1-grams:\n{grams}\n\\end\\\n")
    data = pickle.dumps(multigram.load(lm=arpa))
    arpa.unlink()
    assert pickle.loads(data).segment("研究生命") == ["研究生", "命"]


@pytest.mark.parametrize("missing", [None, float("nan"), b"x"])
def test_a_missing_text_is_named(model, missing):
    for call in (model.segment, model.tag, model.score, model.convert, model.tag_words):
        with pytest.raises(TypeError, match=f"at index 1 must be a string, not {missing!r}"):
            call(["好", missing])
    for call in (model.segment, model.lattice):
        with pytest.raises(TypeError, match="string, not"):
            call(missing)


@pytest.mark.parametrize(
    "item", [(), (3, "词"), ("词", "n"), ("词", -1), ("词", float("nan")), ("词", 1, 2), ("词", 1, "a b"), (" ",), None]
)
def test_a_malformed_entry_is_named(model_path, item):
    with pytest.raises(multigram.DataError) as caught:
        multigram.load(model_path, user_dict=[("好",), item])
    assert str(caught.value).startswith(f"user_dict[1] is {item!r}: ")


def test_a_pickle_opens_with_read_only_arrays(model):
    """That is how joblib and Spark hand arrays to their workers."""
    buffers = []
    data = pickle.dumps(model, 5, buffer_callback=buffers.append)
    copy = pickle.loads(data, buffers=[bytes(buffer.raw()) for buffer in buffers])
    assert copy.segment(LINES) == model.segment(LINES)
    assert copy._core.parts.segmenter.cascade.lexicon.arcs.flags.writeable


def test_every_option_of_training_has_a_type():
    from multigram.training.options import Options, TrainingOptions

    assert TrainingOptions.__annotations__.keys() == Options.__annotations__.keys()
