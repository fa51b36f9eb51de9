"""Finds two sets of tuned constants again, from dev text alone.

    python -m benchmarks.refit blend DATA
    python -m benchmarks.refit admission DATA

`blend` gives `BLEND` in multigram/training/defaults/segmenter.py, and `admission` gives `WEIGHTS` in
multigram/training/adaptation/admission.py. The second depends on the default model, so fit the blend first.
DATA is the folder of downloaded corpora. Of one that has only a dev part, only the dev half is read.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

import multigram
from benchmarks.corpora import dev_half, halves, read, tagged_lines, write
from benchmarks.entities import KINDS, entity_shares, read_titles
from benchmarks.report import table
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.fst.arrays import Array
from multigram.io.text.corpus import Sentence
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.training.adaptation.adapting import with_new_words
from multigram.training.adaptation.admission import WEIGHTS, weigh_candidates
from multigram.training.crf.fitting import Blend
from multigram.training.defaults.segmenter import peoples_daily, train_default

CHINESE = ("zh-patents-dev.txt", "zh-novel-dev.txt", "zh-forum-dev.txt", "zh_gsdsimp-ud-dev.conllu")

# The blend

START = Blend(lattice_crf=0.5, character_crf=0.8, words=0.7, novelty=1.5)
STEPS = Blend(lattice_crf=0.1, character_crf=0.1, words=0.1, novelty=0.5)
NEWS_WEIGHT = 2.0  # of each of the two figures on news, which move far less than the others and are far less noisy
ENTITY_WEIGHT = 0.1  # of a point of whole entities, and against one of crossed entities, beside a point of word F1
LEAST_GAIN = 0.02  # A step that gains less is taken for noise.


def refit_blend(data: Path) -> None:
    """Climb from `START`, one step in one coordinate at a time, with a model of People's Daily's train part."""
    news = peoples_daily()
    training, hmm = train_default(news[:-2000])
    golds = [dev_half(data / file) for file in CHINESE]
    titles = [halves(read_titles(data / f"zh-{kind}-dev.jsonl"))[0] for kind in KINDS]

    @cache
    def merit(blend: Blend) -> float:
        decoder = Decoder(replace(hmm, weights=training.segmenter(blend).weights))
        on_news = evaluate_segmenter(decoder, news[-2000:-1000])
        total = NEWS_WEIGHT * (on_news["f1"] + on_news["tagged_f1"])
        total += sum(evaluate_segmenter(decoder, gold)["f1"] for gold in golds)
        for part in titles:
            crossed, whole = entity_shares(part, decoder.cut([title.text for title in part]))
            total += ENTITY_WEIGHT * (whole - crossed)
        return total

    def climb(blend: Blend) -> Iterator[list[object]]:
        while True:
            yield [*blend, merit(blend)]
            best = max(neighbours(blend), key=merit)
            if merit(best) < merit(blend) + LEAST_GAIN:
                return
            blend = best

    table("The blend after each step", (*Blend._fields, "merit"), climb(START))


def neighbours(blend: Blend) -> Iterator[Blend]:
    for name, value, step in zip(Blend._fields, blend, STEPS):
        yield from (blend._replace(**{name: round(value + sign * step, 2)}) for sign in (-1, 1))


# The weights of admission

# Each language's model is trained on a part of its train file, and meets the rest as raw text.
OTHER_LANGUAGES = {"th": "th_tud-ud-train.conllu", "km": "km-khpos-train.txt"}
TRAINED_ON, ADAPTED_TO = 800, 2000  # sentences
GROUPS = 3  # of candidates that are tried together
PENALTY = 2e-3  # on the square of each weight


class Examples(NamedTuple):
    """The candidates of one text."""

    evidence: Array  # [candidates, weights]
    gains: Array  # the errors that admitting each would mend, less those that it would make


def refit_admission(data: Path) -> None:
    """A logistic regression in which a candidate weighs the root of its gain or loss, and each text weighs the same."""
    texts = [examples(decoder, gold) for decoder, gold in admission_texts(data)]
    evidence, gains = map(np.concatenate, zip(*texts))
    weights = np.concatenate([np.sqrt(abs(text.gains)) / np.sqrt(abs(text.gains)).sum() for text in texts]) / len(texts)

    def loss(parameters: Array) -> tuple[float, Array]:
        margins = np.sign(gains) * (evidence @ parameters)
        gradient = -evidence.T @ (weights * np.sign(gains) * expit(-margins))
        return weights @ np.logaddexp(
            0, -margins
        ) + PENALTY / 2 * parameters @ parameters, gradient + PENALTY * parameters

    fitted = minimize(loss, np.zeros(len(WEIGHTS)), jac=True).x
    table("The weights of admission", ("evidence", "now", "fitted"), zip(WEIGHTS, WEIGHTS.values(), fitted.tolist()))


def admission_texts(data: Path) -> Iterator[tuple[Decoder, list[Sentence]]]:
    """Models with and without discriminative weights, each with gold text that is new to it."""
    for generative in (False, True):
        decoder = multigram.load(generative=generative)._core.decoder
        yield from ((decoder, dev_half(data / file)) for file in CHINESE)
    for language, file in OTHER_LANGUAGES.items():
        sentences = read(data / file, language)
        with tempfile.TemporaryDirectory() as folder:
            tagged = write(Path(folder, "tagged.txt"), tagged_lines(sentences[:TRAINED_ON]))
            model = multigram.train(language=language, tagged=tagged, discriminative=True)
        for decoder in (model._core.decoder, model._core.decoder.generative):
            yield decoder, sentences[TRAINED_ON : TRAINED_ON + ADAPTED_TO]


def examples(decoder: Decoder, gold: list[Sentence]) -> Examples:
    """Candidates are admitted on trial, in groups. Each answers for the places where it then becomes a word."""
    gold_words = [["".join(word.split()) for word in sentence.words] for sentence in gold]
    lines = list(map("".join, gold_words))
    weighing = weigh_candidates(decoder, lambda _: lines, Runner())
    assert weighing
    numbers, before, gains = np.flatnonzero(~weighing.phrases), list(map(spans, decoder.cut(lines))), Counter[str]()
    for group in range(GROUPS):
        words = list(map(weighing.word, numbers[group::GROUPS]))
        tried, after = {word.text for word in words}, Decoder(with_new_words(decoder.segmenter, words)).cut(lines)
        for line, right, old, new in zip(lines, map(spans, gold_words), before, map(spans, after)):
            for start, end in new - old:
                if line[start:end] in tried:
                    spoils = any(first < end and start < last for first, last in old & right)
                    gains[line[start:end]] += 1 if (start, end) in right else -spoils
    evidence = np.column_stack([weighing.evidence[name][numbers] for name in WEIGHTS])
    return Examples(evidence, np.array([gains[weighing.candidates[at].text] for at in numbers]))


def spans(words: list[str]) -> set[tuple[int, int]]:
    return set(pairwise(accumulate(map(len, words), initial=0)))


if __name__ == "__main__":
    {"blend": refit_blend, "admission": refit_admission}[sys.argv[1]](Path(sys.argv[2]))
