"""The stored form of a segmenter."""

from typing import Any

from multigram.fst.cascade import Cascade
from multigram.segmentation.segmenter import Segmenter
from multigram.storage.alphabet import read_reader, reader_items
from multigram.storage.container import refusing
from multigram.storage.hmm import read_hmm
from multigram.storage.items import Stored, array, part, strings, value
from multigram.storage.machines import (
    FOLDS,
    acceptor_section,
    lexicon_section,
    oov_section,
    read_acceptor,
    read_lexicon,
    read_oov_model,
)
from multigram.storage.weights import read_weights, weights_section


def segmenter_section(segmenter: Segmenter) -> dict[str, Any]:
    """A VNSHMM leaves out its layers, which grow with its bins and follow from its counts."""
    cascade = segmenter.cascade
    section = {
        **reader_items(segmenter.reader),
        "lexicon": lexicon_section(cascade.lexicon),
        "acceptor": acceptor_section(cascade.acceptor),
        "closure": oov_section(cascade.oov),
        "folds": FOLDS.stored(cascade.folds),
        "tags": segmenter.tags,
        "entry_tags": segmenter.entry_tags,
        "guessed": segmenter.guessed,
        "details": segmenter.details,
    }
    if segmenter.weights:
        section["weights"] = weights_section(segmenter.weights)
    if _layers_follow_from_counts(segmenter):
        del section["acceptor"]
        section["lexicon"]["costs"] = None
    return section


def _layers_follow_from_counts(segmenter: Segmenter) -> bool:
    if segmenter.cascade.acceptor.layers == 1:
        return False
    return segmenter.hmm.positional.kind == "vnshmm" and len(segmenter.hmm.emissions) == len(segmenter.entry_tags)


def segmenter_in(file: Stored) -> Segmenter:
    """The segmenter of a model file."""
    with refusing(file):
        return read_segmenter(part(file, "segmenter"))


def read_segmenter(section: Stored) -> Segmenter:
    """The inverse of `segmenter_section`."""
    with refusing(section):
        return Segmenter(
            read_reader(section),
            _read_cascade(section),
            strings(section, "tags"),
            array(section, "entry_tags", "<i4"),
            value(section, "guessed", int),
            part(section, "details"),
            read_weights(part(section, "weights")) if "weights" in section else None,
        )


def _read_cascade(section: Stored) -> Cascade:
    if "acceptor" in section:
        acceptor, costs = read_acceptor(part(section, "acceptor")), None
    else:
        hmm = read_hmm(part(part(section, "details"), "hmm"))
        acceptor, costs = hmm.acceptor(), hmm.emission_costs()
    lexicon = read_lexicon(part(section, "lexicon"), costs)
    return Cascade(lexicon, acceptor, FOLDS.read(section, "folds"), read_oov_model(part(section, "closure")))
