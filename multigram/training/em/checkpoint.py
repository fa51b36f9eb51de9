"""The state of EM between iterations. A checkpoint is a model file, so it can be used as one."""

import hashlib
import logging
import os
from dataclasses import fields, replace
from pathlib import Path
from typing import NamedTuple

from multigram.errors import DataError
from multigram.io.streams import Source
from multigram.lm.hmm.model import Hmm
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.stored import read_segmenter, segmenter_section
from multigram.storage.container import read_container, refusing, write_container
from multigram.storage.hmm import hmm_section, read_hmm
from multigram.storage.items import number, part, value
from multigram.training.options import Options

_LOG = logging.getLogger("multigram")
_INCIDENTAL = ("iterations", "checkpoint", "jobs", "scheduler")  # A run may resume with other values of these.
_FIRST_DEFAULTS = {"estimator": "smoothed"}  # those of format 1 that have changed since


class Progress(NamedTuple):
    """How far EM has come."""

    segmenter: Segmenter
    start: Hmm  # the counts that it began with
    iteration: int = 0
    perplexity: float | None = None  # held out
    settled: bool = False  # whether the last iteration or round learnt next to nothing


def fingerprint(options: Options) -> str:
    """A digest of all that decides the result: the options, and the content of the files."""
    digest = hashlib.sha256()
    for field in fields(options):
        given = getattr(options, field.name)
        is_default = given == _FIRST_DEFAULTS.get(field.name, field.default)  # left out, so that options may be added
        if is_default or field.name in _INCIDENTAL:
            continue
        for item in given if isinstance(given, tuple) else [given]:
            if item in options.sources and os.path.isfile(item):
                with open(item, "rb") as stream:
                    item = hashlib.file_digest(stream, "sha256").hexdigest()
            digest.update(f"{field.name}={item!r}\n".encode())
    return digest.hexdigest()


def as_checkpointed(options: Options) -> Options:
    """The options with the defaults of format 1 if they resume one of its checkpoints, so that it ends as it would."""
    if options.estimator != Options.estimator or not (options.checkpoint and Path(options.checkpoint).exists()):
        return options
    file, earlier = read_container(options.checkpoint), replace(options, **_FIRST_DEFAULTS)  # type: ignore[arg-type]
    with refusing(file):
        resumes = file.version == 1 and "checkpoint" in file and part(file, "checkpoint")["run"] == fingerprint(earlier)
    return earlier if resumes else options


def save_checkpoint(path: Source, run: str, progress: Progress) -> None:
    """Replace the checkpoint."""
    state = {
        "start": hmm_section(progress.start),
        "iteration": progress.iteration,
        "perplexity": progress.perplexity,
        "settled": progress.settled,
        "run": run,
    }
    write_container(path, {"segmenter": segmenter_section(progress.segmenter), "checkpoint": state})


def load_checkpoint(path: Source, run: str, iterations: int) -> Progress | None:
    """The progress of an earlier try at the same run, if there was one."""
    if not Path(path).exists():
        return None
    file = read_container(path)
    if "checkpoint" not in file:
        raise DataError(f"{path}: this is a model and not a checkpoint; move it, or choose another output")
    with refusing(file):
        state = part(file, "checkpoint")
        iteration = value(state, "iteration", int)
        if value(state, "run", str) != run or iteration > iterations:
            _LOG.warning("%s: this checkpoint is from other data or options; starting afresh", path)
            return None
        _LOG.info("%s: resuming after iteration %d", path, iteration)
        perplexity = None if state.get("perplexity") is None else number(state, "perplexity")
        segmenter, start = read_segmenter(part(file, "segmenter")), read_hmm(part(state, "start"))
        return Progress(segmenter, start, iteration, perplexity, state.get("settled") is True)
