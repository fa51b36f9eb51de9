import json

import conllu
import pytest
from samples import RAW, SEGMENTED

JSONL = '{"id": 1, "text": "我们研究生命的起源", "of": {"a": [NaN]}}\n{"id": 2, "text": "\\u751f\\u547d\\n起源"}\n'
KALDI = "spk01_utt0001 我们研究生命的起源\nspk01_utt0002\n"


def test_segment_keeps_the_other_fields(tiny):
    assert tiny("segment", "--field", "text", stdin=JSONL + '\n{"text": null}\ufeff{"text": "\\ud83d"}') == (
        0,
        '{"id": 1, "text": "我们 研究 生命 的 起源", "of": {"a": [NaN]}}\n{"id": 2, "text": "生命\\n起源"}\n'
        '\n{"text": null}\n{"text": "\ufffd"}\n',
        "",
    )
    second = json.loads(tiny("segment", "--field", "text", "--format", "jsonl", stdin=JSONL).out.splitlines()[1])
    assert (list(second), second["text"]) == (["id", "text", "paths"], "生命\n起源")
    assert [(word["start"], word["end"]) for word in second["paths"][0]["words"]] == [(0, 2), (3, 5)]
    last = conllu.parse(tiny("segment", "--field", "text", "--format", "conllu", stdin=JSONL).out)[-1]
    assert last.metadata == {"sent_id": "2.2", "text": "起源", "id": "2"}


def test_a_field_may_lie_within_another(tiny):
    record = '{"turns": [{"who": "a", "said": "研究生命"}], "a.b": "生命起源"}\n'
    assert tiny("segment", "--field", "turns.0.said", stdin=record).out == record.replace("研究", "研究 ")
    assert tiny("segment", "--field", "a.b", stdin=record).out == record.replace("起源", " 起源")
    assert "give --field turns.0.said" in tiny("segment", stdin=record).err
    for name in ("turns", "turns.1.said", "turns.x", "turns.0.said.0"):
        assert "it has 'turns.0.who', 'turns.0.said', 'a.b'" in tiny("segment", "--field", name, stdin=record).err


@pytest.mark.parametrize(
    ("text", "language"),
    [("Học sinh đi học ở trường mới", "vi"), ("นักเรียนไปโรงเรียน", "th"), ("សិស្សទៅសាលារៀន", "km")],
)
def test_text_of_another_language_gets_a_warning(tiny, text, language):
    assert f"looks like {language}, and the model's is zh" in tiny("segment", stdin=text + "\n").err


def test_gold_text_that_is_not_cut_gets_a_warning(tiny):
    assert "is the corpus cut into words" in tiny("evaluate", stdin=RAW).err
    assert tiny("evaluate", stdin=SEGMENTED).err == ""


def test_segment_keeps_kaldis_identifiers(tiny):
    assert tiny("segment", "--kaldi", stdin=KALDI) == (0, "spk01_utt0001 我们 研究 生命 的 起源\nspk01_utt0002\n", "")
    first = json.loads(tiny("segment", "--kaldi", "--format", "jsonl", stdin=KALDI).out.splitlines()[0])
    assert (first["id"], first["text"]) == ("spk01_utt0001", "我们研究生命的起源")
    assert tiny("segment", "--kaldi", "--format", "conllu", stdin=KALDI).out.startswith("# sent_id = spk01_utt0001\n")
    assert tiny("score", "--kaldi", stdin=KALDI).out.split()[::4] == ["spk01_utt0001", "spk01_utt0002"]


def test_sentences(tiny):
    assert tiny("segment", "--sentences", stdin="“生命。”起源。\n\n生命\n").out == "“ 生命 。 ”\n起源 。\n\n生命\n"


@pytest.mark.parametrize(
    ("options", "corpus"),
    [
        (["--field", "body"], '{"id": 1, "body": "生命。\\n起源。"}\n'),
        (["--kaldi"], "utt1 生命。\nutt2\t起源。\n"),
        (["--sentences"], "生命。起源。\n"),
    ],
)
def test_every_command_reads_the_text_alone(cli, tiny, write, tmp_path, options, corpus):
    def results(*arguments):
        model, lexicon = tmp_path / "model", write("lexicon", "生命\n起源\n。\n")
        cli("train", "--lexicon", lexicon, "--iterations", 1, "-o", model, "--raw", *arguments)
        scores = cli("score", "-m", model, "--summary", *arguments).out
        return tiny("count", "-o", "-", *arguments).out, tiny("score", "--summary", *arguments).out, scores

    wanted = results(write("plain", "生命。\n起源。\n"))
    assert all(wanted)
    assert results(write("corpus", corpus), *options) == wanted


@pytest.mark.parametrize(
    ("corpus", "warning"),
    [
        (JSONL, "JSON Lines, and is read as plain text; to read one field, give --field text"),
        ('[\n{\n"text": "生命"}]\n', "jq -c"),
        (KALDI, "give --kaldi"),
        ("BAC009S0002W0122 生命", "give --kaldi"),
        ("我们/r 研究/v 生命/n\n", "tagged (word/TAG)"),
        ("我们_r 研究_v 生命_n\n", "tagged (word_TAG)"),
        ("# text = 生命\n1\t生命\t_\tNOUN\tn\t_\t0\troot\t_\t_\n", "CoNLL-U"),
    ],
)
@pytest.mark.parametrize("command", ["segment", "count --segmented -o -"])
def test_an_undeclared_form_gets_one_warning(cli, tiny, command, corpus, warning):
    status, _, messages = (tiny if command == "segment" else cli)(*command.split(), stdin=corpus)
    assert (status, messages.count("standard input: this looks")) == (0, 1)
    assert warning in messages


@pytest.mark.parametrize(
    "text",
    [RAW, SEGMENTED, "iPhone15 很好", "2024-01-01 生命\n2024-01-02 起源", "TCP/IP", "{生命}", "Hà_Nam Việt_Nam"],
)
def test_plain_text_gets_none(tiny, text):
    assert tiny("segment", stdin=text).err == ""


@pytest.mark.parametrize("line", ["<p>研究生命</p>\n", "限速80km/h左右\n"])
def test_not_every_slash_is_a_tag(tiny, line):
    assert tiny("segment", stdin=line * 3).err == ""


@pytest.mark.parametrize(
    ("line", "cause"),
    [("生命", "not JSON"), ("[1]", "not a JSON object"), ('{"a": 1}', "it has 'a'"), ('{"text": 1}', "not a string")],
)
def test_a_bad_record_is_named_by_its_line(tiny, line, cause):
    status, _, message = tiny("segment", "--field", "text", stdin=JSONL * 20 + line + "\n")
    assert (status, message.count("standard input:")) == (1, 1)
    assert message.startswith("multigram: standard input:41: ")
    assert cause in message


@pytest.mark.parametrize(
    ("options", "gold"),
    [
        ([], "我们_r 研究_v 生命_n\n"),
        ([], "我们/r 研究/v\ufeff生命/n\n"),
        ([], "我们/r \x1b[32m研究\x1b[0m/v 生命/n\n"),
        (["--kaldi"], "utt1 我们/r 研究/v 生命/n\n"),
        (["--field", "gold"], '{"gold": "我们/r 研究/v 生命/n"}\n'),
    ],
)
def test_forms_of_gold_text(tiny, options, gold):
    figures = json.loads(tiny("evaluate", "--format", "json", *options, stdin=gold).out)
    assert (figures["words"], figures["f1"], figures["tagged_f1"]) == (3, 100, 100)


@pytest.mark.parametrize("command", ["evaluate -m {model}", "train -o {out} --segmented"])
def test_a_word_over_the_limit_is_named_by_its_line(cli, model_path, write, tmp_path, command):
    corpus = write("corpus", "生命 起源\n" + "长" * 300 + "\n")
    status, _, message = cli(*command.format(model=model_path, out=tmp_path / "m").split(), corpus)
    assert status == 1
    assert "corpus:2: a word has 300 units" in message
