"""What `info` says of a model file or a dictionary."""

import os
from collections import Counter
from typing import Any

import numpy as np

from multigram.conversion.stored import converter_in
from multigram.errors import DataError
from multigram.grammars.languages.language import language_named
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.wordlist import read_dictionary
from multigram.io.streams import STANDARD, is_model, name_of
from multigram.limits import CONVERSION_METHODS
from multigram.lm.crf.lists import FIELD_BITS, RAREST
from multigram.lm.crf.weights import Weights
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.stored import segmenter_in
from multigram.storage.container import Section, read_container, refusing
from multigram.training.defaults.cache import default_file

_SHOWN_ENTRIES = 10
_SHOWN_TAGS = 50


def describe_file(
    path: str | None, model: str | None, language: str, encoding: str | None, dict_format: str | None
) -> dict[str, Any]:
    """Facts about the file at `path`, or else about `model`, or else about the language's default model.

    A file that is no model is a dictionary. It is read for the `model`, if one is given, or else for the language.
    """
    if path is None or (path != STANDARD and is_model(path)):
        path = path or model
        return describe(read_container(path) if path else default_file("segmenter", language))
    segmenter = segmenter_in(read_container(model)) if model else None
    spaced = (segmenter.language if segmenter else language_named(language)).spaced
    form, entries = read_dictionary(path, encoding, spaced, set(segmenter.tags if segmenter else ()), dict_format)
    if not entries:
        raise DataError(f"{name_of(path)}: this is not a multigram model, and as a dictionary it has no words")
    tags = Counter(tag for entry in entries for tag in entry.tags)
    return {
        "file": name_of(path),
        "form": form,
        "entries": len(entries),
        "words": len({entry.word for entry in entries}),
        "with_count": sum(_number_of(entry) is not None for entry in entries),
        "with_count_0": sum(entry.removes for entry in entries),
        "with_tags": sum(bool(entry.tags) for entry in entries),
        "with_reading": sum(bool(entry.readings) for entry in entries),
        "tags": " ".join(tag for tag, _ in tags.most_common(_SHOWN_TAGS)) or None,
        "first": list(map(_fields_of, entries[:_SHOWN_ENTRIES])),
    }


def _number_of(entry: Entry) -> float | None:
    return entry.boost or entry.frequency


def _fields_of(entry: Entry) -> dict[str, Any]:
    count = _number_of(entry)
    return {
        "word": entry.word,
        "count": int(count) if count is not None and count.is_integer() else count,
        "tags": " ".join(entry.tags),
        "reading": ", ".join(entry.readings),
    }


def describe(file: Section) -> dict[str, Any]:
    """Facts about a model, once all of its checksums have held."""
    file.verify()
    facts: dict[str, Any] = {"file": os.fspath(file.name), "bytes": os.path.getsize(file.name), "format": file.version}
    if "segmenter" in file:
        facts |= _segmenter_facts(segmenter_in(file))
    if converter := converter_in(file):
        facts["converter_words"] = len(converter.words)
        facts["converter_methods"] = " ".join(name for name in CONVERSION_METHODS if name != "memm" or converter.memm)
    if "checkpoint" in file:
        with refusing(file):
            facts["checkpoint_after_iteration"] = file["checkpoint"]["iteration"]
    return facts


def _segmenter_facts(segmenter: Segmenter) -> dict[str, Any]:
    acceptor, ngrams = segmenter.cascade.acceptor, segmenter.ngrams
    hmm = segmenter.hmm if "hmm" in segmenter.details else None
    return {
        "language": segmenter.language.code,
        "order": hmm.order if hmm else ngrams and ngrams.order,
        "ngrams": ngrams and " ".join(map(str, ngrams.sizes)),
        "positional": hmm.positional.kind if hmm and hmm.positional.bins > 1 else None,
        "bins": acceptor.layers,
        "units": len(segmenter.reader.alphabet.labels),
        "words": len(set(segmenter.spellings[segmenter.guessed :])),
        "classes": len(acceptor.priors) - 1,
        "open_classes": segmenter.cascade.oov.size,
        "states": acceptor.states,
        "transitions": len(acceptor.arcs),
        "discriminative": segmenter.weights is not None,
        **(_weights_facts(segmenter.weights) if segmenter.weights else {}),
        "tags": " ".join(segmenter.tags),
    }


def _weights_facts(weights: Weights) -> dict[str, Any]:
    """How many weights are not zero, and how many words each list has once they are folded for look-up."""
    listings = np.concatenate([weights.singles, weights.branches["listing"]])
    sizes = [np.count_nonzero(listings >> number * FIELD_BITS & RAREST) for number in range(weights.lists)]
    return {
        "unit_weights": int(np.count_nonzero(weights.units)),
        "word_weights": int(np.count_nonzero(weights.words)),
        "word_lists": weights.lists,
        "listed_words": " ".join(map(str, sizes)) or None,
    }
