"""`count`, `estimate` and `mix`."""

import re
from typing import Any

import click

from multigram import limits
from multigram.cli import common

_ORDER = click.IntRange(1, limits.MAX_COUNT_ORDER)


def _bytes(context: click.Context, option: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"(\d{1,9}(?:\.\d+)?)\s*([KMGT])(?:I?B)?", text.strip().upper())):
        raise click.BadParameter("write a size with its unit, such as 500M or 2G.")
    return int(float(found[1]) * 1024 ** ("KMGT".index(found[2]) + 1))


def _cutoffs(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[float]:
    parts = " ".join(texts).replace(",", " ").split()
    if not all(re.fullmatch(r"\d*\.?\d+", part) for part in parts):
        raise click.BadParameter("write counts, such as 1 or 0,1,2.")
    return list(map(float, parts))


def _weights(context: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else list(map(float, text.replace(",", " ").split()))
    except ValueError:
        raise click.BadParameter("write a number for each model, such as 0.3,0.7.") from None


_ARPA_OUTPUT = click.option("-o", "--output", metavar="ARPA", required=True, help="The model to write, or -.")
_PRUNING = common.together(
    click.option(
        "--prune",
        "threshold",
        type=click.FloatRange(0),
        metavar="THRESHOLD",
        help="Leave out n-grams whose loss raises perplexity by less than this share, such as 1e-8.",
    ),
    click.option("--prune-to", "size", type=click.IntRange(1), metavar="N", help="Prune to at most N n-grams in all."),
)


@click.command()
@common.FILES
@click.option("-o", "--output", metavar="COUNTS", required=True, help="The count file to write, or -.")
@click.option("--segmented", is_flag=True, help="The input is cut into words already; no model is used.")
@common.nbest("Segmentations of each line.", default=5)
@click.option("--order", type=_ORDER, default=3, metavar="N", help="Of the n-grams.")
@common.choice("--method", limits.COUNTING_METHODS, "How segmentations are counted.")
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
    if segmented and any(loading[name] for name in ("model", "lm", "lexicon", "user_dict")):
        raise click.UsageError("--segmented text needs no model; leave out -m, --lm, --lexicon and --user-dict.")
    reader = common.text_reader(loading)
    common.check_files([*files, *vocabulary], output, loading)
    from multigram.lm.ngram.words import Numbering
    from multigram.ngrams.counting import Counter, count_text, read_vocabulary
    from multigram.ngrams.files import probabilities_path, write_counts
    from multigram.parallel import Runner

    common.check_files([*files, *vocabulary], probabilities_path(output) if output != "-" else output, loading)
    decoder, encoding = None if segmented else common.load_core(loading).decoder, loading["encoding"]
    closed = read_vocabulary(vocabulary, encoding, decoder, loading["dict_format"]) if vocabulary else None
    counter, numbering = Counter(decoder, order, 1 if segmented else nbest, method, closed), Numbering()
    with Runner(jobs, scheduler) as runner, common.quiet_pipe():
        write_counts(output, numbering, count_text(counter, reader.lines("counting", files), numbering, runner, memory))


@click.command()
@click.argument("files", nargs=-1, metavar="COUNTS...")
@_ARPA_OUTPUT
@click.option("--order", type=_ORDER, metavar="N", help="[default: that of the counts]")
@common.choice("--smoothing", limits.SMOOTHINGS, "Both are interpolated.")
@click.option(
    "--cutoff",
    "cutoffs",
    multiple=True,
    metavar="C[,C...]",
    callback=_cutoffs,
    help="Leave out n-grams counted at most C times. The last C is for the highest order.",
)
@_PRUNING
@click.option(
    "--memory", metavar="SIZE", callback=_bytes, help="Work in TMPDIR to stay under this.  [default: no limit]"
)
@common.ENCODING
def estimate(files: tuple[str, ...], output: str, memory: int | None, encoding: str | None, **how: Any) -> None:
    """Smooth count files into an ARPA model."""
    common.check_files(files := files or ("-",), output)
    from multigram.ngrams.estimating import Estimation, estimate_files

    with common.quiet_pipe():
        estimate_files(files, output, Estimation(**how), encoding, memory)


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="ARPA...")
@_ARPA_OUTPUT
@click.option("--weights", metavar="W,W...", callback=_weights, help="One for each model.  [default: equal]")
@common.file_option("--tune", "Choose the weights that make this segmented text likeliest.")
@_PRUNING
@common.TEXT
@common.ENCODING
def mix(
    files: tuple[str, ...],
    output: str,
    weights: list[float] | None,
    tune: tuple[str, ...],
    threshold: float | None,
    size: int | None,
    **reading: Any,
) -> None:
    """Interpolate ARPA models into one. With a single model, it only prunes."""
    if tune and weights is not None:
        raise click.UsageError("--tune chooses the weights; leave out --weights.")
    reader = common.text_reader(reading)
    common.check_files([*files, *tune], output)
    from multigram.lm.ngram.interpolation import shares_of
    from multigram.lm.ngram.pruning import prune
    from multigram.ngrams.files import write_arpa
    from multigram.ngrams.mixing import mix_files

    with common.usage_errors():
        shares_of(weights, len(files))
    model = mix_files(files, reader.encoding, weights, reader.lines("reading", tune) if tune else None)
    with common.quiet_pipe():
        write_arpa(output, prune(model, threshold, size))


@click.command()
@click.argument("arpa")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write.")
@click.option("--tokens", metavar="FILE", required=True, help="The recogniser's tokens.txt or vocab.json.")
@click.option("--lexicon", metavar="FILE", help="Kaldi's lexicon.txt, for words or tokens that pinyin cannot spell.")
@click.option("--blank", metavar="TOKEN", help="The blank's name or number.  [default: found by its name]")
@common.ENCODING
def graph(arpa: str, output: str, **options: Any) -> None:
    """Compile an ARPA model into TLG.fst, the decoding graph for a CTC recogniser."""
    common.check_files([arpa, options["tokens"], options["lexicon"]])
    from multigram.speech.graph.files import build_graph

    build_graph(arpa, output, **options)


COMMANDS = (count, estimate, mix, graph)
