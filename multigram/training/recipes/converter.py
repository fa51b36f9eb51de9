"""`train --pinyin`: a converter from text, from a model that is being adapted, from an ARPA model, or from several."""

import logging
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

from multigram.conversion.building.dictionaries import dictionary_of
from multigram.conversion.building.mixing import ARPA_SHARE, mixed_converter, over_clauses
from multigram.conversion.converter import Converter
from multigram.conversion.stored import converter_in
from multigram.errors import DataError
from multigram.grammars.pinyin.readings import pronouncer
from multigram.io.lexicons.entries import Entry
from multigram.io.text.corpus import Sentence
from multigram.ngrams.files import read_arpa
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.training.converter.clauses import Clauses, clauses_of_lines, clauses_of_sentences, joined_clauses
from multigram.training.converter.counting import Tally, summed_tallies, tally_of
from multigram.training.converter.estimation import Sources, sources_of, train_converter
from multigram.training.converter.memm import membership_of, with_memm
from multigram.training.corpora.shards import map_shards
from multigram.training.defaults.cache import default_file
from multigram.training.options import DEFAULT, Options

Result = TypeVar("Result")

# Beside the converter that is being adapted, new text gets half of the word model at this many words.
_EQUAL_WORDS = 100_000
_LEAST_SHARE = 0.2  # Even a little of the user's own text says much about what will be typed.
_MOST_SHARE = 0.7  # The rest keeps the everyday language that a text of one domain lacks.
_SENTENCES_SHARD = 5_000
_ENOUGH_WORDS = 5_000_000  # From here on the old converter adds little, and mixing it in would double the memory.
_LOG = logging.getLogger("multigram")


class ConverterRecipe:
    """The converter's part of one run of training."""

    def __init__(self, options: Options, runner: Runner, lexicon: list[Entry], thesaurus: list[Entry]) -> None:
        self.options, self.runner, self.lexicon, self.thesaurus = options, runner, lexicon, thesaurus

    def converter(
        self,
        sentences: Iterable[Sentence],
        lines: Iterable[str],
        segmenter: Segmenter,
        given: Callable[[], Converter | None],
    ) -> Converter:
        """`segmenter` cuts the raw `lines`. `given` reads the converter in the file that -m names."""
        options = self.options
        arpa = over_clauses(read_arpa(options.lm, options.encoding)) if options.lm else None
        if options.model == DEFAULT:
            given = _default_converter
        if options.tagged or options.segmented or options.raw:
            _LOG.info("training the converter")
            text = Text(sentences, lines, Decoder(segmenter) if options.raw else None)
            converter = self._with_memm(text) if options.memm else self._from_text(text, given)
        elif (found := given()) is not None:
            converter = found
        else:
            raise DataError(f"{options.model}: the model has no converter to mix with --lm; give text, or -m default")
        return mixed_converter(converter, arpa, ARPA_SHARE) if arpa else converter

    def _sources(self, tally: Tally) -> Sources:
        return sources_of([tally], dictionary_of(self.lexicon, self.options.dictionaries, tally.words))

    def _from_text(self, text: "Text", given: Callable[[], Converter | None]) -> Converter:
        """The converter that is being adapted is mixed in, unless the text can do without it."""
        options, sources = self.options, self._sources(summed_tallies(text.map(tally_of, self.runner)))
        words = int(sources.pairs.counts.sum())
        alone = words >= _ENOUGH_WORDS or (options.model == DEFAULT and not options.dictionaries)
        if alone or (old := given()) is None:
            return train_converter(sources)
        share = min(max(words / (words + _EQUAL_WORDS), _LEAST_SHARE), _MOST_SHARE)
        return mixed_converter(old, sources.ngrams(), share, sources.readings)

    def _with_memm(self, text: "Text") -> Converter:
        """Maximum entropy passes over its examples many times, so the text is held, as numbers."""
        options, parts = self.options, list(text.map(_unchanged, self.runner))
        sources = self._sources(summed_tallies(map(tally_of, parts)))
        converter, clauses = train_converter(sources), joined_clauses(parts, sources.words)
        members = membership_of(str(options.memm), sources, clauses, self.thesaurus)
        return with_memm(converter, sources, clauses, members, options.template, options.jobs)


class Text(NamedTuple):
    """What a converter learns from: sentences that are cut into words, and raw lines with a decoder to cut them."""

    sentences: Iterable[Sentence]
    lines: Iterable[str]
    decoder: Decoder | None

    def map(self, function: Callable[[Clauses], Result], runner: Runner) -> Iterator[Result]:
        """`function` of the clauses of each shard."""
        pronouncer()  # Threads would each build their own.
        sentences = iter(self.sentences)
        yield from runner.map(_of_sentences, function, iter(lambda: list(islice(sentences, _SENTENCES_SHARD)), []))
        if self.decoder:
            yield from map_shards(_of_lines, (function, self.decoder), self.lines, runner)


def _of_sentences(function: Callable[[Clauses], Result], sentences: list[Sentence]) -> Result:
    return function(clauses_of_sentences(sentences))


def _of_lines(task: tuple[Callable[[Clauses], Result], Decoder], lines: list[str]) -> Result:
    function, decoder = task
    return function(clauses_of_lines(decoder, lines))


def _unchanged(clauses: Clauses) -> Clauses:
    return clauses


def _default_converter() -> Converter | None:
    return converter_in(default_file("converter"))
