import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypinyin import Style, lazy_pinyin

from multigram.fst.arrays import code_points, offsets
from multigram.grammars.pinyin.homophones import entries_in, lexicon_of, spoken_entries
from multigram.grammars.pinyin.readings import pronouncer

# Characters with several readings, and phrases that overlap.
WORDS = st.lists(st.text("银行长音乐会快重庆不的好一", min_size=1, max_size=6), min_size=1, max_size=8, unique=True)


def listed(entries):
    readings = np.split(entries.units, offsets(entries.sizes)[1:-1])
    rows = zip(entries.words.tolist(), readings, entries.costs[0].tolist())
    return {(word, tuple(reading.tolist())): cost for word, reading, cost in rows}


@pytest.mark.parametrize("text", ["音乐会", "银行行长", "快乐的重庆"])
def test_phrases_are_read_as_pypinyin_reads_them(text):
    names = dict(pronouncer().syllables.names())
    wanted = lazy_pinyin(text, Style.TONE3, neutral_tone_with_five=True)
    assert [names[label] for label in pronouncer().read(text)] == wanted


@given(WORDS)
def test_reading_many_words_at_once_is_reading_each(words):
    labels = pronouncer().read_all(code_points("".join(words)), offsets(list(map(len, words))))
    assert labels.tolist() == [label for word in words for label in pronouncer().read(word)]


@given(WORDS)
def test_a_lexicon_has_every_reading_of_every_word_and_gives_them_back(words):
    costs = {(at, r): cost for at, word in enumerate(words) for r, cost in pronouncer().costs(word, {}).items()}
    entries = spoken_entries(words, {}, np.zeros((1, len(words))))
    assert listed(entries) == pytest.approx(costs)
    assert listed(entries_in(*lexicon_of(entries, np.arange(len(words))))) == pytest.approx(costs, abs=1e-5)
