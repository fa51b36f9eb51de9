import io
import json
import re

import conllu
import pytest
from samples import PAIRS, RAW
from udtools import Validator, udeval

from multigram import DataError
from multigram.grammars.languages.zh import LANGUAGE
from multigram.io.text.corpus import read_corpus


def rows(*words):
    """CoNLL-U for `form UPOS XPOS MISC` strings."""
    fields = [word.split() for word in words]
    return "".join(
        f"{at}\t{form}\t_\t{upos}\t{xpos}\t_\t{at - 1}\t{'dep' if at > 1 else 'root'}\t_\t{misc}\n"
        for at, (form, upos, xpos, misc) in enumerate(fields, 1)
    )


def test_the_text_that_is_written(tiny):
    assert tiny("segment", "--format", "conllu", stdin="\n我们研究  生命。\n").out == (
        "# sent_id = 2\n"
        "# text = 我们研究 生命。\n"
        "1\t我们\t_\tPRON\tr\t_\t0\troot\t_\tSpaceAfter=No\n"
        "2\t研究\t_\tVERB\tv\t_\t1\tdep\t_\t_\n"
        "3\t生命\t_\tNOUN\tn\t_\t1\tdep\t_\tSpaceAfter=No\n"
        "4\t。\t_\tPUNCT\tw\t_\t1\tdep\t_\t_\n"
        "\n"
    )


def test_an_outside_reader_gets_the_words_the_tags_and_the_text_back(tiny):
    lines = [*RAW.splitlines(), "研究 # 生命_a = 1"]
    sentences = conllu.parse(tiny("segment", "--format", "conllu", stdin="\n".join(lines)).out)
    assert [[[token["form"], token["xpos"]] for token in sentence] for sentence in sentences[:-1]] == PAIRS
    for number, (line, sentence) in enumerate(zip(lines, sentences, strict=True), 1):
        assert sentence.metadata == {"sent_id": str(number), "text": line}
        assert "".join(token["form"] + " " * (not token["misc"]) for token in sentence).strip() == line


def test_the_validator_of_universal_dependencies_accepts_what_is_written(tiny, write):
    lines = [
        "我们\u200b研究",
        "\u200b我们 \u200b 研究\u2060 生命\u200b",
        "我们\u200b \xad",
        "\u200b",
        "cafe\u0301\u3000\x1c生命",
    ]
    output = tiny("segment", "--format", "conllu", stdin="\n".join(lines)).out
    complaints = io.StringIO()
    assert Validator("zh", level=2, output=complaints).validate_files([str(write("out", output))]), (
        complaints.getvalue()
    )
    texts = [re.sub("[\u200b\u2060]", "", sentence.metadata["text"]) for sentence in conllu.parse(output)]
    assert texts == ["我们研究", "我们 研究 生命", "我们", "caf\xe9 生命"]


def test_sentence_identifiers_are_unique_across_files_and_runs(tiny, write, tmp_path):
    (tmp_path / "more").mkdir()
    first, second, namesake = (write(name, "生命。起源。\n") for name in ("a.txt", "b c.txt", "more/a.txt"))

    def names(*arguments):
        output = tiny("segment", "--format", "conllu", *arguments, stdin="生命\n").out
        return [sentence.metadata["sent_id"] for sentence in conllu.parse(output)]

    assert names(first, second) == names(first) + names(second) == ["a.txt:1", "b_c.txt:1"]
    assert names(first, "--sentences", "--nbest", 2) == ["a.txt:1.1-1", "a.txt:1.1-2", "a.txt:1.2-1", "a.txt:1.2-2"]
    assert len(set(names(first, first, namesake, "-"))) == 4


GOLD = (
    "# sent_id = 1\n"
    + rows("我们 PRON r SpaceAfter=No", "研究生 NOUN n _", "命 NOUN n SpaceAfter=No", "。 PUNCT w _")
    + "\n# sent_id = 2\n"
    + rows("研究生 NOUN n SpaceAfter=No", "命 NOUN n SpaceAfter=No", "的 SCONJ u SpaceAfter=No", "起源 NOUN n _")
    + "\n"
)


def test_evaluate_agrees_with_the_scorer_of_universal_dependencies(tiny):
    ours = json.loads(tiny("evaluate", "--format", "json", stdin=GOLD).out)
    by_xpos = json.loads(tiny("evaluate", "--format", "json", "--xpos", stdin=GOLD).out)
    output = tiny("segment", "--format", "conllu", stdin="我们研究生 命。\n研究生命的起源\n").out
    theirs = udeval.evaluate(*(udeval.load_conllu(io.StringIO(text), "text", {}) for text in (GOLD, output)))
    assert ours["f1"] == 75  # The space keeps 研究生 whole in the first sentence only.
    assert [ours["precision"], ours["recall"], ours["tagged_f1"], by_xpos["tagged_f1"]] == pytest.approx(
        [
            100 * share
            for share in (theirs["Words"].precision, theirs["Words"].recall, theirs["UPOS"].f1, theirs["XPOS"].f1)
        ]
    )


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (rows("甲 X x _", "乙 X x _"), "甲乙"),
        ("# text = 甲 乙\n" + rows("甲 X x _", "乙 X x _"), "甲 乙"),
        ("1-2\t甲乙\t_\t_\t_\t_\t_\t_\t_\t_\n" + rows("甲 X x _", "乙 X x _", "丙 X x _"), "甲乙 丙"),
        (rows("甲 X x A=b|SpaceAfter=No", "乙 X x _", "丙 X x _"), "甲乙 丙"),
    ],
)
def test_the_spaces_of_a_sentence(write, content, text):
    assert [sentence.text for sentence in read_corpus(write("gold", content), LANGUAGE, None, True)] == [text]


def test_a_missing_xpos_is_named(write):
    with pytest.raises(DataError, match="gold:2: '乙' has no XPOS"):
        list(read_corpus(write("gold", rows("甲 X x _", "乙 X _ _")), LANGUAGE, None, True, xpos=True))
