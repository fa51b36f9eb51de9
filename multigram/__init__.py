"""Segmenting, tagging, n-gram counting and pinyin conversion with weighted finite-state transducers.

The names in `__all__` are the public API, and docs/api.md describes them. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from multigram.errors import DataError
from multigram.fst import first_use  # noqa: F401  Its guard must stand before a thread can begin to import the rest.
from multigram.results import Change, Path, Score, TimedWord, Transcript, Word

if TYPE_CHECKING:
    from multigram.language_models import build_lm, count_ngrams, estimate_lm, mix_lms
    from multigram.loading import load, train
    from multigram.model import Model
    from multigram.speech.graph.files import build_graph

__version__ = "0.3.0"
__all__ = ["Change", "DataError", "Model", "Path", "Score", "TimedWord", "Transcript", "Word", "load", "train"]
__all__ += ["build_graph", "build_lm", "count_ngrams", "estimate_lm", "mix_lms"]

# They need NumPy, which `--help` cannot wait for.
_LAZY = {"Model": "model", "load": "loading", "train": "loading"}
_LAZY |= dict.fromkeys(("build_lm", "count_ngrams", "estimate_lm", "mix_lms"), "language_models")
_LAZY |= {"build_graph": "speech.graph.files"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'multigram' has no attribute {name!r}")
    return getattr(import_module(f"multigram.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
