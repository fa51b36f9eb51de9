"""`score` and `evaluate`."""

import logging
import math
from typing import TYPE_CHECKING, Any

import click

from multigram.cli import common
from multigram.fst import limits

if TYPE_CHECKING:
    from multigram.files.lines import Block
    from multigram.results import Score

_BLOCK = 8000  # characters


@click.command()
@common.FILES
@common.OUTPUT
@common.choice("--format", ("text", "jsonl"), "text: over all paths, by the best path, and the number of units.")
@click.option("--summary", is_flag=True, help="Write only the perplexities, as results.")
@common.LOADING
@common.JOBS
def score(files: tuple[str, ...], output: str, format: str, summary: bool, jobs: int, **loading: Any) -> None:
    """Write each line's natural log probability, and report the perplexity per unit."""
    common.check_files(files, output, loading)
    from multigram.evaluation.perplexity import Perplexity
    from multigram.files.analyses import json_line

    decoder, perplexity = common.load_core(loading).decoder, Perplexity()

    def written(line: str, score: "Score") -> str:
        if format == "text":
            return f"{score.total:.4f}\t{score.best:.4f}\t{score.units}\n"
        finite = {name: value if math.isfinite(value) else None for name, value in score._asdict().items()}
        return json_line({"text": line, **finite})

    def render(block: "Block") -> bytes:
        scores = decoder.scores(decoder.segmenter.read(block.lines))
        perplexity.add(scores)
        return b"" if summary else common.encoded(map(written, block.lines, scores))

    blocks = common.input_blocks("scoring", files, loading["encoding"], output, _BLOCK)
    common.filter_blocks(render, blocks, "-" if summary else output, jobs)
    figures = perplexity.figures()
    if summary:
        common.write_text(output, common.report(figures, "json" if format == "jsonl" else "text"))
    else:
        logging.getLogger("multigram").info(
            ", ".join(" ".join(row.split()) for row in common.report(figures, "text").splitlines())
        )


@click.command()
@common.FILES
@common.choice("--format", ("text", "json"), "Of the output.")
@click.option(
    "--pinyin",
    type=click.Choice(limits.TYPING_STYLES),
    help="Measure conversion of the text, typed in this way. The text may be raw.",
)
@common.METHOD
@common.file_option("--counts", "With --lm, add a histogram of these counts.")
@common.LOADING
@common.JOBS
def evaluate(
    files: tuple[str, ...],
    format: str,
    pinyin: str | None,
    method: str | None,
    counts: tuple[str, ...],
    jobs: int,
    **loading: Any,
) -> None:
    """Measure a model against word/TAG lines, CoNLL-U or segmented text.

    By default it measures segmenting and tagging, with --lm the n-gram model, and with --pinyin conversion.
    """
    common.check_files([*files, *counts], "-", loading)
    from multigram.evaluation.segmentation import evaluate_segmenter, raw_line
    from multigram.files.corpus import read_corpus
    from multigram.grammars.language import language_named

    core, encoding = common.load_core(loading), loading["encoding"]
    language = language_named("zh" if pinyin else core.parts.segmenter.language.code)
    sentences = (sentence for source in files for sentence in read_corpus(source, language, encoding, None))
    if pinyin:
        from multigram.evaluation.conversion import clauses_of, evaluate_converter

        clauses = clauses_of(raw_line(sentence, language) for sentence in sentences)
        figures = evaluate_converter(core.conversion(method), clauses, pinyin, jobs)
    elif ngrams := core.parts.ngrams:
        from multigram.evaluation.ngrams import evaluate_ngrams

        figures = evaluate_ngrams(ngrams, core.decoder, list(sentences))
    else:
        figures = evaluate_segmenter(core.decoder, sentences, jobs)
    if counts:
        from multigram.evaluation.ngrams import count_histogram
        from multigram.files.ngrams import read_counts
        from multigram.lm.words import Numbering

        figures |= count_histogram(read_counts(counts, encoding, Numbering()))
    common.write_text("-", common.report(figures, format))
