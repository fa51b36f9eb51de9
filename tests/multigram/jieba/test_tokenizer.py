"""`multigram.jieba` beside the real jieba. Both get the same few words, so that they must cut alike."""

import inspect
import io
import multiprocessing
import pickle
import subprocess
import sys
import threading
import time

import jieba as real
import jieba.posseg as real_posseg
import pytest
from hypothesis import given
from hypothesis import strategies as st

import multigram
from multigram import jieba
from multigram.jieba import posseg
from multigram.jieba.tokenizer import _CHANGING

CORPUS = """\
我们/r 研究/v 生命/n 的/u 起源/n 。/w
王/nr 小明/nr 在/p 科学院/n 研究/v 科学/n 了/y ，/w 学院/n 用/p Python/nx 。/w
中将/n 研究/v 天气/n 。/w
在/p 台/n 中/f ，/w 将/d 用/p 天气/n 。/w
"""
WORDS = (
    "我们/r 研究/v 生命/n 的/uj 起源/n 王小明/nr 小明/nr 在/p 科学院/n 科学/n 学院/n 了/ul 用/p 中将/n 天气/n 中/f 将/d"
)
TEXTS = ["", " ", "我们研究生命的起源。", " 王小明在科学院\r\n\n用Python  研究\t天气了。\u3000\n", "\u200b我们"]
USER_DICT = "\ufeff量子计算 5\n云端 2 nz\n\n台中\n凱特琳 nz\n中将 0\n"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jieba")
    (folder / "tagged.txt").write_text(CORPUS * 5, "utf-8")
    (folder / "dict.txt").write_text("".join(f"{word.replace('/', ' 100 ')}\n" for word in WORDS.split()), "utf-8")
    multigram.train(folder / "m.model", tagged=folder / "tagged.txt")
    return folder


@pytest.fixture(scope="module")
def names_model(files):
    return multigram.load(files / "m.model", join_names=True)


@pytest.fixture
def ours(names_model):
    return jieba.Tokenizer(model=names_model)


@pytest.fixture
def theirs(files):
    tokenizer = real.Tokenizer(str(files / "dict.txt"))
    tokenizer.tmp_dir = str(files)
    return tokenizer


@pytest.mark.parametrize("text", TEXTS)
def test_every_way_of_cutting_gives_what_jieba_gives(ours, theirs, text):
    for method in ("cut", "lcut", "cut_for_search", "lcut_for_search", "tokenize"):
        found, expected = getattr(ours, method)(text), getattr(theirs, method)(text)
        assert type(found) is type(expected)
        assert list(found) == list(expected)
    assert list(ours.tokenize(text, mode="search")) == list(theirs.tokenize(text, mode="search"))
    assert list(map(tuple, posseg.POSTokenizer(ours).cut(text))) == list(
        map(tuple, real_posseg.POSTokenizer(theirs).cut(text))
    )


def test_full_mode_and_bytes(ours, theirs):
    assert ours.lcut("我们在科学院", cut_all=True) == theirs.lcut("我们在科学院", cut_all=True)
    for encoding in ("utf-8", "gbk"):
        assert ours.lcut("我们研究".encode(encoding)) == theirs.lcut("我们研究".encode(encoding)) == ["我们", "研究"]


@pytest.mark.parametrize(
    "name",
    [
        "cut",
        "cut_for_search",
        "tokenize",
        "add_word",
        "del_word",
        "suggest_freq",
        "load_userdict",
        "initialize",
        "set_dictionary",
        "setLogLevel",
        "enable_parallel",
    ],
)
def test_arguments_have_jiebas_names_and_defaults(name):
    def arguments(module):
        return [(each.name, each.default) for each in inspect.signature(getattr(module, name)).parameters.values()]

    assert arguments(jieba) == arguments(real)


def test_pairs_behave_as_jiebas():
    def behaviour(pair):
        one, other = pair("北京", "ns"), pair("爱", "v")
        word, flag = one
        one.flag = one.flag.upper()
        comparisons = one == pair("北京", "NS"), one == other, one < other, len({one, pair("北京", "NS")})
        return word, flag, one.word, str(one), repr(one), one.encode("gbk"), comparisons

    assert behaviour(posseg.pair) == behaviour(real_posseg.pair)


@pytest.mark.parametrize("kind", ["path", "name", "text", "bytes", "lines"])
def test_a_user_dictionary_is_a_path_or_a_file(ours, theirs, write, kind):
    path = write("user.txt", USER_DICT)
    given = {"path": path, "name": str(path), "text": io.StringIO(USER_DICT), "bytes": io.BytesIO(path.read_bytes())}
    ours.load_userdict(given.get(kind, USER_DICT.splitlines()))
    theirs.load_userdict(str(path))
    path.unlink()
    text = "凱特琳在台中研究量子计算，中将在云端"
    assert ours.lcut(text) == theirs.lcut(text, HMM=False)
    assert posseg.pair("云端", "nz") in posseg.POSTokenizer(ours).lcut(text)


@pytest.mark.parametrize(
    "lines",
    [
        ["python skill", "#热搜榜 x"],
        ["云端 3 nz", "云端 nt", "云端 5", "量子 n"],
        ["中将 0", "量子 1", "云端 2", "台中 3", "天气 4"],
        ["词语", "量子 n"],
    ],
)
def test_a_user_dictionary_follows_jiebas_rule(ours, theirs, lines):
    ours.load_userdict(lines), theirs.load_userdict(io.StringIO("\n".join(lines)))
    for word in (line.split()[0] for line in lines):
        assert (ours.lcut(word) == [word]) == (theirs.FREQ[word] > 0)
        if tag := theirs.user_word_tag_tab.get(word):
            assert {path.words[0].tag for path in ours.model.nbest(word, 9, tags=True)} & {"nz", tag} == {tag}
            assert posseg.POSTokenizer(ours).lcut(word) == [posseg.pair(word, tag)]


@pytest.mark.parametrize("content", ["量子计算 TERM", "量子计算\t5\tTERM", "词性,词语\nTERM,量子计算", "量子计算/TERM"])
def test_a_user_dictionary_may_have_a_form_that_jieba_does_not_read(ours, content):
    ours.load_userdict(content.splitlines())
    assert posseg.POSTokenizer(ours).lcut("量子计算") == [posseg.pair("量子计算", "TERM")]


def test_words_are_added_removed_and_tuned_as_in_jieba(ours, theirs):
    text = "中将研究生命的天气"
    steps = [
        lambda each: each.add_word("研究生命"),
        lambda each: each.suggest_freq(("中", "将"), True),
        lambda each: each.del_word("研究生命"),
        lambda each: each.suggest_freq("的天气"),
        lambda each: each.suggest_freq("的天气", tune=True),
        lambda each: each.add_word("中将", "1000"),
        lambda each: each.add_word("生命", 0),
    ]
    theirs.add_word("我们", 10**6)  # As in a real dictionary, two given words are then unlikely to meet.
    for step in steps:
        step(ours), step(theirs)
        assert ours.lcut(text) == theirs.lcut(text, HMM=False)


def test_a_later_tag_replaces_the_earlier_and_tokenizers_stay_apart(ours, names_model):
    tagger = posseg.POSTokenizer(ours)
    for tag in ("first", "second"):
        tagger.add_word("量子科学", tag=tag)
        assert tagger.lcut("量子科学") == [posseg.pair("量子科学", tag)]
    assert ours.lcut_for_search("量子科学") == ["科学", "量子科学"]
    ours.add_word("量子")
    assert ours.lcut_for_search("量子科学") == ["量子", "科学", "量子科学"]
    assert "second" not in jieba.Tokenizer(model=names_model).model.tags
    assert pickle.loads(pickle.dumps(tagger)).lcut("量子科学") == tagger.lcut("量子科学")


def test_added_words_are_built_in_together(ours, monkeypatch):
    from multigram.segmentation.vocabulary import user_words

    builds, build = [], user_words.with_user_words
    monkeypatch.setattr(user_words, "with_user_words", lambda *arguments: builds.append(1) or build(*arguments))
    words = [f"量{chr(code)}" for code in range(0x5000, 0x5000 + 1000)]
    for word in words:
        ours.add_word(word)
    assert [ours.lcut(word) for word in words] == [[word] for word in words]
    assert len(builds) == 1


def test_bad_input_is_refused_at_once(ours, tmp_path):
    with pytest.raises(FileNotFoundError):
        ours.load_userdict(tmp_path / "missing.txt")
    with pytest.raises(ValueError, match="量子"):
        ours.add_word("量子", -1)
    with pytest.raises(TypeError, match="not nan"):
        ours.lcut(float("nan"))
    assert ours.lcut("我们") == ["我们"]


@given(st.text(st.sampled_from("王小明科学院a1. \r\n\u200b\u0301\xad\ufeff\x1c") | st.characters(), max_size=30))
def test_tokens_add_up_to_the_text(names_model, text):
    tokenizer = jieba.Tokenizer(model=names_model)
    assert "".join(tokenizer.cut(text)) == text
    assert [each.word for each in posseg.POSTokenizer(tokenizer).cut(text)] == tokenizer.lcut(text)
    assert all(text[start:end] == word for word, start, end in tokenizer.tokenize(text, "search"))


def test_a_book_on_one_line_is_parted_between_sentences(ours):
    assert ours.lcut("我们研究生命。" * 30_000) == ["我们", "研究", "生命", "。"] * 30_000


def test_a_program_runs_with_its_imports_changed(default_cache):
    program = """
import logging
import multigram.jieba as jieba
import multigram.jieba.posseg as pseg
jieba.setLogLevel(logging.INFO)
jieba.initialize()
jieba.add_word("石墨烯", tag="nz")
print("|".join(jieba.cut("邓小平 研究石墨烯")), *pseg.cut("邓小平的石墨烯。"))
"""
    run = subprocess.run([sys.executable, "-X", "utf8", "-c", program], capture_output=True, encoding="utf-8")
    assert run.stdout == "邓小平| |研究|石墨烯 邓小平/nr 的/uj 石墨烯/nz 。/x\n", run.stderr


def test_a_child_that_is_forked_while_a_thread_changes_the_words_can_change_them(ours):
    ours.initialize()
    is_held = threading.Event()

    def change_slowly():
        with _CHANGING:
            is_held.set()
            time.sleep(0.1)

    threading.Thread(target=change_slowly).start()
    is_held.wait()
    child = multiprocessing.get_context("fork").Process(target=ours.add_word, args=["量子"], daemon=True)
    child.start()
    child.join(20)
    assert child.exitcode == 0
