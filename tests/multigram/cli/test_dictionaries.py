import json

import pytest


@pytest.mark.parametrize(
    ("content", "typed", "word"),
    [
        ("曾乐 zeng'yue 0", "zengyue", "曾乐"),
        ("U盘\tu pan", "upan", "U盘"),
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
