"""`decode` on a CTC model's output: the errors, the time and memory beside Kaldi's FasterDecoder, and an hour at once.

    python -m benchmarks.decoding DATA [PART...]

DATA holds speech/ and libime.arpa.xz. A PART is accuracy, speed or hour; without one, all are run. The settings were
chosen on the odd utterances.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import multigram
from benchmarks import kaldi
from benchmarks.correction import HOT_WORDS, error_cells, hot_words, mixed_model
from benchmarks.report import table
from benchmarks.timing import Command, measure, ours, race
from multigram.evaluation.transcripts import error_rate, read_transcripts
from multigram.speech.graph.files import build_graph
from multigram.speech.weights import FRAME_SHIFT

PARTS = ("accuracy", "speed", "hour")
_HOUR = round(3600 / FRAME_SHIFT)  # frames


def _command(data: Path, frames: Path, output: Path, *options: object) -> Command:
    return ours("decode", frames, "--tokens", data / "speech" / "tokens.txt", "-o", output, *options)


def accuracy(data: Path) -> None:
    references, frames = read_transcripts(data / "speech" / "text"), kaldi.frames_of(data)

    def models() -> Iterator[tuple[str, multigram.Model]]:
        yield "the default", multigram.load()
        yield f"the default, with {HOT_WORDS:,} hot words that are not said", multigram.load(user_dict=hot_words())
        yield "libime's trigram, by `--lm`", multigram.load(lm=data / "libime.arpa.xz")
        yield "the default mixed with libime's trigram", multigram.load(mixed_model(data))

    def row(name: str, model: multigram.Model) -> list[object]:
        texts = {key: model.decode(own, data / "speech" / "tokens.txt") for key, own in frames.items()}
        return [name, *error_cells(references, texts)]

    table("Decoding, in percent", ("model", "CER", "95% interval", "other half"), (row(*pair) for pair in models()))


def speed(data: Path) -> None:
    """Ours is the whole process. Kaldi's is the search alone, with the graph built and loaded already."""
    references, source = read_transcripts(data / "speech" / "text"), data / "speech" / "ctc-dev.npz"
    options = {"the default": (), "mixed": ("-m", mixed_model(data))}
    with tempfile.TemporaryDirectory() as folder:
        outputs = {name: Path(folder, name) for name in options}
        commands = {name: _command(data, source, outputs[name], *own) for name, own in options.items()}
        listing = measure([*commands["mixed"], "--nbest", 10])
        rows: list[list[object]] = [
            [f"`decode`, {name}", error_rate(references, read_transcripts(outputs[name])), *usage]
            for name, usage in race(commands).items()
        ]
        rows.append(["`decode`, mixed, `--nbest 10`", None, *listing])
        build_graph(data / "libime.arpa.xz", Path(folder, "graph"), tokens=data / "speech" / "tokens.txt")
        texts, seconds = kaldi.decode(Path(folder, "graph"), kaldi.frames_of(data))
    rows.append([f"FasterDecoder, libime's trigram, scale {kaldi.SCALE}", error_rate(references, texts), seconds, None])
    table("Side by side", ("decoder", "CER", "seconds", "MB"), rows)


def hour(data: Path) -> None:
    references, frames = read_transcripts(data / "speech" / "text"), kaldi.frames_of(data)

    def row(hours: int) -> list[object]:
        names = list(frames) * (hours * _HOUR // sum(map(len, frames.values())) + 1)
        names = names[: np.searchsorted(np.cumsum([len(frames[name]) for name in names]), hours * _HOUR) + 1]
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder, "all.npy"), np.concatenate([frames[name] for name in names]))
            usage = measure(_command(data, Path(folder, "all.npy"), Path(folder, "text"), "-m", mixed_model(data)))
            found = read_transcripts(Path(folder, "text"))
        return [hours, error_rate({"all": "".join(map(references.__getitem__, names))}, found), *usage]

    table("The utterances end to end in one matrix, mixed model", ("hours", "CER", "seconds", "MB"), map(row, (1, 2)))


def main(data: str, *parts: str) -> None:
    for part, function in zip(PARTS, (accuracy, speed, hour)):
        if part in (parts or PARTS):
            function(Path(data))


if __name__ == "__main__":
    main(*sys.argv[1:])
