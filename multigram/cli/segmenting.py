"""`segment` and `discover`."""

from dataclasses import replace
from typing import Any

import click

from multigram.cli import common
from multigram.io.streams import STANDARD


@click.command()
@common.FILES
@common.OUTPUT
@click.option("--tags", is_flag=True, help="Write word/TAG. With --nbest, paths may differ in tags alone.")
@common.nbest("The N best paths. In text they share a line, parted by tabs.")
@common.choice("--format", ("text", "jsonl", "conllu"), "Of the output.")
@click.option("--segmented", is_flag=True, help="The input is cut into words already; only tag it.")
@click.option("--search", is_flag=True, help="Also give the other words that a query may be cut into.")
@click.option("--adapt", is_flag=True, help="First learn the new words of the whole input, and then cut it.")
@common.JOIN_NAMES
@common.TEXT
@common.LOADING
@common.RULE
@common.ALL_CORES
def segment(files: tuple[str, ...], output: str, jobs: int, adapt: bool, **options: Any) -> None:
    """Cut lines into words, and tag them."""
    reader = common.text_reader(options)
    wanted = {name: options.pop(name) for name in ("tags", "nbest", "format", "segmented", "search")}
    if wanted["search"] and (wanted["nbest"] or wanted["format"] == "conllu"):
        raise click.UsageError("the words of --search overlap, so it goes with neither --nbest nor --format conllu.")
    if wanted["segmented"] and (wanted["search"] or options["join_names"] or adapt):
        raise click.UsageError("--segmented keeps the words as they are; leave out --search, --adapt and --join-names.")
    common.check_files(files, output, options)
    from multigram.segmentation.filtering import SegmentFilter

    core = common.load_core(options)
    core.decoder.index_meanwhile()
    answer = SegmentFilter(decoder=core.decoder, reader=reader, files=files, **wanted)
    blocks = common.input_blocks("reading" if adapt else "segmenting", files, reader, output, answer.block_size)
    if not adapt:
        common.filter_blocks(answer, blocks, output, jobs)
        return
    from multigram.training.corpora.spool import corpus_of, spooled

    with spooled(blocks) as spool:
        answer = replace(answer, decoder=core.adapted(corpus_of(spool, reader), jobs).decoder)
        common.filter_blocks(answer, spool.read("segmenting", shown=output != STANDARD), output, jobs)


@click.command()
@common.FILES
@common.OUTPUT
@click.option("--top", type=click.IntRange(1), default=1000, metavar="N", help="The most words to write.")
@click.option("--min-count", type=click.FloatRange(0), default=2.0, metavar="C", help="The least expected count.")
@common.TEXT
@common.LOADING
@common.JOBS
@common.SCHEDULER
def discover(
    files: tuple[str, ...], output: str, top: int, min_count: float, jobs: int, scheduler: str | None, **loading: Any
) -> None:
    """List the likeliest new words of raw text as a user dictionary."""
    reader = common.text_reader(loading)
    common.check_files(files, output, loading)
    from multigram.io.lexicons.entries import format_entry
    from multigram.parallel import Runner
    from multigram.training.adaptation import discovery

    decoder = common.load_core(loading).decoder
    with Runner(jobs, scheduler) as runner:
        entries = discovery.discover(decoder, reader.lines("discovering", files), runner, top, min_count)
    common.write_text(output, "".join(f"{format_entry(entry)}\n" for entry in entries))


COMMANDS = (segment, discover)
