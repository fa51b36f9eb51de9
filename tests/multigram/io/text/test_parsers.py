import pytest
from hypothesis import given
from hypothesis import strategies as st

from multigram import DataError
from multigram.grammars.languages.zh import LANGUAGE
from multigram.io.lexicons.hierarchy import read_mapping, read_thesaurus
from multigram.io.lexicons.wordlist import read_wordlist
from multigram.io.text.corpus import Sentence, read_corpus
from multigram.lm.ngram.words import Numbering
from multigram.ngrams.files import read_counts


@pytest.mark.parametrize(
    "content",
    [
        "中央/n 电台/n //w [/w 1/2/m\n",
        "\n19980101-01-001-001/m  [中央/n  电台/n]nt  //w  [/w  1/2/m  \n\n",
        "#sent_id = 1\n# text = x\n1-2\t中央电台\t_\t_\t_\t_\t_\t_\t_\t_\n"
        "1\t中央\t_\tn\tX\t_\t0\t_\t_\t_\n2\t电台\t_\t_\tn\t_\t0\t_\t_\t_\n"
        "2.1\t空\t_\tn\t_\t_\t_\t_\t_\t_\n3\t/\t_\tw\t_\t_\t0\t_\t_\t_\n"
        "4\t[\t_\tw\t_\t_\t0\t_\t_\t_\n5\t1/2\t_\tm\t_\t_\t0\t_\t_\t_",
    ],
)
@pytest.mark.parametrize("tagged", [True, None])
def test_tagged_corpora_as_distributed(write, content, tagged):
    wanted = Sentence(["中央", "电台", "/", "[", "1/2"], ["n", "n", "w", "w", "m"])
    assert list(read_corpus(write("corpus", content), LANGUAGE, None, tagged)) == [wanted]


def test_count_files_add_up_whatever_their_order_and_spacing(write):
    numbering = Numbering()
    counts = read_counts([write("a", "a b\t2\n\na 1\n"), write("b", "a\u3000b  3\r\n")], None, numbering)
    assert (counts.grams.tolist(), counts.values.tolist()) == ([[3, -1], [3, 4]], [[1], [5]])
    with pytest.raises(DataError, match="c:2: a line of counts"):
        read_counts([write("c", "a\t1\na b\n")], None, numbering)


PARSERS = [
    lambda path: read_wordlist(path, None, spaced=False),
    lambda path: read_wordlist(path, None, spaced=True),
    lambda path: list(read_corpus(path, LANGUAGE, None, True)),
    lambda path: list(read_corpus(path, LANGUAGE, None, None)),
    lambda path: read_mapping(path, None),
    lambda path: read_thesaurus(path, None, 3),
    lambda path: read_counts([path], None, Numbering()),
]
PIECES = [
    *'好a1-.,;"#/[]_ \t\n\0',
    "word",
    "count",
    "nan",
    "1e999",
    "Aa01A01= ",
    "，",
    "hao",
    "'",
    "%",
    "\ufeff",
    "name:\n...\n",
    "<eps> 0",
    "好 好 [a] /",
    "1\t好\t_\t_\t_\t",
]


@pytest.mark.parametrize("parser", PARSERS)
@given(content=st.lists(st.sampled_from(PIECES)).map(lambda parts: "".join(parts).encode()) | st.binary())
def test_a_parser_reads_any_file_or_names_it_in_one_line(tmp_path_factory, parser, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_bytes(content)
    try:
        assert parser(path) is not None
    except DataError as error:
        assert str(error).startswith(str(path))
        assert "\n" not in str(error)
