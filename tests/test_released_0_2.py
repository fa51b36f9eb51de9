"""All that release 0.2.0 documents beyond 0.1.0, used as it documents it, and the pickles that it wrote.

Nothing here may be changed or removed to suit a later release.
"""

import io
import json
import logging
import lzma
import pickle

import pytest
from released import WORDS_OF_LINE, run
from samples import DATA

import multigram
from multigram import jieba
from multigram.cli import COMMANDS
from multigram.jieba import posseg

TEXT = "--field --kaldi --sentences"
LANGUAGE = "--language=zh,vi,km,th"
CONVERTER = "-m --model --lm --user-dict --engine=lazy,openfst --beam --encoding"
LOADING = f"{CONVERTER} {LANGUAGE} --lexicon --generative"
OUTPUT, JOBS, METHOD = "-o --output", "-j --jobs", "--method=mixed,ngram,memm,hmm"
OPTIONS = {  # with their choices
    "segment": f"{OUTPUT} {LOADING} {TEXT} {JOBS} --tags --nbest --format=text,jsonl,conllu --segmented --search "
    "--join-names",
    "convert": f"{OUTPUT} {CONVERTER} {JOBS} {METHOD} --nbest --format=text,jsonl --fuzzy --traditional --candidates "
    "--scheme=pinyin,xiaohe,ziranma,microsoft",
    "train": f"{OUTPUT} {LANGUAGE} {TEXT} {JOBS} --tagged --segmented --lexicon --raw -m --model --lm --discriminative "
    "--order --own-classes --classes --hierarchy --thesaurus --layer --iterations --estimator=adaptive,smoothed,plain "
    "--held-out --early-stop --no-early-stop --longest-match --positional=nshmm,vnshmm,smoothed --bins --strength "
    "--alpha --beta --pinyin --dictionaries --no-dictionaries --memm=tags,soft,clusters,thesaurus --template --xpos "
    "--engine=lazy,openfst --encoding --scheduler",
    "count": f"{OUTPUT} {LOADING} {TEXT} {JOBS} --segmented --nbest --order --vocabulary --memory --scheduler "
    "--method=multiple,boost,new,pooled,expected",
    "estimate": f"{OUTPUT} --order --smoothing=kneser-ney,witten-bell --cutoff --prune --prune-to --memory --encoding",
    "mix": f"{OUTPUT} {TEXT} --weights --tune --prune --prune-to --encoding",
    "score": f"{OUTPUT} {LOADING} {TEXT} {JOBS} --format=text,jsonl --summary",
    "evaluate": f"{LOADING} {JOBS} {METHOD} --format=text,json --pinyin=toneless,tones,joined,initials --counts "
    "--field --kaldi --xpos --join-names",
    "discover": f"{OUTPUT} {LOADING} {TEXT} {JOBS} --top --min-count --scheduler",
    "info": f"{LANGUAGE} -m --model --encoding --format=text,json",
    "export": f"{OUTPUT} {LOADING} --text --pinyin",
    "draw": f"{OUTPUT} {LOADING} --prune",
    "shell": LOADING,
}

MORE_FILES = {
    "json": '{"id": 7, "messages": [{"content": "我们研究生命"}]}\n',
    "kaldi": "utt1 我们研究生命\n",
    "kaldi-cut": "utt1 我们 研究 生命\n",
    "two": "我们研究。我们研究生命。\n",
    "conllu": "1\t我们\t_\tPRON\tr\t_\t0\troot\t_\tSpaceAfter=No\n2\t研究\t_\tVERB\tv\t_\t1\tdep\t_\t_\n",
    "xiaohe": "womfyjjq\n",
    "zhuyin": "ㄨㄛˇㄇㄣ˙\n",
    "table": "词语,拼音,词频\n曾乐,zeng yue,5\n量子纠缠,,100\n",
    "inner": "研究生命 n\n",
}
FIELD = "--field messages.0.content json"
SHOWN = {  # a command, and what its output holds
    f"segment -m model {FIELD}": f'"content": "{WORDS_OF_LINE}"',
    "segment -m model --kaldi kaldi": f"utt1 {WORDS_OF_LINE}\n",
    "segment -m model --kaldi --format jsonl kaldi": '"id": "utt1"',
    "segment -m model --sentences two": "我们 研究 。\n我们",
    "segment -m model --language zh --lexicon user --generative --join-names line": WORDS_OF_LINE,
    "segment -m model --search --user-dict inner line": " 生命 ",
    "segment -m model --format conllu line": "生命\n1\t我们\t_\tPRON\tr\t_\t0\troot\t_\tSpaceAfter=No\n",
    "convert -m model --scheme xiaohe xiaohe": "我们研究\n",
    "convert -m model zhuyin": "我们\n",
    "convert -m model --traditional pinyin": "我們研究生命\n",
    "convert -m model --user-dict table name": "曾乐\n",
    f"count -m model --lexicon user --generative -o - {FIELD}": "我们 研究\t1",
    "count --segmented --kaldi -o - kaldi-cut": "<s> 我们\t1",
    "count -m model --sentences --order 5 -o - two": "<s> 我们\t2",
    "estimate counts --memory 500M --prune 1e-4 -o -": "\\end\\",
    "estimate counts --prune-to 150 -o -": "\\end\\",
    "mix arpa arpa --weights 0.3,0.7 --prune-to 150 --encoding utf-8 -o -": "\\end\\",
    "mix arpa arpa --tune kaldi-cut --kaldi --prune 1e-4 --output -": "\\end\\",
    "score -m model --kaldi kaldi": "utt1",
    f"score -m model --format jsonl --generative {FIELD}": '"id": 7',
    "evaluate -m model --xpos --join-names conllu": "tagged_f1",
    "evaluate -m model --kaldi kaldi-cut": "100.00",
    "discover -m model --sentences --min-count 1 --generative unknown": "鸸鹋 ",
    "info table --language zh --encoding utf-8": "first         word=曾乐  count=5  reading=zeng yue\n",
    "info table -m model": "form          fields between commas, under a header\n",
}
TRAINING = [
    "--tagged tagged --discriminative --no-dictionaries --lexicon words",
    "--lm arpa --no-dictionaries",
    "-m model --pinyin --lm arpa --no-dictionaries",
    "-m model --segmented cut",
    "-m model --tagged conllu --xpos",
    "-m model --raw kaldi --kaldi --sentences --estimator adaptive --iterations 1",
    "-m model --pinyin --no-dictionaries --iterations 0 --raw json --field messages.0.content",
]
LINE, TERM = "研究生研究量子纠缠", "量子纠缠"


@pytest.fixture
def more_files(write):
    for name, content in MORE_FILES.items():
        write(name, content)


@pytest.mark.parametrize("name", OPTIONS)
def test_every_option_and_choice_is_still_there(name):
    (command,) = (command for command in COMMANDS if command.name == name)
    kinds = {option: each.type for each in command.params for option in each.opts + each.secondary_opts}
    for option, _, choices in (each.partition("=") for each in OPTIONS[name].split()):
        for choice in choices.split(",") if choices else ():
            assert kinds[option].convert(choice, None, None) == choice
        assert option in kinds


@pytest.mark.parametrize("command", SHOWN)
def test_commands(run, more_files, command):
    assert SHOWN[command] in run(command)


@pytest.mark.parametrize("options", TRAINING)
def test_training(run, more_files, options):
    run(f"train -o trained {options}")
    assert run("segment -m trained line").strip() == WORDS_OF_LINE


def test_the_files_that_are_written(run, tmp_path):
    run("count -m model --method expected line -o expected.zst")
    assert "我们 研究" in run("estimate expected.zst -o -")
    run("count -m model --method expected line -o fractions")
    assert (tmp_path / "fractions.chances").is_file()
    run("export -m model --text 研究 -o machines")
    assert (tmp_path / "machines" / "L.fst").is_file()


def test_what_info_says_of_a_model(run):
    said = json.loads(run(f"info {DATA / 'format-2.model'} --format json"))
    names = "order ngrams positional bins units words tags classes open_classes states transitions discriminative "
    names += "unit_weights word_weights word_lists listed_words converter_words converter_methods"
    assert said.keys() >= set(names.split())


def test_the_python_api(run, model):
    options = {"language": "zh", "lexicon": ["user", ("鸸鹋",)], "join_names": True, "generative": True}
    assert multigram.load("model", **options).segment("我们研究生命") == WORDS_OF_LINE.split()
    changed = model.with_words(user_dict=["user", ("研究生命", None, "n")], encoding="utf-8")
    assert changed.tag(TERM) == [multigram.Word(TERM, "TERM", 0, 4)] != model.tag(TERM)
    *inner, whole = (word.text for word in changed.search_words(text="研究生命"))
    assert {"研究", "生命"} <= set(inner) and whole == "研究生命"
    assert changed.search_words([TERM]) == [changed.search_words(TERM)]
    assert "生命" not in model.without_words(words=["生命"]).segment("生命")
    assert model.universal_tags["v"] == "VERB"
    assert model.convert("womf", scheme="xiaohe", traditional=True) == "我們"
    assert model.conversions("womf", 1, scheme="ziranma", traditional=True)[0].words[0].text == "我們"
    assert model.choose(["我", "们"], traditional=True)[0].words[0].text == "我們"
    with pytest.raises(TypeError, match="index 1"):
        model.segment(["我们", None])


def test_jiebas_interface(model, write, monkeypatch, caplog):
    caplog.set_level(logging.INFO, "multigram")  # It is set back afterwards.
    monkeypatch.setattr(multigram, "load", lambda lexicon, **_: model)
    for name, value in vars(jieba.Tokenizer()).items():
        monkeypatch.setattr(jieba.dt, name, value)
    jieba.setLogLevel(logging.ERROR), jieba.enable_parallel(2), jieba.disable_parallel(), jieba.enable_paddle()
    jieba.set_dictionary(write("dict", "鸸鹋 5\n")), jieba.initialize(), posseg.initialize()
    text, tokens = "我们 研究", ["我们", " ", "研究"]
    assert list(jieba.cut(text, cut_all=False, HMM=False, use_paddle=True)) == jieba.lcut(text, cut_all=True) == tokens
    assert list(jieba.cut_for_search(text, HMM=False)) == jieba.lcut_for_search(text) == tokens
    assert list(jieba.tokenize(text, mode="search")) == [("我们", 0, 2), (" ", 2, 3), ("研究", 3, 5)]
    assert list(posseg.cut("的 。")) == [posseg.pair("的", "uj"), posseg.pair(" ", "x"), posseg.pair("。", "x")]
    jieba.add_word(TERM, freq=5, tag="nz"), jieba.del_word("研究生")
    jieba.load_userdict(write("user", "词语,词性\n我们研究,l\n")), jieba.load_userdict(io.StringIO("云端 2 ns\n"))
    assert [tuple(each) for each in posseg.lcut(f"{TERM}云端我们研究")] == [
        (TERM, "nz"),
        ("云端", "ns"),
        ("我们研究", "l"),
    ]
    assert jieba.dt.model.segment("研究生") != ["研究生"]
    assert (jieba.suggest_freq("生命", tune=True), jieba.suggest_freq(("生", "命"))) == (1, 0)
    assert posseg.POSTokenizer(jieba.Tokenizer(model=model)).lcut(TERM) != posseg.dt.lcut(TERM)


@pytest.fixture(scope="module")
def pickled():
    """tests/data/README.md says what it holds."""
    return pickle.loads(lzma.decompress((DATA / "release-0.2.pickle.xz").read_bytes()))


@pytest.mark.parametrize(("name", "cost"), [("model", -3.5638), ("generative", 27.3367), ("arpa", 37.0709)])
def test_a_pickled_model_gives_the_cost_that_it_gave(pickled, name, cost):
    assert pickled[name].nbest(LINE, 1)[0].cost == pytest.approx(cost, abs=1e-3)


def test_a_pickled_model_keeps_its_words(pickled):
    model = pickled["model"]
    assert pickled["method"](LINE) == model.segment(LINE) == ["研究", "生", "研究", TERM]
    assert (model.tag(LINE)[-1].tag, model.convert("zengyue")) == ("TERM", "曾乐")
    assert pickle.loads(pickle.dumps(model.with_words([("研究生",)]))).segment(LINE) == ["研究生", "研究", TERM]


def test_pickled_results_and_tokenizers(pickled):
    path, score, pair = pickled["results"]
    assert (path.words[-1], score.units) == (multigram.Word(TERM, "TERM", 5, 9), 9)
    assert (type(path), type(score)) == (multigram.Path, multigram.Score)
    assert pair == posseg.pair("研究", "v")
    assert pickled["tokenizer"].lcut(LINE) == ["研究", "生", "研究", TERM]
    assert pickled["tagger"].lcut(LINE)[-1] == posseg.pair(TERM, "nz")
    pickled["tokenizer"].add_word("研究生")
    assert "研究生" in pickled["tokenizer"].lcut_for_search(LINE)


def test_spacys_options_and_a_saved_tokenizer(run, more_files, pickled):
    spacy = pytest.importorskip("spacy")
    pytest.importorskip("multigram.spacy")
    options = {"model": "model", "language": "zh", "user_dict": "inner", "lexicon": ["words"], "join_names": True}
    options |= {"encoding": "utf-8", "@tokenizers": "multigram.Tokenizer.v1"}
    nlp = spacy.blank("zh", config={"nlp": {"tokenizer": options}})
    assert [(token.text, token.pos_) for token in nlp("研究生命")] == [("研究生命", "NOUN")]
    nlp.tokenizer.from_bytes(pickled["spacy"])
    assert [(token.text, token.tag_) for token in nlp(TERM)] == [(TERM, "TERM")]
