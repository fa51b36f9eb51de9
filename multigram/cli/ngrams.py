"""`lm`, `count`, `estimate`, `mix` and `graph`."""

import re
from typing import TYPE_CHECKING, Any

import click

from multigram import limits
from multigram.cli import common

if TYPE_CHECKING:
    from multigram.ngrams.recipes import Corpus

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


# Left to itself, the allocator keeps some hundred MB that threads have freed. A tight limit has no room for that.
_TIGHT_MEMORY, _SMALL_ARRAY = 1 << 30, 2 << 20  # bytes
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
_SMOOTHING = common.together(
    common.choice("--smoothing", limits.SMOOTHINGS, "Both are interpolated."),
    click.option(
        "--cutoff",
        "cutoffs",
        multiple=True,
        metavar="C[,C...]",
        callback=_cutoffs,
        help="Leave out n-grams counted at most C times. The last C is for the highest order.",
    ),
    _PRUNING,
)
_MEMORY = click.option(
    "--memory", metavar="SIZE", callback=_bytes, help="Work in TMPDIR to stay under this.  [default: no limit]"
)


def _counting(default_method: str) -> common.Decorator:
    """The options that `count` and `lm` share."""
    return common.together(
        click.option("--spoken", is_flag=True, help="Count the text as it is said: numbers in words, no punctuation."),
        click.option("--segmented", is_flag=True, help="The input is cut into words already; no model is used."),
        click.option("--units", is_flag=True, help="Count characters or syllables, and not words."),
        click.option("--order", type=_ORDER, default=3, metavar="N", help="Of the n-grams."),
        common.nbest("Segmentations of each line.  [default: 2 for the method finer, or else 5]"),
        click.option(
            "--method",
            type=click.Choice((*limits.COUNTING_METHODS, "finer")),
            help=f"How segmentations are chosen and counted.  [default: {default_method}]",
        ),
        common.file_option("--vocabulary", "Count all words outside this lexicon as <unk>."),
        click.option(
            "--closed", is_flag=True, help="Cut the text into the words of --vocabulary wherever that can be."
        ),
        common.TEXT,
        common.LOADING,
        common.RULE,
        common.JOBS,
        common.SCHEDULER,
    )


def _corpus(files: tuple[str, ...], outputs: list[str], options: dict[str, Any]) -> "Corpus":
    """What the options of `_counting` and `--memory` describe. The others are those that load the segmenter."""
    names = "segmented units spoken order nbest method vocabulary closed memory jobs scheduler"
    own, reader = {name: options.pop(name) for name in names.split()}, common.text_reader(options)
    if own["segmented"] and any(options[name] for name in ("model", "lm", "lexicon", "user_dict", "rule")):
        raise click.UsageError("--segmented needs no model; leave out -m, --lm, --lexicon, --user-dict and --rule.")
    if own["units"] and options["rule"]:
        raise click.UsageError("--units counts no words, so there is nothing for --rule to weigh.")
    for output in outputs:
        common.check_files([*files, *own["vocabulary"]], output, options)
    from multigram.ngrams.recipes import Corpus
    from multigram.parallel import keep_freed_memory

    if own["memory"] and own["memory"] < _TIGHT_MEMORY:
        keep_freed_memory(_SMALL_ARRAY)
    language = options["language"] or "zh"
    if own["units"] and options["model"]:
        language = common.load_core(options).parts.segmenter.language.code
    with common.usage_errors():
        return Corpus(
            files,
            reader,
            lambda: common.load_core(options).decoder,
            language,
            dict_format=options["dict_format"],
            **own,
        )


@click.command()
@common.FILES
@_ARPA_OUTPUT
@_counting("finer")
@_SMOOTHING
@_MEMORY
def lm(files: tuple[str, ...], output: str, **options: Any) -> None:
    """Make an ARPA n-gram model of raw text: count and estimate in one, with the defaults that suit speech."""
    how = {name: options.pop(name) for name in ("smoothing", "cutoffs", "threshold", "size")}
    corpus = _corpus(files, [output], options)
    from multigram.ngrams.estimating import Estimation
    from multigram.ngrams.recipes import write_model_of

    with common.quiet_pipe():
        write_model_of(corpus, output, Estimation(corpus.order, **how))


@click.command()
@common.FILES
@click.option("-o", "--output", metavar="COUNTS", required=True, help="The count file to write, or -.")
@_counting("multiple")
@click.option("--memory", default="1G", metavar="SIZE", callback=_bytes, help="Spill to TMPDIR to stay under this.")
def count(files: tuple[str, ...], output: str, **options: Any) -> None:
    """Count the n-grams in the N best segmentations of each line."""
    from multigram.ngrams.files import probabilities_path
    from multigram.ngrams.recipes import write_counts_of

    corpus = _corpus(files, [output] if output == "-" else [output, probabilities_path(output)], options)
    with common.quiet_pipe():
        write_counts_of(corpus, output)


@click.command()
@click.argument("files", nargs=-1, metavar="COUNTS...")
@_ARPA_OUTPUT
@click.option("--order", type=_ORDER, metavar="N", help="[default: that of the counts]")
@_SMOOTHING
@_MEMORY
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
    model, _ = mix_files(files, reader.encoding, weights, reader.lines("reading", tune) if tune else None)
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


COMMANDS = (lm, count, estimate, mix, graph)
