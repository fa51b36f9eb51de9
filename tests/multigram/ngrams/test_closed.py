"""Closed and finer segmentations, against enumeration."""

import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

from multigram.grammars.languages.language import language_named
from multigram.lm.ngram.words import SPECIAL, START, STOP, UNKNOWN, Numbering
from multigram.ngrams.closed import PRICES, ClosedVocabulary
from multigram.ngrams.finer import FinerCuts, Rarity

CHINESE = language_named("zh")


def random_words(draw, count, letters="甲乙丙"):
    return ["".join(draw.choices(letters, k=draw.randint(1, 3))) for _ in range(count)]


def stream_of(sentences, numbering):
    return numbering.numbers(word for words in sentences for word in (SPECIAL[START], *words, SPECIAL[STOP]))


def all_cuts(text, words):
    if not text:
        return [()]
    return [(word, *rest) for word in words if text.startswith(word) for rest in all_cuts(text[len(word) :], words)]


def spans(words):
    ends = np.cumsum(list(map(len, words))).tolist()
    return list(zip([0, *ends], ends))


def price(cut, given):
    new = [span for span in spans(cut) if span not in spans(given)]
    return sum(PRICES.word + PRICES.crossing * sum(a < end < b for _, end in spans(given)) for a, b in new)


def recut(sentences, words, n, language=CHINESE):
    closed, local = Numbering(words), Numbering()
    stream, names = stream_of(sentences, local), list(closed)
    own = np.array([closed.get(word, UNKNOWN) for word in local], np.int32)
    paths, steps = ClosedVocabulary(names, language).recut(list(local), own, stream, np.zeros(len(stream), bool), n)
    found = [[] for _ in sentences]
    for line, first, last, _, _ in paths.tolist():
        found[line].append(tuple(names[word] for word in steps["entry"][first:last]))
    return found


@pytest.mark.parametrize("seed", range(5))
def test_the_closest_cuts_are_found_and_unk_only_where_there_is_none(seed):
    draw = random.Random(seed)
    words, sentences = sorted(set(random_words(draw, 12))), [random_words(draw, draw.randint(1, 3)) for _ in range(60)]
    for given, (best,), found in zip(sentences, recut(sentences, words, 1), recut(sentences, words, 3)):
        cuts = all_cuts("".join(given), words)
        assert ("<unk>" in best) == (not cuts)
        if cuts:
            assert best in cuts and set(found) <= set(cuts) and len(set(found)) == len(found)
            wanted = sorted(price(cut, given) for cut in cuts)[:3]
            assert [price(cut, given) for cut in (best, *found)] == [wanted[0], *wanted]


def test_what_is_left_of_a_word_is_one_unk():
    assert recut([["我们的", "鸸鹋", "蛋", "[A]"]], ["我", "A"], 1) == [[("我", "<unk>", "<unk>", "<unk>", "<unk>")]]


def test_syllables_are_the_units_of_vietnamese():
    found = recut([["học_sinh", "giỏi_toán"]], ["học", "sinh_giỏi", "toán", "họ", "c"], 1, language_named("vi"))
    assert found == [[("học", "sinh_giỏi", "toán")]]


def ngrams(words):
    words = ("<s>", *words, "</s>")
    return Counter(words[at : at + size] for size in (1, 2, 3) for at in range(len(words) - size + 1))


@pytest.mark.parametrize("seed", range(3))
def test_finer_cuts_add_the_most_that_any_has_beyond_the_first(seed):
    draw, numbering = random.Random(seed), Numbering()
    sentences = [random_words(draw, draw.randint(1, 6), "甲甲甲乙乙丙丁") for _ in range(100)]
    stream, counts = stream_of(sentences, numbering), Counter(word for words in sentences for word in words)
    words, total = list(numbering), len(stream) + len(numbering)
    cuts = FinerCuts(words, np.bincount(stream), CHINESE, 3, Rarity(uses=3, length=2, share=1))
    assert len(cuts.levels) == 2

    def cost(cut):
        return round(-sum(np.log((counts[word] + 1) / total) for word in cut), 4)

    def right_pieces(word, limit):
        options = [cut for cut in all_cuts(word, counts) if len(cut) > 1]
        if not options or counts[word] / 2 ** (len(word) - 2) > limit:
            return {(word,)}
        cheapest = [cut for cut in options if cost(cut) == min(map(cost, options))]
        return {sum(parts, ()) for cut in cheapest for parts in product(*(right_pieces(own, limit) for own in cut))}

    levels = [
        {word: tuple(words[n] for n in level.of(np.array([numbering[word]]))[0]) for word in counts}
        for level in cuts.levels
    ]
    assert all(pieces[word] in right_pieces(word, limit) for pieces, limit in zip(levels, (3, 9)) for word in counts)

    wanted, found = Counter(), Counter()
    for given in sentences:
        second, third = (ngrams([piece for word in given for piece in pieces[word]]) for pieces in levels)
        wanted += (second | third) - ngrams(given)
    for gram, (count,) in zip(*cuts.count(stream, 3)):
        found[tuple(words[word] for word in gram if word >= 0)] += count
    assert found == wanted


def test_only_a_share_of_the_text_is_cut_and_no_foreign_word():
    words, counts = [*SPECIAL, "甲", "乙", "a", "b", "甲乙", "乙甲", "ab"], np.array([9, 9, 0, 40, 40, 5, 5, 2, 4, 1])
    (level,) = FinerCuts(words, counts, CHINESE, 3, Rarity(share=0.05)).levels
    assert [words[piece] for piece in level.of(np.arange(7, 10))[0]] == ["甲", "乙", "乙甲", "ab"]
