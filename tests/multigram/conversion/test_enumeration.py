"""Both engines against a walk along every path, for each kind of arc that typing adds to I and H."""

import math
from functools import cache

import numpy as np
import pytest
from samples import SENTENCES, texts

from multigram.conversion.building.models import build_converter
from multigram.conversion.english import english
from multigram.conversion.search import Conversion, Tuning
from multigram.conversion.user_words import with_user_words
from multigram.fst.acceptor import END
from multigram.fst.engine import EXACT, NO_LIMITS
from multigram.grammars.pinyin.readings import pronouncer
from multigram.grammars.pinyin.schemes import scheme_named
from multigram.io.lexicons.entries import Entry

N = 4
NUMERALS = {"3": "三"}
OTHER_TONE_COST, UNREAD_COST = 3, 30


@pytest.fixture(scope="module")
def converter(model):
    """Only the corpus's words and their characters, so that the paths are few. U盘 is a user's word."""
    whole = model._core.parts.converter
    wanted = {piece for words in SENTENCES for word in words for piece in (word, *word)} | {"三"}
    kept = [at for at, word in enumerate(whole.words) if word in wanted]
    words = [whole.words[at] for at in kept]
    small = build_converter(words, whole.labels[kept], whole.costs[:, kept], whole.acceptor, {})
    return with_user_words(small, [Entry("U盘")])


@pytest.fixture(scope="module")
def entries(converter):
    """(word, syllables, label, cost) for each reading of each word, found without the converter's trie."""
    syllables = converter.reader.syllables
    readings = [pronouncer().costs(word, {}) for word in converter.words[:-1]]
    readings.append({(syllables.literal_label("u"), syllables.label("pan", 2)): 0})
    return [
        (word, reading, label, cost + extra)
        for word, label, cost, own in zip(converter.words, converter.labels, converter.costs[0], readings)
        for reading, extra in own.items()
    ]


class Walk:
    """Every text of one line, with the cost of its cheapest path."""

    def __init__(self, converter, entries, line, **options):
        self.line, self.entries, self.acceptor = line, entries, converter.acceptor
        self.typed = converter.reader.read([line], english=english(), **options)
        self.arcs = self.typed.graph.arcs.tolist()
        self.context = {source: chr(code) for source, code, _, _ in self.typed.context.tolist()}
        self.names = dict(converter.reader.syllables.names())
        self.steps, self.onwards = cache(self.steps), cache(self.onwards)

    def spell(self, word, reading, position):
        """The ends that a word can reach from a position, each with a cost."""
        if not word:
            yield position, 0
            return
        moves = [(end, cost) for start, label, end, cost in self.arcs if (start, label) == (position, reading[0])]
        if self.context.get(position) == word[0]:
            alone = [self.names[own[0]] for other, own, _, _ in self.entries if other == word[0]]
            name = self.names[reading[0]]
            if name[:-1] in [own[:-1] for own in alone]:
                moves.append((position + 1, 0 if name in alone else OTHER_TONE_COST))
        for end, cost in moves:
            yield from ((last, cost + rest) for last, rest in self.spell(word[1:], reading[1:], end))

    def steps(self, position):
        """(text, label, end, cost)"""
        typed, key = self.typed, self.context.get(position)
        found = [
            (word, label, end, cost + spelling)
            for word, reading, label, cost in self.entries
            for end, spelling in self.spell(word, reading, position)
        ]
        unread = UNREAD_COST * any(word == key for word, _, _, _ in self.entries)
        found += [
            (key, label, position + 1, cost) for word, _, label, cost in self.entries if word == NUMERALS.get(key)
        ]
        return found + [
            (self.line[typed.starts[start] : typed.ends[end]], END, end, cost + unread)
            for start, label, end, cost in self.arcs
            if (start, label) == (position, END)
        ]

    def onwards(self, position, state):
        if position == self.typed.graph.bounds[-1]:
            return {"": 0}
        result = {}
        for text, label, end, cost in self.steps(position):
            move, target = (value.item() for value in self.acceptor.follow(np.array([state]), np.array([label])))
            for rest, more in self.onwards(end, target).items():
                result[text + rest] = min(result.get(text + rest, math.inf), cost + move + more)
        return result


@pytest.fixture(scope="module", params=["lazy", "openfst"])
def conversion(request, converter):
    return Conversion(converter, "ngram", request.param, Tuning(EXACT, NO_LIMITS))


@pytest.mark.parametrize(
    ("line", "scheme", "best"),
    [
        pytest.param("wo3ai4ta", "pinyin", "我爱他", id="tones"),
        pytest.param("maile3benshu", "pinyin", "买了3本书", id="number"),
        pytest.param("tashiCEO", "pinyin", "他是CEO", id="capitals"),
        pytest.param("yongpythonxie", "pinyin", "用python写", id="English"),
        pytest.param("北京daxue", "pinyin", "北京大学", id="characters before"),
        pytest.param("ta是xue生", "pinyin", "他是学生", id="characters among"),
        pytest.param("yanjiusheng明", "pinyin", "研究生明", id="a character that a word would change"),
        pytest.param("beijign", "pinyin", "北京", id="swapped"),
        pytest.param("beiijng", "pinyin", "北京", id="swapped, in a word"),
        pytest.param("woemn", "pinyin", "我们", id="swapped vowel"),
        pytest.param("zhonggguo", "pinyin", "中国", id="doubled"),
        pytest.param("zhngguo", "pinyin", "中国", id="missing"),
        pytest.param("zhpngguo", "pinyin", "中国", id="neighbouring"),
        pytest.param("tadexueshe", "pinyin", "他的学生", id="unfinished"),
        pytest.param("shhai", "pinyin", "上海", id="sh as one initial"),
        pytest.param("zaishxx", "pinyin", "在上海学习", id="sh as two"),
        pytest.param("wan2 r5", "pinyin", "玩儿", id="separate r"),
        pytest.param("tadeupan", "pinyin", "他的U盘", id="Latin in a word"),
        pytest.param("ㄊㄚㄕˋ", "pinyin", "他是", id="Zhuyin"),
        pytest.param("tauixtug", "xiaohe", "他是学生", id="xiaohe"),
        pytest.param("taqubzjy", "ziranma", "他去北京", id="ziranma"),
        pytest.param("taqubzj;", "microsoft", "他去北京", id="microsoft"),
    ],
)
def test_the_best_texts_and_their_costs(conversion, converter, entries, line, scheme, best):
    costs = Walk(converter, entries, line, scheme=scheme_named(scheme)).onwards(0, converter.acceptor.start)
    (paths,) = conversion.convert([line], N, scheme=scheme)
    assert [path.cost for path in paths] == pytest.approx(sorted(costs.values())[:N], abs=1e-3)
    assert [path.cost for path in paths] == pytest.approx([costs[text] for text in texts(paths)], abs=1e-3)
    assert conversion.texts([line], scheme=scheme) == [best] == texts(paths)[:1]


@pytest.mark.parametrize("engine", ["lazy", "openfst"])
def test_a_line_that_is_read_again_in_doubt(converter, entries, engine):
    costs = Walk(converter, entries, "qubeijin,", doubted=True).onwards(0, converter.acceptor.start)
    (paths,) = Conversion(converter, "ngram", engine, Tuning(EXACT, NO_LIMITS, suspect_cost=0)).convert(
        ["qubeijin,"], N
    )
    assert [path.cost for path in paths] == pytest.approx(sorted(costs.values())[:N], abs=1e-3)
    assert texts(paths)[0] == "去北京,"
