"""`convert`."""

from typing import TYPE_CHECKING, Any

import click

from multigram.cli import common
from multigram.results import Path, require_paths

if TYPE_CHECKING:
    from multigram.files.lines import Block

_BLOCK = 8000  # characters, counted once for each path


@click.command()
@common.FILES
@common.OUTPUT
@common.nbest("The N best texts. In text they share a line, parted by tabs.")
@common.choice("--format", ("text", "jsonl"), "Of the output.")
@click.option("--fuzzy", is_flag=True, help="Confuse z/zh, c/ch, s/sh, n/l, an/ang, en/eng and in/ing, at a cost.")
@common.METHOD
@click.option("--candidates", is_flag=True, help="The input is lattices of characters: JSON Lines, or an OpenFst file.")
@common.LOADING
@common.JOBS
def convert(
    files: tuple[str, ...],
    output: str,
    nbest: int | None,
    format: str,
    fuzzy: bool,
    method: str | None,
    candidates: bool,
    jobs: int,
    **loading: Any,
) -> None:
    """Turn pinyin into characters. Whatever is not pinyin stays as it is."""
    common.check_files(files, output, loading)
    from multigram.conversion.candidates import read_candidates
    from multigram.files import analyses

    conversion = common.load_core(loading).conversion(method)
    n = nbest or (1 if format == "jsonl" else None)

    def written(line: str, paths: list[Path]) -> str:
        require_paths(paths)
        if format == "jsonl":
            return analyses.jsonl(line, paths, converted=True)
        texts = ["".join(word.text for word in path.words) for path in paths]
        return (
            "\t".join(text.replace("\t", " ").replace("\n", " ") if nbest or candidates else text for text in texts)
            + "\n"
        )

    def render(block: "Block") -> bytes:
        return common.encoded(map(written, block.lines, conversion.convert(block.lines, n, fuzzy)))

    if not candidates:
        blocks = common.input_blocks("converting", files, loading["encoding"], output, _BLOCK // (n or 1))
        common.filter_blocks(render, blocks, output, jobs)
        return
    with common.writing(output) as stream:
        for lattice in (lattice for source in files for lattice in read_candidates(source, loading["encoding"])):
            stream.write(common.encoded([written("", conversion.choose([lattice], n)[0])]))
            stream.flush()
