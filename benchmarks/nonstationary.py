"""Xiao, Liu and Wang (2005): Tables 1 to 6, with smoothed bins beside them.

    python -m benchmarks.nonstationary SPLIT PLOTS

The tagger is a second-order HMM over plain tags, on given words. The converter is a first-order HMM whose states are
characters, on pinyin with tones. The closed test is a sample of train as large as test. Settings are chosen on dev.

The paper estimates by relative frequencies and leaves smoothing to further work, while our transitions are smoothed.
So both tasks are also run its way, and pinyin also without tones, of which the paper says nothing.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.corpora import lines_of, read
from benchmarks.pinyin import errors, trust_tones
from benchmarks.report import interval, plot, rate, table
from multigram.conversion.building.models import converter_of_hmm
from multigram.conversion.search import Conversion, Tuning
from multigram.evaluation.conversion import clauses_of
from multigram.evaluation.segmentation import evaluate_segmenter
from multigram.fst.arrays import Array, sum_by
from multigram.grammars.languages.zh import LANGUAGE
from multigram.io.text.corpus import Sentence
from multigram.lm.hmm.positional import KINDS, STATIONARY, Positional
from multigram.lm.hmm.transitions import Smoothing
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.stored import segmenter_section
from multigram.storage.container import write_container
from multigram.training.corpora.tokens import tokens_of
from multigram.training.supervised.tagged import train_supervised

BINS = range(1, 9)
SETTINGS = {
    "nshmm": [{}],
    "vnshmm": [{"alpha": alpha, "beta": beta} for alpha in (1.0, 3.0, 10.0) for beta in (0.03, 0.1, 0.3, 1.0)],
    "smoothed": [{"strength": strength} for strength in (3.0, 10.0, 30.0, 100.0, 300.0)],
}
PLAIN_BINS = (2, 3, 8)
# Relative frequencies, but for a hundredth of an observation, which keeps a path for a sentence with an unseen event.
PLAIN = Smoothing(discount=0.0, strength=0.01)
PLAIN_BEAM = 16.0  # An unseen event costs far more than with smoothing, and the best path may have one.
Train = Callable[[Positional], Segmenter]
Judge = Callable[[Segmenter, list[str]], list[tuple[Array, Array]]]


def tagging_errors(segmenter: Segmenter, sentences: list[Sentence], beam: float = 12) -> tuple[Array, Array]:
    found = Decoder(segmenter, beam=beam).tag_stream(sentence.words for sentence in sentences)
    wrong = [sum(map(str.__ne__, tags, sentence.tags)) for (_, tags), sentence in zip(found, sentences, strict=True)]
    return np.array(wrong), np.array([len(sentence.words) for sentence in sentences])


def kl_distance(counts: Array, contexts: Array) -> float:
    """From each bin's relative frequencies to the stationary ones, averaged over bins and contexts by their counts."""
    totals = sum_by(contexts, counts, contexts.max() + 1)[contexts]
    stationary = counts.sum(axis=1, keepdims=True) / totals.sum(axis=1, keepdims=True)
    seen = counts > 0
    return float(counts[seen] @ np.log(counts[seen] / (totals * stationary)[seen]) / counts.sum())


def megabytes(segmenter: Segmenter) -> float:
    with tempfile.TemporaryDirectory() as folder:
        write_container(path := Path(folder, "model"), {"segmenter": segmenter_section(segmenter)})
        return path.stat().st_size / 1e6


def best_on_dev(kind: str, train: Train, judge: Judge) -> Positional:
    """The settings change no count, so one training serves them all."""
    candidates = [Positional(kind, 3, **own) for own in SETTINGS[kind]]
    if len(candidates) == 1:
        return candidates[0]
    trained = train(candidates[0])
    return min(candidates, key=lambda p: rate(*judge(trained.with_hmm(replace(trained.hmm, positional=p)), ["dev"])[0]))


def plain_rows(name: str, train: Train, judge: Judge) -> Iterator[list[object]]:
    """The stationary model and each kind of the paper, with the paper's estimator."""

    def plain(positional: Positional) -> Segmenter:
        trained = train(positional)
        return trained.with_hmm(replace(trained.hmm, smoothing=PLAIN))

    closed, (base, sizes) = judge(plain(STATIONARY), ["closed", "open"])
    yield [name, "stationary", rate(*closed), rate(base, sizes), None]
    vnshmm = best_on_dev("vnshmm", plain, judge)
    models = {f"nshmm, K = {bins}": Positional("nshmm", bins) for bins in PLAIN_BINS}
    models[f"vnshmm, K = 3, α {vnshmm.alpha:g}, β {vnshmm.beta:g}"] = vnshmm
    for model, positional in models.items():
        closed, (wrong, _) = judge(plain(positional), ["closed", "open"])
        yield [name, model, rate(*closed), rate(wrong, sizes), interval(wrong - base, sizes)]


def experiment(
    name: str, numbers: str, train: Train, judge: Judge, distance: Callable[[Segmenter], float], plots: Path
) -> None:
    chosen = {kind: best_on_dev(kind, train, judge) for kind in SETTINGS}
    stationary = train(STATIONARY)
    results = {(kind, 1): (*judge(stationary, ["closed", "open"]), megabytes(stationary)) for kind in KINDS}
    distances = [0.0]
    for kind, bins in ((kind, bins) for kind in KINDS for bins in BINS[1:]):
        segmenter = train(replace(chosen[kind], bins=bins))
        results[kind, bins] = (*judge(segmenter, ["closed", "open"]), megabytes(segmenter))
        distances += [distance(segmenter)] * (kind == "nshmm")

    base, sizes = results["nshmm", 1][1]
    rows: list[list[object]] = [["KL distance", *distances]]
    panels: dict[str, dict[str, list[float]]] = {"closed test, % errors": {}, "open test, % errors": {}}
    for kind in KINDS:
        own = [results[kind, bins] for bins in BINS]
        for at, panel in enumerate(panels.values()):
            panel[kind] = [rate(*result[at]) for result in own]
            rows.append([f"{kind}, {('closed', 'open')[at]} errors", *panel[kind]])
        rows.append([f"{kind}, change in open errors", None, *(interval(r[1][0] - base, sizes) for r in own[1:])])
        rows.append([f"{kind}, MB", *(f"{result[2]:.1f}" for result in own)])
    table(f"Tables {numbers}, {name}", ("K", *BINS), rows)
    vnshmm = chosen["vnshmm"]
    print(f"\nChosen on dev: strength {chosen['smoothed'].strength:g}, α {vnshmm.alpha:g}, β {vnshmm.beta:g}.", end=" ")
    print(f"The stationary open error lies in {interval(base, sizes)}.")
    plot(plots / f"nonstationary-{name}.png", BINS, "K", {"KL distance": {"nshmm": distances}, **panels})


def main(split: str, plots: str) -> None:
    trust_tones()
    train, dev, test = (read(Path(split, f"{part}.tagged")) for part in ("train", "dev", "test"))
    step = len(train) // len(test)
    tokens, parts = tokens_of(train, LANGUAGE), {"dev": dev, "closed": train[::step], "open": test}

    def tagger(positional: Positional, order: int = 2, own_classes: int = 0) -> Segmenter:
        return train_supervised(LANGUAGE, tokens, [], order, own_classes, None, positional)

    def emission_distance(segmenter: Segmenter) -> float:
        return kl_distance(
            segmenter.hmm.emissions[segmenter.guessed :], segmenter.hmm.entry_classes[segmenter.guessed :]
        )

    def judge_tagger(segmenter: Segmenter, names: list[str], beam: float = 12) -> list[tuple[Array, Array]]:
        return [tagging_errors(segmenter, parts[name], beam) for name in names]

    experiment("tagging", "1 to 3", tagger, judge_tagger, emission_distance, Path(plots))

    def row(order: int, positional: Positional) -> list[object]:
        segmenter = tagger(positional, order, 1000)
        figures, found = evaluate_segmenter(Decoder(segmenter), dev), tagging_errors(segmenter, test)
        name = "stationary" if positional.bins == 1 else f"{positional.kind}, K = {positional.bins}"
        return [
            order,
            name,
            figures["f1"],
            figures["tagged_f1"],
            100 - figures["tag_accuracy"],
            rate(*found),
            interval(*found),
        ]

    header = ("order", "model", "dev word F1", "dev word+tag F1", "dev errors", "open errors", "interval")
    rows = (row(order, p) for order in (1, 2) for p in (STATIONARY, *(Positional(kind, 3) for kind in KINDS)))
    table("With classes of their own for frequent words, as by default", header, rows)

    clauses = {name: clauses_of("".join(sentence.words) for sentence in part) for name, part in parts.items()}
    clauses["dev"] = clauses["dev"][::3]  # It is converted once for each setting.
    lines = clauses_of(lines_of(Path(split, "train.txt")))
    characters = tokens_of((Sentence(list(clause), list(clause)) for clause in lines), LANGUAGE)

    def character_hmm(positional: Positional) -> Segmenter:
        return train_supervised(LANGUAGE, characters, [], 1, 0, None, positional)

    def judge_converter(
        segmenter: Segmenter, names: list[str], style: str = "tones", **tuning: float
    ) -> list[tuple[Array, Array]]:
        conversion = Conversion(converter_of_hmm(segmenter), "hmm", tuning=Tuning(**tuning))
        return [errors(conversion, clauses[name], style) for name in names]

    def transition_distance(segmenter: Segmenter) -> float:
        return kl_distance(segmenter.hmm.transitions.counts, segmenter.hmm.transitions.histories[:, 0])

    experiment("pinyin", "4 to 6", character_hmm, judge_converter, transition_distance, Path(plots))

    tasks = {
        "tagging": (tagger, partial(judge_tagger, beam=PLAIN_BEAM)),
        "pinyin with tones": (character_hmm, partial(judge_converter, beam=PLAIN_BEAM)),
        "pinyin without tones": (character_hmm, partial(judge_converter, style="toneless", beam=PLAIN_BEAM)),
    }
    header = ("task", "model", "closed errors", "open errors", "change in open errors")
    table(
        "By relative frequencies, as in the paper",
        header,
        chain.from_iterable(plain_rows(n, *t) for n, t in tasks.items()),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
