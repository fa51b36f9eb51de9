"""Users' rules against composition by hand."""

import math
import pickle

import pynini
import pytest
from pynini.lib import byte, rewrite

import multigram

SIGMA = byte.BYTE.star
LINES = ["我们研究生命", "研究生", "", "他 喜欢ab12"]


def weighing(string, cost, before="", after=""):
    return pynini.cdrewrite(pynini.accep(string, cost), before, after, SIGMA)


RULES = {
    "reward": weighing("究生命", -40, pynini.union("[BOS]", " "), pynini.union("[EOS]", " ")),
    "penalty": weighing("研究 ", 3),
    "ban": pynini.difference(SIGMA, (SIGMA + "研究 " + SIGMA).optimize()),
    "ambiguous": pynini.union(byte.BYTE, pynini.accep("们 研", -2), pynini.accep(" 研", -1)).star,
    # The fewer of its spaces and of its 生: no deterministic machine can count both.
    "not determinisable": weighing(" ", 1) | weighing("生", 2.5),
}


def texts(path):
    return " ".join(word.text for word in path.words)


def by_hand(model, line, rule, n):
    """The n best strings with their costs."""
    composed = (model.lattice(line, beam=math.inf, strings=True) @ rule).rmepsilon()
    paths = pynini.shortestpath(composed, nshortest=n, unique=True, delta=1e-6).paths()
    return sorted((float(weight), string) for string, _, weight in paths.items())


@pytest.mark.parametrize("name", RULES)
def test_paths_equal_composition_by_hand(weighted_model, name):
    ruled = weighted_model.with_rule(RULES[name])
    for line, words, paths in zip(LINES, ruled.segment(LINES), ruled.nbest(LINES, 3)):
        wanted = by_hand(weighted_model, line, RULES[name], 3)
        assert [texts(path) for path in paths] == [string for _, string in wanted]
        assert [path.cost for path in paths] == pytest.approx([cost for cost, _ in wanted], abs=0.01)
        assert " ".join(words) == " ".join(ruled.segment(line)) == wanted[0][1]
        assert rewrite.top_rewrite(ruled.lattice(line, strings=True), SIGMA) == wanted[0][1]


def test_a_reward_brings_back_a_word_that_the_beam_drops(weighted_model):
    assert not weighted_model.lattice(LINES[0]).input_symbols().member("究生命")
    assert "究生命" in weighted_model.with_rule(RULES["reward"]).segment(LINES[0])


def test_posteriors_are_those_under_the_rule(model_path):
    exact = multigram.load(model_path, beam=math.inf)
    free = {texts(path): path.posterior for path in exact.nbest("研究生", 4)}
    ruled = exact.with_rule(RULES["ban"]).nbest("研究生", 4)
    assert {texts(path) for path in ruled} == free.keys() - {"研究 生"}
    shares = [path.posterior / free[texts(path)] for path in ruled]
    assert shares == pytest.approx([shares[0]] * 3, rel=1e-3) and shares[0] > 1


def test_rules_add_up_and_pickle(model):
    both = pickle.loads(pickle.dumps(model.with_rule(RULES["ban"]).with_rule(weighing("研究生", 30))))
    wanted = by_hand(model, LINES[0], RULES["ban"] @ weighing("研究生", 30), 1)[0][1]
    assert " ".join(both.segment(LINES[0])) == wanted != " ".join(model.segment(LINES[0]))


def test_a_rule_may_be_over_code_points(model):
    assert model.with_rule(pynini.accep("研 究生命", token_type="utf8")).segment("研究生命") == ["研", "究生命"]


def test_a_space_inside_a_word_is_an_underscore(write):
    model = multigram.train(language="vi", lexicon=write("words", "học sinh\nsinh học\nhọc\n"))
    assert rewrite.top_rewrite(model.lattice("sinh học", strings=True), SIGMA) == "sinh_học"
    assert model.with_rule(pynini.accep("học sinh_học")).segment("học sinh học") == ["học", "sinh học"]
    assert model.with_rule(pynini.accep("học_sinh học")).segment("học sinh học") == ["học sinh", "học"]


def test_a_line_without_a_path_is_reported_with_its_number(model, model_path, cli, tmp_path, write):
    rule = pynini.difference(SIGMA, (SIGMA + "他" + SIGMA).optimize())
    for search in (model.with_rule(rule).segment, lambda lines: model.with_rule(rule).nbest(lines, 2)):
        with pytest.raises(multigram.DataError, match="index 3: the rule leaves"):
            search(LINES)
    rule.write(str(tmp_path / "rule.fst"))
    text = write("text", "\n".join(LINES))
    status, _, err = cli("segment", "-m", model_path, "--rule", tmp_path / "rule.fst", text)
    assert (status, err.count("\n")) == (1, 1) and "text:4: the rule leaves" in err


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"0 1 a a\n1\n", "not a binary OpenFst"),
        (pynini.accep("abc").write_to_string()[:-9], "damaged"),
        (pynini.cross("a", "b").write_to_string(), "rewrites its strings"),
    ],
)
def test_a_file_that_is_no_rule_gets_one_line(cli, model_path, write, content, fault):
    status, _, err = cli("segment", "-m", model_path, "--rule", write("rule.fst", content), stdin="好\n")
    assert (status, err.count("\n")) == (1, 1) and "rule.fst" in err and fault in err


def test_a_rule_over_a_symbol_table_is_refused(model):
    with pytest.raises(multigram.DataError, match="ordinary strings"):
        model.with_rule(model.lattice("研究").project("input"))


@pytest.mark.parametrize("command", ["count", "count --method expected", "lm"])
def test_counts_obey(command, cli, model_path, write):
    ban = write("ban.fst", pynini.difference(SIGMA, (SIGMA + "研究" + SIGMA).optimize()).write_to_string())
    arguments = *command.split(), "-m", model_path, "-o", "-", write("text", "我们研究生命\n")
    assert "研究" in cli(*arguments).out
    assert "研 究" in (ruled := cli(*arguments, "--rule", ban).out) and "研究" not in ruled


@pytest.mark.parametrize("options", [[], ["--spoken"], ["--nbest", 1]])
def test_counting_names_the_line_without_a_path(options, cli, model_path, write):
    ban = write("ban.fst", pynini.difference(SIGMA, (SIGMA + "他" + SIGMA).optimize()).write_to_string())
    text = write("text", "我们。研究。\n\n生命\n他来了\n好\n")
    status, _, err = cli("count", "-m", model_path, "--rule", ban, "-o", "-", text, *options)
    assert (status, err.count("\n")) == (1, 1) and "text:4: the rule leaves" in err
