import pytest

from multigram.grammars.readings import pronouncer
from multigram.grammars.syllables import split_tone


@pytest.fixture(scope="module")
def spellings(model):
    reader = model._core.parts.converter.reader
    names = dict(reader.syllables.names())

    def spellings(line, fuzzy=False):
        """The syllable strings of the graph, in the cheapest tones, with `*` for what passes through."""
        graph = reader.read([line], fuzzy).graph
        cheapest = {}
        for source, label, target, cost in graph.arcs.tolist():
            cheapest.setdefault((source, target, names.get(label, "*0")[:-1]), {})[names.get(label, "*")] = cost
        reached = {0: {""}}
        for (source, target, base), tones in cheapest.items():
            name = base if len(set(tones.values())) == 1 else min(tones, key=tones.get)
            reached.setdefault(target, set()).update(f"{start} {name}" for start in reached.get(source, ()))
        return {path[1:-2] for path in reached[graph.bounds[-1]]}

    return spellings


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("xi'an", {"xi an"}),
        ("hao3 ma5", {"hao3 ma5"}),
        ("NǏhen2", {"ni3 hen2"}),
        ("lv lu: lü lǜ", {"lv lv lv lv4"}),
        ("jv", {"ju"}),
        ("wanr", {"wan er"}),
        ("ni 123 ni，好", {"ni * ni *"}),
        ("iii", {"*"}),
        ("ni https://ni.de/ma", {"ni *"}),
    ],
)
def test_spellings_without_ambiguity(spellings, line, wanted):
    assert {path for path in spellings(line) if " o" not in path and " a o" not in path} == wanted


def test_ambiguity_stays_in_the_graph(spellings):
    assert {"xian", "xi an"} <= spellings("xian")
    assert {"fang an", "fan gan"} <= spellings("fangan")
    assert {"lve", "lu e"} <= spellings("lue")
    assert {"zhong guo", "zi ge"} <= spellings("zg")
    assert "zi ge" not in spellings("zhg")
    assert "zhong guo ren" in spellings("zgr")


def test_fuzzy_is_an_option(spellings):
    assert spellings("zen") == {"zen"}
    assert spellings("zen", fuzzy=True) == {"zen", "zhen", "zeng", "zheng"}
    assert {"ling", "nin"} <= spellings("lin", fuzzy=True)


def test_readings_follow_phrases_and_sum_to_one():
    speaker = pronouncer()
    names = dict(speaker.syllables.names())
    assert [names[label] for label in speaker.read("银行行走")] == ["yin2", "hang2", "xing2", "zou3"]
    chances = speaker.chances("行", speaker.observe([["银", "行"]] * 9)["行"])
    assert sum(chances.values()) == pytest.approx(1)
    assert names[max(chances, key=chances.get)[0]] == "hang2"


def test_split_tone():
    assert list(map(split_tone, ["lǜ", "Hao3", "de0", "nu:"])) == [("lv", 4), ("hao", 3), ("de", 5), ("nv", 0)]
