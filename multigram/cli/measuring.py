"""`score` and `evaluate`."""

import logging
from typing import Any

import click

from multigram import limits
from multigram.cli import common


@click.command()
@common.FILES
@common.OUTPUT
@common.choice("--format", ("text", "jsonl"), "text: over all paths, by the best path, and the number of units.")
@click.option("--summary", is_flag=True, help="Write only the perplexities, as results.")
@common.TEXT
@common.LOADING
@common.JOBS
def score(files: tuple[str, ...], output: str, format: str, summary: bool, jobs: int, **loading: Any) -> None:
    """Write each line's natural log probability, and report the perplexity per unit."""
    reader = common.text_reader(loading)
    common.check_files(files, output, loading)
    from multigram.evaluation.scoring import ScoreFilter

    answer = ScoreFilter(common.load_core(loading).scoring_decoder, reader, None if summary else format)
    blocks = common.input_blocks("scoring", files, reader, output, answer.block_size)
    common.filter_blocks(answer, blocks, "-" if summary else output, jobs)
    figures = answer.perplexity.figures()
    if summary:
        common.write_text(output, common.report(figures, "json" if format == "jsonl" else "text"))
    else:
        rows = common.report(figures, "text").splitlines()
        logging.getLogger("multigram").info(", ".join(" ".join(row.split()) for row in rows))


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
@click.option(
    "--reference", metavar="TEXT", help="Count a recogniser's errors against these transcripts. Two FILEs are compared."
)
@common.together(common.FIELD, common.KALDI, common.XPOS, common.JOIN_NAMES)
@common.LOADING
@common.JOBS
def evaluate(files: tuple[str, ...], format: str, reference: str | None, **options: Any) -> None:
    """Measure a model against word/TAG lines, CoNLL-U or segmented text.

    By default it measures segmenting and tagging, with --lm the n-gram model, and with --pinyin conversion.
    With --reference it uses no model, and all files are Kaldi's text.
    """
    if reference is not None:
        common.write_text("-", common.report(_transcript_figures(reference, files, options), format))
        return
    reader = common.text_reader(options)
    wanted = {name: options.pop(name) for name in ("xpos", "pinyin", "method", "counts", "jobs")}
    if wanted["method"] and not wanted["pinyin"]:
        logging.getLogger("multigram").warning("--method is not used, since it belongs to --pinyin")
    common.check_files([*files, *wanted["counts"]], "-", options)
    from multigram.evaluation.corpora import evaluate_files

    common.write_text("-", common.report(evaluate_files(common.load_core(options), files, reader, **wanted), format))


def _transcript_figures(reference: str, files: tuple[str, ...], options: dict[str, Any]) -> dict[str, Any]:
    if len(files) > 2:
        raise click.UsageError("--reference takes one file of hypotheses, or two to compare.")
    if unused := [name for name in ("model", "lm", "pinyin", "counts", "field") if options[name]]:
        raise click.UsageError(f"--reference compares files of Kaldi's text; leave out --{unused[0]}.")
    common.check_files([reference, *files])
    from multigram.evaluation.transcripts import evaluate_transcripts
    from multigram.grammars.languages.language import language_named

    return evaluate_transcripts(reference, files, language_named(options["language"] or "zh"), options["encoding"])


COMMANDS = (score, evaluate)
