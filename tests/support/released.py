"""The folder in which the commands of earlier releases are run."""

import shlex

import pytest
from samples import LEXICON, RAW, SEGMENTED, TAGGED, WORDS

FILES = {
    "tagged": TAGGED.read_text("utf-8"),
    "raw": RAW,
    "segmented": SEGMENTED,
    "words": WORDS,
    "lexicon": LEXICON,
    "user": "量子纠缠 TERM\n",
    "names": "曾乐 zeng1 yue4\n",
    "line": "我们研究生命\n",
    "cut": "我们 研究 生命\n",
    "term": "研究量子纠缠\n",
    "pinyin": "women yanjiu shengming\n",
    "name": "zengyue\n",
    "fuzzy": "women yanjiu sengming\n",
    "candidates": '[{"砑": 0.6, "研": 0.4}, "究宄", ["生"], ["命", "令"]]\n',
    "hierarchy": "n noun\nv verb\n",
    "thesaurus": "".join(f"{'AB'[at % 2]}a0{at % 3 + 1}A01= {word}\n" for at, word in enumerate(WORDS.split())),
}
WORDS_OF_LINE = "我们 研究 生命"


@pytest.fixture
def run(cli, write, model_path, tmp_path, monkeypatch):
    """Runs a command that must succeed, in a folder with the files above."""

    def run(command, stdin=""):
        outcome = cli(*shlex.split(command), stdin=stdin)
        assert outcome.status == 0, outcome.err
        return outcome.out

    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        write(name, content)
    write("unknown", "我们研究鸸鹋。\n鸸鹋是生命。\n他喜欢鸸鹋的生命。\n" * 3)
    (tmp_path / "model").symlink_to(model_path)
    run("count --segmented segmented -o counts")
    run("estimate counts -o arpa")
    return run
