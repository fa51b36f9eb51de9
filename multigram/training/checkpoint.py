"""The state of EM between iterations. A checkpoint is a model file, so it can be used as one."""

import hashlib
import logging
import os
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

from multigram.files.container import read_container, refusing, write_container
from multigram.files.streams import Source
from multigram.fst.errors import DataError
from multigram.lm.hmm import Hmm
from multigram.segmentation.segmenter import Segmenter, hmm_section, read_hmm, read_segmenter
from multigram.training.options import Options

_LOG = logging.getLogger("multigram")
_INCIDENTAL = ("iterations", "checkpoint", "jobs", "scheduler")  # A run may resume with other values of these.


class Progress(NamedTuple):
    """How far EM has come."""

    segmenter: Segmenter
    start: Hmm  # the counts that it began with
    iteration: int = 0
    perplexity: float | None = None  # held out


def fingerprint(options: Options) -> str:
    """A digest of all that decides the result: the options, and the content of the files."""
    digest = hashlib.sha256()
    for field in fields(options):
        value = getattr(options, field.name)
        if field.name in _INCIDENTAL or value == field.default:  # So a later release may add options.
            continue
        for item in value if isinstance(value, tuple) else [value]:
            if item in options.sources and os.path.isfile(item):
                with open(item, "rb") as stream:
                    item = hashlib.file_digest(stream, "sha256").hexdigest()
            digest.update(f"{field.name}={item!r}\n".encode())
    return digest.hexdigest()


def save_checkpoint(path: Source, run: str, progress: Progress) -> None:
    """Replace the checkpoint."""
    state = {**progress._asdict(), "run": run, "start": hmm_section(progress.start)}
    write_container(path, {"segmenter": state.pop("segmenter").section(), "checkpoint": state})


def load_checkpoint(path: Source, run: str, iterations: int) -> Progress | None:
    """The progress of an earlier try at the same run, if there was one."""
    if not Path(path).exists():
        return None
    file = read_container(path)
    if "checkpoint" not in file:
        raise DataError(f"{path}: this is a model and not a checkpoint; move it, or choose another output")
    with refusing(file):
        state = file["checkpoint"]
        if state["run"] != run or state["iteration"] > iterations:
            _LOG.warning("%s: this checkpoint is from other data or options; starting afresh", path)
            return None
        _LOG.info("%s: resuming after iteration %d", path, state["iteration"])
        return Progress(
            read_segmenter(file["segmenter"]), read_hmm(state["start"]), state["iteration"], state["perplexity"]
        )
