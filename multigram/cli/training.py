"""`train`. An option that is not given is left to `training.options`, where the defaults are."""

from typing import Any

import click

from multigram import limits
from multigram.cli import common
from multigram.grammars import languages


def _number(name: str, text: str, kind: type = int) -> common.Decorator:
    return click.option(name, type=kind, metavar="N" if kind is int else "X", help=text)


@click.command()
@click.option("-o", "--output", metavar="MODEL", required=True, help="The model file to write.")
@click.option("--language", type=click.Choice(languages.CODES), help="[default: zh]")
@common.file_option("--tagged", "word/TAG lines or CoNLL-U.")
@common.file_option("--segmented", "Words without tags; classes are induced.")
@common.file_option("--lexicon", "`word [count] [tag...]` lines.")
@common.file_option("--raw", "Unsegmented text, to learn words and their use from.")
@click.option(
    "-m", "--model", metavar="MODEL", help="Adapt this model, or `default`, to --raw, --segmented or --tagged text."
)
@common.arpa("Store this word n-gram model, which then starts at once. With --pinyin and -m or text, mix it in.")
@click.option("--discriminative", is_flag=True, help="Also learn weights for units in context: slower, and better.")
@_number("--order", f"Of the HMM, from 1 to {limits.MAX_HMM_ORDER}.  [default: 1]")
@_number("--own-classes", "How many frequent words get classes of their own.  [default: 1000]")
@_number("--classes", "How many classes to induce where there are no tags.  [default: 64]")
@click.option("--hierarchy", metavar="FILE", help="`class coarser` lines.  [default: by tag prefixes]")
@click.option("--thesaurus", metavar="FILE", help="Words and their classes, in Cilin's format.")
@_number("--layer", f"Of the thesaurus, from 1 to {limits.MAX_THESAURUS_LAYER}.  [default: 2]")
@_number("--iterations", "Of EM, or rounds of adaptation, at most.  [default: 6]")
@click.option(
    "--estimator",
    type=click.Choice(limits.ESTIMATORS),
    help="adaptive learns new words; smoothed is EM alone; plain is Law and Chan's.  [default: adaptive]",
)
@common.file_option("--held-out", "Segmented text to measure F1 on, or raw text for perplexity.")
@click.option("--early-stop/--no-early-stop", default=None, help="Stop when there is no more to gain.  [default: stop]")
@click.option("--longest-match", is_flag=True, help="Abate et al.'s unigram from --lexicon and --raw, with no EM.")
@click.option("--positional", type=click.Choice(limits.POSITIONAL_KINDS), help="Model position in the sentence.")
@_number("--bins", f"Of position, from 1 to {limits.MAX_BINS}.  [default: 3]")
@_number("--strength", "How far `smoothed` bins lean toward the stationary model.", float)
@_number("--alpha", "Of `vnshmm`.", float)
@_number("--beta", "Of `vnshmm`.", float)
@click.option("--pinyin", is_flag=True, help="Also train a converter from the same text.")
@click.option(
    "--dictionaries/--no-dictionaries",
    default=None,
    help="Use the installed word lists, for --pinyin and --discriminative.  [default: use]",
)
@click.option("--memm", type=click.Choice(limits.MEMM_CLASSES), help="Give it a C-MEMM with these classes.")
@_number("--template", "Of the C-MEMM's features: 1 or 2.  [default: 2]")
@common.together(common.TEXT, common.XPOS)
@common.together(common.ENGINE, common.ENCODING, common.DICT_FORMAT, common.JOBS, common.SCHEDULER)
def train(output: str, **given: Any) -> None:
    """Train a model from tagged text, a word list or raw text.

    Learning from raw text keeps MODEL.checkpoint after each iteration. The same command resumes from it.
    """
    from multigram import loading
    from multigram.training.options import Options

    given = {name: value for name, value in given.items() if value is not None}
    if given.keys() & {"bins", "strength", "alpha", "beta"} and "positional" not in given:
        raise click.UsageError("--bins, --strength, --alpha and --beta need --positional.")
    if "model" in given and (fixed := given.keys() & {"order", "positional", "own_classes", "classes", "hierarchy"}):
        raise click.UsageError(f"--{min(fixed).replace('_', '-')} cannot change when a model is adapted.")
    with common.usage_errors():
        options = Options(**given)
    common.check_files(options.sources, output)
    loading.train(output, **given)


COMMANDS = (train,)
