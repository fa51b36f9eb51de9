"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import errno
import gc
import logging
import os
import re
import resource
import sys
from typing import NoReturn

import click

import multigram
from multigram.cli import converting, inspecting, measuring, ngrams, segmenting, training
from multigram.cli.signals import end_on_signals
from multigram.errors import DataError

COMMANDS = [
    command for part in (segmenting, converting, training, ngrams, measuring, inspecting) for command in part.COMMANDS
]
_WRITING_FAULTS = errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF, errno.EPIPE, errno.EAGAIN
_NO_MEMORY = "(?i)cannot allocate memory|failed to map segment|cannot map zero-fill|can't start new thread|bad_alloc"


@click.group(commands=COMMANDS, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(multigram.__version__, prog_name="multigram")
def cli() -> None:
    """Segment and tag text without word boundaries, count it into n-gram models, and convert pinyin.

    No FILE, or -, is standard input. No -m means the default model of --language, which is built on first use.
    """


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status. Every failure is one line on standard error."""
    log, handler = logging.getLogger("multigram"), logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("multigram: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        status = cli.main(arguments, "multigram", standalone_mode=False)
        sys.stdout.flush()
        return status or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "multigram"
        return _fail(log, f"{error.format_message()} See `{command} --help`.", 2)
    except DataError as error:
        return _fail(log, str(error), 1)
    except (click.Abort, KeyboardInterrupt):
        return _fail(log, "interrupted", 130)
    except (MemoryError, OSError, ImportError, RuntimeError, SystemError) as error:
        if shortage := _memory_shortage(error):
            return _fail(log, shortage, 1)
        if not isinstance(error, OSError):
            raise
        place = error.filename or ("standard output" if error.errno in _WRITING_FAULTS else None)
        return _fail(log, f"{place}: {error.strerror}" if place else str(error), 1)
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)


def _memory_shortage(error: BaseException) -> str | None:
    """What to say if the error comes of too little memory. Each library reports that in its own way."""
    causes: list[BaseException] = [error]
    while cause := causes[-1].__context__:
        causes.append(cause)
    if not any(isinstance(cause, MemoryError) or re.search(_NO_MEMORY, str(cause)) for cause in causes):
        return None
    for flag, kind in (("-v", resource.RLIMIT_AS), ("-d", resource.RLIMIT_DATA)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            return f"out of memory under `ulimit {flag} {limit // 1024}`; raise that limit"
    return "out of memory; use less text at once, or a lower order or --nbest"


def _fail(log: logging.Logger, message: str, status: int) -> int:
    log.error("%s", " ".join(message.splitlines()))
    return status


def main() -> NoReturn:
    """The `multigram` program."""
    end_on_signals()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin on the cores that -j wants.
    gc.set_threshold(100_000)  # Importing numba makes many objects and little garbage.
    status = run(sys.argv[1:])
    gc.freeze()  # Spares a last collection of them all.
    if status:  # Output that could not be written must not be tried again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)
