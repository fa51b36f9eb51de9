"""Getting a model: from a file, from the cache, or by training."""

import os
from typing import Any

from multigram.errors import DataError
from multigram.io.lexicons.given_words import Dictionaries, read_entries
from multigram.io.streams import Source
from multigram.model import Core, Model
from multigram.parts import Parts
from multigram.storage.container import read_container


def load(
    path: Source | None = None,
    *,
    language: str | None = None,
    user_dict: Dictionaries = (),
    lexicon: Dictionaries = (),
    lm: Source | None = None,
    generative: bool = False,
    join_names: bool = False,
    engine: str = "lazy",
    beam: float | None = None,
    encoding: str | None = None,
) -> Model:
    """Open a model file or, without one, the default model of `language` (zh, vi or th), which is built on first use.

    `user_dict` is a file, or a list of files and of `(word, count, tag…)` tuples whose count may be None or left out.
    `lexicon` takes the same, but its words are evidence that the model weighs, where a user dictionary's are an order.
    `lm` is an ARPA file to use as G; the model then gives only its language. `encoding` applies to all three.
    `generative` leaves out the model's discriminative weights. `join_names` makes a surname and given name one word.
    """
    if path is not None:
        parts = Parts.of_file(read_container(path))
        own = parts.segmenter.language.code
        if language not in (None, own):
            raise DataError(f"{path}: this model's language is {own}, not {language}; a model file needs no language")
        language = own
    language = language or "zh"
    if lm is not None:
        parts = Parts.of_arpa(lm, encoding, language)
    elif path is None:
        parts = Parts.of_default(language)
    entries = read_entries(user_dict, "user_dict", encoding, parts.conventions)
    listed = read_entries(lexicon, "lexicon", encoding, parts.conventions)
    return Model(Core(parts, entries, engine, beam, listed, generative, join_names))


def load_core(path: Source | None = None, **options: Any) -> Core:
    """What stands behind the model that `load` gives."""
    return load(path, **options)._core


def train(output: Source | None = None, **options: Any) -> Model:
    """Train a model, and save it if `output` is given. The options are those of `multigram train`, with underscores."""
    from multigram.io.output import check_output
    from multigram.training.options import Options
    from multigram.training.recipes.segmenter import train_parts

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
