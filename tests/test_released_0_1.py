"""Every function, argument, command and option that release 0.1.0 documents, used as it documents them.

Nothing here may be changed or removed to suit a later release.
"""

import json
import math

import pynini
import pytest
from released import WORDS_OF_LINE, run

import multigram

DECODING = "--model model --user-dict user --engine lazy --beam 9 --encoding utf-8"

# A command, and what its output holds.
COMMANDS = {
    "--version": multigram.__version__,
    "--help": "segment",
    "segment -m model line": WORDS_OF_LINE,
    f"segment {DECODING} --jobs 2 --format text --tags term --output -": "量子纠缠/TERM",
    "segment -m model --segmented --tags cut -j 1 -o -": "我们/r 研究/v 生命/n",
    "segment -m model --nbest 2 line": WORDS_OF_LINE + "\t",
    "segment -m model --format jsonl line": '"posterior"',
    "segment -m model --format conllu line": "2\t研究\t",
    "segment -m model --engine openfst --beam inf line": WORDS_OF_LINE,
    "segment --lm arpa line": WORDS_OF_LINE,
    f"convert {DECODING} -j 2 --format text -o - pinyin": "我们研究生命",
    "convert -m model --nbest 2 --engine openfst pinyin": "我们研究生命",
    "convert -m model --format jsonl pinyin": '"paths"',
    "convert -m model --fuzzy fuzzy": "我们研究生命",
    "convert -m model --user-dict names name": "曾乐",
    "convert -m model --candidates candidates": "研究生命",
    "convert --lm arpa pinyin": "我们研究生命",
    **{f"convert -m model --method {method} pinyin": "我们研究生命" for method in ("mixed", "ngram", "memm", "hmm")},
    f"count {DECODING} -j 2 --nbest 2 --order 2 --memory 1G -o - line": "我们 研究\t1",
    "count --segmented --vocabulary user -o - cut": "<unk> <unk>\t2",
    "count --lm arpa -o - line": "我们 研究 生命\t1",
    **{
        f"count -m model --method {method} -o - line": "我们 研究 生命\t"
        for method in ("multiple", "boost", "new", "pooled", "expected")
    },
    "estimate counts --order 2 --smoothing kneser-ney --encoding utf-8 -o -": "\\2-grams:",
    "estimate counts counts --smoothing witten-bell --cutoff 1,2 --output -": "\\3-grams:",
    f"score {DECODING} -j 2 --format text -o - line": "\t6\n",
    "score -m model --format jsonl line": '"total"',
    "score --lm arpa --summary line": "perplexity",
    f"evaluate {DECODING} -j 2 --format text tagged": "precision",
    "evaluate -m model --format json segmented": '"recall"',
    "evaluate --lm arpa --counts counts segmented": "hit_rate",
    **{
        f"evaluate -m model --pinyin {style} --method ngram line": "clauses"
        for style in ("toneless", "tones", "joined", "initials")
    },
    "discover -m model --top 5 --min-count 1 --beam 9 --engine lazy --encoding utf-8 -j 2 -o - unknown": "鸸鹋 ",
    "info model": "zh",
    "info -m model --format json": '"language"',
    f"draw 研究生命 --prune 9 {DECODING} -o -": "研究/",
}

TRAINING = [
    "--tagged tagged --language zh --order 2 --own-classes 5 --hierarchy hierarchy --encoding utf-8",
    "--segmented segmented --classes 4",
    "--tagged tagged --segmented segmented --lexicon words",
    "--lexicon words",
    "--lexicon words --raw raw --classes 4 --iterations 2 --held-out line --early-stop -j 2",
    "--lexicon lexicon --raw line --estimator plain --iterations 1 --engine openfst",
    "--lexicon words --raw raw --longest-match",
    "--tagged tagged --raw raw --estimator smoothed --no-early-stop --iterations 2",
    "-m model --raw raw --iterations 1 --held-out raw",
    "--model model --raw raw --estimator smoothed --iterations 1 --no-early-stop",
    "--thesaurus thesaurus --layer 1",
    "--tagged tagged --positional nshmm --bins 2 --dictionaries",
    "--tagged tagged --positional vnshmm --alpha 2 --beta 0.5",
    "--tagged tagged --positional smoothed --strength 50",
    "--tagged tagged --pinyin --no-dictionaries",
    "--tagged tagged --no-dictionaries --memm tags --template 1",
    "--tagged tagged --no-dictionaries --memm clusters --template 2",
    "--tagged tagged --no-dictionaries --memm thesaurus --thesaurus thesaurus",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_commands(run, command):
    assert COMMANDS[command] in run(command)


@pytest.mark.parametrize("options", TRAINING)
def test_training(run, options):
    run(f"train --output trained {options}")
    assert run("segment -m trained line").strip() == WORDS_OF_LINE


@pytest.mark.parametrize(("language", "word"), [("vi", "học sinh"), ("km", "ខ្មែរ"), ("th", "ภาษา")])
def test_languages(run, write, language, word):
    run(f"train -o trained --language {language} --lexicon {write('list', word)}")
    assert multigram.load("trained").segment(f"{word} {word}") == [word, word]


def test_export_and_shell(run, tmp_path):
    run(f"export -o machines --text 研究生命 {DECODING}")
    run("export -m model --pinyin -o pinyin-machines")
    run("export --lm arpa -o words.far")
    written = {"machines": ["I.fst", "M.fst", "T.fst", "G.fst", "cascade.far"], "pinyin-machines": ["H.fst", "HM.fst"]}
    assert all((tmp_path / folder / name).is_file() for folder, names in written.items() for name in names)
    assert (tmp_path / "words.far").is_file()
    assert "zh" in run("shell -m model", 'show(I("研究") @ M @ T @ G, 2) and print(model.language)\n')


@pytest.mark.parametrize("command", ["train", "count", "discover"])
def test_clusters_are_still_offered(run, command):
    """tests/multigram/test_parallel.py uses one."""
    assert "--scheduler" in run(f"{command} -h")


def test_fields_of_json(run):
    (path,) = json.loads(run("segment -m model --format jsonl line"))["paths"]
    assert path.keys() >= {"cost", "posterior", "words"}
    assert path["words"][1].items() >= {"text": "研究", "tag": "v", "start": 2, "end": 4}.items()


def test_loading_and_training(run, tmp_path):
    options = {"user_dict": "user", "lm": None, "engine": "lazy", "beam": 9.0, "encoding": "utf-8"}
    assert multigram.load(path="model", **options).tag("量子纠缠")[0].tag == "TERM"
    assert multigram.load("model", user_dict=["user", ("鸸鹋", None, "BIRD"), ("鹋鸸", 5)]).tag("鸸鹋")[0].tag == "BIRD"
    assert multigram.load(lm="arpa").segment("我们研究生命") == WORDS_OF_LINE.split()
    multigram.train(output="saved", tagged="tagged").save(path="again")
    assert multigram.load("again").tags == multigram.load("saved").tags
    multigram.train(tagged="tagged", raw=["raw", "line"], early_stop=False, iterations=1, checkpoint="kept")
    assert multigram.load("kept").language == "zh"
    with pytest.raises(multigram.DataError) as caught:
        multigram.load("missing")
    assert isinstance(caught.value, ValueError)


def test_segmenting_methods(model):
    line, words = "我们研究生命", WORDS_OF_LINE.split()
    assert isinstance(model, multigram.Model)
    assert (model.segment(text=line), model.segment(iter([line]))) == (words, [words])
    assert model.tag(text=line)[1] == model.tag([line])[0][1] == multigram.Word(text="研究", tag="v", start=2, end=4)
    assert model.tag_words(words=words)[1] == multigram.Word("研究", "v", 3, 5)
    best, second = model.nbest(text=line, n=2, tags=True)
    assert isinstance(best, multigram.Path)
    assert best.cost <= second.cost and best.posterior >= second.posterior
    assert [word.text for word in model.nbest([line], 1)[0][0].words] == words
    score = model.score(text=line)
    assert model.score([line]) == [multigram.Score(best=score.best, total=score.total, units=6)]
    assert -math.inf < score.best <= score.total < 0
    assert model.language == "zh" and {"n", "v"} <= set(model.tags)


def test_converting_methods(model):
    def texts(paths):
        return ["".join(word.text for word in path.words) for path in paths]

    assert model.convert(text="yanjiu sengming", fuzzy=True, method="ngram") == "研究生命"
    assert model.convert(["yanjiu"]) == ["研究"]
    assert texts(model.conversions(text="yanjiu", n=1, fuzzy=False, method=None)) == ["研究"]
    assert texts(model.choose(candidates=[{"砑": 0.6, "研": 0.4}, "究宄"], n=1, method="ngram")) == ["研究"]
    assert texts(model.choose(pynini.accep("研究", token_type="utf8"))) == ["研究"]


def test_composing_methods(model):
    lattice = model.lattice(text="我们研究生命", beam=9)
    path = pynini.shortestpath(lattice).paths(lattice.input_symbols(), lattice.output_symbols())
    assert (path.istring(), path.ostring()) == (WORDS_OF_LINE, "r v n")
    machines = model.machines()
    words = (model.acceptor(text="我们研究生命") @ machines["M"]).project("output")
    best = pynini.shortestpath(words @ machines["T"] @ machines["G"]).project("input").rmepsilon()
    assert best.string(machines["M"].output_symbols()) == WORDS_OF_LINE
    assert set(model.machines(pinyin=True)) == {"H", "HM", "G"}


def test_the_default_model(run, default_cache):
    assert run("segment line").strip() == " ".join(multigram.load().segment("我们研究生命")) == WORDS_OF_LINE
    run("train -m default --raw raw --iterations 1 -o adapted")
    assert run("segment -m adapted line").strip() == WORDS_OF_LINE
