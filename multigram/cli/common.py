"""Options and habits that several commands share."""

import logging
import os
import re
import stat
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from multigram import limits
from multigram.errors import DataError
from multigram.grammars import languages
from multigram.io import lexicons
from multigram.io.output import check_output, replacing
from multigram.io.streams import STANDARD

if TYPE_CHECKING:
    from multigram.core import Core
    from multigram.io.lines import Block
    from multigram.io.text.texts import TextReader

Decorator = Callable[[Any], Any]
_MOST_THREADS = 8  # by default. One thread reads and writes, and more than these would wait for it.


def _encoding(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    from multigram.io.encodings import checked

    with usage_errors():
        return name and checked(name)


def _files(context: click.Context, option: click.Parameter, names: tuple[str, ...]) -> tuple[str, ...]:
    return names or (STANDARD,)


def _model(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    """`default` names the default model, as it does for `train`."""
    return None if name == "default" and not os.path.exists(name) else name


def _last_lm(context: click.Context, option: click.Parameter, names: tuple[str, ...]) -> str | None:
    if len(set(names)) > 1:
        logging.getLogger("multigram").warning(
            "only the last --lm, %s, is used; `multigram mix` makes one model of several", names[-1]
        )
    return names[-1] if names else None


def _cores() -> int:
    from multigram.parallel import available_cores

    return min(available_cores(), _MOST_THREADS)


def together(*decorators: Decorator) -> Decorator:
    """Several options as one decorator."""

    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def file_option(name: str, text: str) -> Decorator:
    """An option that names an input file, and may repeat."""
    return click.option(name, metavar="FILE", multiple=True, help=text)


def choice(name: str, values: Sequence[str], text: str) -> Decorator:
    """An option whose default is its first value."""
    return click.option(name, type=click.Choice(values), default=values[0], help=text)


def arpa(text: str) -> Decorator:
    """`--lm`."""
    return click.option("--lm", metavar="ARPA", multiple=True, callback=_last_lm, help=text)


def nbest(text: str, default: int | None = None) -> Decorator:
    """`--nbest`."""
    return click.option("--nbest", type=click.IntRange(1, limits.MAX_NBEST), default=default, metavar="N", help=text)


FILES = click.argument("files", nargs=-1, metavar="[FILE]...", callback=_files)
OUTPUT = click.option("-o", "--output", metavar="FILE", default=STANDARD, show_default=False, help="Write here.")
MODEL = click.option(
    "-m", "--model", metavar="MODEL", callback=_model, help="A model file.  [default: the language's own model]"
)
LANGUAGE = click.option("--language", type=click.Choice(languages.CODES), help="Needed only without -m.  [default: zh]")
ENCODING = click.option("--encoding", metavar="NAME", callback=_encoding, help="Of the input files, if not UTF-8.")
ENGINE = choice("--engine", limits.ENGINES, "openfst is slow, and serves as a check.")
JOBS = click.option("-j", "--jobs", type=click.IntRange(1, limits.MAX_JOBS), default=1, metavar="N", help="Threads.")
ALL_CORES = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, limits.MAX_JOBS),
    default=_cores,
    show_default=False,
    metavar="N",
    help=f"Threads.  [default: one for each core, up to {_MOST_THREADS}]",
)
SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
LM = arpa("Use this word n-gram model as G.")
USER_DICT = file_option("--user-dict", "Words to add: `word [count] [tag...]`. A count of 0 removes one.")
LEXICON = file_option("--lexicon", "A word list to weigh as evidence, where --user-dict is an order.")
DICT_FORMAT = click.option(
    "--dict-format",
    type=click.Choice(lexicons.FORMATS),
    metavar="NAME",
    help=f"Of the dictionaries, in place of the detected one: {', '.join(lexicons.FORMATS)}.",
)
GENERATIVE = click.option("--generative", is_flag=True, help="Leave out the model's discriminative weights.")
JOIN_NAMES = click.option("--join-names", is_flag=True, help="Make one word of a surname and its given name.")
RULE = file_option("--rule", "An OpenFst acceptor that weighs or forbids strings of words.")
BEAM = click.option("--beam", type=click.FloatRange(0, min_open=True), help="In nats; inf searches exactly.")
LOADING = together(MODEL, LANGUAGE, LM, USER_DICT, LEXICON, DICT_FORMAT, GENERATIVE, ENGINE, BEAM, ENCODING)
CONVERTER_LOADING = together(MODEL, LM, USER_DICT, DICT_FORMAT, ENGINE, BEAM, ENCODING)
FIELD = click.option("--field", metavar="NAME", help="The input is JSON Lines, and this field holds the text.")
KALDI = click.option("--kaldi", is_flag=True, help="The input is Kaldi's text: each line opens with an identifier.")
SENTENCES = click.option("--sentences", is_flag=True, help="Cut lines into sentences first.")
TEXT = together(FIELD, KALDI, SENTENCES)
XPOS = click.option("--xpos", is_flag=True, help="Take CoNLL-U's tags from XPOS, and not from UPOS.")
METHOD = click.option(
    "--method",
    type=click.Choice(limits.CONVERSION_METHODS),
    help="The model that chooses.  [default: the best]",
)


@contextmanager
def usage_errors() -> Iterator[None]:
    """Report a fault in the options as bad usage."""
    try:
        yield
    except DataError as error:
        raise click.UsageError(f"{error}.") from None


def check_files(inputs: Iterable[Any], output: str = STANDARD, loading: Mapping[str, Any] | None = None) -> None:
    """Refuse missing inputs, and an output that would destroy one, before any work is done."""
    named = [loading["model"], loading["lm"], *loading["user_dict"], *loading.get("lexicon", ())] if loading else []
    named += loading.get("rule", ()) if loading else ()
    sources = [source for source in (*inputs, *named) if source is not None]
    if STANDARD in named and sources.count(STANDARD) > 1:
        raise click.UsageError("standard input can be read only once; give the text or the dictionary as a file.")
    for source in sources:
        if source != STANDARD and not os.path.exists(source):
            hint = "; to give text, pipe it in: echo TEXT | multigram ..." * (source not in named and _is_text(source))
            raise DataError(f"{source}: there is no such file{hint}")
        if output == STANDARD and source != STANDARD and _is_output(source):
            raise DataError(f"{source}: this input is also standard output; write to another file")
    check_output(output, sources)


def _is_text(argument: Any) -> bool:
    """Whether an argument looks more like a sentence than like the name of a file."""
    name = os.fspath(argument)
    return (not name.isascii() or " " in name) and not re.search(r"/|\.\w+$", name)


def _is_output(source: str) -> bool:
    try:
        output = os.fstat(sys.stdout.fileno())
    except (OSError, ValueError):
        return False
    return stat.S_ISREG(output.st_mode) and os.path.samestat(output, os.stat(source))


def load_core(loading: Mapping[str, Any]) -> "Core":
    """The model that the `LOADING` options describe."""
    from multigram.loading import load_core

    options = {name: value for name, value in loading.items() if name not in ("model", "rule") and value is not None}
    return load_core(loading["model"], loading.get("rule", ()), **options)


def text_reader(options: dict[str, Any]) -> "TextReader":
    """The reader that `--encoding` and the `TEXT` options describe. The latter are taken out of `options`."""
    from multigram.io.text.texts import TextReader

    form = {name: options.pop(name) for name in ("field", "kaldi", "sentences") if name in options}
    with usage_errors():
        return TextReader(options["encoding"], **form)


@contextmanager
def quiet_pipe() -> Iterator[None]:
    """If the reader of the output goes away, as `head` does, end the command quietly."""
    try:
        yield
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise click.exceptions.Exit(0) from None


@contextmanager
def writing(output: str) -> Iterator[BinaryIO]:
    """The stream for a command's results."""
    with quiet_pipe(), replacing(output) as stream:
        yield stream


def write_text(output: str, text: str) -> None:
    """Write a short result as UTF-8, whatever the locale."""
    with writing(output) as stream:
        stream.write(encoded([text]))


def encoded(parts: Iterable[str]) -> bytes:
    """Strings as UTF-8."""
    return "".join(parts).encode(errors="backslashreplace")


def filter_blocks(answer: Callable[["Block"], Any], blocks: Iterable["Block"], output: str, jobs: int) -> None:
    """Write what `answer` makes of each block, in order, and each as soon as it is ready."""
    from multigram.io.text.filtering import write_answers
    from multigram.parallel import keep_freed_memory

    keep_freed_memory()
    with writing(output) as stream:
        write_answers(stream, answer, blocks, jobs, flush=output == STANDARD)


def input_blocks(
    title: str, files: Sequence[str], reader: "TextReader | str | None", output: str, size: int = 0
) -> Iterator["Block"]:
    """The input in blocks, of about `size` characters if that is given. No bar is drawn among typed lines or results.

    `reader` is an encoding for input that is no corpus, such as pinyin.
    """
    from multigram.io.text.filtering import filter_input

    shown = (output != STANDARD or not sys.stdout.isatty()) and not (STANDARD in files and sys.stdin.isatty())
    return filter_input(title, files, reader, shown, size)


def report(figures: Mapping[str, Any], form: str) -> str:
    """Names and values, as one JSON object or as aligned lines. A list takes a line for each item."""
    from multigram.io.text.analyses import json_line

    if form == "json":
        return json_line(figures)
    values = {name: f"{value:.2f}" if isinstance(value, float) else value for name, value in figures.items()}
    width = max(map(len, values))
    return "".join(
        f"{name if at == 0 else '':<{width}}  {_shown(item)}\n"
        for name, value in values.items()
        for at, item in enumerate(value if isinstance(value, list) else [value])
        if item is not None
    )


def _shown(item: object) -> str:
    if isinstance(item, dict):
        return "  ".join(f"{name}={value}" for name, value in item.items() if value not in (None, ""))
    return ("yes" if item else "no") if isinstance(item, bool) else str(item)
