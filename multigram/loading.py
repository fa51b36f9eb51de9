"""Getting a model: from a file, from the cache, or by training."""

import logging
import os
from collections.abc import Iterable
from typing import Any

from multigram.files.container import read_container
from multigram.files.parts import Parts
from multigram.files.streams import Source, name_of
from multigram.files.wordlist import Entry, checked, merged, read_wordlist
from multigram.model import Core, Model
from multigram.segmentation.segmenter import Segmenter, segmenter_in
from multigram.training.defaults import default_file

UserDictionary = Source | Iterable[Source | tuple[Any, ...]]


def load(
    path: Source | None = None,
    *,
    user_dict: UserDictionary = (),
    lm: Source | None = None,
    engine: str = "lazy",
    beam: float | None = None,
    encoding: str | None = None,
) -> Model:
    """Open a model file or, without one, the default Chinese model, which is built on first use.

    `user_dict` is a file, or a list of files and of `(word, count, tag…)` tuples whose count may be None or left out.
    `lm` is an ARPA file to use as G; the model then gives only its language. `encoding` applies to both.
    """
    return Model(load_core(path, user_dict=user_dict, lm=lm, engine=engine, beam=beam, encoding=encoding))


def load_core(
    path: Source | None = None,
    *,
    user_dict: UserDictionary = (),
    lm: Source | None = None,
    engine: str = "lazy",
    beam: float | None = None,
    encoding: str | None = None,
) -> Core:
    """What stands behind the model that `load` gives."""
    file = None if path is None else read_container(path)

    def segmenter() -> Segmenter:
        return segmenter_in(default_file("segmenter") if file is None else file)

    if lm is not None:
        parts = Parts.of_arpa(lm, encoding, "zh" if file is None else segmenter().language.code)
    elif file is None:
        parts = Parts.of_files(segmenter, lambda: default_file("converter"))
    else:
        parts = Parts.of_files(segmenter, lambda: file)
        _ = parts.segmenter
    return Core(parts, _user_entries(user_dict, encoding, parts), engine, beam)


def train(output: Source | None = None, **options: Any) -> Model:
    """Train a model, and save it if `output` is given. The options are those of `multigram train`, with underscores."""
    from multigram.files.output import check_output
    from multigram.training.options import Options
    from multigram.training.recipe import train_parts

    if output is not None and options.get("raw"):
        options.setdefault("checkpoint", f"{output}.checkpoint" if output != "-" else None)
    settings = Options(**options)
    if output is not None:
        check_output(output, settings.sources)
    model = Model(Core(Parts.of_parts(*train_parts(settings)), [], settings.engine, None))
    if output is not None:
        model.save(output)
        if settings.checkpoint and os.path.exists(settings.checkpoint):
            os.remove(settings.checkpoint)
    return model


def _user_entries(dictionaries: UserDictionary, encoding: str | None, parts: Parts) -> list[Entry]:
    entries = []
    for item in [dictionaries] if isinstance(dictionaries, str | os.PathLike) else dictionaries:
        if isinstance(item, tuple):
            entries.append(checked(Entry(item[0], item[1] if len(item) > 1 else None, item[2:])))
        else:
            segmenter = parts.segmenter
            found = read_wordlist(item, encoding, segmenter.language.spaced, set(segmenter.tags))
            if not found:
                logging.getLogger("multigram").warning("%s: the user dictionary has no words", name_of(item))
            entries += [entry._replace(word=segmenter.language.restored(entry.word)) for entry in found]
    return merged(entries)
