import io
import json
import tracemalloc

import numpy as np
import pytest

import multigram
from multigram import DataError

TOKENS = ["<blk>", "w", "m", "y", "j", "sh", "t", "o3", "en5", "an2", "iu1", "eng1", "ing4", "a1", "i4", "in4", "<unk>"]
SAID = "w o3 m en5 y an2 j iu1 sh eng1 m ing4"


def frames_of(said, tokens=TOKENS, gap=1):
    """Log probabilities with one frame for each token. `a/b` is a frame in which b is a little less likely than a."""
    rows = []
    for frame in said.split():
        row, silence = np.full((2, len(tokens)), 1e-9)
        row[[tokens.index(name) for name in frame.split("/")]] = [0.6, 0.4] if "/" in frame else 1
        silence[0] = 1
        rows += [row, *[silence] * gap]
    return np.log(rows)


@pytest.fixture
def decode(cli, model_path, write):
    tokens = write("tokens.txt", "".join(f"{name} {number}\n" for number, name in enumerate(TOKENS)))
    return lambda *arguments: cli("decode", "-m", model_path, "--tokens", tokens, *arguments)


@pytest.mark.parametrize("form", [lambda x: x, np.exp, lambda x: x + 7, np.float16, lambda x: x[None].tolist()])
def test_log_probabilities_probabilities_and_logits(model, form):
    assert model.decode(form(frames_of(SAID)), TOKENS) == "我们研究生命"


def test_the_language_model_overrules_an_unsure_frame_but_not_a_sure_one(model):
    assert model.decode(frames_of("sh eng1 m in4/ing4"), TOKENS) == "生命"
    assert model.decode(frames_of("sh eng1 t a1"), TOKENS)[1] in "他她"


def test_a_sound_that_spells_nothing_is_passed_over(model):
    assert model.decode(frames_of("w o3 m en5 <unk> t y an2 j iu1"), TOKENS) == "我们研究"
    assert model.decode(frames_of("t"), TOKENS) == model.decode(np.zeros((0, len(TOKENS))), TOKENS) == ""


@pytest.mark.parametrize(
    ("tokens", "said", "wanted"),
    [
        ("_ wo men yan jiu", "wo men yan jiu", "我们研究"),
        ("<pad> wǒ men yán jiū", "wǒ men yán jiū", "我们研究"),
        ("<blank> 我 们 砑 研 究 ▁PY THON ▁3", "我 们 砑/研 究 ▁PY THON ▁3 我 们", "我们研究PYTHON 3我们"),
        ("<blk> 我 們 學 習", "我 們 學 習", "我们学习"),
    ],
)
def test_other_kinds_of_token(model, tokens, said, wanted):
    assert model.decode(frames_of(said, tokens.split()), tokens.split()) == wanted


def test_a_list_has_distinct_texts_with_times_and_confidences(model):
    paths = model.transcripts(frames_of("<blk> t a1 sh i4 <blk> y an2 j iu1"), TOKENS, 3, frame_shift=0.5)
    assert [path.text for path in paths][:2] == ["他是研究", "她是研究"]
    assert len({path.text for path in paths}) == 3
    assert [word[:3] for word in paths[0].words] == [("他", 1, 2.5), ("是", 3, 4.5), ("研究", 6, 9.5)]
    he, she = (path.words[0].confidence for path in paths[:2])
    assert 0 < she < he < he + she <= 1.001
    assert paths[0].words[2].confidence > 0.99
    assert paths[0].posterior > paths[1].posterior


def test_hot_words(model):
    frames = frames_of("y an2 sh eng1")
    assert model.with_words([("严笙",)]).decode(frames, TOKENS) == "严笙" != model.decode(frames, TOKENS)


def test_another_language_by_its_letters_or_by_a_lexicon(cli, tmp_path, write):
    cli("count", "--language", "vi", "--segmented", "-o", tmp_path / "counts", stdin="tôi là học_sinh\n")
    cli("estimate", tmp_path / "counts", "-o", tmp_path / "lm.arpa")
    model, tokens = multigram.load(lm=tmp_path / "lm.arpa"), ["[PAD]", *"|tôilàhọcsnoa"]
    frames = frames_of("t o/ô i | l à | h ọ c | s i n h", tokens)
    assert model.decode(frames, {name: number for number, name in enumerate(tokens)}) == "tôi là học sinh"
    assert model.with_words([("lan",)]).decode(frames_of("l à | l a n", tokens), tokens) == "là lan"
    phones, lexicon = ["<blk>", "TT", "OJ", "LL", "AA"], write("lexicon.txt", "tôi TT OJ\nlà LL AA\n")
    assert model.decode(frames_of("TT OJ LL AA", phones), phones, lexicon=lexicon) == "tôi là"
    with pytest.raises(DataError, match="--lexicon"):
        model.decode(frames_of("TT", phones), phones)


def test_files_give_kaldis_text_or_lists(decode, tmp_path):
    np.savez_compressed(tmp_path / "a.npz", u1=frames_of(SAID), u2=frames_of("<blk>"))
    np.save(tmp_path / "u 3.npy", np.asfortranarray(frames_of("w o3 m en5")))
    assert decode(tmp_path / "a.npz", tmp_path / "u 3.npy").out == "u1 我们研究生命\nu2\nu_3 我们\n"
    found = json.loads(decode(tmp_path / "u 3.npy", "--nbest", 2, "--traditional").out)
    assert (found["id"], found["text"], len(found["paths"])) == ("u_3", "我們", 2)
    assert found["paths"][0]["words"] == [
        {"text": "我們", "start": 0, "end": 0.28, "confidence": pytest.approx(1, 0.01)}
    ]


def test_a_long_matrix_is_decoded_from_pause_to_pause_in_bounded_memory(decode, tmp_path, monkeypatch):
    monkeypatch.setattr("multigram.speech.decoding.matrices._BLOCK_CELLS", 10_000)
    sentence = np.vstack([frames_of(SAID), frames_of("<blk>", gap=999)])
    np.save(tmp_path / "short.npy", sentence)
    np.save(tmp_path / "long.npy", np.tile(sentence, (20, 1)))
    peaks = []
    for name in ("short.npy", "long.npy"):
        tracemalloc.start()
        found = json.loads(decode(tmp_path / name, "--format", "jsonl").out)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert found["text"] == "我们研究生命" * 20
    assert found["paths"][0]["words"][-3]["start"] == pytest.approx(19 * len(sentence) * 0.04)
    assert peaks[1] - peaks[0] < (tmp_path / "long.npy").stat().st_size / 4


def saved(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def with_value(value):
    frames = frames_of(SAID)
    frames[3, 2] = value
    return frames


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (saved(frames_of(SAID)[:, :-1]), "16 columns for 17 tokens"),
        (saved(frames_of(SAID).T), "transpose it"),
        (saved(np.zeros(17)), "must be frames by tokens"),
        (saved(np.zeros((2, 3, 17))), "an array of its own"),
        (saved(np.full((2, 17), "a")), "must be numbers"),
        (saved(with_value(np.nan)), "frame 3 holds a NaN"),
        (saved(with_value(np.inf)), "frame 3 has an infinite score"),
        (saved(-frames_of(SAID)), "change their sign"),
        (saved(frames_of(SAID))[:-9], "damaged"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"u1 [ 0 0 ]", "neither .npy nor .npz"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_matrix_gets_one_line(decode, write, content, fault):
    status, out, err = decode(write("bad.npy", content))
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "bad.npy" in err
    assert fault in err


def test_tuning_finds_options_that_mend_the_errors(decode, tmp_path, write):
    np.savez(tmp_path / "a.npz", u1=frames_of("w o3 m en5 t/<blk> a1/<blk>"), u2=frames_of(SAID))
    assert decode(tmp_path / "a.npz").out.startswith("u1 我们\n")
    options = decode(tmp_path / "a.npz", "--tune", write("text", "u1 我们他\nu9 你好\n")).out
    assert decode(tmp_path / "a.npz", *options.split()).out.startswith("u1 我们他\n")
    assert "no transcript" in decode(tmp_path / "a.npz", "--tune", write("text", "u9 你好\n")).err
    assert decode(tmp_path / "a.npz", "--scale", "nan").status == 2
