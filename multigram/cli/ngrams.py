"""`count` and `estimate`."""

import re
from typing import Any

import click

from multigram.cli import common

_ORDER = click.IntRange(1, 5)


def _bytes(context: click.Context, option: click.Parameter, text: str) -> int:
    if not (found := re.fullmatch(r"(\d{1,9}(?:\.\d+)?)\s*([KMGT])(?:I?B)?", text.strip().upper())):
        raise click.BadParameter("write a size with its unit, such as 500M or 2G.")
    return int(float(found[1]) * 1024 ** ("KMGT".index(found[2]) + 1))


def _cutoffs(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[float]:
    parts = " ".join(texts).replace(",", " ").split()
    if not all(re.fullmatch(r"\d*\.?\d+", part) for part in parts):
        raise click.BadParameter("write counts, such as 1 or 0,1,2.")
    return list(map(float, parts))


@click.command()
@common.FILES
@click.option("-o", "--output", metavar="COUNTS", required=True, help="The count file to write, or -.")
@click.option("--segmented", is_flag=True, help="The input is cut into words already; no model is used.")
@common.nbest("Segmentations of each line.", default=5)
@click.option("--order", type=_ORDER, default=3, metavar="N", help="Of the n-grams.")
@common.choice("--method", ("multiple", "boost", "new", "pooled", "expected"), "How segmentations are counted.")
@common.file_option("--vocabulary", "Count all words outside this lexicon as <unk>.")
@click.option("--memory", default="1G", metavar="SIZE", callback=_bytes, help="Spill to TMPDIR to stay under this.")
@common.TEXT
@common.LOADING
@common.JOBS
@common.SCHEDULER
def count(
    files: tuple[str, ...],
    output: str,
    segmented: bool,
    nbest: int,
    order: int,
    method: str,
    vocabulary: tuple[str, ...],
    memory: int,
    jobs: int,
    scheduler: str | None,
    **loading: Any,
) -> None:
    """Count the n-grams in the N best segmentations of each line."""
    if segmented and (loading["model"] or loading["lm"] or loading["user_dict"]):
        raise click.UsageError("--segmented text needs no model; leave out -m, --lm and --user-dict.")
    reader = common.text_reader(loading)
    common.check_files([*files, *vocabulary], output, loading)
    from multigram.files.ngrams import chances_path, write_counts
    from multigram.lm.words import Numbering
    from multigram.ngrams.counting import Counter, count_text, read_vocabulary
    from multigram.parallel import Runner

    common.check_files([*files, *vocabulary], chances_path(output) if output != "-" else output, loading)
    decoder, encoding = None if segmented else common.load_core(loading).decoder, loading["encoding"]
    closed = read_vocabulary(vocabulary, encoding, decoder) if vocabulary else None
    counter, numbering = Counter(decoder, order, 1 if segmented else nbest, method, closed), Numbering()
    with Runner(jobs, scheduler) as runner, common.quiet_pipe():
        write_counts(output, numbering, count_text(counter, reader.lines("counting", files), numbering, runner, memory))


@click.command()
@click.argument("files", nargs=-1, metavar="COUNTS...")
@click.option("-o", "--output", metavar="ARPA", required=True, help="The model to write, or -.")
@click.option("--order", type=_ORDER, metavar="N", help="[default: that of the counts]")
@common.choice("--smoothing", ("kneser-ney", "witten-bell"), "Both are interpolated.")
@click.option(
    "--cutoff",
    multiple=True,
    metavar="C[,C...]",
    callback=_cutoffs,
    help="Leave out n-grams counted at most C times. The last C is for the highest order.",
)
@common.ENCODING
def estimate(
    files: tuple[str, ...], output: str, order: int | None, smoothing: str, cutoff: list[float], encoding: str | None
) -> None:
    """Smooth count files into an ARPA model."""
    common.check_files(files := files or ("-",), output)
    from multigram.files.ngrams import read_counts, write_arpa
    from multigram.lm import smoothing as smoothers
    from multigram.lm.words import Numbering

    numbering = Numbering()
    model = smoothers.estimate(read_counts(files, encoding, numbering), list(numbering), order, smoothing, cutoff)
    with common.quiet_pipe():
        write_arpa(output, model)
