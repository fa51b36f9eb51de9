import pytest
from hypothesis import given
from hypothesis import strategies as st

from multigram import DataError
from multigram.files.corpus import Sentence, read_corpus
from multigram.files.hierarchy import read_mapping, read_thesaurus
from multigram.files.ngrams import read_counts
from multigram.files.wordlist import Entry, format_entry, merged, read_wordlist
from multigram.grammars.chinese import LANGUAGE
from multigram.lm.words import Numbering

ENTRIES = [Entry("研究", 1200, ("v", "n")), Entry("New York", 3, ("ns",)), Entry("生命", None, ("n",)), Entry("起源")]


@pytest.mark.parametrize(
    "content",
    [
        "研究 1200 v n\nNew York 3 ns\n生命 n\n起源\n",
        '# a comment\n\n 研究\u30001200\xa0v n \n"New York" 3 ns\n生命\tn\n起源',
        "研究\t1200\tv n\nNew York\t3\tns\n生命\t\tn\n起源\t\t\n\t\t\n",
        'My words,,\nWord,Count,Tag\n研究,"1,200",v n\n"New York",3,ns\n生命,,n\n起源,,\n,,\n',
        "sep=;\n研究;1.200,0;v;n\nNew York;3;ns\n生命;;n\n起源\n",
        "序号,词性,词语,词频\n1,v n,研究,1200\n2,ns,New York,3\n3,n,生命,\n4,,起源,\n",
        "word count tag\n研究 1200 v\n研究 7 n\nNew York 3 ns\n生命 n\n起源\n起源\n",
    ],
)
def test_lexicons_as_people_save_them(write, content):
    assert merged(read_wordlist(write("lexicon", content), None, spaced=False)) == ENTRIES


def test_words_that_look_like_syntax(write):
    words = ["#", ",", ";", "1,200", "C#", "#话题#", '"', "machine learning", "2025", "北京 大学"]
    assert read_wordlist(write("lexicon", "\n".join(words)), None, spaced=False) == list(map(Entry, words))


def test_in_a_spaced_language_a_line_without_a_count_is_all_word(write):
    assert read_wordlist(write("l", "a ha\nhọc sinh 3 N\n"), None, spaced=True) == [
        Entry("a ha"),
        Entry("học sinh", 3, ("N",)),
    ]


@pytest.mark.parametrize("content", ["好\n坏 -3\n", "word,count\n坏,many\n", '"好\n坏",3\n甲,1\n', "好\n" + "长" * 300])
def test_a_bad_entry_is_named_by_its_line(write, content):
    with pytest.raises(DataError, match="lexicon:2: "):
        read_wordlist(write("lexicon", content), None, spaced=False)


@given(st.lists(st.text('好a1,;"# ', min_size=1).map(lambda word: " ".join(word.split())).filter(bool), max_size=4))
def test_written_entries_read_back(tmp_path_factory, words):
    entries, path = [Entry(word, 2, ("n",)) for word in words], tmp_path_factory.getbasetemp() / "entries"
    path.write_text("".join(f"{format_entry(entry)}\n" for entry in entries), "utf-8")
    assert read_wordlist(path, None, spaced=False) == entries


@pytest.mark.parametrize(
    "content",
    [
        "中央/n 电台/n //w [/w 1/2/m\n",
        "\n19980101-01-001-001/m  [中央/n  电台/n]nt  //w  [/w  1/2/m  \n\n",
        "# text = x\n1-2\t中央电台\t_\t_\t_\t_\t_\t_\t_\t_\n"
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
PIECES = [*'好a1-.,;"#/[]_ \t\n\0', "word", "count", "nan", "1e999", "Aa01A01= ", "1\t好\t_\t_\t_\t"]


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
