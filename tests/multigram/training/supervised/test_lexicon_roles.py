"""Lexicons that agree with the corpus too well, or too little."""

from itertools import pairwise

import numpy as np
import pytest

import multigram


def test_a_list_made_from_the_corpus_is_no_evidence(write, caplog):
    draw = np.random.default_rng(5)
    sentences = [["".join(map(chr, draw.integers(0x4E00, 0x4E3C, 2))) for _ in range(5)] for _ in range(60)]
    corpus = write("corpus", "".join(" ".join(f"{word}/n" for word in words) + "\n" for words in sentences))
    words = sorted(set(np.ravel(sentences)))

    def trained(listed):
        lexicon = write("lexicon", "".join(f"{word}\n" for word in [*listed, "饕餮"]))
        model = multigram.train(tagged=corpus, lexicon=lexicon, discriminative=True, dictionaries=False)
        return model._core.decoder.segmenter

    own_lists = 2  # A small corpus always has these.
    assert trained(words[::2]).weights.lists == own_lists + 1 and not caplog.text
    own = trained(words)
    assert own.weights.lists == own_lists and "饕餮" in own.spellings and "made from the corpus" in caplog.text


@pytest.mark.parametrize("discriminative", [False, True])
@pytest.mark.parametrize(("parted", "wanted"), [(150, ["一丁", "丂七"]), (50, ["一丁丂七"])])
def test_phrases_are_no_words_if_the_corpus_parts_many(write, caplog, discriminative, parted, wanted):
    words = [chr(code) + chr(code + 1) for code in range(0x4E00, 0x4E00 + 600, 2)]
    pairs = list(pairwise(words[2:]))
    corpus = write("corpus", "".join(f"{a}/n {b}/n\n" for a, b in pairs) + "一丁/n\n丂七/n\n饕/n\n餮餮/n\n")
    lexicon = write("lexicon", "".join(f"{a}{b}\n" for a, b in pairs[:parted]) + "一丁丂七 1000000\n饕餮 1000000\n")
    model = multigram.train(tagged=corpus, lexicon=lexicon, discriminative=discriminative, dictionaries=False)
    spellings = model._core.decoder.segmenter.spellings
    assert "饕餮" in spellings and ("一丁丂七" in spellings) == (len(wanted) == 1)
    assert ("mostly parts" in caplog.text) == (len(wanted) > 1)
    assert discriminative or model.segment("一丁丂七") == wanted
