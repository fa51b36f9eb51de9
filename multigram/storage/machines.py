"""The stored form of machines."""

from typing import Any

from multigram.fst.acceptor import FAILURE, Acceptor
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array
from multigram.fst.lexicon import FINAL, FOLD, Lexicon, OovModel
from multigram.storage.items import Records, Stored, array, value

ARCS = Records(ARC, source="<i4", label="<i4", target="<i4", cost="<f4")
FOLDS = Records(FOLD, key="<i4", row="<i4", cost="<f4")
_FAILURES = Records(FAILURE, target="<i4", cost="<f4")
_FINALS = Records(FINAL, first="<i4", last="<i4", cost="<f4")


def acceptor_section(acceptor: Acceptor) -> dict[str, Any]:
    """G."""
    return {
        "arcs": ARCS.stored(acceptor.arcs),
        "failures": _FAILURES.stored(acceptor.failures),
        "priors": acceptor.priors,
        "start": acceptor.start,
        "layers": acceptor.layers,
    }


def read_acceptor(section: Stored) -> Acceptor:
    """The inverse of `acceptor_section`."""
    return Acceptor(
        ARCS.read(section, "arcs"),
        _FAILURES.read(section, "failures"),
        array(section, "priors", "<f4"),
        value(section, "start", int),
        value(section, "layers", int),
    )


def lexicon_section(lexicon: Lexicon) -> dict[str, Any]:
    """M and T."""
    return {
        "arcs": ARCS.stored(lexicon.arcs),
        "finals": _FINALS.stored(lexicon.finals),
        "roots": lexicon.roots,
        "labels": lexicon.labels,
        "costs": lexicon.costs,
    }


def read_lexicon(section: Stored, costs: Array | None = None) -> Lexicon:
    """The inverse of `lexicon_section`. `costs` stand in for costs that were not stored."""
    return Lexicon(
        ARCS.read(section, "arcs"),
        _FINALS.read(section, "finals"),
        array(section, "roots", "<i4"),
        array(section, "labels", "<i4"),
        array(section, "costs", "<f4", 2) if costs is None else costs,
    )


def oov_section(oov: OovModel) -> dict[str, Any]:
    """The unknown-word branch of M."""
    return {"spelling": oov.spelling, "lengths": oov.lengths, "size": oov.size}


def read_oov_model(section: Stored) -> OovModel:
    """The inverse of `oov_section`."""
    return OovModel(
        array(section, "spelling", "<f4", 3), array(section, "lengths", "<f4", 2), value(section, "size", int)
    )
