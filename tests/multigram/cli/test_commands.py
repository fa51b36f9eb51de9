import json
import subprocess

import pytest
from samples import RAW, SEGMENTED, TAGGED

from multigram.grammars.languages.zh import LANGUAGE
from multigram.io.text.corpus import read_corpus


def test_text_has_one_line_for_each_input_line(tiny):
    assert (
        tiny("segment", stdin="研究生命\n\n \t\n研究\u2028生命\x0c起源😀é").out
        == "研究 生命\n\n\n研究 生命 起源 😀 é\n"
    )
    assert tiny("segment", "--tags", stdin=RAW).out == TAGGED.read_text("utf-8")
    assert tiny("segment", "--nbest", 2, stdin="生命\n\n").out == "生命\t生 命\n\n"
    assert tiny("segment", "--segmented", stdin="研究生  命\n").out == "研究生 命\n"


def test_threads_keep_the_order(tiny):
    assert tiny("segment", "-j", 2, stdin=RAW * 500).out == SEGMENTED * 500


def test_jsonl(tiny):
    lines = ['研究 "生命"\\\u2028起源', ""]
    objects = list(
        map(
            json.loads,
            tiny("segment", "--format", "jsonl", "--nbest", 2, stdin="\n".join(lines) + "\n").out.splitlines(),
        )
    )
    assert [value["text"] for value in objects] == lines
    first = objects[0]["paths"][0]
    assert list(first) == ["cost", "posterior", "words"]
    assert first["words"][0] == {"text": "研究", "tag": first["words"][0]["tag"], "start": 0, "end": 2}
    assert all(lines[0][word["start"] : word["end"]] == word["text"] for word in first["words"])


def test_jsonl_is_the_apis_paths_as_json_writes_them(tiny, model):
    line = '研究生命"的起源。' * 1500  # more words than are written at once
    paths = [
        {"cost": cost, "posterior": posterior, "words": [word._asdict() for word in words]}
        for words, cost, posterior in model.nbest(line, 2)
    ]
    wanted = json.dumps({"text": line, "paths": paths}, ensure_ascii=False) + "\n"
    assert tiny("segment", "--format", "jsonl", "--nbest", 2, stdin=line).out == wanted


def test_conllu_reads_back(tiny, tmp_path):
    tiny("segment", "--format", "conllu", "-o", tmp_path / "out.conllu", stdin=RAW + "\n")
    assert list(read_corpus(tmp_path / "out.conllu", LANGUAGE, None, True, xpos=True)) == list(
        read_corpus(TAGGED, LANGUAGE, None, True)
    )


def test_a_word_with_a_space_is_joined(tiny, write):
    assert (
        tiny("segment", "--user-dict", write("user", "New York 1 ns"), "--tags", stdin="去New  York").out
        == "去/v New_York/ns\n"
    )


def test_convert(tiny):
    assert tiny("convert", stdin="woaini\n\nni hao\n").out == "我爱你\n\n你好\n"
    assert tiny("convert", "--nbest", 2, stdin="ta shi").out == "他是\t她是\n"
    assert json.loads(tiny("convert", "--format", "jsonl", stdin="woaini").out)["paths"][0]["text"] == "我爱你"


def test_evaluate_counts_as_worked_by_hand(tiny):
    # The model finds 我们 研究 生命: one of three is right, of three gold words, of which 命 is unknown.
    figures = json.loads(tiny("evaluate", "--format", "json", stdin="我们/r 研究生/n 命/n\n").out)
    assert [figures[name] for name in ("precision", "recall", "f1", "tagged_f1", "unknown_rate")] == pytest.approx(
        [100 / 3] * 5
    )
    assert figures["unknown_recall"] == 0
    assert json.loads(tiny("evaluate", "--format", "json", TAGGED).out)["tag_accuracy"] == 100
    assert "tag_accuracy" not in tiny("evaluate", stdin=SEGMENTED).out


def test_evaluate_conversion(tiny):
    figures = json.loads(tiny("evaluate", "--pinyin", "tones", "--format", "json", stdin="我们研究，它是学生").out)
    assert (figures["character_accuracy"], figures["top_1"]) == (87.5, 50)


def test_score(tiny, model):
    outcome, score = tiny("score", stdin="研究生命\n"), model.score("研究生命")
    assert list(map(float, outcome.out.split())) == pytest.approx([score.total, score.best, 4], abs=1e-3)
    figures = json.loads(tiny("score", "--summary", "--format", "jsonl", stdin="研究生命\n\n").out)
    assert figures["perplexity"] == pytest.approx(2.718281828 ** (-score.total / 4))
    assert figures["perplexity"] < figures["best_path_perplexity"]


def test_discover_writes_a_user_dictionary(tiny, tmp_path):
    tiny("discover", "-o", tmp_path / "new", stdin="我们研究化石的起源。\n他喜欢化石。\n化石很美。\n")
    assert (tmp_path / "new").read_text("utf-8").split()[::2] == ["化石", "n"]
    assert tiny("segment", "--user-dict", tmp_path / "new", stdin="化石").out == "化石\n"


def test_count_estimate_and_evaluate(cli, tiny, tmp_path, write):
    counts, arpa = tmp_path / "counts.gz", tmp_path / "lm.arpa"
    assert tiny("count", "--method", "expected", "-o", counts, stdin=RAW).status == 0
    assert "guessed" not in cli("estimate", counts, counts, "-o", arpa, "--cutoff", "0.5").err
    figures = json.loads(cli("evaluate", "--lm", arpa, "--counts", counts, "--format", "json", TAGGED).out)
    assert figures["hit_rate"] == 100
    assert 1 < figures["unit_perplexity"] < figures["word_perplexity"]
    assert figures["count_below_1"] > 0
    (tmp_path / "counts.chances.gz").unlink()
    assert "guessed" in cli("estimate", counts, "-o", arpa).err


def test_counts_are_srilms_text_and_the_vocabulary_can_be_closed(cli, write):
    command = "count", "--segmented", "--order", 2, "-o", "-"
    assert (
        cli(*command, stdin="a <s>\n\n").out == "</s>\t1\n<s>\t1\n<s> a\t1\na\t1\na \\<s>\t1\n\\<s>\t1\n\\<s> </s>\t1\n"
    )
    closed = cli(*command, "--vocabulary", write("words", "a\nz\n"), stdin="a b\n").out.splitlines()
    assert {"a <unk>\t1", "z\t0"} <= set(closed)


@pytest.mark.needs("fstcompose")
def test_export_is_read_and_composed_by_openfsts_tools(tiny, model, tmp_path):
    assert tiny("export", "-o", tmp_path, "--text", "研究生命").status == 0
    script = (
        "mkdir far && cd far && farextract ../cascade.far && fstequal M ../M.fst && cd .. && "
        "fstcompose I.fst M.fst | fstcompose - T.fst | fstcompose - G.fst | fstshortestpath | fsttopsort | fstprint"
    )
    rows = [
        row.split("\t") for row in subprocess.check_output(script, shell=True, cwd=tmp_path, text=True).splitlines()
    ]
    assert [row[3] for row in rows if len(row) > 3 and row[3] != "<eps>"] == ["v+", "n+"]
    assert "研\t" in (tmp_path / "units.syms").read_text("utf-8")


def test_draw(tiny):
    picture = tiny("draw", '研究生命"\\', "--prune", 12).out
    assert '0 -> 2 [label="研究/' in picture
    assert "firebrick" not in next(line for line in picture.splitlines() if "0 -> 3" in line)


@pytest.mark.needs("dot")
def test_draw_a_picture(tiny, tmp_path):
    assert tiny("draw", '研究生命"\\', "-o", tmp_path / "l.svg").status == 0
    assert "研究/" in (tmp_path / "l.svg").read_text("utf-8")


def test_shell(tiny):
    assert "('v+ n+'," in tiny("shell", stdin='print(show(I("研究生命") @ M @ T @ G))\n').out


def test_info(tiny):
    facts = json.loads(tiny("info", "--format", "json").out)
    assert (facts["language"], facts["order"], facts["format"]) == ("zh", 1, 3)


def test_conversion_is_measured_on_raw_paragraphs_of_any_length(tiny):
    outcome = tiny("evaluate", "--pinyin", "toneless", "--format", "json", stdin="我们研究，" * 100)
    assert json.loads(outcome.out)["clauses"] == 100
