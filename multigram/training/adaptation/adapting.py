"""Adapting a model to raw text: admitting the text's new words, and counting the model's own analyses of it."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from multigram.lm.hmm.em import Estimator, maximise
from multigram.lm.hmm.model import Hmm
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.adaptation.admission import NewWord, new_words
from multigram.training.adaptation.validation import Validation
from multigram.training.corpora.raw import RawText
from multigram.training.corpora.spool import Corpus
from multigram.training.em.checkpoint import Progress
from multigram.training.em.expectation import expect_corpus, expect_text
from multigram.training.options import Options
from multigram.training.supervised.adding_words import class_tags, with_entries, with_one_trie

_LOG = logging.getLogger("multigram")
_COUNTING = Estimator(prior=1.0, limit=0.5)  # More weight on the model's own analyses gains nothing on any dev set.
_COUNTING_BEAM = 2.0  # nats: narrow, or the faint readings of a common word would add up to large counts for its pieces
_SHOWN = 20  # words in the report
_FIRST_COUNT = 3.0  # for each use of a word that is just admitted, so that it wins when the text is counted
_LEAST_CLASS = 0.15  # A new word takes each class that has this share of the count of its likeliest one.
_SETTLED = 0.002  # Rounds end when the words of the last make up less than this share of the text's words.
# Characters. When a converter is the aim, rarer words than these show are not worth the time.
_FOR_CONVERTER = 2_000_000


def adapted(segmenter: Segmenter, corpus: Corpus, runner: Runner, engine: str = "lazy") -> Segmenter:
    """Adapt a model to raw text, as `train -m MODEL --raw` does with its defaults.

    Args:
        segmenter: A class HMM, with or without discriminative weights. It stays as it is.
        corpus: The lines, which are read three times in each round. `rereadable` makes one of any iterable.
        runner: Who does the work.
        engine: The name of the engine that searches.

    Returns:
        The model with the text's new words and counts, or the same one if there is no text.

    Raises:
        DataError: The model is a word n-gram model, or no line has a path through it.
    """
    progress = Progress(segmenter, segmenter.hmm)
    if not any(map(segmenter.language.pieces, corpus("reading"))):
        return segmenter
    while progress.iteration < Options.iterations and not progress.settled:
        progress = _after_round(progress, corpus, engine, runner)
    return with_one_trie(progress.segmenter)


def adapt(
    progress: Progress, raw: RawText, validation: Validation, options: Options, runner: Runner
) -> Iterator[Progress]:
    """The state after each further round. A word that is learnt in one may show where another ends in the next."""

    def corpus(title: str) -> Iterator[str]:
        return raw.spread(title, _FOR_CONVERTER) if options.converts else raw.lines(title, everything=True)

    f1 = validation.f1(progress.segmenter)
    while progress.iteration < options.iterations and not (progress.settled and options.early_stop):
        following = _after_round(progress, corpus, options.engine, runner)
        learnt = len(set(following.segmenter.spellings) - set(progress.segmenter.spellings))
        earlier_f1, f1 = f1, validation.f1(following.segmenter)
        held_out = f", held-out word F1 {f1:.2f}" if f1 else _perplexity(following.segmenter, raw, options, runner)
        _LOG.info("iteration %d: %s%s", following.iteration, _new_words(learnt), held_out)
        if options.early_stop and f1 and earlier_f1 and f1 < earlier_f1 and progress.iteration:
            _LOG.info("stopping early, with the model of iteration %d", progress.iteration)
            return
        yield (progress := following)


def _after_round(progress: Progress, lines: Corpus, engine: str, runner: Runner) -> Progress:
    def corpus(title: str) -> Iterable[str]:
        return lines(f"iteration {progress.iteration + 1}: {title}")

    current = progress.segmenter
    grown = with_new_words(current, new_words(Decoder(current, engine), corpus, runner))
    statistics = expect_text(Decoder(grown, engine, _COUNTING_BEAM), corpus("counting"), runner)
    start = _widened(progress.start, grown.hmm)
    segmenter = grown.with_hmm(maximise(start, grown.hmm, statistics, grown.guessed, _COUNTING))
    new_share = statistics.entries[:, len(current.entry_tags) :].sum() / statistics.entries.sum()
    return Progress(segmenter, progress.start, progress.iteration + 1, settled=bool(new_share < _SETTLED))


def _widened(hmm: Hmm, grown: Hmm) -> Hmm:
    """The counts, with zeros for the entries that have come since."""
    emissions = np.pad(hmm.emissions, ((0, len(grown.emissions) - len(hmm.emissions)), (0, 0)))
    return replace(hmm, entry_classes=grown.entry_classes, emissions=emissions)


def _perplexity(segmenter: Segmenter, raw: RawText, options: Options, runner: Runner) -> str:
    if not raw.held_out:
        return ""
    perplexity = expect_corpus(Decoder(segmenter.generative, options.engine), raw.held_out, runner).perplexity
    return f", held-out perplexity {perplexity:.2f}" if perplexity else ""


def with_new_words(segmenter: Segmenter, words: list[NewWord]) -> Segmenter:
    """The model with entries for the words, and with counts so high that they win when the text is counted."""
    senses = [
        (word.text, label, word.uses * count / word.classes.total())
        for word in words
        for label, count in word.classes.items()
        if count >= _LEAST_CLASS * max(word.classes.values())
    ]
    if not senses:
        return segmenter
    texts, labels, counts = zip(*senses)
    grown, entries = with_entries(segmenter, list(texts), np.array(labels), class_tags(segmenter)[list(labels)])
    emissions = grown.hmm.emissions.copy()
    emissions[entries] = grown.hmm.positional.spread(_FIRST_COUNT * np.array(counts))
    return grown.with_hmm(replace(grown.hmm, emissions=emissions))


def report_words(before: Segmenter, adapted: Segmenter) -> None:
    """Say how many words were learnt, and the commonest. Numbers, signs and single characters are no news."""
    old, counts = set(before.spellings), Counter[str]()
    totals = adapted.hmm.positional.totals(adapted.hmm.emissions).tolist()
    for word, count in zip(adapted.spellings[adapted.guessed :], totals[adapted.guessed :]):
        if word not in old and len(word) > 1 and word[0].isalpha() and not any(map(str.isdigit, word)):
            counts[word] += count
    commonest = ", ".join(word for word, _ in counts.most_common(_SHOWN))
    _LOG.info("learnt %s%s", _new_words(len(counts)), commonest and f"; the commonest: {commonest}")


def _new_words(count: int) -> str:
    return "1 new word" if count == 1 else f"{count:,} new words"
