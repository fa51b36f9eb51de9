"""EM over raw text, and the classes that it needs when a lexicon has none."""

import logging
from collections.abc import Callable, Iterator

import numpy as np

from multigram.io.lexicons.entries import Entry
from multigram.io.lines import batches
from multigram.lm.clustering import induce_names
from multigram.lm.hmm.em import Estimator, maximise
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.raw import RawText
from multigram.training.corpora.shards import SHARD
from multigram.training.em.checkpoint import Progress
from multigram.training.em.expectation import expect_corpus, expect_text
from multigram.training.options import Options

_LOG = logging.getLogger("multigram")
BEAM = 10.0  # nats
_SAMPLE = 2_000_000  # characters from which classes are induced
# Before recounting, EM ends once held-out perplexity falls by less than this share. More of it only joins more phrases.
_SETTLED = 0.002


def iterate(
    progress: Progress, raw: RawText, estimator: Estimator, options: Options, runner: Runner
) -> Iterator[Progress]:
    """The state after each further iteration. It ends early, if allowed to, once held-out text gets less likely."""

    def decoder(segmenter: Segmenter) -> Decoder:
        return Decoder(segmenter.generative, options.engine, BEAM)

    stopping = options.early_stop and options.estimator != "plain"
    while progress.iteration < options.iterations:
        if progress.settled and stopping and options.estimator == "adaptive":
            _LOG.info("stopping early, since held-out perplexity has settled")
            return
        current, iteration = progress.segmenter, progress.iteration + 1
        statistics = expect_text(decoder(current), raw.lines(f"iteration {iteration}/{options.iterations}"), runner)
        segmenter = current.with_hmm(maximise(progress.start, current.hmm, statistics, current.guessed, estimator))
        held = expect_corpus(decoder(segmenter), raw.held_out, runner).perplexity
        after = f", held-out perplexity after it {held:.2f}" if held else ""
        _LOG.info("iteration %d: training perplexity before it %.2f%s", iteration, statistics.perplexity, after)
        if stopping and held and progress.perplexity and held >= progress.perplexity:
            _LOG.info("stopping early, with the model of iteration %d", progress.iteration)
            return
        settled = bool(held and progress.perplexity and held > (1 - _SETTLED) * progress.perplexity)
        progress = Progress(segmenter, progress.start, iteration, held, settled)
        yield progress


def with_induced_classes(
    start: Callable[[list[Entry]], Segmenter], lexicon: list[Entry], raw: RawText, options: Options, runner: Runner
) -> list[Entry]:
    """The lexicon with a class for each word, from clustering a sample that a one-class model has learnt to segment."""
    sample, segmenter = raw.sample(_SAMPLE), start(lexicon)
    first = segmenter.hmm
    for _ in range(2):
        statistics = expect_corpus(Decoder(segmenter, options.engine, BEAM), sample, runner)
        segmenter = segmenter.with_hmm(maximise(first, segmenter.hmm, statistics, segmenter.guessed, Estimator(1.0)))
    decoder = Decoder(segmenter, options.engine)

    pieces = []
    for lines in batches(sample, SHARD):
        paths = decoder.best(segmenter.read(lines))
        pieces.append(np.insert(paths.steps["entry"] + 1, paths.paths["last"], 0))
    sizes = np.array([0, *(len(segmenter.language.units(word)) for word in segmenter.spellings)])
    names = induce_names(np.concatenate(pieces), sizes, options.classes)
    words = enumerate(segmenter.spellings[segmenter.guessed :], segmenter.guessed + 1)
    usage = segmenter.hmm.stationary().emissions[:, 0]
    return [Entry(word, usage[at - 1], (names[at],)) for at, word in words]
