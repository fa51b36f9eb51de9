"""The stored form of a class HMM's counts. Segmenting needs none of them, so they are read only when asked for."""

from typing import TYPE_CHECKING, Any

from multigram.storage.items import Stored, array, number, part, value

if TYPE_CHECKING:
    from multigram.lm.hmm.model import Hmm

_WHOLE = ("<i4", "<i8")


def hmm_section(hmm: "Hmm") -> dict[str, Any]:
    """The counts, and the settings that turn them into weights."""
    transitions, positional = hmm.transitions, hmm.positional
    return {
        "hierarchy": hmm.hierarchy,
        "entry_classes": hmm.entry_classes,
        "emissions": hmm.emissions,
        "transitions": {"histories": transitions.histories, "labels": transitions.labels, "counts": transitions.counts},
        "smoothing": {"discount": hmm.smoothing.discount, "strength": hmm.smoothing.strength},
        "positional": {
            "kind": positional.kind,
            "bins": positional.bins,
            "strength": positional.strength,
            "alpha": positional.alpha,
            "beta": positional.beta,
        },
        "complete": hmm.complete,
    }


def read_hmm(section: Stored) -> "Hmm":
    """The inverse of `hmm_section`."""
    from multigram.lm.hmm.model import Hmm
    from multigram.lm.hmm.positional import Positional
    from multigram.lm.hmm.transitions import Smoothing, Transitions

    moves, smoothing, position = (part(section, name) for name in ("transitions", "smoothing", "positional"))
    return Hmm(
        array(section, "hierarchy", _WHOLE, 2),
        array(section, "entry_classes", _WHOLE),
        array(section, "emissions", "<f8", 2),
        Transitions(
            array(moves, "histories", _WHOLE, 2), array(moves, "labels", _WHOLE), array(moves, "counts", "<f8", 2)
        ),
        Smoothing(number(smoothing, "discount"), number(smoothing, "strength")),
        Positional(
            value(position, "kind", str),
            value(position, "bins", int),
            number(position, "strength"),
            number(position, "alpha"),
            number(position, "beta"),
        ),
        value(section, "complete", bool),
    )
