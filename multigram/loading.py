"""Getting a model: from a file, from the cache, or by training."""

import functools
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Unpack

from multigram.core import Core
from multigram.errors import DataError
from multigram.io.lexicons.given_words import Dictionaries, read_entries
from multigram.io.streams import Source
from multigram.model import Model
from multigram.parts import Parts
from multigram.storage.container import read_container

if TYPE_CHECKING:
    from multigram.training.options import TrainingOptions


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
    dict_format: str | None = None,
) -> Model:
    """Open a model file or, without one, the default model of a language, which is built on first use.

    Args:
        path: A model file, as `train` and `Model.save` write it.
        language: The code of the language whose default model is wanted; zh if none is given. A file knows its own.
        user_dict: Words to add or remove: a file, or a list of files and of `(word, count, tag…)` tuples, whose count
            may be None or left out. A count of 0 removes the word.
        lexicon: The same, but its words are evidence that the model weighs, where a user dictionary's are an order.
        lm: An ARPA file to use as G. The model then gives only its language.
        generative: Leave out the model's discriminative weights.
        join_names: Make one word of a surname and its given name.
        engine: `lazy`, or `openfst`, which is slow and serves as a check.
        beam: How many nats behind the best a path may fall and still be searched. `math.inf` searches exactly.
        encoding: That of the dictionaries and of `lm`, where it cannot be told from their content.
        dict_format: The format of the dictionary files, such as `jieba` or `rime`, in place of the detected one.

    Returns:
        The model. Its tables are mapped from the file, and each is read and checked when it is first used.

    Raises:
        DataError: A file is missing, damaged or of another kind; an entry or an option cannot be used; `language` is
            not the file's; or the language has no default model.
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
    entries = read_entries(user_dict, "user_dict", encoding, parts.conventions, dict_format)
    listed = read_entries(lexicon, "lexicon", encoding, parts.conventions, dict_format)
    return Model(Core(parts, entries, engine, beam, listed, generative, join_names))


def load_core(path: Source | None = None, rules: Iterable[Source] = (), **options: Any) -> Core:
    """What stands behind the model that `load` gives, under the rules in some files."""
    return functools.reduce(Model.with_rule, rules, load(path, **options))._core


def train(output: Source | None = None, **options: "Unpack[TrainingOptions]") -> Model:
    """Train a model from tagged text, segmented text, word lists or raw text, or adapt a model to new text.

    Args:
        output: The model file to write, if any. An older file stays whole until the new one is complete. Learning
            from `raw` text keeps `output.checkpoint` meanwhile, from which the same call resumes.
        **options: Those of `multigram train`, with underscores. `TrainingOptions` gives the type and meaning of each.
            At least one of `tagged`, `segmented`, `lexicon`, `thesaurus`, `lm` and `model` is needed.

    Returns:
        The new model.

    Raises:
        DataError: The options do not fit together, an input cannot be used, or `output` cannot be written.
        TypeError: There is no option of some name.
    """
    from multigram.io.output import check_output
    from multigram.training.options import Options
    from multigram.training.recipes.segmenter import train_parts

    if output is not None and options.get("raw"):
        options.setdefault("checkpoint", f"{output}.checkpoint" if output != "-" else None)
    settings = Options(**options)  # type: ignore[arg-type]  # It takes one file for a list of them.
    if output is not None:
        check_output(output, settings.sources)
    model = Model(Core(Parts.of_parts(*train_parts(settings)), [], settings.engine, None))
    if output is not None:
        model.save(output)
        if settings.checkpoint and os.path.exists(settings.checkpoint):
            os.remove(settings.checkpoint)
    return model
