"""Kaldi's FasterDecoder on a decoding graph, and the speech that it decodes."""

import time
from collections.abc import Mapping
from pathlib import Path

import kaldi_decoder
import kaldifst
import numpy as np

from multigram.evaluation.transcripts import paired_bootstrap, read_transcripts, utterance_errors
from multigram.fst.arrays import Array
from multigram.lm.ngram.model import NgramModel
from multigram.speech.graph.composition import grammar_of
from multigram.speech.graph.files import graph_bytes, lexicon_of
from multigram.speech.graph.lexicon import Speller
from multigram.speech.token_files import read_tokens

SCALE, BEAM, ACTIVE = 0.6, 20.0, 3000
QUICK_BEAM, QUICK_ACTIVE = 12.0, 700  # for comparing many models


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


class Speech:
    """Compares models that share their words with a first one, by their errors on the speech."""

    def __init__(self, data: Path, first: NgramModel, scratch: Path) -> None:
        self.tokens, self._folder = read_tokens(data / "speech" / "tokens.txt"), scratch
        self.frames, self.texts = frames_of(data), read_transcripts(data / "speech" / "text")
        self._lexicon, _ = lexicon_of(first, self.tokens, Speller(self.tokens, {}))
        self._labels = {word: label for label, word in enumerate(self._lexicon.words, 1)}
        (scratch / "words.txt").write_text("".join(f"{word}\n" for word in ["<eps>", *self._labels]), "utf-8")
        self._first = self.errors(first)
        self.first_rate = float(100 * self._first[1].sum() / self._first[0].sum())

    def errors(self, model: NgramModel) -> tuple[Array, Array]:
        """The characters and the errors of each utterance."""
        grammar = grammar_of(model, np.array([self._labels.get(word, 0) for word in model.words], np.int32))
        with (self._folder / "TLG.fst").open("wb") as stream:
            stream.writelines(graph_bytes(self._lexicon, grammar))
        hypotheses, _ = decode(self._folder, self.frames, SCALE, QUICK_BEAM, QUICK_ACTIVE)
        sizes, errors = utterance_errors(self.texts, hypotheses)
        return sizes, errors.sum(axis=1)

    def compare(self, model: NgramModel) -> tuple[float, str]:
        """The model's CER, and the 95% interval of that less the first model's."""
        sizes, errors = self.errors(model)
        _, low, high, _ = paired_bootstrap(sizes, self._first[1], errors)
        return float(100 * errors.sum() / sizes.sum()), f"{low:+.2f} to {high:+.2f}"
