"""What `info` says of a model file."""

import os
from typing import Any

from multigram.conversion.converter import converter_in
from multigram.files.container import Section, refusing
from multigram.segmentation.segmenter import segmenter_in


def describe(file: Section) -> dict[str, Any]:
    """Facts about a model, once all of its checksums have held."""
    file.verify()
    facts: dict[str, Any] = {"file": os.fspath(file.name), "bytes": os.path.getsize(file.name), "format": file.version}
    if "segmenter" in file:
        segmenter = segmenter_in(file)
        acceptor, hmm = segmenter.cascade.acceptor, segmenter.hmm if "hmm" in segmenter.details else None
        facts |= {
            "language": segmenter.language.code,
            "order": hmm and hmm.order,
            "positional": hmm.positional.kind if hmm and hmm.positional.bins > 1 else None,
            "bins": acceptor.layers,
            "units": len(segmenter.reader.alphabet.labels),
            "words": len(set(segmenter.spellings[segmenter.guessed :])),
            "classes": len(acceptor.priors) - 1,
            "open_classes": segmenter.cascade.closure.size,
            "states": acceptor.states,
            "transitions": len(acceptor.arcs),
            "tags": " ".join(segmenter.tags),
        }
    if converter := converter_in(file):
        facts["converter_words"] = len(converter.words)
        facts["converter_methods"] = "mixed ngram hmm" + " memm" * bool(converter.memm)
    if "checkpoint" in file:
        with refusing(file):
            facts["checkpoint_after_iteration"] = file["checkpoint"]["iteration"]
    return facts
