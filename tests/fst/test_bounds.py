"""Kernels under numba's bounds checks, which need a process and a cache of their own."""

import os
import subprocess
import sys
from pathlib import Path

import brute

WITHOUT_STATES = """
from dataclasses import replace
from brute import Toy, text_of
from multigram.fst.engine import EXACT, LazyEngine

toy = Toy(0)
lexicon = toy.cascade.lexicon
lexicon = replace(lexicon, arcs=lexicon.arcs[:0], finals=lexicon.finals[:0], roots=lexicon.roots[:0])
lattice = LazyEngine(replace(toy.cascade, lexicon=lexicon)).expand(text_of([toy.line(3)]), EXACT)
print(sorted(set(lattice.edges["entry"].tolist())))
"""


def test_a_lexicon_without_states_gives_unknown_words_only(tmp_path):
    checked = {"NUMBA_BOUNDSCHECK": "1", "MULTIGRAM_CACHE": str(tmp_path)}
    environment = os.environ | checked | {"PYTHONPATH": str(Path(brute.__file__).parent)}
    run = subprocess.run([sys.executable, "-c", WITHOUT_STATES], env=environment, capture_output=True, text=True)
    assert run.stdout == "[-1, 0, 1]\n", run.stderr
