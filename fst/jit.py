"""How kernels are compiled and cached, and where they get their memory.

Kernels never allocate. That lets them run without reference counting, which would otherwise cost more than the search
whenever a named tuple of arrays is passed along. They work in `Scratch` arrays and raise `Full` when one is too short.
"""

import contextlib
import functools
import hashlib
import logging
import pickle
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from multigram.fst.cache import cache_folder
from multigram.fst.errors import DataError

Function = TypeVar("Function", bound=Callable[..., Any])
Arrays = TypeVar("Arrays", bound=tuple[Any, ...])
Result = TypeVar("Result")

MAX_RECORDS = 1 << 26


@functools.cache
def _stamp(name: str) -> str:
    """A digest of a module and of the modules that it imports from: numba would miss a change in a callee's file."""
    module = sys.modules[name]
    homes = {str(getattr(value, "__module__", getattr(value, "__name__", ""))) for value in vars(module).values()}
    imported = [_stamp(home) for home in sorted(homes - {name}) if home.startswith("multigram.")]
    return hashlib.sha256(Path(str(module.__file__)).read_bytes() + "".join(imported).encode()).hexdigest()[:16]


@functools.cache
def _announce() -> None:
    if sys.stderr and sys.stderr.isatty():
        logging.getLogger("multigram").info("compiling kernels for this machine, once")


class _QuickCache(FunctionCache):
    """Loads a kernel without first preparing numba's compiler, which would take a third of the start-up time."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except (AttributeError, OSError, EOFError, pickle.UnpicklingError):
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        _announce()
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, result)


def _compiled(function: Function, **options: Any) -> Any:
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL."""
    dispatcher, theirs = _compiled(function), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / _stamp(function.__module__))
    try:
        dispatcher._cache = _QuickCache(function)
    except RuntimeError:
        pass  # No folder can be written, so each process compiles for itself.
    finally:
        numba.config.CACHE_DIR = theirs
    return dispatcher


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    return _compiled(function, forceinline=True, no_cpython_wrapper=True)


class Full(Exception):
    """Raised by a kernel with the name of the scratch array that has no room left."""


class Scratch(threading.local, Generic[Arrays]):
    """A named tuple of work arrays for each thread, kept between calls and grown on demand."""

    def __init__(self, kind: Callable[..., Arrays], *dtypes: Any) -> None:
        self.arrays: Any = kind(*(np.zeros(1 << 14, dtype) for dtype in dtypes))

    def grow(self, name: str) -> None:
        """Replace one array by a longer one. Pages that are never touched cost no memory."""
        array = getattr(self.arrays, name)
        if len(array) >= MAX_RECORDS:
            raise DataError(
                f"the search needs more than {MAX_RECORDS:,} {name}; use shorter lines, a smaller --nbest or a beam"
            )
        self.arrays = self.arrays._replace(**{name: np.zeros(4 * len(array), array.dtype)})


def run(function: Callable[..., Result], arguments: tuple[Any, ...], *scratches: Scratch[Any]) -> Result:
    """Call a kernel with its arguments and then its scratch arrays, again with more room whenever it raises `Full`."""
    while True:
        try:
            return function(*arguments, *[scratch.arrays for scratch in scratches])
        except Full as full:
            name = full.args[0]
        next(scratch for scratch in scratches if name in scratch.arrays._fields).grow(name)


# In a kernel, an index that is known not to be negative: it spares the test for counting from the end.
index: Any = np.uint32
