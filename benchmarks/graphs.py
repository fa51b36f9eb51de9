"""`graph` on libime's trigram, beside the same graph built with kaldilm and kaldifst. Kaldi's decoder runs on both.

    python -m benchmarks.graphs DATA [ARPA]

The peer takes minutes, though it is given our L.fst, words.txt and tokens.txt, and so need not spell the words.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import kaldifst
import kaldilm

from benchmarks.kaldi import decode, frames_of
from benchmarks.large_texts import COST, cost_of
from benchmarks.report import table
from benchmarks.timing import ours, script
from multigram.evaluation.transcripts import error_rate, read_transcripts
from multigram.ngrams.files import read_arpa, write_arpa


def build_with_kaldifst(arpa: str, folder: str) -> None:
    """WeNet's recipe: L ∘ G is determinised and minimised, and then composed with a compact CTC topology."""
    kaldilm.arpa2fst(arpa, f"{folder}/G.fst", disambig_symbol="#0", read_symbol_table=f"{folder}/words.txt")
    lexicon, grammar = (kaldifst.StdVectorFst.read(f"{folder}/{name}.fst") for name in "LG")
    kaldifst.arcsort(grammar, sort_type="ilabel")
    both = kaldifst.compose(lexicon, grammar)
    del grammar
    kaldifst.determinize_star(both, use_log=True)
    kaldifst.minimize_encoded(both)
    kaldifst.arcsort(both, sort_type="ilabel")
    arcs = ["0 0 1 0"]  # The blank has the label 1.
    for name, label in map(str.split, Path(folder, "tokens.txt").read_text("utf-8").splitlines()[2:]):
        state = int(label) - 1
        arcs += (
            [f"0 0 0 {label}"]
            if name[0] == "#"
            else [f"0 {state} {label} {label}", f"{state} {state} {label} 0", f"{state} 0 0 0"]
        )
    topology = kaldifst.compile("\n".join([*arcs, "0"]))
    kaldifst.arcsort(topology, sort_type="olabel")
    kaldifst.compose(topology, both).write(f"{folder}/TLG.fst")


def main(folder: str, source: str | None = None) -> None:
    data = Path(folder)
    frames, texts = frames_of(data), read_transcripts(data / "speech" / "text")
    with tempfile.TemporaryDirectory() as scratch:
        arpa, own, peer = (Path(scratch, name) for name in ("lm.arpa", "own", "peer"))
        write_arpa(arpa, read_arpa(source or data / "libime.arpa.xz"))  # kaldilm needs the <s> and </s> that this adds.
        costs = [cost_of(ours("graph", arpa, "--tokens", data / "speech" / "tokens.txt", "-o", own))]
        shutil.copytree(own, peer, ignore=shutil.ignore_patterns("G.fst", "TLG.fst"))
        code = "import sys, benchmarks.graphs as graphs; graphs.build_with_kaldifst(*sys.argv[1:])"
        costs.append(cost_of(script(code, arpa, peer)))

        def row(name: str, graph: Path, cost: tuple[float, ...]) -> list[object]:
            hypotheses, seconds = decode(graph, frames)
            return [name, *cost, (graph / "TLG.fst").stat().st_size // 10**6, error_rate(texts, hypotheses), seconds]

        rows = map(row, ("`multigram graph`", "kaldilm and kaldifst"), (own, peer), costs)
        table("Building TLG, and decoding with it", ("program", *COST, "TLG.fst, MB", "CER", "decoding, s"), rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
