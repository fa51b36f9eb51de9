import json
import math

import numpy as np
import pynini
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import SEGMENTED, TAGGED, texts

import multigram
from multigram import DataError
from multigram.conversion.search import Conversion, Tuning
from multigram.fst.engine import EXACT, NO_LIMITS, Limits
from multigram.limits import CONVERSION_METHODS as METHODS
from multigram.lm.memm.model import Window


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("woxiangquxian", "我想去西安"),
        ("Wo3 xiǎng QU xi'an", "我想去西安"),
        ("lvse lu:se celue nü'er", "绿色绿色策略女儿"),
        ("haizi zai gongyuan wanr", "孩子在公园玩儿"),
        ("wm yj sm", "我们研究生命"),
        ("yinhang buxing", "银行不行"),
        ("ni hao, 你 12 iOS  iPad!", "你好, 你 12 iOS  iPad!"),
        ("wo mai le 30 ben shu", "我买了30本书"),
        ("", ""),
    ],
)
def test_pinyin_as_people_type_it(model, method, typed, wanted):
    assert model.convert(typed, method=method) == wanted


def test_fuzzy(model):
    assert model.convert("zongguo", fuzzy=True) == "中国" != model.convert("zongguo")


def test_words_point_at_what_was_typed(model):
    line = " wǒmen  yanjiu ?! "
    assert [line[word.start : word.end] for word in model.conversions(line, 1)[0].words] == ["wǒmen", "yanjiu", "?!"]


@given(st.text("aeinguvzhr'ǎü:135 ,好İ\u0301\0\ud800", max_size=25) | st.text(max_size=10))
def test_what_cannot_be_pinyin_passes_through_in_order(model, text):
    def foreign(line):
        return [character for character in line if character in ",\0\ud800"]

    assert foreign(model.convert(text)) == foreign(text)


def test_nbest_texts_are_distinct_and_ordered(model):
    paths = model.conversions("tashi", 8)
    assert len(set(texts(paths))) == 8
    assert texts(paths)[0] == model.convert("tashi") == "他是"
    assert [path.cost for path in paths] == sorted(path.cost for path in paths)


def test_many_initials_stay_bounded_and_a_long_line_is_refused(model):
    assert len(model.convert("zgbjsy" * 40)) == 240
    with pytest.raises(DataError, match="limit for pinyin"):
        model.convert("a" * 10_001)


@pytest.mark.parametrize("method", METHODS[:3])
def test_the_engines_agree(model, method):
    found = [
        Conversion(model._core.parts.converter, method, engine, Tuning(EXACT, NO_LIMITS)).convert(["nv3 se4,ri4"], 2)[0]
        for engine in ("lazy", "openfst")
    ]
    assert [path.cost for path in found[0]] == pytest.approx([path.cost for path in found[1]], abs=1e-3)
    assert texts(found[0])[0] == texts(found[1])[0]


@pytest.mark.parametrize("classes", ["tags", "soft"])
@pytest.mark.parametrize("template", [1, 2])
def test_memm_decoding_is_equations_13_and_20_by_enumeration(classes, template):
    converter = multigram.train(
        tagged=TAGGED, memm=classes, template=template, dictionaries=False
    )._core.parts.converter
    memm, acceptor, syllables = converter.memm, converter.acceptor, ["zhe", "ge", "yi", "jiu"]
    conversion = Conversion(converter, "memm", tuning=Tuning(EXACT, Limits(3, 99), memm_weight=1))
    typed = converter.reader.read([" ".join(syllables)])
    edges = conversion.phonetic.engine.match(typed.graph, Limits(3, 99)).edges.tolist()
    numbers = [0, 0, *(converter.reader.syllables.numbers[syllable] + 1 for syllable in syllables), 0, 0]
    places = {position: at for at, position in enumerate(range(5))}

    def costs(position, state, previous):
        for start, end, label, entry, _, cost in edges:
            if start != position or (entry >= 0 and end not in places):
                continue
            move, target = (value[0] for value in acceptor.follow(np.array([state]), np.array([label])))
            if entry < 0:
                yield move + memm.transitions[0, previous]
                continue
            first, last = places[start] + 2, places[end] + 2
            around = [numbers[at] for at in (first, first - 1, first - 2, last, last + 1)]
            predicted = memm.maxent.probabilities(
                Window(*np.array([[memm.sounds[entry], *around]]).T).features(template)
            )[0]
            pairs = range(memm.bounds[entry], memm.bounds[entry + 1])
            terms = [
                math.exp(-memm.transitions[c := memm.classes[k], previous]) * predicted[c] * memm.members[k]
                for k in pairs
            ]
            yield from (cost + move - math.log(sum(terms)) + rest for rest in costs(end, target, memm.commonest[label]))

    assert conversion.convert([" ".join(syllables)])[0][0].cost == pytest.approx(
        min(costs(0, acceptor.start, 0)), abs=1e-3
    )


@pytest.mark.parametrize("classes", ["clusters", "thesaurus"])
def test_other_hard_classes(classes, write):
    thesaurus = write("cilin", "Aa01A01= 学生 老师\nHa01A01= 研究 学习\n")
    model = multigram.train(segmented=write("cut", SEGMENTED), memm=classes, thesaurus=thesaurus, dictionaries=False)
    assert model.convert("xueshengxihuanxuexi", method="memm") == "学生喜欢学习"


@pytest.mark.parametrize("method", METHODS)
def test_user_words_with_and_without_readings(model_path, write, method):
    entries = write("user", "曾乐 zeng1 yue4\n量子 5 n\n囍囍 shuang'xi\nT恤 ti'xu\n单雄 shanxiong\nGitHub\n")
    model = multigram.load(model_path, user_dict=entries)
    typed = ["zengyue yanjiu liangzi", "shuangxi", "tixu", "shan4xiong2"]
    assert model.convert(typed, method=method) == ["曾乐研究量子", "囍囍", "T恤", "单雄"]


def test_any_arpa_model_converts_and_segments(cli, tmp_path):
    cli("count", "--segmented", "-o", tmp_path / "c", stdin=SEGMENTED)
    cli("estimate", tmp_path / "c", "-o", tmp_path / "lm.arpa")
    model = multigram.load(lm=tmp_path / "lm.arpa")
    assert model.convert("women yanjiu shengming") == "我们研究生命"
    assert model.segment("我们研究生命AB-2的起源") == ["我们", "研究", "生命", "AB-2", "的", "起源"]
    assert multigram.load(lm=tmp_path / "lm.arpa", engine="openfst").score("研究生命") == pytest.approx(
        model.score("研究生命"), abs=0.01
    )


def test_candidates_weigh_against_the_model(model):
    assert texts(model.choose([{"砑": 0.6, "研": 0.4}, "宄究", [["生", 1]], ["命"], "。"])) == ["研究生命。"]
    assert texts(model.choose([{"她": 1, "他": 1e-9}], 2)) == ["她", "他"]
    assert texts(model.choose([])) == [""]


def test_candidates_may_be_syllables(model):
    assert texts(model.choose([{"li3": 0.6, "ni3": 0.4}, "hao3", "，", ["wǒ"], ["men"]])) == ["你好，我们"]
    assert texts(model.choose(["我", ["men"]])) == ["我men"]
    with pytest.raises(DataError, match="both characters and syllables"):
        model.choose(["你", ["hao3"]])


def test_identifiers_and_other_fields_are_not_converted(model_path, cli):
    def convert(*options, stdin):
        return cli("convert", "-m", model_path, *options, stdin=stdin).out

    assert convert("--kaldi", stdin="u1 ni3 hao3\nutt02 wo3 men5\nu3\n") == "u1 你好\nutt02 我们\nu3\n"
    assert convert("--field", "a", stdin='{"a": "nihao\\nwomen", "b": "ni"}') == '{"a": "你好\\n我们", "b": "ni"}\n'
    found = json.loads(convert("--kaldi", "--format", "jsonl", stdin="u1 nihao"))
    assert (found["id"], found["text"], found["paths"][0]["text"]) == ("u1", "nihao", "你好")


def test_candidates_from_a_machine_or_a_file(model, model_path, cli, tmp_path):
    fst = pynini.union(*(pynini.accep(text, token_type="utf8") for text in ("砑究", "研究", "石开究")))
    assert texts(model.choose(fst)) == ["研究"]
    fst.write(str(tmp_path / "in.fst"))
    assert cli("convert", "-m", model_path, "--candidates", tmp_path / "in.fst").out == "研究\n"
    assert cli("convert", "-m", model_path, "--candidates", stdin='["砑研", {"究": 1}]\n\n').out == "研究\n\n"
    with pytest.raises(DataError, match="no cycle"):
        model.choose(fst.star)


@pytest.mark.parametrize(
    "line", ["{", "[[]]", '[{"好": -1}]', '[{"好": NaN}]', "3", '[[["好"]]]', '[{"好": 0}]', "[null]"]
)
def test_a_bad_lattice_is_named_by_its_line(model_path, cli, line):
    outcome = cli("convert", "-m", model_path, "--candidates", stdin=f'["好"]\n{line}\n')
    assert outcome.status == 1
    assert outcome.err.startswith("multigram: standard input:2: ")


def test_the_converters_machines_compose(model):
    machines = model.machines(pinyin=True)
    fst = pynini.accep("wo3men yanjiu", token_type="utf8") @ machines["H"] @ machines["HM"] @ machines["G"]
    assert pynini.shortestpath(fst).string(machines["G"].output_symbols()) == "我们 研究"
