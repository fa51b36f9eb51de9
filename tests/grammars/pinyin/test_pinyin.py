import math

import pytest

from multigram.grammars.pinyin.foreign import English
from multigram.grammars.pinyin.readings import pronouncer
from multigram.grammars.pinyin.schemes import ZHUYIN, confusions, scheme_named
from multigram.grammars.pinyin.syllables import split_tone
from multigram.grammars.pinyin.typos import neighbours, typos_of

ENGLISH = English(lambda: {"python": 1e-5, "the": 0.05})


@pytest.fixture(scope="module")
def reader(model):
    return model._core.parts.converter.reader


@pytest.fixture(scope="module")
def steps_of(reader):
    names = dict(reader.syllables.names())

    def steps_of(line, **options):
        """The graph as (source, target, name, cost), with each syllable in its cheapest tone. [What passes through]."""
        typed = reader.read([line], english=ENGLISH, **options)
        steps = {}
        for source, label, target, cost in typed.graph.arcs.tolist():
            name = names.get(label) or f"[{line[typed.starts[source] : typed.ends[target]]}] "
            steps.setdefault((source, target, name[:-1]), {})[name] = cost
        *steps, _closing = [
            (source, target, base if len(set(tones.values())) == 1 else min(tones, key=tones.get), min(tones.values()))
            for (source, target, base), tones in steps.items()
        ]
        return steps

    return steps_of


@pytest.fixture(scope="module")
def spellings(steps_of):
    def spellings(line, within=math.inf, **options):
        """The paths of the graph that are `within` its cheapest."""
        reached = {0: {(): 0}}
        for source, target, name, cost in steps_of(line, **options):
            for start, so_far in reached.get(source, {}).items():
                reached.setdefault(target, {})[(*start, name)] = so_far + cost
        paths = reached[max(reached)]
        cheapest = min(paths.values())
        return {" ".join(path) for path, cost in paths.items() if cost <= cheapest + within}

    return spellings


@pytest.fixture(scope="module")
def spells(steps_of):
    def spells(line, wanted, **options):
        """Whether the graph has one path. Vague lines have too many to list."""
        steps, positions = steps_of(line, **options), {0}
        for piece in wanted.split():
            positions = {target for source, target, name, _ in steps if source in positions and name == piece}
        return steps[-1][1] in positions

    return spells


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("xi'an", "xi an"),
        ("hao3 ma5", "hao3 ma5"),
        ("Nǐhen2", "ni3 hen2"),
        ("lv lu: lü lǜ", "lv lv lv lv4"),
        ("jv", "ju"),
        ("wanr", "wan er"),
        ("na3 r5", "na3 er"),
        ("ni 123 ni，好", "ni [12] [3] ni [，好]"),
        ("ni https://ni.de/ma", "ni [https://ni.de/ma]"),
        ("woyou3gepingguo", "wo you [3] ge ping guo"),
        ("wo3you3ge4ping2guo3", "wo3 you3 ge4 ping2 guo3"),
        ("wo3you330ge4", "wo3 you3 [3] [0] ge4"),
        ("wo mai3 shu", "wo mai3 shu"),
        ("zhi3.5yuan", "zhi [3.] [5] yuan"),
        ("ㄋㄧˇㄏㄠˇ˙ㄇㄚ", "ni3 hao3 ma"),
    ],
)
def test_the_cheapest_spelling(spellings, line, wanted):
    assert spellings(line, within=0.5) == {wanted}


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("xian", {"xian", "xi an", "xiang"}),
        ("fangan", {"fang an", "fan gan"}),
        ("lue", {"lve", "lu e"}),
        ("zg", {"zhong guo", "zi ge"}),
        ("shz", {"shi zi", "si he zi"}),
        ("pengyo", {"peng yo", "peng you"}),
        ("nih", {"ni hao"}),
        ("mign", {"ming"}),
        ("memning", {"men ming"}),
        ("jiing", {"jing"}),
        ("zhng", {"zhang", "zhong"}),
        ("zhpng", {"zhong"}),
        ("yongpythonxie", {"yong [python] xie"}),
        ("zaiKTVChang", {"zai [KTV] chang"}),
        ("haoiiiiihao", {"hao [iiiii] hao"}),
    ],
)
def test_ambiguity_stays_in_the_graph(spells, line, wanted):
    assert {path for path in wanted if spells(line, path)} == wanted


def test_typos_and_initials_serve_only_where_letters_need_them(spellings, spells):
    assert spellings("zen de.") == {"zen de [.]"}
    assert not spells("zen de.", "zhen de [.]")
    assert spells("zen de.", "zhen de [.]", doubted=True) and spells("zen de.", "zen de [.]", doubted=True)


@pytest.mark.parametrize(("scheme", "zen", "lin"), [("pinyin", "zen", "lin"), ("xiaohe", "zf", "lb")])
def test_fuzzy_is_an_option(spellings, scheme, zen, lin):
    options = {"fuzzy": True, "scheme": scheme_named(scheme)}
    assert spellings(f"{zen}.", **options) == {f"{base} [.]" for base in ("zen", "zhen", "zeng", "zheng")}
    assert {"ling", "nin"} <= spellings(lin, **options)
    assert confusions("shuang") == {"shuang": 0, "shuan": 2.5, "suang": 2.5, "suan": 5}


@pytest.mark.parametrize(
    ("scheme", "line"),
    [
        ("xiaohe", "ul pb vs wf ah er oo yr lv nt jk kk xs."),
        ("ziranma", "ud pn vs wf ah er oo yr lv nt jy ky xs."),
        ("microsoft", "ud pn vs wf oh or oo yr ly nv j; ky xs."),
    ],
)
def test_double_pinyin(spellings, scheme, line):
    wanted = "shuang pin zhong wen ang er o yuan lv nve jing kuai xiong [.]"
    assert spellings(line, scheme=scheme_named(scheme)) == {wanted}


@pytest.mark.parametrize("scheme", ["xiaohe", "ziranma", "microsoft"])
def test_double_pinyin_has_two_keys_for_every_syllable(reader, scheme):
    sizes = {base: set(map(len, scheme_named(scheme).spellings(base))) for base in reader.syllables.bases}
    assert {base for base, size in sizes.items() if size != {2}} <= {"ê"}


def test_zhuyin_is_spelt_as_pypinyin_spells_it(reader):
    from pypinyin.style.bopomofo import converter

    for base in set(reader.syllables.bases) - {"ê", "wong"}:
        assert ZHUYIN.spellings(base) == [converter.to_bopomofo(base).rstrip("˙")], base


def test_typos_follow_the_keyboard():
    assert (sorted(neighbours("g")), sorted(neighbours("p"))) == (list("bfhtvy"), list("lo"))
    assert {"mma", "a", "na", "ms"} <= typos_of("ma").keys()
    assert "pa" not in typos_of("ma")


def test_readings_follow_phrases_and_sum_to_one():
    speaker = pronouncer()
    names = dict(speaker.syllables.names())
    assert [names[label] for label in speaker.read("银行行走")] == ["yin2", "hang2", "xing2", "zou3"]
    probabilities = speaker.probabilities("行", {speaker.read("银行")[1:]: 9})
    assert sum(probabilities.values()) == pytest.approx(1)
    assert names[max(probabilities, key=probabilities.get)[0]] == "hang2"


def test_split_tone():
    assert list(map(split_tone, ["lǜ", "Hao3", "de0", "nu:"])) == [("lv", 4), ("hao", 3), ("de", 5), ("nv", 0)]
