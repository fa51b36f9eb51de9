"""`train --pinyin`: a converter from text, from a model that is being adapted, from an ARPA model, or from several."""

import logging
from collections.abc import Iterable

from multigram.conversion.building import converter_of_ngrams
from multigram.conversion.clauses import joined_clauses
from multigram.conversion.converter import Converter
from multigram.conversion.counting import Shard, Tally, clauses_in, summed_tallies, tally_of, tally_text
from multigram.conversion.dictionaries import dictionary_of
from multigram.conversion.memm import membership_of, with_memm
from multigram.conversion.mixing import ARPA_SHARE, converter_of_arpa, mixed_converter, over_clauses
from multigram.conversion.training import Sources, sources_of, train_converter
from multigram.files.entries import Entry
from multigram.files.ngrams import read_arpa
from multigram.fst.errors import DataError
from multigram.lm.ngram import NgramModel
from multigram.parallel import Runner
from multigram.segmentation.search import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.options import Options

# Beside the converter that is being adapted, new text gets half of the word model at this many words.
_EQUAL_WORDS = 100_000
_LEAST_SHARE = 0.2  # Even a little of the user's own text says much about what will be typed.
_ENOUGH_WORDS = 5_000_000  # From here on the old converter adds little, and mixing it in would double the memory.
_LOG = logging.getLogger("multigram")


class ConverterRecipe:
    """The converter's part of one run of training."""

    def __init__(self, options: Options, runner: Runner, lexicon: list[Entry], thesaurus: list[Entry]) -> None:
        self.options, self.runner, self.lexicon, self.thesaurus = options, runner, lexicon, thesaurus

    def converter(self, shards: Iterable[Shard], segmenter: Segmenter, given: Converter | None) -> Converter:
        """`segmenter` cuts the raw text among the shards. `given` is the converter of the model that -m names."""
        options = self.options
        arpa = over_clauses(read_arpa(options.lm, options.encoding)) if options.lm else None
        converter = given
        if options.tagged or options.segmented or options.raw:
            _LOG.info("training the converter")
            decoder = Decoder(segmenter) if options.raw else None
            converter = self._with_memm(shards, decoder) if options.memm else self._from_text(shards, decoder, given)
        if converter is None:
            raise DataError(f"{options.model}: the model has no converter to mix with --lm; give text, or -m default")
        return mixed_converter(converter, arpa, ARPA_SHARE) if arpa else converter

    def _sources(self, tally: Tally) -> Sources:
        return sources_of([tally], dictionary_of(self.lexicon, self.options.dictionaries, tally.words))

    def _from_text(self, shards: Iterable[Shard], decoder: Decoder | None, given: Converter | None) -> Converter:
        sources = self._sources(tally_text(shards, decoder, self.runner))
        words = int(sources.pairs.counts.sum())
        if given is None or words >= _ENOUGH_WORDS:
            return train_converter(sources)
        share = max(words / (words + _EQUAL_WORDS), _LEAST_SHARE)
        return mixed_converter(given, sources.ngrams(), min(share, ARPA_SHARE), sources.readings)

    def _with_memm(self, shards: Iterable[Shard], decoder: Decoder | None) -> Converter:
        """Maximum entropy passes over its examples many times, so the text is held, as numbers."""
        options, parts = self.options, list(self.runner.map(clauses_in, decoder, shards))
        sources = self._sources(summed_tallies(map(tally_of, parts)))
        converter, clauses = train_converter(sources), joined_clauses(parts, sources.words)
        members = membership_of(str(options.memm), converter, clauses, self.thesaurus)
        return with_memm(converter, sources, clauses, members, options.template, options.jobs)


def converter_of_lm(model: NgramModel, dictionaries: bool = True) -> Converter:
    """What `--lm` alone converts with."""
    if not dictionaries:
        return converter_of_ngrams(over_clauses(model))
    return converter_of_arpa(model, dictionary_of([], installed=True))
