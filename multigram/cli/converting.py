"""`convert`, and the other commands that run a converter."""

from typing import TYPE_CHECKING, Any

import click

from multigram.cli import common
from multigram.cli.recognition import correct, decode
from multigram.grammars.pinyin.schemes import SCHEMES

if TYPE_CHECKING:
    from multigram.io.lines import Block

_BLOCK = 32_000  # characters, counted once for each path. Each block has a fixed cost of a few milliseconds.


@click.command()
@common.FILES
@common.OUTPUT
@common.nbest("The N best texts. In text they share a line, parted by tabs.")
@common.choice("--format", ("text", "jsonl"), "Of the output.")
@common.choice("--scheme", tuple(SCHEMES), "Full pinyin, or a layout of double pinyin.")
@click.option("--fuzzy", is_flag=True, help="Confuse z/zh, c/ch, s/sh, n/l, an/ang, en/eng and in/ing, at a cost.")
@click.option("--traditional", is_flag=True, help="Write Traditional characters.")
@common.METHOD
@click.option("--candidates", is_flag=True, help="The input is lattices of characters or syllables: JSON Lines or FST.")
@common.FIELD
@common.KALDI
@common.CONVERTER_LOADING
@common.JOBS
def convert(
    files: tuple[str, ...],
    output: str,
    nbest: int | None,
    format: str,
    scheme: str,
    fuzzy: bool,
    traditional: bool,
    method: str | None,
    candidates: bool,
    jobs: int,
    **loading: Any,
) -> None:
    """Turn pinyin or Zhuyin into characters. Whatever else is typed stays as it is."""
    reader = common.text_reader(loading)
    if candidates and not reader.plain:
        raise click.UsageError("--candidates reads lattices, so it goes with neither --kaldi nor --field.")
    common.check_files(files, output, loading)
    from multigram.conversion.output import Output

    written = Output(common.load_core(loading).conversion(method), format, nbest, traditional)
    if candidates:
        with common.writing(output) as stream:
            for line in written.of_candidates(files, loading["encoding"]):
                stream.write(common.encoded([line]))
                stream.flush()
        return

    def answer(block: "Block") -> bytes:
        if reader.plain:
            return common.encoded(written.of_pinyin(block.lines, fuzzy, scheme))
        return common.encoded(written.of_records(reader, list(reader.records(block)), fuzzy, scheme))

    blocks = common.input_blocks("converting", files, loading["encoding"], output, _BLOCK // (nbest or 1))
    common.filter_blocks(answer, blocks, output, jobs)


COMMANDS = (convert, decode, correct)
