"""`info`, `export`, `draw` and `shell`."""

import sys
from pathlib import Path
from typing import Any

import click

import multigram
from multigram.cli import common

_BANNER = """model, pynini, and the machines U, M, T and G are loaded. I(text) makes a weighted input. For example:
    show(pynini.accep("研究生命起源") @ U @ M @ T @ G)"""


@click.command()
@click.argument("path", required=False, metavar="[FILE]")
@common.MODEL
@common.LANGUAGE
@common.ENCODING
@common.DICT_FORMAT
@common.choice("--format", ("text", "json"), "Of the output.")
def info(path: str | None, model: str | None, language: str | None, format: str, **reading: str | None) -> None:
    """Check a model file and describe it, or show how a dictionary is read."""
    from multigram.cli.description import describe_file

    common.write_text("-", common.report(describe_file(path, model, language or "zh", **reading), format))


@click.command()
@click.option("-o", "--output", metavar="PATH", required=True, help="A .far file, or a folder for that and .fst files.")
@click.option("--text", help="Also write I for this text, and L, its lattice with all weights.")
@click.option("--pinyin", is_flag=True, help="Write the converter's machines.")
@common.LOADING
@common.RULE
def export(output: str, text: str | None, pinyin: bool, **loading: Any) -> None:
    """Write the machines of the cascade for OpenFst's tools, with their symbol tables."""
    if output == "-":
        raise click.UsageError("machines cannot go to standard output; give -o a folder or a .far file.")
    common.check_files([], output if output.endswith(".far") else "-", loading)
    from multigram.io.machines import write_far, write_folder

    model = multigram.Model(common.load_core(loading))
    of_text = {} if text is None else {"I": model.acceptor(text), "L": model.lattice(text)}
    machines = model.machines(pinyin=pinyin) | of_text
    (write_far if output.endswith(".far") else write_folder)(Path(output), machines)


@click.command()
@click.argument("text", required=False)
@click.option("-o", "--output", metavar="FILE", default="-", help="DOT or, through Graphviz, .svg, .png or .pdf.")
@click.option(
    "--prune", type=click.FloatRange(0), default=6.0, metavar="NATS", help="Show words likelier than e^-NATS."
)
@common.LOADING
@common.RULE
def draw(text: str | None, output: str, prune: float, **loading: Any) -> None:
    """Draw the pruned lattice of TEXT, or of the first line of standard input, with the best path marked."""
    common.check_files([], output, loading)
    from multigram.io.lines import read_lines
    from multigram.io.pictures import picture_for
    from multigram.segmentation.lattices import lattice_picture

    if text in (None, "-"):
        text = next((line for _, line in read_lines("-", loading["encoding"]) if line.strip()), "")
    data = picture_for(output, lattice_picture(common.load_core(loading).decoder, text or "", prune))
    with common.writing(output) as stream:
        stream.write(data)


@click.command()
@common.LOADING
@common.RULE
def shell(**loading: Any) -> None:
    """Open a Python prompt with the model and its machines loaded."""
    common.check_files([], "-", loading)
    import code

    import pynini

    from multigram.segmentation.machines import best_outputs

    model = multigram.Model(common.load_core(loading))
    names = {"multigram": multigram, "pynini": pynini, "model": model, "I": model.acceptor, "show": best_outputs}
    names |= model.machines()
    if sys.stdin.isatty():
        import readline
        import rlcompleter

        readline.set_completer(rlcompleter.Completer(names).complete)
        readline.parse_and_bind("tab: complete")
    code.interact(_BANNER, local=names, exitmsg="")


COMMANDS = (info, export, draw, shell)
