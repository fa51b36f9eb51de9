import json

import pytest

from multigram.cli import COMMANDS


@pytest.mark.parametrize(
    ("content", "typed", "word"),
    [
        ("曾乐 zeng'yue 0", "zengyue", "曾乐"),
        ("U盘\tu pan", "upan", "U盘"),
        ("T恤\tT'xu\nU盘\tu pan", "upan", "U盘"),
        ("曾乐 zeng yue 5", "zengyue", "曾乐"),
        ("'zeng'yue 曾乐", "zengyue", "曾乐"),
        ("曾乐\tzeng yue\t10%", "zengyue", "曾乐"),
        ("曾樂 曾乐 [zeng1 yue4] /a name/", "zengyue", "曾乐"),
        ("词语,拼音,词频\n曾乐,zeng yue,5", "zengyue", "曾乐"),
    ],
)
def test_a_reading_is_a_reading_in_every_command(tiny, model, write, content, typed, word):
    options = "--user-dict", write("words", content)
    assert word in tiny("convert", "--nbest", 2, *options, stdin=typed).out.split()
    found, tag = tiny("segment", "--tags", *options, stdin=word).out.strip().split("/")
    assert found == word
    assert tag in model.tags


def test_info_shows_how_a_dictionary_was_read(cli):
    assert cli("info", "-", stdin="1,曾乐,5,nr,zeng yue\n2,研究生,0\n").out == (
        "file          standard input\n"
        "form          fields between commas, a row number first\n"
        "entries       2\n"
        "words         2\n"
        "with_count    2\n"
        "with_count_0  1\n"
        "with_tags     1\n"
        "with_reading  1\n"
        "tags          nr\n"
        "first         word=曾乐  count=5  tags=nr  reading=zeng yue\n"
        "              word=研究生  count=0\n"
    )


def test_info_reads_it_for_the_language(cli, write):
    facts = json.loads(cli("info", write("words", "ba ba\n"), "--language", "vi", "--format", "json").out)
    assert facts["first"] == [{"word": "ba ba", "count": None, "tags": "", "reading": ""}]


def test_every_command_that_reads_a_dictionary_takes_its_format():
    options = {command.name: {option for each in command.params for option in each.opts} for command in COMMANDS}
    reading = [name for name, own in options.items() if own & {"--user-dict", "--lexicon", "--vocabulary"}]
    reading.remove("graph")  # Its --lexicon spells words in a recogniser's tokens, and has one format.
    assert [name for name in [*reading, "info"] if "--dict-format" not in options[name]] == []


def test_the_format_settles_a_doubt(tiny, cli, write):
    words = write("words", "1 号店\n7 天酒店\n")
    assert "--dict-format words" in tiny("segment", "--user-dict", words, stdin="1 号店").err
    assert tiny("segment", "--user-dict", words, "--dict-format", "words", stdin="1 号店") == (0, "1_号店\n", "")
    assert "word=7 天酒店" in cli("info", words, "--dict-format", "words").out
    assert cli("info", words, "--dict-format", "excel").status == 2


def test_info_shows_a_hot_words_weight(cli):
    facts = json.loads(cli("info", "-", "--format", "json", stdin="曾乐 :2.5\n").out)
    assert (facts["form"], facts["first"][0]["word"], facts["first"][0]["count"]) == ("hot-words", "曾乐", 2.5)


def test_a_symbol_table_is_a_vocabulary(cli, write):
    words = write("words.txt", "<eps> 0\n我们 1\n<UNK> 2\n#0 3\n<s> 4\n</s> 5\n")
    counts = cli("count", "--segmented", "--order", 1, "--vocabulary", words, "-o", "-", stdin="我们 研究").out
    assert {"我们\t1", "<unk>\t1"} <= set(counts.splitlines())


def test_training_counting_and_python_take_the_format(cli, model, write, tmp_path):
    words, named = write("words", "1 号店\n7 天酒店\n"), ("--dict-format", "words")
    assert cli("train", "--lexicon", words, *named, "-o", tmp_path / "m").status == 0
    assert cli("segment", "-m", tmp_path / "m", stdin="7 天酒店").out == "7_天酒店\n"
    assert "1_号店\t0" in cli("count", "--segmented", "--vocabulary", words, *named, "-o", "-", stdin="好").out
    assert model.with_words(words, dict_format="words").segment("1 号店") == ["1 号店"]
