"""What `multigram evaluate` measures, by the kind of model that it is given."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from multigram.evaluation import Figures
from multigram.evaluation.segmentation import evaluate_segmenter, raw_line
from multigram.grammars.languages.language import language_named
from multigram.io.streams import Source
from multigram.io.text.corpus import read_corpus
from multigram.io.text.texts import TextReader

if TYPE_CHECKING:
    from multigram.core import Core


def evaluate_files(
    core: "Core",
    sources: Sequence[Source],
    reader: TextReader,
    *,
    xpos: bool = False,
    pinyin: str | None = None,
    method: str | None = None,
    counts: Sequence[Source] = (),
    jobs: int = 1,
) -> Figures:
    """Conversion of the text typed in the style `pinyin`; or else the n-gram model, if any; or else segmenting."""
    language = language_named("zh" if pinyin else core.parts.segmenter.language.code)
    corpora = (
        read_corpus(source, language, reader.encoding, None, reader=reader, xpos=xpos, may_be_raw=bool(pinyin))
        for source in sources
    )
    sentences = (sentence for corpus in corpora for sentence in corpus)
    if pinyin:
        from multigram.evaluation.conversion import clauses_of, evaluate_converter

        clauses = clauses_of(raw_line(sentence, language) for sentence in sentences)
        figures = evaluate_converter(core.conversion(method), clauses, pinyin, jobs)
    elif ngrams := core.parts.segmenter.ngrams:
        from multigram.evaluation.ngrams import evaluate_ngrams

        figures = evaluate_ngrams(ngrams, core.decoder, list(sentences))
    else:
        figures = evaluate_segmenter(core.decoder, sentences, jobs)
    if counts:
        from multigram.evaluation.ngrams import count_histogram
        from multigram.lm.ngram.words import Numbering
        from multigram.ngrams.files import read_counts

        figures |= count_histogram(read_counts(counts, reader.encoding, Numbering()))
    return figures
