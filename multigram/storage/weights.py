"""The stored form of discriminative weights, which format 2 added. `lm/crf/features.py` says what each is for."""

import math
from typing import Any

from multigram.lm.crf.lists import BRANCH
from multigram.lm.crf.weights import Weights
from multigram.storage.items import Records, Stored, array, number, value

_BRANCHES = Records(BRANCH, source="<i4", key="<i4", target="<i4", listing="<i4")


def weights_section(weights: Weights) -> dict[str, Any]:
    """Packed bits and small weights are stored under the nearest type that the file has."""
    return {
        "branches": _BRANCHES.stored(weights.branches),
        "singles": weights.singles.view("<i4"),
        "lists": weights.lists,
        "pairs": weights.pairs,
        "units": weights.units,
        "words": weights.words.view("|u1"),
        "label_tags": weights.label_tags,
        "novelty": weights.novelty,
    } | ({"sure_share": weights.sure_share} if weights.sure_share < math.inf else {})


def read_weights(section: Stored) -> Weights:
    """The inverse of `weights_section`. Format 2 had no sure words, so its models search every gap."""
    return Weights(
        _BRANCHES.read(section, "branches"),
        array(section, "singles", "<i4").view("<u4"),
        value(section, "lists", int),
        value(section, "pairs", int),
        array(section, "units", "<f4", 2),
        array(section, "words", "|u1").view("|i1"),
        array(section, "label_tags", "<i4"),
        number(section, "novelty"),
        sure_share=number(section, "sure_share") if "sure_share" in section else math.inf,
    )
