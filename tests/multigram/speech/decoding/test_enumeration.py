"""`decode` against every alignment, listed one by one, and against the shortest path through `graph`'s TLG."""

import math
from functools import cache
from itertools import groupby, product

import numpy as np
import pynini
import pytest

import multigram
from multigram.cli import run
from multigram.grammars.pinyin.readings import pronouncer
from multigram.ngrams.files import read_arpa
from multigram.speech.graph.files import build_graph

SCALE, BONUS, FRAMES, N = 0.7, 0.5, 6, 4
# The text of a bigram, the tokens, and the spellings of each word. Every case can say a token twice in a row.
CASES = {
    "letters": (
        "ab a\nb ab\naa b\nb\n",
        ["<pad>", "a", "b", "|"],
        {"ab": "a b", "a": "a", "b": "b", "aa": "a a"},
    ),
    "characters": (
        "妈妈 好\n好 妈\n好 好 妈妈\n",
        ["妈", "好", "<blk>"],
        {"妈妈": "妈 妈", "好": "好", "妈": "妈"},
    ),
    "initials and finals": (
        "爱 带\n带 爱 爱\n戴 爱戴\n",
        ["<blk>", "d", "ai4"],
        {"爱": "ai4", "带": "d ai4", "戴": "d ai4", "爱戴": "ai4 d ai4"},
    ),
}


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    """A model, its ARPA file, the tokens and the spellings. Of a Chinese model only the file's own words are left."""
    (text, tokens, spellings), folder = CASES[request.param], tmp_path_factory.mktemp("bigram")
    arpa = folder / "lm.arpa"
    (folder / "text").write_text(text, "utf-8")
    assert run(["count", "--segmented", "--order", "2", str(folder / "text"), "-o", str(folder / "counts")]) == 0
    assert run(["estimate", str(folder / "counts"), "-o", str(arpa)]) == 0
    if request.param == "letters":
        return multigram.load(lm=arpa, beam=math.inf), arpa, tokens, spellings
    trained = multigram.train(folder / "m", lm=arpa, dictionaries=False)
    others = set(trained._core.parts.converter.words) - spellings.keys()
    return multigram.load(folder / "m", beam=math.inf).without_words(others), arpa, tokens, spellings


def random_frames(seed, tokens):
    return np.log(np.random.default_rng(seed).dirichlet(np.full(len(tokens), 0.5), FRAMES))


def reading_cost(word, spelling):
    if not spelling.endswith("4"):
        return 0.0
    return pronouncer().costs(word, {})[pronouncer().read(word)]


def enumerated(log_probs, arpa, tokens, spellings):
    """The cost of each text, by its best alignment and its best words."""
    model, heard = read_arpa(arpa, None), {}
    for alignment in product(range(len(tokens)), repeat=len(log_probs)):
        said = tuple(tokens[token] for token, _ in groupby(alignment) if not tokens[token].startswith("<"))
        heard[said] = min(heard.get(said, math.inf), -log_probs[range(len(log_probs)), alignment].sum())

    def cuts(said):
        if said[:1] == ("|",):
            return cuts(said[1:])
        heads = [
            (word, own.split()) for word, own in spellings.items() if list(said[: len(own.split())]) == own.split()
        ]
        return [(word, *rest) for word, own in heads for rest in cuts(said[len(own) :])] if said else [()]

    @cache
    def language_cost(words):
        stream = np.array([model.words.index(word) for word in ("<s>", *words, "</s>")])
        units = len(words) if "|" in tokens else len("".join(words))
        return model.score(stream)[0].sum() + sum(reading_cost(w, spellings[w]) for w in words) - BONUS * units

    costs = {}
    for said, cost in heard.items():
        for words in cuts(said):
            text = (" " if "|" in tokens else "").join(words)
            costs[text] = min(costs.get(text, math.inf), SCALE * cost + language_cost(words))
    return costs


def test_the_best_texts_are_those_of_all_alignments(case):
    model, arpa, tokens, spellings = case
    for seed in range(5):
        log_probs = random_frames(seed, tokens)
        costs = enumerated(log_probs, arpa, tokens, spellings)
        found = model.transcripts(log_probs, tokens, N, scale=SCALE, bonus=BONUS)
        assert [path.cost for path in found] == pytest.approx(sorted(costs.values())[:N], abs=1e-3)
        assert [path.cost for path in found] == pytest.approx([costs[path.text] for path in found], abs=1e-3)
        assert model.decode(log_probs, tokens, scale=SCALE, bonus=BONUS) == found[0].text


def test_the_best_text_is_the_shortest_path_through_the_graph(case, write, tmp_path):
    """The model is a bigram, since from a trigram on the graph's ε can back off to a cheaper future."""
    model, arpa, tokens, _ = case
    build_graph(arpa, tmp_path / "graph", tokens=write("tokens.txt", "\n".join(tokens)))
    graph = pynini.Fst.read(str(tmp_path / "graph" / "TLG.fst"))
    words = (tmp_path / "graph" / "words.txt").read_text("utf-8").split()[::2]
    for seed in range(5):
        log_probs, frames = random_frames(seed, tokens), pynini.Fst()
        frames.add_states(FRAMES + 1)
        frames.set_start(0).set_final(FRAMES)
        for (frame, token), value in np.ndenumerate(log_probs):
            frames.add_arc(frame, pynini.Arc(token + 1, token + 1, -SCALE * value, frame + 1))
        path = pynini.shortestpath(frames @ graph).paths()
        (found,) = model.transcripts(log_probs, tokens, scale=SCALE, bonus=0)
        assert found.cost == pytest.approx(float(path.weight()), abs=1e-3)
        assert [word.text for word in found.words] == [words[label] for label in path.olabels() if label]
