"""Kernels, which are functions that numba compiles, and where they get their memory.

Kernels never allocate. That lets them run without reference counting, which would otherwise cost more than the search
whenever a named tuple of arrays is passed along. They work in `Scratch` arrays and raise `Full` when one is too short.
"""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from multigram.errors import DataError
from multigram.fst.first_use import first_use
from multigram.fst.jit import kernel_files
from multigram.fst.jit.lanes import pack
from multigram.fst.jit.machine_code import Compiled, MachineCode, Packed, link

Function = TypeVar("Function", bound=Callable[..., Any])
Arrays = TypeVar("Arrays", bound=tuple[Any, ...])
Result = TypeVar("Result")

MAX_RECORDS = 1 << 26
_BY_ROWS, _BY_COLUMNS, _WRITABLE = 0x1, 0x2, 0x400  # among NumPy's flags
_PREPARING = threading.RLock()

if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
    raise DataError("NUMBA_DISABLE_JIT is set, but multigram's kernels run only when they are compiled; unset it")


class Kernel(Compiled):
    """For each signature that it is called with, its machine code is taken from the cache, or else compiled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, inlined=False)
        functools.update_wrapper(self, function)
        self._linked: dict[object, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        return self.specialised(*arguments)(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def specialised(self, *arguments: Any) -> Callable[..., Any]:
        """The kernel for arguments of just these types. It does not check them, which makes a call quicker."""
        signature = _type_of(arguments)
        if linked := self._linked.get(signature):
            return linked
        with first_use(), _PREPARING:
            if signature not in self._linked:
                code = kernel_files.cached(self.function, signature, lambda: self._compiled(arguments))
                self._linked[signature] = link(code)
        return self._linked[signature]

    def _compiled(self, arguments: tuple[Any, ...]) -> MachineCode:
        from multigram.fst.jit.compiler import compile_kernel

        return compile_kernel(self, arguments)


def _type_of(value: Any) -> object:
    """All that numba's type for a value depends on."""
    if isinstance(value, np.ndarray):
        flags = value.flags.num
        return value.dtype, value.ndim, flags & _BY_ROWS or flags & _BY_COLUMNS, flags & _WRITABLE
    if isinstance(value, tuple):
        return type(value), *map(_type_of, value)
    if isinstance(value, Packed):
        return Packed, _type_of(value.value)
    return value.dtype if isinstance(value, np.void) else type(value)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and returns nothing but numbers."""
    return Kernel(function)  # type: ignore[return-value]


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    return Compiled(function, inlined=True)  # type: ignore[return-value]


def packed(value: tuple[Any, ...]) -> Any:
    """An argument for many calls. In the kernel, `lanes.unpacked` gives the tuple."""
    storage = np.zeros(_pack(value, np.zeros(0, np.uint8)), np.uint8)
    _pack(value, storage)
    result = Packed(storage.ctypes.data)
    result.value, result.storage = value, storage
    return result


@kernel
def _pack(value: Any, storage: Any) -> int:
    return pack(value, storage)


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
