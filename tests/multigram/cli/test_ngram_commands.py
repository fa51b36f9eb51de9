"""`count`, `estimate`, `mix` and `train --lm` as their users run them."""

import json
import math
import random
import re
import tempfile
from pathlib import Path

import pytest
from samples import RAW, SEGMENTED, TAGGED


def words_text(seed, lines=400, words=150):
    draw = random.Random(seed)
    rows = ([f"w{int(draw.paretovariate(0.5)) % words}" for _ in range(draw.randint(1, 9))] for _ in range(lines))
    return "".join(" ".join(row) + "\n" for row in rows)


def entries(arpa):
    """The numbers of each n-gram of an ARPA text, by its words and their column."""
    rows = [line.split("\t") for line in arpa.splitlines() if "\t" in line]
    return {(row[1], column): float(number) for row in rows for column, number in enumerate(row[::2])}


@pytest.fixture
def arpa_of(cli, write):
    def arpa_of(text, name="lm.arpa", order=3):
        counts = cli("count", "--segmented", "--order", order, "-o", "-", stdin=text).out
        return write(name, cli("estimate", "-o", "-", stdin=counts).out)

    return arpa_of


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--order 1",
        "--order 2 --smoothing witten-bell",
        "--cutoff 1,1,2",
        "--cutoff 1000",
        "--prune 1e-4",
        "--prune 1",
        "--prune-to 900",
        "--cutoff 1 --prune-to 500 --prune 1e-5",
    ],
)
def test_estimating_on_disk_writes_the_file_that_memory_does(cli, write, options):
    counts = [cli("count", "--segmented", "--order", 4, "-o", "-", stdin=words_text(seed)).out for seed in (1, 2)]
    command = "estimate", write("a", counts[0]), write("b", counts[1]), "-o", "-", *options.split()
    in_memory = cli(*command)
    assert in_memory.out.endswith("\\end\\\n")
    assert cli(*command, "--memory", "200K") == in_memory


def test_estimating_on_disk_takes_counts_in_any_order_and_with_orders_missing(cli):
    lines = cli("count", "--segmented", "-o", "-", stdin=words_text(1)).out.splitlines(keepends=True)
    random.Random(0).shuffle(lines)
    for counts in ("".join(lines), "".join(line for line in lines if line.count(" ") == 2)):
        in_memory = cli("estimate", "-o", "-", stdin=counts)
        assert in_memory.status == 0
        assert cli("estimate", "-o", "-", "--memory", "100K", stdin=counts) == in_memory


def test_expected_counts_on_disk(cli, tiny, tmp_path):
    tiny("count", "--method", "expected", "-o", tmp_path / "counts", stdin=RAW)
    command = "estimate", tmp_path / "counts", "--cutoff", "0.01,0.01", "-o", "-"
    assert entries(cli(*command, "--memory", "100K").out) == pytest.approx(entries(cli(*command).out), abs=1e-6)


def test_a_tiny_count_keeps_its_digits_on_disk(cli):
    command, counts = ("estimate", "-o", "-"), "<s> a b\t1e-14\na b </s>\t1e-14\n<s> c </s>\t2\n"
    on_disk = cli(*command, "--memory", "100K", stdin=counts).out
    assert entries(on_disk) == pytest.approx(entries(cli(*command, stdin=counts).out), abs=1e-6)
    assert entries(on_disk)["a b", 1] == pytest.approx(math.log10(0.5))  # the discount of a count that is 1, if not 0


def test_the_runs_on_disk_are_removed_also_after_a_fault(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    counts = cli("count", "--segmented", "--memory", "100K", "-o", "-", stdin=words_text(1)).out
    assert counts == cli("count", "--segmented", "-o", "-", stdin=words_text(1)).out
    assert cli("estimate", "--memory", "100K", "-o", "-", stdin=counts).status == 0
    status, _, message = cli("estimate", "--memory", "100K", "--prune-to", 5, "-o", "-", stdin=counts)
    assert (status, "cannot reach 5 n-grams" in message) == (1, True)
    assert not list(Path(tmp_path).iterdir())


def test_a_mixture_of_two_unigram_models_as_worked_by_hand(cli, write):
    form = "\\data\\\nngram 1=4\n\\1-grams:\n-1 </s>\n-1 <unk>\n-0.30103 a\n-0.5228787 {}\n\\end\\\n"
    mixed = cli("mix", write("1", form.format("b")), write("2", form.format("c")), "--weights", "0.3,0.7", "-o", "-")
    probabilities = {word: 10**number for (word, _), number in entries(mixed.out).items()}
    assert probabilities == pytest.approx(
        {"</s>": 0.1, "<s>": 0, "<unk>": 0.1, "a": 0.5, "b": 0.09, "c": 0.21}, abs=1e-6
    )


@pytest.mark.needs("kenlm")
def test_kenlm_finds_the_tuned_mixture_best_and_a_pruned_one_normalised(cli, arpa_of, write, tmp_path):
    import kenlm

    models = arpa_of(words_text(1), "a"), arpa_of(words_text(2).replace("w1", "v1"), "b", order=2)
    text = words_text(3, 90) + words_text(4, 10).replace("w1", "v1")

    def mixed(*options):
        assert cli("mix", *models, *options, "-o", tmp_path / "mixed").status == 0
        return kenlm.Model(str(tmp_path / "mixed"))

    tuned, *others = (
        sum(map(mixed(*options).score, text.splitlines()))
        for options in (["--tune", write("text", text)], [], ["--weights", "0.999,0.001"])
    )
    assert tuned > max(others)

    pruned = mixed("--prune-to", 600)
    grams = [gram for gram, column in entries((tmp_path / "mixed").read_text()) if column == 0]
    words = [gram for gram in grams if " " not in gram and gram != "<s>"]
    assert len(grams) == 600
    for context in ("w1", "v1", "w2 w1", "w1 v1"):
        scores = (list(pruned.full_scores(f"{context} {word}", eos=False))[-1][0] for word in words)
        assert sum(10**score for score in scores) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "stdin", "status", "cause"),
    [
        ("--weights 1", "", 2, "each of the 2 models"),
        ("--weights a,b", "", 2, "such as 0.3,0.7"),
        ("--weights 1,1 --tune -", "", 2, "leave out --weights"),
        ("--tune -", "\n", 1, "no text to tune on"),
        ("--tune -", RAW, 1, "cut into words"),
    ],
)
def test_mix_names_what_is_wrong(cli, arpa_of, options, stdin, status, cause):
    arpa = arpa_of(words_text(1, 20))
    outcome = cli("mix", arpa, arpa, "-o", "-", *options.split(), stdin=stdin)
    assert (outcome.status, outcome.out) == (status, "")
    assert cause in outcome.err


def test_of_a_repeated_lm_the_last_counts_and_mix_is_named(cli, arpa_of):
    first, last = arpa_of("研究生 命\n", "first"), arpa_of("研究 生命\n", "last")
    outcome = cli("segment", "--lm", first, "--lm", last, stdin="研究生命")
    assert outcome.out == "研究 生命\n"
    assert "multigram mix" in outcome.err


def test_a_stored_model_answers_as_its_arpa_file_does(cli, arpa_of, tmp_path):
    arpa, stored = arpa_of(SEGMENTED), tmp_path / "lm.model"
    assert cli("train", "--lm", arpa, "--no-dictionaries", "-o", stored).status == 0
    commands = ["segment", "--nbest", 3, "--format", "jsonl"], ["score"], ["count", "-o", "-"], ["evaluate", TAGGED]
    wanted = [cli(*command, "--lm", arpa, stdin=RAW + "化石").out for command in commands]
    arpa.unlink()
    assert all(wanted)
    assert [cli(*command, "-m", stored, stdin=RAW + "化石").out for command in commands] == wanted
    assert cli("convert", "-m", stored, stdin="yanjiushengming").out == "研究生命\n"


def test_an_unknown_word_costs_twenty_nats_where_the_model_has_no_unk(cli, write):
    arpa = write("lm.arpa", "\\data\\\nngram 1=3\n\\1-grams:\n-99 <s>\n-1 </s>\n-1 生命\n\\end\\\n")
    outcome = cli("evaluate", "--lm", arpa, "--format", "json", stdin="生命 起源\n")
    assert json.loads(outcome.out)["word_perplexity"] == pytest.approx((10 * math.exp(20) * 10) ** (1 / 3), rel=1e-5)
    assert "no <unk>, so an unknown word costs 20 nats" in outcome.err
    known, unknown = (float(row.split()[0]) for row in cli("score", "--lm", arpa, stdin="生命\n起").out.splitlines())
    assert known == pytest.approx(math.log(0.01), abs=1e-3)
    assert unknown < -20


@pytest.mark.parametrize(
    "text",
    [
        "<s> a b </s>\n<s> b </s>\n",
        "<S> a b </S>\n  <s>\tb </s> \n<s> </s>\n",
        "<s> a b </s> <s> b </s>",
        "a b </s>\nb </s>\n",
        "\ufeffa b\n\ufeffb\n",
        "a\ufeffb\nb \ufeff\n",
    ],
)
def test_sentence_marks_and_byte_order_marks_are_no_words(cli, text):
    command = "count", "--segmented", "-o", "-"
    assert cli(*command, stdin=text) == cli(*command, stdin="a b\nb\n")


def test_evaluate_reads_sentence_marks_as_count_does(cli, arpa_of):
    command = "evaluate", "--lm", arpa_of(SEGMENTED)
    wrapped = re.sub(r"(?m)^(.+)$", r"<s> \1 </s>", SEGMENTED)
    assert cli(*command, stdin=wrapped) == cli(*command, stdin=SEGMENTED)
