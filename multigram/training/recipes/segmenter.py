"""`train`: choosing a way to a model from the data that there is."""

import logging
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from multigram.errors import DataError
from multigram.fst.first_use import cached_property
from multigram.grammars.languages.language import language_named
from multigram.io.lexicons.entries import Entry, merged
from multigram.io.lexicons.hierarchy import read_mapping, read_thesaurus
from multigram.io.lexicons.wordlist import read_wordlist
from multigram.io.output import replacing
from multigram.io.streams import STANDARD, Source, name_of, read_chunks
from multigram.io.text.corpus import Sentence, read_corpus
from multigram.lm.clustering import induce_names, induced_parents
from multigram.lm.hmm.em import Estimator
from multigram.lm.hmm.transitions import UNSMOOTHED, Smoothing
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.stored import segmenter_in
from multigram.storage.container import read_container
from multigram.training.adaptation.adapting import adapt, report_words
from multigram.training.adaptation.gold import adapted_to_gold
from multigram.training.adaptation.validation import Validation
from multigram.training.corpora.raw import RawText
from multigram.training.corpora.tokens import Tokens, tokens_of
from multigram.training.crf.discriminative import train_discriminative
from multigram.training.defaults.cache import default_file
from multigram.training.em.checkpoint import Progress, as_checkpointed, fingerprint, load_checkpoint, save_checkpoint
from multigram.training.em.iterations import iterate, with_induced_classes
from multigram.training.em.longest_match import counted_by_longest_match
from multigram.training.em.recounting import SAMPLE, recounted
from multigram.training.options import DEFAULT, Options
from multigram.training.supervised.adding_words import with_one_trie
from multigram.training.supervised.lexical import start_from_lexicon
from multigram.training.supervised.lexicon_roles import lexicon_roles, without_phrases
from multigram.training.supervised.ngram import parts_of_arpa
from multigram.training.supervised.tagged import train_supervised

if TYPE_CHECKING:
    from multigram.conversion.converter import Converter

_LOG = logging.getLogger("multigram")
_FROM_LEXICON = 0.3  # the weight of a lexicon's starting counts, at most one for each entry
_ADAPTING = Estimator(prior=1.0, limit=0.3)  # More weight on raw text lowers perplexity further, and blurs the tags.


def train_parts(options: Options) -> tuple[Segmenter, "Converter | None"]:
    """The segmenter and the converter, if one is asked for or the adapted model had one."""
    if options.lm and not options.mixes_lm:
        return parts_of_arpa(options.lm, options.encoding, options.language, options.dictionaries)
    with _rereadable(options) as options, Runner(options.jobs, options.scheduler) as runner:
        recipe = Recipe(as_checkpointed(options), runner)
        segmenter = recipe.segmenter()
        return segmenter, recipe.converter(segmenter) if options.converts else recipe.given_converter()


@contextmanager
def _rereadable(options: Options) -> Iterator[Options]:
    """Inputs are read more than once, so standard input and pipes go to temporary files first."""
    with tempfile.TemporaryDirectory(prefix="multigram-") as folder:

        def spooled(source: Source) -> Source:
            if source != STANDARD and not Path(source).is_fifo():
                return source
            path = Path(tempfile.mkdtemp(dir=folder)) / Path(name_of(source)).name
            with replacing(path, compress=False) as copy:
                copy.writelines(read_chunks(source))
            return path

        names = ("raw", "tagged", "segmented", "held_out") if options.raw or options.converts else ("held_out",)
        yield replace(options, **{name: list(map(spooled, getattr(options, name))) for name in names})  # type: ignore[arg-type]


class Recipe:
    """One run of training."""

    def __init__(self, options: Options, runner: Runner) -> None:
        self.options, self.runner = options, runner
        self.file = options.model and (
            default_file("segmenter", options.language) if options.model == DEFAULT else read_container(options.model)
        )
        self.given = segmenter_in(self.file) if self.file else None
        self.language = self.given.language if self.given else language_named(options.language)
        self.parents = read_mapping(options.hierarchy, options.encoding) if options.hierarchy else None
        self.plain = options.estimator == "plain"
        self.validation = Validation(options, self.language)
        smoothed_em = options.estimator == "smoothed" or (options.estimator == "adaptive" and options.from_list)
        holding = options.early_stop and smoothed_em and not options.longest_match
        held_out = [source for source in options.held_out if source not in self.validation.sources]
        self.raw = RawText(options.raw, held_out, options.reader, holding) if options.raw else None
        if self.raw:
            self.raw.held_out += self.validation.lines

    @cached_property
    def lexicon(self) -> list[Entry]:
        """The entries of all lexicons."""
        entries = []
        for source in self.options.lexicon:
            found = read_wordlist(source, self.options.encoding, self.language.spaced, (), self.options.dict_format)
            found = [entry._replace(word=self.language.restored(entry.word)) for entry in found]
            if not (found := [entry for entry in found if self.language.pieces(entry.word)]):
                raise DataError(f"{name_of(source)}: the lexicon has no words; it needs one on each line")
            entries += found
        return merged(entries)

    @cached_property
    def thesaurus(self) -> list[Entry]:
        """The words of the thesaurus, with their classes as tags."""
        options = self.options
        return read_thesaurus(options.thesaurus, options.encoding, options.layer) if options.thesaurus else []

    def sentences(self, sources: Sequence[Source], tagged: bool) -> Iterator[Sentence]:
        """The sentences of some corpora, none of which may be empty."""
        reader, xpos = self.options.reader, self.options.xpos
        for source in sources:
            sentence = None
            for sentence in read_corpus(source, self.language, reader.encoding, tagged, reader=reader, xpos=xpos):
                yield sentence if tagged else Sentence(sentence.words, [])
            if sentence is None:
                raise DataError(f"{name_of(source)}: the corpus has no sentences")

    def segmenter(self) -> Segmenter:
        """The model that the words give, adapted to the text if there is any."""
        options, raw = self.options, self.raw
        if options.longest_match:
            return self._start()
        if raw is None or not options.iterations:
            return self._finished(self.given, self._start()) if self.given else self._start()
        if options.estimator != "adaptive":
            return self._by_em(raw)
        if not options.from_list:
            return self._finished(self.given or self._from_corpora, self._resumed(self._rounds))
        by_em = self._by_em(raw)
        adapted = recounted(by_em, raw.sample(SAMPLE), lambda tokens: self._counted(tokens, []), options.engine)
        for progress in self._rounds(Progress(adapted, adapted.hmm)):
            adapted = progress.segmenter
        return self._finished(by_em, adapted)

    def _rounds(self, progress: Progress) -> Iterator[Progress]:
        assert self.raw
        return adapt(progress, self.raw, self.validation, self.options, self.runner)

    def _finished(self, before: Segmenter, adapted: Segmenter) -> Segmenter:
        if adapted is before or not self.validation.accepts(before, adapted):
            return before
        report_words(before, adapted)
        return with_one_trie(adapted)

    def _by_em(self, raw: RawText) -> Segmenter:
        return self._resumed(
            lambda progress: iterate(progress, raw, self._estimator(progress), self.options, self.runner)
        )

    def _resumed(self, steps: Callable[[Progress], Iterator[Progress]]) -> Segmenter:
        """The model after the last of the steps, which go on from the checkpoint if there is one."""
        options = self.options
        run = fingerprint(options) if options.checkpoint else ""
        progress = load_checkpoint(options.checkpoint, run, options.iterations) if options.checkpoint else None
        if progress is None:
            start = self._start()
            progress = Progress(start, start.hmm)
        for progress in steps(progress):  # noqa: B020
            if options.checkpoint:
                save_checkpoint(options.checkpoint, run, progress)
        return progress.segmenter

    def _estimator(self, progress: Progress) -> Estimator:
        if self.plain:
            return Estimator(prior=0.0)
        if not self.options.from_list:
            return _ADAPTING
        counts = progress.start.positional.totals(progress.start.emissions)
        return Estimator(prior=_FROM_LEXICON * min(1.0, len(counts) / counts.sum()))

    def _start(self) -> Segmenter:
        options = self.options
        if options.from_list:
            return self._from_lexicon()
        start = self.given or self._from_corpora
        if self.given and (gold := [*self.sentences(options.tagged, True), *self.sentences(options.segmented, False)]):
            start = adapted_to_gold(start, gold, options.engine, self.runner)
        return start.with_hmm(replace(start.hmm, smoothing=UNSMOOTHED)) if self.plain else start

    def _counted(self, tokens: Tokens, lexicon: list[Entry]) -> Segmenter:
        options = self.options
        settings = options.order, options.own_classes, self.parents, options.position
        return train_supervised(self.language, tokens, lexicon, *settings)

    @cached_property
    def _from_corpora(self) -> Segmenter:
        options = self.options

        def train_hmm(tokens: Tokens) -> Segmenter:
            return self._counted(tokens, without_phrases(self.lexicon, tokens, self.language))

        def train(tokens: Tokens) -> Segmenter:
            if not options.discriminative:
                return train_hmm(tokens)
            words, evidence = lexicon_roles(self.lexicon, tokens, self.language)
            return train_discriminative(
                lambda part: self._counted(part, words), tokens, evidence, options.dictionaries, bool(options.tagged)
            )

        if not options.tagged:
            tokens = tokens_of(self.sentences(options.segmented, False), self.language)
            sizes = np.array([0, *(len(self.language.units(word)) for word in tokens.spellings)])
            names, tags = np.unique(
                induce_names(tokens.closed(tokens.words + 1), sizes, options.classes)[1:], False, True
            )
            self.parents = induced_parents(names.tolist())
            return train(tokens._replace(tag_names=names.tolist(), tags=tags[tokens.words]))
        tagged = self.sentences(options.tagged, True)
        if not options.segmented:
            return train(tokens_of(tagged, self.language))
        sentences = list(tagged)
        decoder = Decoder(train_hmm(tokens_of(sentences, self.language)))
        untagged = (sentence.words for sentence in self.sentences(options.segmented, False))
        guessed = (Sentence(words, tags) for words, tags in decoder.tag_stream(untagged))
        return train(tokens_of(chain(sentences, guessed), self.language))

    def _from_lexicon(self) -> Segmenter:
        options, raw = self.options, self.raw
        smoothing = UNSMOOTHED if self.plain else Smoothing()

        def start(lexicon: list[Entry]) -> Segmenter:
            return start_from_lexicon(self.language, lexicon, options.order, self.parents, smoothing, options.position)

        lexicon = self.lexicon
        if self.thesaurus:
            lexicon = merged([*(entry._replace(tags=()) for entry in lexicon), *self.thesaurus])
        if raw is None:
            return start(lexicon)
        # As in the paper's lexicon, practically every unit is a word, so that EM can learn how punctuation is used.
        listed = {entry.word for entry in lexicon}
        lexicon = [*lexicon, *map(Entry, sorted(raw.units(self.language) - listed))]
        if options.longest_match:
            unigram = start([Entry(entry.word) for entry in lexicon])
            return start(counted_by_longest_match(unigram, raw.lines("longest match")))
        if options.classes > 1 and not any(entry.tags for entry in lexicon):
            lexicon = with_induced_classes(start, lexicon, raw, options, self.runner)
            self.parents = induced_parents([entry.tags[0] for entry in lexicon])
        return start(lexicon)

    def given_converter(self) -> "Converter | None":
        """That of the model that is being adapted."""
        from multigram.conversion.stored import converter_in

        return converter_in(self.file) if self.file else None

    def converter(self, segmenter: Segmenter) -> "Converter":
        """A converter from the corpora, and from the raw text as the segmenter cuts it."""
        from multigram.training.recipes.converter import ConverterRecipe

        options = self.options
        raw = self.raw.lines("segmenting", everything=True) if self.raw else ()
        sentences = chain(self.sentences(options.tagged, True), self.sentences(options.segmented, False))
        recipe = ConverterRecipe(options, self.runner, self.lexicon, self.thesaurus)
        return recipe.converter(sentences, raw, segmenter, self.given_converter)
