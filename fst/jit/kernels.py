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
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from multigram.errors import DataError
from multigram.fst.first_use import FORK_LOCKS
from multigram.fst.jit.cache import kernel_folders, mark_used, remove_unused
from multigram.fst.jit.sources import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
Arrays = TypeVar("Arrays", bound=tuple[Any, ...])
Result = TypeVar("Result")

MAX_RECORDS = 1 << 26
_CHECKSUM = 4  # bytes at the start of a kernel's file

if numba.config.DISABLE_JIT:
    raise DataError("NUMBA_DISABLE_JIT is set, but multigram's kernels run only when they are compiled; unset it")

FORK_LOCKS.append(global_compiler_lock)


@functools.cache
def _folders(module: str) -> list[Path]:
    """Where a module's kernels are kept. The name covers what it imports: numba would miss a change in a callee."""
    stamp = source_digest([module], lazy_imports=False)
    folders = [folder / stamp for folder in kernel_folders()]
    for folder in folders:
        mark_used(folder)
    return folders


@functools.cache
def _begin_compiling(cache: Path) -> None:
    if sys.stderr and sys.stderr.isatty():
        logging.getLogger("multigram").info("compiling kernels for this machine, once, into %s", cache)
    with contextlib.suppress(OSError):
        remove_unused(cache.iterdir())


class _KernelCache(NullCache):
    """One file for each kernel and signature, named by all that the machine code depends on.

    There is no index to go stale: a file that is missing or fails its checksum is compiled and written again. Loading
    does not prepare numba's compiler, which would take a third of the start-up time.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        function, types = self._function, [repr(kind) for kind in getattr(signature, "args", signature)]
        place = function.__module__, function.__qualname__
        compiler = codegen.magic_tuple(), numba.__version__, np.__version__, sys.version, numba.config.BOUNDSCHECK
        key = hashlib.sha256(repr((place, types, compiler)).encode()).hexdigest()[:16]
        return [folder / f"{function.__name__}-{key}.kernel" for folder in _folders(function.__module__)]

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        paths = self._paths(signature, context.codegen())
        for path in paths:
            with contextlib.suppress(OSError):
                stored = path.read_bytes()
                checksum, payload = stored[:_CHECKSUM], stored[_CHECKSUM:]
                if payload and checksum == _checksum(payload):
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        _begin_compiling(paths[-1].parent.parent)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        path, payload = self._paths(signature, result.codegen)[-1], dumps(result._reduce())
        partial = path.with_suffix(f".{os.urandom(4).hex()}")
        with contextlib.suppress(OSError):  # If no folder can be written, each process compiles for itself.
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(_checksum(payload) + payload)
            partial.replace(path)


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(_CHECKSUM)


def _compiled(function: Function, **options: Any) -> Any:
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL."""
    dispatcher = _compiled(function)
    if function.__module__.startswith("multigram."):  # Only our own sources have digests.
        dispatcher._cache = _KernelCache(function)
    return dispatcher


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    return _compiled(function, forceinline=True, no_cpython_wrapper=True)


class Full(Exception):
    """Raised by a kernel with the name of the scratch array that has no room left."""


class TooLarge(DataError):
    """A search has outgrown `MAX_RECORDS`. A caller that can part its text may try again with less."""


class Scratch(threading.local, Generic[Arrays]):
    """A named tuple of work arrays for each thread, kept between calls and grown on demand."""

    def __init__(self, kind: Callable[..., Arrays], *dtypes: Any) -> None:
        self.arrays: Any = kind(*(np.zeros(1 << 14, dtype) for dtype in dtypes))

    def grow(self, name: str) -> None:
        """Replace one array by a longer one. Pages that are never touched cost no memory."""
        array = getattr(self.arrays, name)
        if len(array) >= MAX_RECORDS:
            raise TooLarge(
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
