"""From files of text to a count file or an ARPA file: what `count` and `lm` do, with their defaults."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from multigram.errors import DataError
from multigram.io.streams import Source
from multigram.io.text.texts import TextReader
from multigram.lm.ngram.counts import Counts
from multigram.lm.ngram.pruning import check_limits
from multigram.lm.ngram.smoothing import check_smoothing, cutoff_of_each_order
from multigram.lm.ngram.words import Numbering
from multigram.ngrams.counting import DEFAULT_MEMORY, count_text, read_vocabulary
from multigram.ngrams.estimating import Estimation, estimate_counted
from multigram.ngrams.files import write_counts
from multigram.ngrams.shards import FINER, Counter
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder

_PAPERS_METHOD, _PAPERS_NBEST, _FINER_NBEST = "multiple", 5, 2


@dataclass(frozen=True)
class Corpus:
    """Some text, and the options of `count` for it. A method or an `nbest` of None is the command's default."""

    files: Sequence[Source]
    reader: TextReader
    load_decoder: Callable[[], Decoder]  # It is called only for text that must be cut into words.
    language: str = "zh"  # of text that need not be
    segmented: bool = False
    units: bool = False
    spoken: bool = False
    order: int = 3
    nbest: int | None = None
    method: str | None = None
    vocabulary: Sequence[Source] = ()
    dict_format: str | None = None
    closed: bool = False
    memory: int | None = None
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.closed and not self.vocabulary:
            raise DataError("--closed cuts the text into the words of a list; name it with --vocabulary")
        if self.closed and self.units:
            raise DataError("--units counts no words, so there is nothing for --closed to cut; leave one out")


def write_counts_of(corpus: Corpus, target: Source) -> None:
    """`count`: by default the paper's method, over all the words of the five best segmentations."""
    numbering, counter = Numbering(), _counter(corpus, _PAPERS_METHOD, first_words_only=False)
    write_counts(target, numbering, _pieces(corpus, counter, numbering, corpus.memory or DEFAULT_MEMORY))


def write_model_of(corpus: Corpus, target: Source, how: Estimation) -> list[int]:
    """`lm`: by default finer segmentations, over the words of the first best. Return the model's sizes."""
    check_smoothing(how.smoothing)
    check_limits(how.threshold, None, 0)
    numbering, counter = Numbering(), _counter(corpus, FINER, first_words_only=True)
    cutoff_of_each_order(how.cutoffs, counter.order)
    ways = f"{counter.nbest} segmentations by the method {counter.method}" if counter.nbest > 1 else "one segmentation"
    logging.getLogger("multigram").info(
        "counting n-grams up to order %d in %s", counter.order, "units" if counter.units else ways
    )
    pieces = _pieces(corpus, counter, numbering, corpus.memory)
    return estimate_counted(pieces, numbering, target, how, corpus.memory, corpus.jobs)


def _counter(corpus: Corpus, default_method: str, first_words_only: bool) -> Counter:
    decoder = None if corpus.segmented or corpus.units else corpus.load_decoder()
    method = corpus.method or (default_method if decoder else _PAPERS_METHOD)
    nbest = corpus.nbest if corpus.nbest is not None else _FINER_NBEST if method == FINER else _PAPERS_NBEST
    if decoder and decoder.rules.acceptors:  # Only the segmenter's own paths obey a rule.
        if corpus.closed or corpus.method == FINER:
            raise DataError(f"--closed and --method {FINER} cut the words again, so they cannot obey a rule")
        method = corpus.method or _PAPERS_METHOD
    vocabulary = None
    if corpus.vocabulary:
        vocabulary = read_vocabulary(corpus.vocabulary, corpus.reader.encoding, decoder, corpus.dict_format)
    return Counter(
        decoder,
        corpus.order,
        nbest if decoder or (method == FINER and not corpus.units) else 1,
        method,
        vocabulary,
        closed=corpus.closed,
        spoken=corpus.spoken,
        units=corpus.units,
        first_words_only=first_words_only,
        language_code=corpus.language,
    )


def _pieces(corpus: Corpus, counter: Counter, numbering: Numbering, memory: int | None) -> Iterator[Counts]:
    with Runner(corpus.jobs, corpus.scheduler) as runner:
        if counter.decoder and counter.decoder.rules.acceptors:
            lines: Iterator[str] = corpus.reader.placed_lines("counting", corpus.files)
        elif counter.decoder:
            lines = corpus.reader.lines("counting", corpus.files)
        else:  # Whole blocks will do, since they are cut into lines with their words.
            lines = (block.text for block in corpus.reader.blocks("counting", corpus.files))
        yield from count_text(counter, lines, numbering, runner, memory)
