"""`lm`, and the ways of counting that it shares with `count`."""

import pytest
from samples import RAW, SEGMENTED, WORDS

import multigram

CLOSED_WORDS = "<eps> 0\n我们 1\n研究 2\n生 3\n命 4\n的 5\n起 6\n源 7\n<UNK> 8\n#0 9\n<s> 10\n</s> 11\n"
TRANSCRIPTS = "u1 <noise>把窗户关上\nu2 今天气温25度，真热！[LAUGH]\nu3 2025年涨了7.5%。明天再说<UNK>\n"
COMPOUNDS = "研究 生命\n" * 30 + "研究生 命 的 起源\n生 起 源\n"


def counts_in(outcome):
    assert outcome.status == 0, outcome.err
    return {gram: float(count) for gram, count in (line.split("\t") for line in outcome.out.splitlines())}


def grams_in(outcome):
    assert outcome.status == 0, outcome.err
    return {line.split("\t")[1] for line in outcome.out.splitlines() if "\t" in line}


@pytest.mark.parametrize(
    ("counting", "estimating"),
    [
        ("--nbest 1 --order 8", ""),
        ("--method finer --spoken", "--cutoff 1"),
        ("--method finer --memory 100K", "--memory 100K"),
        ("--method pooled --nbest 3 --vocabulary WORDS --closed", "--smoothing witten-bell --prune-to 400"),
        ("--units --order 6", ""),
    ],
)
def test_lm_is_count_and_then_estimate(cli, tiny, write, counting, estimating):
    counting = [write("words", WORDS) if word == "WORDS" else word for word in counting.split()]
    counts = tiny("count", *counting, "-o", "-", stdin=RAW).out
    wanted = cli("estimate", *estimating.split(), "-o", "-", stdin=counts).out
    assert wanted.endswith("\\end\\\n")
    assert tiny("lm", *counting, *estimating.split(), "-j", 2, "-o", "-", stdin=RAW).out == wanted


@pytest.mark.parametrize("options", ["", "--method multiple", "--method expected", "--method boost --memory 100K"])
def test_lm_has_just_the_words_of_the_first_best(tiny, options):
    text = RAW + "鸸鹋研究生命的起源研究生\n起\n源\n"
    first, grams = (grams_in(tiny("lm", *own.split(), "-o", "-", stdin=text)) for own in ("--nbest 1", options))
    words = {*tiny("segment", stdin=text).out.split(), "<s>", "</s>", "<unk>"}
    assert {word for gram in grams for word in gram.split()} == words
    assert grams == first if "boost" in options else grams > first


def test_lm_says_what_it_does(cli):
    text = "".join(f"w{rank}\n" * (100 // rank) for rank in range(1, 101))
    messages = cli("lm", "--segmented", "--order", 1, "-o", "-", stdin=text).err
    assert "words 482, distinct 100" in messages and "the discounts are" in messages and "1-grams" in messages


def test_finer_cuts_rare_words_into_common_ones(cli):
    plain, finer = (
        counts_in(cli("count", "--segmented", *own, "-o", "-", stdin=COMPOUNDS)) for own in ([], ["--method", "finer"])
    )
    assert (finer["研究 生 命"], finer["的 起 源"], finer["研究生"], finer["研究"], finer["的"]) == (1, 1, 1, 31, 1)
    assert finer["生"] == 2 and "研究 生" not in plain and "<s> 研究 生命" in finer


def test_closed_cuts_into_the_vocabulary(cli, tiny, write):
    options = "--vocabulary", write("words.txt", CLOSED_WORDS), "--order", 2, "--nbest", 1, "-o", "-"
    assert counts_in(tiny("count", *options, stdin="我们研究生命的起源"))["<unk>"] == 2
    for counted in (
        tiny("count", *options, "--closed", stdin="我们研究生命的起源"),
        cli("count", *options, "--closed", "--segmented", stdin="我们 研究生 命 的 起源"),
    ):
        assert [counts_in(counted)[gram] for gram in ("<unk>", "研究 生", "生 命", "起 源")] == [0, 1, 1, 1]


def test_no_closed_word_reaches_over_a_space_or_a_pause(tiny, write):
    options = "--vocabulary", write("words.txt", "我们\n"), "--closed", "--spoken", "-o", "-"
    assert counts_in(tiny("count", *options, stdin="我 们，我，们\n我们"))["我们"] == 1


@pytest.mark.parametrize("options", ["--nbest 1", "--nbest 5", "--units"])
def test_spoken_text_has_markers_and_numbers_in_words(tiny, options):
    counts = counts_in(
        tiny("count", "--kaldi", "--spoken", "--order", 8, *options.split(), "-o", "-", stdin=TRANSCRIPTS)
    )
    words, joined = {gram for gram in counts if " " not in gram}, " ".join(gram.replace(" ", "") for gram in counts)
    assert {word for word in words if not "一" <= word <= "鿿"} == {"<s>", "</s>", "<unk>", "<noise>", "[LAUGH]"}
    assert all(said in joined for said in ("二十五度真热</s>", "<s>二零二五年", "百分之七点五</s>", "<s>明天"))


def test_spoken_vietnamese_is_in_lower_case_and_has_no_word_over_a_pause(cli, write, tmp_path):
    multigram.train(tmp_path / "vi", language="vi", lexicon=write("words", "học sinh\ngiỏi\nhai\n"))
    text = "Học sinh giỏi. Học, sinh 2 [NOISE]\n"
    counts = counts_in(cli("count", "-m", tmp_path / "vi", "--spoken", "--nbest", 1, "-o", "-", stdin=text))
    assert (counts["<s> học_sinh giỏi"], counts["học_sinh"], counts["[NOISE] </s>"], counts["<s> học"]) == (1, 1, 1, 1)


@pytest.mark.parametrize(
    ("language", "text", "gram"),
    [("zh", "我们 研究", "们 研 究"), ("vi", "học_sinh giỏi.", "học sinh giỏi"), ("th", "น้ำดี", "น้ำ ดี </s>")],
)
def test_units_need_no_model(cli, language, text, gram):
    assert counts_in(cli("count", "--units", "--language", language, "-o", "-", stdin=text))[gram] == 1


def test_faults_are_named(tiny):
    for options, text, status, fault in [
        (["--closed"], RAW, 2, "--vocabulary"),
        (["--spoken"], "。，\n", 1, "no text"),
        (["--cutoff", "1,1,1,1"], RAW, 1, "--cutoff"),
    ]:
        outcome = tiny("lm", *options, "-o", "-", stdin=text)
        assert outcome.status == status and fault in outcome.err.splitlines()[-1]


def test_the_functions_write_what_the_commands_do(cli, tiny, model, write, tmp_path):
    raw, words, counts, one, two, mixed = write("raw", RAW), write("words", SEGMENTED), *(tmp_path / n for n in "abcd")
    sizes = multigram.build_lm(raw, one, model=model, spoken=True, order=2, cutoff=1)
    assert one.read_text("utf-8") == tiny("lm", raw, "--spoken", "--order", 2, "--cutoff", 1, "-o", "-").out
    assert f"ngram 1={sizes[0]}\nngram 2={sizes[1]}\n" in one.read_text("utf-8")
    multigram.count_ngrams([words], counts, segmented=True)
    multigram.estimate_lm(counts, two)
    assert two.read_text("utf-8") == cli("lm", "--segmented", words, "-o", "-").out
    assert multigram.mix_lms([one, two], mixed, weights=[1, 3]) == [0.25, 0.75]
    assert mixed.read_text("utf-8") == cli("mix", one, two, "--weights", "1,3", "-o", "-").out
    with pytest.raises(multigram.DataError, match="also an input"):
        multigram.build_lm(raw, raw)
    with pytest.raises(multigram.DataError, match="cannot read"):
        multigram.build_lm(tmp_path / "missing", one, units=True)
    with pytest.raises(TypeError, match="n_best"):
        multigram.count_ngrams(raw, counts, n_best=2)
