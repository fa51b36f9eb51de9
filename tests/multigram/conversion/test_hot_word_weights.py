import numpy as np

from multigram.conversion.user_words import HOT_WORDS, TYPED_WORDS
from multigram.io.lexicons.entries import Entry


def costs(preference, *boosts):
    entries = [Entry(str(at), boost=boost) for at, boost in enumerate(boosts)]
    zeros = np.zeros(len(entries))
    return preference.costs(entries, zeros + 2, zeros, zeros > 0).tolist()


def test_a_hot_words_weight_sets_its_share_of_a_long_list_and_never_makes_a_typed_word_rare():
    heavy, light, *_ = costs(HOT_WORDS, 3, *[1] * 999)
    assert np.exp(light - heavy).round(3) == 3
    assert costs(TYPED_WORDS, 3, 1) == costs(TYPED_WORDS, None, None)
