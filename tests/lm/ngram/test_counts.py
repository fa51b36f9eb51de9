"""Every counting method against plain dictionaries."""

import itertools
import random
from collections import Counter, defaultdict

import numpy as np
import pytest

from multigram.fst.arrays import offsets, table
from multigram.fst.lattice import EDGE, PATH
from multigram.limits import COUNTING_METHODS
from multigram.lm.ngram.counts import Counts, count_events, merge
from multigram.lm.ngram.disk.spill import summed
from multigram.lm.ngram.rows.parsing import distinct_texts, split_fields
from multigram.lm.ngram.segmentations import apply_method, count_beyond_first, count_expected, first_best_stream
from multigram.lm.ngram.streams import count_stream
from multigram.lm.ngram.words import START, STOP, escaped, unescaped


def segmentation(units, draw):
    cuts = [0, *(at for at in range(1, len(units)) if draw.random() < 0.85), len(units)]
    return [(start, end, 3 + int("1" + units[start:end], 2) % 5) for start, end in itertools.pairwise(cuts)]


def corpus(seed):
    """For each sentence, its segmentations with their posteriors. A word is a start, an end and a number."""
    draw = random.Random(seed)
    texts = ["".join(draw.choices("01", k=draw.randint(1, 16))) for _ in range(5)]
    return [[(segmentation(text, draw), draw.uniform(0.01, 0.3)) for _ in range(draw.randint(1, 3))] for text in texts]


def ngrams(words, order):
    words = [START, *(number for _, _, number in words), STOP]
    return Counter(tuple(words[at : at + size]) for size in range(1, order + 1) for at in range(len(words) - size + 1))


def counted(sentences, order, method):
    rows = [(line, words, posterior) for line, paths in enumerate(sentences) for words, posterior in paths]
    bounds = offsets([len(words) for _, words, _ in rows])
    paths = np.array([(line, *bounds[at : at + 2], 0, share) for at, (line, _, share) in enumerate(rows)], PATH)
    starts, ends, words = np.concatenate([words for _, words, _ in rows]).astype(np.int32).T.copy()
    if method == "expected":
        return count_expected(paths, words, order)
    grams, first = count_stream(first_best_stream(paths, words), order)
    others = count_beyond_first(paths, table(EDGE, start=starts, end=ends), words, order)
    return merge([Counts(grams, first.repeat(2, axis=1)), others])


def as_dict(counts):
    return {
        tuple(word for word in gram if word >= 0): row
        for gram, row in zip(counts.grams.tolist(), counts.values.tolist())
    }


@pytest.mark.parametrize(("seed", "order"), list(itertools.product(range(4), [1, 3, 5])))
@pytest.mark.parametrize("method", COUNTING_METHODS[:-1])
def test_the_papers_methods(method, seed, order):
    sentences, first, most = corpus(seed), Counter(), Counter()
    for paths in sentences:
        first += ngrams(paths[0][0], order)
        union = Counter()
        for words, _ in paths:
            union |= ngrams(words, order)
        most += union
    wanted = {
        "multiple": most,
        "boost": {gram: most[gram] if len(gram) == order else count for gram, count in first.items()},
        "new": {**most, **first},
        "pooled": first + most,
    }[method]
    assert as_dict(apply_method(counted(sentences, order, method), method)) == {g: [c] for g, c in wanted.items()}


@pytest.mark.parametrize("seed", range(3))
def test_expected_counts_are_the_distribution_over_all_choices_of_segmentations(seed):
    sentences, wanted = corpus(seed), defaultdict(lambda: np.zeros(6))
    scale = np.prod([sum(share for _, share in paths) for paths in sentences])
    for choice in itertools.product(*sentences):
        for gram, count in sum((ngrams(words, 2) for words, _ in choice), Counter()).items():
            wanted[gram] += (
                np.prod([share for _, share in choice]) / scale * np.array([count, 1, *np.equal(count, range(1, 5))])
            )
    found = as_dict(counted(sentences, 2, "expected"))
    assert found.keys() == wanted.keys()
    assert all(found[gram] == pytest.approx(row, abs=1e-12) for gram, row in wanted.items())


def test_independent_events():
    row = count_events(np.zeros(2, np.int32), np.array([0.5, 0.2]), 1)[0]
    assert row == pytest.approx([0.7, 0.6, 0.5, 0.1, 0, 0])


def test_merging_sorts_rows_too_wide_for_one_key():
    grams = np.random.default_rng(0).choice(np.int32([0, 7, 2**30]), (500, 5))
    merged = merge([Counts(grams, np.ones((500, 1)))])
    assert list(as_dict(merged).items()) == [
        (gram, [n]) for gram, n in sorted(Counter(map(tuple, grams.tolist())).items())
    ]


@pytest.mark.parametrize("method", ["multiple", "expected"])
def test_spilling_changes_nothing(method, tmp_path):
    parts = [counted(corpus(seed), 3, method) for seed in range(20)]
    pieces = list(summed(parts, 8000, tmp_path))
    assert len(pieces) > 1
    assert np.concatenate([piece.grams for piece in pieces]).tolist() == merge(parts).grams.tolist()
    assert np.concatenate([piece.values for piece in pieces]) == pytest.approx(merge(parts).values)


def test_fields_are_what_split_gives():
    lines = ["a b\u3000 a", "", *(f" w{number}\tb " for number in range(20_000))]
    fields, bounds = split_fields("\n".join(lines))
    texts, items = distinct_texts(fields)
    assert [[texts[item] for item in items[a:b]] for a, b in itertools.pairwise(bounds)] == [s.split() for s in lines]


def test_no_word_of_a_corpus_becomes_a_special_one():
    words = ["<s>", "\\<s>", "</s>", "<UNK>", "\\data\\", "<b>"]
    assert list(map(escaped, words)) == ["\\<s>", "\\\\<s>", "\\</s>", "\\<UNK>", "\\data\\", "<b>"]
    assert [unescaped(escaped(word)) for word in words] == words
