"""Kaldi's FasterDecoder on a decoding graph, and the speech that it decodes."""

import time
from collections.abc import Mapping
from pathlib import Path

import kaldi_decoder
import kaldifst
import numpy as np

from multigram.fst.arrays import Array

SCALE, BEAM, ACTIVE = 0.6, 20.0, 3000


def frames_of(data: Path) -> dict[str, Array]:
    """The log probabilities of each utterance."""
    with np.load(data / "speech" / "ctc-dev.npz") as archive:
        return {name: archive[name].astype(np.float32) for name in archive.files}


def decode(
    folder: Path, frames: Mapping[str, Array], scale: float = SCALE, beam: float = BEAM, active: int = ACTIVE
) -> tuple[dict[str, str], float]:
    """The words of each utterance by the TLG.fst and words.txt of a folder, and the CPU seconds of the search."""
    graph = kaldifst.StdVectorFst.read(str(folder / "TLG.fst"))
    words = [line.split()[0] for line in (folder / "words.txt").read_text("utf-8").splitlines()]
    decoder = kaldi_decoder.FasterDecoder(graph, kaldi_decoder.FasterDecoderOptions(beam=beam, max_active=active))
    texts, started = {}, time.process_time()
    for name, log_probabilities in frames.items():
        decoder.decode(kaldi_decoder.DecodableCtc(scale * log_probabilities))
        _, _, labels, _ = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
        texts[name] = " ".join(words[label] for label in labels)
    return texts, time.process_time() - started
