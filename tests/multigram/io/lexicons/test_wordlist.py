import re
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multigram import DataError
from multigram.io.lexicons import FORMATS
from multigram.io.lexicons.entries import Entry, entry_of, format_entry, merged
from multigram.io.lexicons.wordlist import READERS, read_dictionary, read_wordlist

ENTRIES = [Entry("研究", 1200, ("v", "n")), Entry("New York", 3, ("ns",)), Entry("生命", None, ("n",)), Entry("起源")]
QUANTUM, CLOUD, NAME = "量子纠缠", "蓝鲸云盘", "曾乐"


@pytest.fixture
def read(write):
    return lambda content, spaced=False, named=None: read_wordlist(write("lexicon", content), None, spaced, (), named)


def said(word, reading, count=None, tags=()):
    return Entry(word, count, tags, (reading,))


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
        "研究，1200，v，n\nNew York，3,ns\n生命，，n\n起源\n",
        "词语；词频；词性\n研究；１２００；v n\nNew York；3；ns\n生命；；n\n起源\n",
        "研究，1200，v n\nNew York 3 ns\n生命 n\n起源\n",
        "1\t研究\t1200\tv n\n2\tNew York\t3\tns\n3\t生命\t\tn\n4\t起源\n",
        "1. 研究 1200 v n\n2. New York 3 ns\n3、生命 n\n4.起源\n",
        "\ufeff研究 1200 v n\ufeffNew York 3 ns\n\ufeff\ufeff生命 n\ufeff\n起源",
    ],
)
def test_lexicons_as_people_save_them(read, content):
    assert merged(read(content)) == ENTRIES


RIME = '# Rime dictionary\n---\nname: mine\nversion: "1.0"\nsort: by_weight\n{}...\n\n'
FORMS = {
    "readings": ("量子纠缠 liang4 zi3 jiu1 chan2", [said(QUANTUM, "liang4 zi3 jiu1 chan2")]),
    "a column of readings": ("词语,拼音,词频\n量子纠缠,liang zi jiu chan,5", [said(QUANTUM, "liang zi jiu chan", 5)]),
    "a reading, then a count": ("曾乐 zeng yue 5", [said(NAME, "zeng yue", 5)]),
    "a tag, then a reading": ("安全 n an1 quan2", [said("安全", "an1 quan2", tags=("n",))]),
    "a count, then a reading": ("曾乐\t5\tzeng yue", [said(NAME, "zeng yue", 5)]),
    "a tag, then a count": ("曾乐 nr 5\n维生素 c 3", [Entry(NAME, 5, ("nr",)), Entry("维生素 c", 3)]),
    "Latin letters": ("T恤\tT'xu\nU盘\tu pan", [said("T恤", "t xu"), said("U盘", "u pan")]),
    "Rime": (
        RIME.format("") + "量子纠缠\tliang zi jiu chan\t100\n#\n蓝鲸云盘\n曾乐\tzeng yue\t0\n啊\ta\t10%",
        [said(QUANTUM, "liang zi jiu chan", 100), Entry(CLOUD), said(NAME, "zeng yue"), said("啊", "a")],
    ),
    "Rime's columns": (
        RIME.format("columns:\n  - text  # first\n  - weight\n  - code\n") + "曾乐\t7\tzeng yue",
        [said(NAME, "zeng yue", 7)],
    ),
    "Rime for Wubi": (RIME.format("") + "工\ta\n你\twq\n好\tvb\t5", [Entry("工"), Entry("你"), Entry("好", 5)]),
    "Rime without its header": ("曾乐\tzeng yue\t10%\n乐 yue 5%", [said(NAME, "zeng yue"), said("乐", "yue")]),
    "fcitx": (
        "曾乐 zeng'yue 0\n蓝鲸云盘 lan'jing'yun'pan -1.5\n啊 a 0",
        [said(NAME, "zeng yue"), said(CLOUD, "lan jing yun pan"), said("啊", "a")],
    ),
    "fcitx among others": ("曾乐 zeng'yue 0\n好 0\n坏", [said(NAME, "zeng yue"), Entry("好", 0), Entry("坏")]),
    "Sogou": ("'zeng'yue 曾乐\n'a 啊", [said(NAME, "zeng yue"), said("啊", "a")]),
    "QQ": ("zeng'yue 曾乐 5", [said(NAME, "zeng yue", 5)]),
    "the reading first": ("zeng yue\t曾乐\nu pan U盘 3", [said(NAME, "zeng yue"), said("U盘", "u pan", 3)]),
    "with capitals and tones": ("T'xu\tT恤\nzēng yuè 曾乐", [said("T恤", "t xu"), said(NAME, "zēng yuè")]),
    "Gboard": ("# Gboard Dictionary version:1\nzengyue\t曾乐\tzh-CN", [said(NAME, "zeng yue")]),
    "Latin letters first": ("A 股\na 站\nMac 电脑", [Entry("A 股"), Entry("a 站"), Entry("Mac 电脑")]),
    "small Latin letters first": ("a 股\napp 商店", [Entry("a 股"), Entry("app 商店")]),
    "Baidu": ("曾乐(zeng|yue) 5\n研究(yan|jiu) 0", [said(NAME, "zeng yue", 5), said("研究", "yan jiu")]),
    "HanLP": ("研究 v 30 vn 5\niPhone nz 2", [Entry("研究", 35, ("v", "vn")), Entry("iPhone", 2, ("nz",))]),
    "HanLP's own tags": ("量子纠缠 gp 3", [Entry(QUANTUM, 3, ("gp",))]),
    "word/TAG": ("曾乐/nr\n量子纠缠/n 5\n好", [Entry(NAME, None, ("nr",)), Entry(QUANTUM, 5, ("n",)), Entry("好")]),
    "units of measure": ("米/s\n元/t", [Entry("米/s"), Entry("元/t")]),
    "grep's colours": ("\x1b[01;31m\x1b[K曾\x1b[m\x1b[K乐 5\0\0\n\x1a", [Entry(NAME, 5)]),
    "Rime from a README": (f"```yaml\n{RIME.format('')}曾乐\tzeng yue\n```", [said(NAME, "zeng yue")]),
    "CC-CEDICT": (
        "# CC-CEDICT\n#\n#! version=1\n曾樂 曾乐 [Zeng1 Yue4] /a name, made up/\n哪兒 哪儿 [na3 r5] /where/\n"
        "女 女 [nu:3] /woman; female/",
        [
            *(said(word, "zeng1 yue4") for word in ("曾樂", NAME)),
            *(said(word, "na3 er5") for word in ("哪兒", "哪儿")),
            said("女", "nu:3"),
        ],
    ),
    "Kaldi's lexicon": (
        "!SIL sil\n<UNK> spn\n曾乐 z eng1 vv ve4\n好 h ao3",
        [said(NAME, "zeng1 yue4"), said("好", "hao3")],
    ),
    "its words alone": (
        "曾乐 1.0 z eng1 vv ve4\nHI HH AY1\n好 h ao3",
        [said(NAME, "zeng1 yue4"), Entry("HI"), said("好", "hao3")],
    ),
    "Kaldi's words": ("<eps> 0\n!SIL 1\n<UNK> 2\n我们 3\n命 4\n#0 5\n<s> 6\n</s> 7", [Entry("我们"), Entry("命")]),
    "words that open with #": ("#0 2\n#话题 1\n<eps> 0", [Entry("#话题")]),
    "WeNet's tokens": ("<blank> 0\n<unk> 1\n好 2", [Entry("好")]),
    "lexiconp.txt": (
        "研究 1.0 ii_B ian2_I j_I iu1_E\n生命 1.0 sh_B eng1_I m_I ing4_E\n<SIL> 1.0 SIL_S",
        [said("研究", "yan2 jiu1"), said("生命", "sheng1 ming4")],
    ),
    "lexiconp_silprob.txt": (
        "问 1.0 0.2 1.1 0.9 uu un4\nกา 0.5 0.2 1.0 1.0 k_B aa_E",
        [said("问", "wen4"), Entry("กา")],
    ),
    "a lexicon of syllables": ("<UNK> <unk>\n曾乐 zeng1 yue4\n110 1 1 0", [said(NAME, "zeng1 yue4"), Entry("110")]),
    "probabilities are no counts": ("曾乐 0.3 zeng1 yue4", [said(NAME, "zeng1 yue4")]),
    "phones without tones": (
        "研究 y an j iu\n生命 sh eng m ing",
        [said("研究", "yan jiu"), said("生命", "sheng ming")],
    ),
    "hot words under a key": ('hotwords:\n  - 曾乐: "5"\n  - 好:', [Entry(NAME, boost=5), Entry("好")]),
    "HanLP's pinyin of a mark": ("好，坏=hao3,none5,huai4", [said("好，坏", "hao3 huai4")]),
    "DaCiDian": (
        "研究 YAN_2 JIU_1\n曾乐 ZENG_1 YUE_4;ZENG_1 LE_4\n的 DE_0",
        [said("研究", "yan2 jiu1"), Entry(NAME, readings=("zeng1 yue4", "zeng1 le4")), said("的", "de5")],
    ),
    "WeNet's lexicon": (
        "蓝鲸云盘 蓝 鲸 云 盘\n研究 研 究\nHELLO ▁HE LLO\n好 好",
        [*map(Entry, [CLOUD, "研究", "HELLO", "好"])],
    ),
    "sherpa-onnx": (
        "蓝鲸云盘 :2.5\n曾 乐 :3.0\n量子纠缠\nSPEECH RECOGNITION :1.5\n12:30\n坏 :-2",
        [
            Entry(CLOUD, boost=2.5),
            Entry(NAME, boost=3),
            Entry(QUANTUM),
            Entry("SPEECH RECOGNITION", boost=1.5),
            Entry("12:30"),
        ],
    ),
    "hot words in YAML": (
        '---\n蓝鲸云盘: 100\n"iPhone 15": 50 # new\n曾乐：0',
        [Entry(CLOUD, boost=100), Entry("iPhone 15", boost=50), Entry(NAME)],
    ),
    "words with a colon": ("12:30\n16:9\n曾乐", [Entry("12:30"), Entry("16:9"), Entry(NAME)]),
    "HanLP's pinyin": (
        "曾乐=zeng1,yue4\n乐=le4,yue4",
        [said(NAME, "zeng1 yue4"), Entry("乐", readings=("le4", "yue4"))],
    ),
    "pypinyin": (
        "# by us\n曾乐: zēng yuè\n朝阳: zhāo yáng  # sun",
        [said(NAME, "zēng yuè"), said("朝阳", "zhāo yáng")],
    ),
    "Rime, as librime reads it": (
        RIME.format("columns:\n  - code\n  - text\n  - weight\n")
        + "#\t好\n# no comment\n\t蓝鲸云盘\t5\nip\tiPhone 15\nht\t#话题\t3\n#\t井",
        [Entry(CLOUD, 5), Entry("iPhone 15"), Entry("#话题", 3), Entry("井")],
    ),
    "Rime parts nothing at a space": (RIME.format("") + "iPhone 15", [Entry("iPhone 15")]),
    "Rime's own phrases": ("# Rime table\n曾乐\tzy\t1", [Entry(NAME, 1)]),
    "Rime's snapshot": (
        "# Rime user dictionary\n#@/db_type\tuserdb\nzeng yue \t曾乐\tc=3 d=1.2 t=50\nhuai \t坏\tc=-1 d=0 t=9",
        [Entry(NAME, readings=("zeng yue",), boost=3)],
    ),
    "one heading": ("词语,备注\n曾乐,人名\n量子纠缠,物理", [Entry(NAME), Entry(QUANTUM)]),
    "one heading, under a title": ("Mine\t\nNote\tTerm\na name\t曾乐", [Entry(NAME)]),
    "a word that could be a heading": ("词语,5\n单词,n", [Entry("词语", 5), Entry("单词", None, ("n",))]),
    "a line break in a cell": (
        '词语,词频,备注\n曾乐,5,"人名\n见合同\n\n# 第二页"\n好,2',
        [Entry(NAME, 5), Entry("好", 2)],
    ),
    "the same between tabs": ('词语\t备注\t词频\n曾乐\t"人名\n见""合同"""\t5', [Entry(NAME, 5)]),
    "quotes that are words": ('"\t5\n好\t3\n"\t2', [Entry('"', 5), Entry("好", 3), Entry('"', 2)]),
    "uniq -c": (
        "    100 量子纠缠\n     50 iPhone 15\n      7 蓝鲸云盘\n      2 2025",
        [Entry(QUANTUM, 100), Entry("iPhone 15", 50), Entry(CLOUD, 7), Entry("2025", 2)],
    ),
    "a count first": ("100,量子纠缠,n\n50,蓝鲸云盘", [Entry(QUANTUM, 100, ("n",)), Entry(CLOUD, 50)]),
    "under a header": ("count word\n1 量子纠缠\n2 蓝鲸云盘", [Entry(QUANTUM, 1), Entry(CLOUD, 2)]),
    "row numbers": ("1,量子纠缠,100\n2,蓝鲸云盘,50", [Entry(QUANTUM, 100), Entry(CLOUD, 50)]),
    "from 0, without counts": ("0\t量子纠缠\n1\t蓝鲸云盘", [Entry(QUANTUM), Entry(CLOUD)]),
    "with rows left out": ("3,量子纠缠,100\n8,蓝鲸云盘,50", [Entry(QUANTUM, 100), Entry(CLOUD, 50)]),
    "words that are numbers": ("110 5 m\n12306 nz", [Entry("110", 5, ("m",)), Entry("12306", None, ("nz",))]),
    "a word that opens with one": ("360 安全卫士 5", [Entry("360 安全卫士", 5)]),
    "sayings": ("有志者，事竟成\n一不做，二不休 5", [Entry("有志者，事竟成"), Entry("一不做，二不休", 5)]),
    "GBK": ("词语,词频,词性\n量子纠缠,100,n".encode("gbk"), [Entry(QUANTUM, 100, ("n",))]),
    "GBK, by its readings": (
        "'zeng'yue 曾乐\n'yan'jiu 研究".encode("gbk"),
        [said(NAME, "zeng yue"), said("研究", "yan jiu")],
    ),
    "a total": ("```\n曾乐,2\n合计,3\nTotal,5\n```", [Entry(NAME, 2), Entry("合计", 3)]),
    "Big5": ("詞語,詞頻\n量子糾纏,100".encode("big5"), [Entry("量子糾纏", 100)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form(read, form):
    content, entries = FORMS[form]
    assert read(content) == entries


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ('{"id": 1, "text": "研究生命"}\n', "JSON"),
        ('[\n  "曾乐",\n  "研究"\n]\n', "JSON"),
        ("我们/r 研究/v 生命/n\n", "a tagged corpus"),
        ("# text = 生命\n1\t生命\t_\tNOUN\tn\t_\t0\troot\t_\t_\n", "a tagged corpus"),
        ("\\data\\\nngram 1=3\n", "an ARPA model"),
        ("<!DOCTYPE html>\n<html>\n", "a web page"),
        ("version https://git-lfs.github.com/spec/v1\nsize 123\n", "a pointer"),
    ],
)
def test_what_is_no_dictionary_is_refused(read, content, kind):
    with pytest.raises(DataError, match=f"lexicon:2: this is not a dictionary but {kind}"):
        read("\n" + content)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("曾乐|5|nr\n研究|3|v", "'曾乐|5|nr' is read as one word"),
        ("曾乐 量子纠缠 蓝鲸云盘", "'曾乐 量子纠缠 蓝鲸云盘' is read as one word"),
        ("- 曾乐\n- 研究", "'- 曾乐' is read as one word"),
        ("命 m i ŋ˥˩", "'命 m i ŋ˥˩' is read as one word"),
        ("我们研究生命。", "'我们研究生命。' is read as one word"),
        ("曾乐,量子纠缠,蓝鲸云盘", "'量子纠缠' is read as a tag"),
    ],
)
def test_lines_that_are_probably_misread_get_a_warning(read, caplog, content, warning):
    assert read("曾乐,人名\n北京,地名\n北京 大学,地名")[0] == Entry(NAME, None, ("人名",))
    assert caplog.text == ""
    read("\n" + content)
    assert f"lexicon:2: {warning}" in caplog.text


DOUBTS = {  # a file, the format that reads it otherwise, and its entries then
    "1 号店\n7 天酒店": ("words", [Entry("1 号店"), Entry("7 天酒店")]),
    "1 号店\n2 号线": ("words", [Entry("1 号店"), Entry("2 号线")]),
    "信鸽\t2000\n东北虎\t0\n大熊猫\t0": ("frequencies", [Entry("信鸽", 2000), Entry("东北虎"), Entry("大熊猫")]),
    "甲 0\n乙 1\n丙 2\n丁 3\n戊 4": ("plain", [*map(Entry, "甲乙丙丁戊", range(5))]),
    "词汇\n语法": ("words", [Entry("词汇"), Entry("语法")]),
    "กาแฟ k aa f xx": ("kaldi-lexicon", [Entry("กาแฟ")]),
}


@pytest.mark.parametrize("content", DOUBTS)
def test_a_doubt_names_the_formats_that_settle_it_either_way(read, caplog, content):
    other, entries = DOUBTS[content]
    guessed = read(content)
    (warning,) = caplog.messages
    assert re.findall(r"lexicon:\d: .* give --dict-format (\S+),", warning) == [other]
    assert read(content, named=warning.split()[-1]) == guessed != entries
    assert read(content, named=other) == entries
    assert caplog.messages == [warning]


@pytest.mark.parametrize("content", ["     12 曾乐\n      7 天", "12\t曾乐\n7\t天", "1. 曾乐\n2. 天", "甲 0\n乙 0"])
def test_what_leaves_no_doubt_gets_no_warning(read, caplog, content):
    assert len(read(content)) == 2
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("named", "content", "entries"),
    [
        ("words", "iPhone 15\n#1, 2", [Entry("iPhone 15"), Entry("#1, 2")]),
        ("plain", "有,没有", [Entry("有,没有")]),
        (
            "csv",
            "曾乐,5\n甲\n乙\n好 3\n坏 4",
            [Entry(NAME, 5), Entry("甲"), Entry("乙"), Entry("好", 3), Entry("坏", 4)],
        ),
        ("count-first", "1 曾乐\n2 好", [Entry(NAME, 1), Entry("好", 2)]),
        ("numbered", "9,曾乐,3\n9,好,4", [Entry(NAME, 3), Entry("好", 4)]),
        ("kaldi-words", "曾乐 7", [Entry(NAME)]),
        ("hot-words", "曾 乐", [Entry(NAME)]),
        ("rime", "曾乐\tzy\t0", [Entry(NAME)]),
        ("hanlp", "曾乐 PERSON 2 NAME 3", [Entry(NAME, 5, ("PERSON", "NAME"))]),
    ],
)
def test_a_named_format_overrides_detection(read, named, content, entries):
    assert read(content, named=named) == entries


def test_a_line_of_another_format_is_pointed_out(read, caplog):
    assert read("曾乐(zeng|yue) 5\n好 3\n坏", named="baidu") == [said(NAME, "zeng yue", 5), Entry("好", 3), Entry("坏")]
    assert re.search(r"lexicon:2: this line is not like .* \(2 in all\)", caplog.text)
    with pytest.raises(DataError, match="no dictionary format 'excel'; the formats are plain, csv"):
        read("好", named="excel")


@given(st.lists(st.text("好an01 #,X\t", min_size=1).map(str.strip).filter(bool), max_size=4))
def test_jiebas_format_is_read_as_by_jiebas_own_pattern(read_back, lines):
    import jieba

    fields = [jieba.re_userdict.match(line).groups("") for line in lines]
    wanted = [
        Entry(" ".join(word.split()), int(count) if count else None, tuple(tag.split())) for word, count, tag in fields
    ]
    assert read_back(lines, named="jieba") == wanted


def test_the_option_and_the_docs_name_every_reader():
    assert sorted(FORMATS) == sorted(READERS)
    page = (Path(__file__).parents[4] / "docs" / "dictionaries.md").read_text("utf-8")
    assert [name for name in FORMATS if f"| `{name}` |" not in page] == []


def test_initials_and_finals_spell_what_pypinyin_spells(read):
    from pypinyin import Style, lazy_pinyin

    phones = (
        "ii iu3|uu ui4|uu u3|ii i1|ii ing1|vv van2|vv v2|x ve2|l v4|zh ix1|s iy4|r iz4|ee er4|aa an1|uu uo3|ii iong4"
    )
    words = "有位五一英元鱼学绿知四日二安我用"
    entries = read("\n".join(map(" ".join, zip(words, phones.split("|")))))
    assert entries == [said(word, *lazy_pinyin(word, Style.TONE3)) for word in words]


@pytest.mark.parametrize(
    ("line", "tags", "reading"),
    [
        ("曾乐 nr zeng yue", "nr", "zeng yue"),
        ("西安 xi an ns", "ns", "xi an"),
        ("西安 xian", "", "xi an"),
        ("方案 fangan", "", "fang an"),
        ("反感 fangan", "", "fan gan"),
        ("北京大学 Běijīng dàxué", "", "běi jīng dà xué"),
        ("哪儿 nar3", "", "na3 er"),
        ("U盘 upan", "", "u pan"),
        ("乐 yue", "", "yue"),
        ("好 a", "a", ""),
        ("安定 a an", "a an", ""),
        ("双11 an eng", "an eng", ""),
        ("安娜 name", "name", ""),
        ("的 DE", "DE", ""),
        ("这儿 r", "r", ""),
    ],
)
def test_tags_are_told_from_a_reading(line, tags, reading):
    word, *notes = line.split()
    assert entry_of(word, None, notes) == Entry(word, None, tuple(tags.split()), (reading,) if reading else ())


def test_a_tag_of_the_model_is_no_reading():
    assert entry_of("把", None, ["ba"], known_tags={"ba"}) == Entry("把", None, ("ba",))


def test_only_a_count_of_0_removes(read):
    assert [entry.removes for entry in read("甲 0\n乙 0 n\n丙\n丁 1\n曾乐 zeng yue 0")] == [True, True] + [False] * 3


def test_a_reading_that_does_not_fit_its_column_is_left_out_with_a_warning(read, caplog):
    assert read("word,pinyin\n好,hao\n曾乐,ulqi\n研究,yan") == [said("好", "hao"), Entry(NAME), Entry("研究")]
    assert "lexicon:3: 'ulqi' is not pinyin" in caplog.text
    assert "2 in all" in caplog.text


def test_a_point_that_may_part_thousands_gets_a_warning(read, caplog):
    assert read("甲 0.25\n乙 1.200")[1].frequency == 1.2
    assert caplog.text == ""
    assert read("甲 25\n乙 1.200")[1].frequency == 1.2
    assert "lexicon:2: the count 1.200 is read as a fraction" in caplog.text


def test_one_line_cannot_show_what_its_number_is(read, caplog):
    assert read('"7 天"') == [Entry("7 天")]
    assert caplog.text == ""
    assert read("7 天") == [Entry("天", 7)]
    assert "lexicon:1: the number that opens the line" in caplog.text


def test_words_that_look_like_syntax(read):
    words = ["#", ",", ";", "1,200", "C#", "#话题#", '"', "machine learning", "2025", "北京 大学", "，", "..."]
    assert read("\n".join(words)) == list(map(Entry, words))
    assert read('[\n{\n"') == list(map(Entry, '[{"'))


def test_in_a_spaced_language_a_line_without_a_count_is_all_word(read):
    assert read("a ha\nhọc sinh 3 N\nba ba 2\n", spaced=True) == [
        Entry("a ha"),
        Entry("học sinh", 3, ("N",)),
        Entry("ba ba", 2),
    ]


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        ("好\n坏 -3\n", "from 0"),
        ("word,count\n坏,many\n", "mend it"),
        ('"好\n坏",3\n甲,1\n', "line break"),
        ('曾乐,5,"人名\n见合同"\n', "under a header"),
        ("好\n" + "长" * 300, "one word on each line"),
        ("好\n曾乐 zeng1 5", "one syllable for each character"),
        ("9 甲\n乙\n5 丙\n4 丁", "header"),
        ("\n9,甲,3\n9,乙,4", "header"),
        ("甲 甲 [jia3] /a/\n乙\n丙 丙 [bing3] /c/", "CC-CEDICT"),
    ],
)
def test_a_bad_or_doubtful_line_is_named_with_the_remedy(read, content, remedy):
    with pytest.raises(DataError, match=f"lexicon:2: .*{remedy}"):
        read(content)


def test_a_workbook(tmp_path, caplog):
    book = openpyxl.Workbook()
    for row in [["研究", 1200.0, "v n"], [], ["iPhone 15"], [2025, 3], ['"好", 他说']]:
        book.active.append(row)
    book.create_sheet("notes", 0).append(["not read"])
    book.save(path := tmp_path / "words.xlsx")
    entries = [ENTRIES[0], Entry("iPhone 15"), Entry("2025", 3), Entry('"好", 他说')]
    assert read_dictionary(path, "gbk", spaced=False) == ("a workbook", entries)
    assert "only the sheet 'Sheet' is read" in caplog.text
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(DataError, match=r"words\.xlsx: the workbook is damaged"):
        read_wordlist(path, None, spaced=False)


SYLLABLES = {"曾": "zeng1", "乐": "yue4", "西": "xi1", "安": "an1", "绿": "lv4", "的": "de5"}


@st.composite
def entries(draw, counts=(None, 0, 7, 1200), tags=("n", "nr", "a", "TERM"), read=(True, False)):
    word = draw(st.text("".join(SYLLABLES), min_size=2, max_size=4))
    end = draw(st.sampled_from([None, -1])) if word.strip("安") else None  # `an an` could be tags.
    readings = (" ".join(SYLLABLES[character][:end] for character in word),) if draw(st.sampled_from(read)) else ()
    chosen = draw(st.lists(st.sampled_from(tags), max_size=2, unique=True)) if tags else ()
    return Entry(word, draw(st.sampled_from(counts)), tuple(chosen), readings)


def cells(entry):
    count = "" if entry.frequency is None else str(entry.frequency)
    return {"word": entry.word, "count": count, "tag": " ".join(entry.tags), "reading": "".join(entry.readings)}


@pytest.fixture(scope="module")
def read_back(tmp_path_factory):
    path = tmp_path_factory.mktemp("written") / "entries"

    def read_back(lines, encoding="utf-8", named=None):
        path.write_text("".join(f"{line}\n" for line in lines), encoding)
        return read_wordlist(path, None, spaced=False, dict_format=named)

    return read_back


@given(st.lists(entries(), min_size=1, max_size=5), st.sampled_from([" ", "\t", ",", ";", "\u3000"]))
def test_any_entries_read_back_between_any_delimiter(read_back, written, delimiter):
    assert read_back(delimiter.join(cells(entry).values()) for entry in written) == written


@given(
    st.lists(entries(), max_size=5),
    st.permutations(["word", "count", "tag", "reading"]),
    st.sampled_from("\t,;，"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_header_puts_the_columns_in_any_order(read_back, written, columns, delimiter, encoding):
    rows = [columns, *([cells(entry)[column] for column in columns] for entry in written)]
    assert read_back(map(delimiter.join, rows), encoding) == written


@given(st.lists(entries(counts=(1, 7, 1200)), min_size=1, max_size=5), st.sampled_from(" \t,，"), st.integers(0, 1))
def test_row_numbers_change_nothing(read_back, written, delimiter, first):
    rows = [[str(number), *cells(entry).values()] for number, entry in enumerate(written, first)]
    assert read_back(map(delimiter.join, rows)) == written


@given(st.lists(entries(), min_size=1, max_size=5))
def test_input_methods_forms_agree(read_back, written):
    written = [said(entry.word, " ".join(SYLLABLES[character][:-1] for character in entry.word)) for entry in written]
    pairs = [(entry.word, entry.readings[0].replace(" ", "'")) for entry in written]
    assert read_back(f"{word} {reading} 0" for word, reading in pairs) == written
    assert read_back(f"'{reading} {word}" for word, reading in pairs) == written
    assert read_back([RIME.format(""), *(f"{entry.word}\t{entry.readings[0]}" for entry in written)]) == written


@given(st.lists(st.text('好an1,;，"#. ', min_size=1).map(lambda word: " ".join(word.split())).filter(bool), max_size=4))
def test_written_entries_read_back(read_back, words):
    written = [Entry(word, 2, ("n",)) for word in words]
    assert read_back(map(format_entry, written)) == written
