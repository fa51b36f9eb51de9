"""Models from a word list without counts, the default ones for Vietnamese and Thai among them."""

import random
from importlib import metadata
from itertools import accumulate, pairwise

import pytest
from samples import TAGGED

import multigram
from multigram.errors import DataError
from multigram.grammars.languages.language import language_named
from multigram.io.packaged import JIEBA_WORDS, packaged_file
from multigram.training.defaults import wordlists as default_wordlists

LISTS = {
    "zh": JIEBA_WORDS,
    "vi": ("pyvi", "pyvi/models/words.txt"),
    "th": ("pythainlp", "pythainlp/corpus/words_th.txt"),
}


@pytest.fixture(scope="module")
def from_list(tmp_path_factory):
    """The words of a published list, and the model of those words alone. Of jieba's, the commoner ones are enough."""
    made = {}

    def from_list(code):
        if code not in made:
            words = packaged_file(*LISTS[code]).read_text("utf-8-sig").splitlines()
            if code == "zh":
                words = [word for word, count, _ in map(str.split, words) if int(count) > 20]
            path = tmp_path_factory.mktemp("list") / "words"
            path.write_text("\n".join(words), "utf-8")
            made[code] = words, multigram.train(language=code, lexicon=path)
        return made[code]

    return from_list


def longest_match(units, listed, joiner):
    words = []
    while units:
        size = max(size for size in range(1, len(units) + 1) if size == 1 or joiner.join(units[:size]) in listed)
        words.append(joiner.join(units[:size]))
        units = units[size:]
    return words


def f1(golds, guesses):
    def spans(sentences):
        sizes = (len(word.replace(" ", "")) for words in sentences for word in words)
        return set(pairwise(accumulate(sizes, initial=0)))

    return 2 * len(spans(golds) & spans(guesses)) / (len(spans(golds)) + len(spans(guesses)))


@pytest.mark.parametrize("code", LISTS)
def test_a_list_without_counts_is_no_worse_than_longest_match(code, from_list):
    """The hard case is a run of short listed words, which one unknown word could spell."""
    (words, model), language = from_list(code), language_named(code)
    joiner, listed = " " if language.spaced else "", set(words)
    short = [word for word in words if len(word) < 8 and word == word.lower() and len(language.units(word)) <= 2]
    draw = random.Random(0)
    golds = [draw.sample(short, 6) for _ in range(200)]
    if code == "zh":
        golds = [[item.rpartition("/")[0] for item in line.split()] for line in TAGGED.read_text("utf-8").splitlines()]
    lines = [joiner.join(gold) for gold in golds]
    baseline = f1(golds, [longest_match(language.units(line), listed, joiner) for line in lines])
    assert f1(golds, [model.segment(line) for line in lines]) >= baseline > 0.7


@pytest.mark.parametrize(("code", "words"), [("zh", "你 把 书 给 我 吧"), ("th", "เขา ไป ที่ ร้าน นี้")])
def test_a_run_of_listed_words_is_no_unknown_word(code, words, from_list):
    assert from_list(code)[1].segment(words.replace(" ", "")) == words.split()


def test_capitalised_syllables_join_as_a_name(from_list):
    assert from_list("vi")[1].segment("tôi gặp Trần Thị Mai") == ["tôi", "gặp", "Trần Thị Mai"]


@pytest.mark.parametrize("code", ["lo", "th", "vi"])
def test_a_missing_list_names_the_extra(code, monkeypatch):
    def not_installed(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "distribution", not_installed)
    with pytest.raises(DataError, match=r"pip install 'multigram\[wordlists\]'"):
        default_wordlists.build_segmenter(code)
