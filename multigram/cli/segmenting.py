"""`segment` and `discover`."""

from typing import TYPE_CHECKING, Any

import click

from multigram.cli import common

if TYPE_CHECKING:
    from multigram.files.lines import Block

_NBEST_BLOCK = 40_000  # characters, counted once for each path
_EXACT_BLOCK = 2000


@click.command()
@common.FILES
@common.OUTPUT
@click.option("--tags", is_flag=True, help="Write word/TAG. With --nbest, paths may differ in tags alone.")
@common.nbest("The N best paths. In text they share a line, parted by tabs.")
@common.choice("--format", ("text", "jsonl", "conllu"), "Of the output.")
@click.option("--segmented", is_flag=True, help="The input is cut into words already; only tag it.")
@common.LOADING
@common.JOBS
def segment(
    files: tuple[str, ...],
    output: str,
    tags: bool,
    nbest: int | None,
    format: str,
    segmented: bool,
    jobs: int,
    **loading: Any,
) -> None:
    """Cut lines into words, and tag them."""
    common.check_files(files, output, loading)
    from multigram.files import analyses
    from multigram.results import require_paths

    decoder = common.load_core(loading).decoder
    segmenter, n = decoder.segmenter, nbest or (1 if format == "jsonl" else None)
    plain = analyses.TextFormat(segmenter.tags, segmenter.entry_tags, tags)

    def render(block: "Block") -> Any:
        lines = block.lines
        text = segmenter.read_cut(lines) if segmented else segmenter.read(lines)
        paths = decoder.best(text) if n is None else decoder.nbest(text, n, tags)
        require_paths(len(set(paths.paths["line"].tolist())) == len(lines))
        if format == "text":
            return plain.render(block.text, text, paths)
        found = list(zip(lines, decoder.analyses(lines, text, paths)))
        if format == "jsonl":
            return common.encoded(analyses.jsonl(*analysis) for analysis in found)
        prefix = f"{files.index(block.name) + 1 if block.name in files else 0}." * (len(files) > 1)
        numbered = enumerate(found, block.number)
        return common.encoded(
            row for at, pair in numbered for row in analyses.conllu(*pair, f"{prefix}{at}", bool(nbest))
        )

    size = _EXACT_BLOCK if decoder.beam > 20 else _NBEST_BLOCK // n if n else 0
    common.filter_blocks(
        render, common.input_blocks("segmenting", files, loading["encoding"], output, size), output, jobs
    )


@click.command()
@common.FILES
@common.OUTPUT
@click.option("--top", type=click.IntRange(1), default=1000, metavar="N", help="The most words to write.")
@click.option("--min-count", type=click.FloatRange(0), default=2.0, metavar="C", help="The least expected count.")
@common.LOADING
@common.JOBS
@common.SCHEDULER
def discover(
    files: tuple[str, ...], output: str, top: int, min_count: float, jobs: int, scheduler: str | None, **loading: Any
) -> None:
    """List the likeliest new words of raw text as a user dictionary."""
    common.check_files(files, output, loading)
    from multigram.files.wordlist import format_entry
    from multigram.parallel import Runner
    from multigram.progress import stream_lines
    from multigram.segmentation import discovery

    decoder = common.load_core(loading).decoder
    with Runner(jobs, scheduler) as runner:
        lines = stream_lines("discovering", files, loading["encoding"])
        entries = discovery.discover(decoder, lines, runner, top, min_count)
    common.write_text(output, "".join(f"{format_entry(entry)}\n" for entry in entries))
