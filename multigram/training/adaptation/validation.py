"""Validating adaptation by word F1, on held-out text that is cut into words."""

import logging
from itertools import islice

from multigram.errors import DataError
from multigram.evaluation.segmentation import evaluate_segmenter, raw_line
from multigram.grammars.languages.language import Language
from multigram.io.streams import Source
from multigram.io.text.corpus import Sentence, read_corpus
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.options import Options

_LOG = logging.getLogger("multigram")
_INSPECTED = 200  # sentences that tell whether a file is cut into words
_LONGEST_MEAN = 5  # units. Between the spaces of raw text lie whole phrases, which are longer than this on average.


class Validation:
    """It has no opinion unless some `--held-out` file is segmented."""

    def __init__(self, options: Options, language: Language) -> None:
        self._options, self._language = options, language
        self.sources = [source for source in options.held_out if self._is_segmented(source)]
        self.sentences = [sentence for source in self.sources for sentence in self._read(source)]
        self.lines = [raw_line(sentence, language) for sentence in self.sentences]

    def _read(self, source: Source, most: int | None = None) -> list[Sentence]:
        options = self._options
        return list(islice(read_corpus(source, self._language, options.encoding, None, reader=options.reader), most))

    def _is_segmented(self, source: Source) -> bool:
        try:
            sentences = self._read(source, _INSPECTED)
        except DataError:  # A raw line is too long to be a word. Any other fault shows when it is read as raw text.
            return False
        if any(sentence.tags for sentence in sentences):
            return True
        sizes = [len(self._language.units(word)) for sentence in sentences for word in sentence.words]
        if self._language.spaced:
            return any(" " in word for sentence in sentences for word in sentence.words)
        return len(sizes) > len(sentences) and sum(sizes) <= _LONGEST_MEAN * len(sizes)

    def f1(self, segmenter: Segmenter) -> float | None:
        """As a percentage."""
        if not self.sentences:
            return None
        return float(evaluate_segmenter(Decoder(segmenter, self._options.engine), self.sentences)["f1"])  # type: ignore[arg-type]

    def accepts(self, before: Segmenter, after: Segmenter) -> bool:
        """Whether the later model is at least as good. It reports both figures."""
        old, new = self.f1(before), self.f1(after)
        if old is None or new is None:
            return True
        kept = "the adapted model" if new >= old else "the model as it was"
        _LOG.info("held-out word F1: %.2f before, %.2f after; keeping %s", old, new, kept)
        return new >= old
