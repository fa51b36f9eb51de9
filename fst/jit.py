"""How kernels are compiled and cached, and where they get their memory.

Kernels never allocate. That lets them run without reference counting, which would otherwise cost more than the search
whenever a named tuple of arrays is passed along. They work in `Scratch` arrays and raise `Full` when one is too short.
"""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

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


class _KernelCache(NullCache):
    """One file for each kernel and signature, named by all that the machine code depends on.

    There is no index to go stale: a file that cannot be read is compiled and written again. Loading does not prepare
    numba's compiler, which would take a third of the start-up time.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._folder, self._name = cache_folder() / "kernels" / _stamp(function.__module__), function.__name__

    def _path(self, signature: Any, codegen: Any) -> Path:
        types = [repr(kind) for kind in getattr(signature, "args", signature)]
        key = repr((types, codegen.magic_tuple(), numba.__version__, sys.version, numba.config.BOUNDSCHECK))
        return self._folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            payload = pickle.loads(self._path(signature, context.codegen()).read_bytes())
        except (AttributeError, OSError, EOFError, pickle.UnpicklingError):
            return None
        return CompileResult._rebuild(context, *payload)

    def save_overload(self, signature: Any, result: Any) -> None:
        _announce()
        path = self._path(signature, result.codegen)
        partial = path.with_suffix(f".{os.getpid()}")
        with contextlib.suppress(OSError):  # If no folder can be written, each process compiles for itself.
            self._folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(dumps(result._reduce()))
            partial.replace(path)


def _compiled(function: Function, **options: Any) -> Any:
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL."""
    dispatcher = _compiled(function)
    dispatcher._cache = _KernelCache(function)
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
