"""Running compiled kernels without numba, which takes longer to import than a short text takes to segment.

numba wraps each kernel in a C function that unpacks Python's arguments. That object code needs only LLVM's linker,
and some helpers from one of numba's extension modules.
"""

import ctypes
import functools
import importlib.machinery
import importlib.util
import os
import pickle
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np

# The wrapper is a method of no object: it takes a tuple of arguments, and no keywords.
_WRAPPER = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
_SETTINGS = "NUMBA_BOUNDSCHECK", "NUMBA_OPT", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX"
_LINKED: list[Any] = []  # Linkers own their code, so they are kept.


class Compiled:
    """A function that runs only as machine code. Another such function may call it."""

    def __init__(self, function: Callable[..., Any], inlined: bool) -> None:
        self.function, self.inlined = function, inlined


class Packed(int):
    """The address of a tuple in a kernel's own form, which spares each call the unpacking of its arrays."""

    value: tuple[Any, ...]  # It keeps the arrays alive.
    storage: Any


class MachineCode(NamedTuple):
    """One kernel for one signature."""

    object_file: bytes
    wrapper: str  # the symbol to call
    environment: str  # The symbol of a pointer to Python constants. A kernel has none, but it must not be null.


def link(code: MachineCode) -> Callable[..., Any]:
    """Load the code into this process, as a function of the kernel's arguments."""
    helpers = _helpers()
    needed = helpers.keys() & {name.decode() for name in re.findall(rb"numba_\w+(?=\0)", code.object_file)}
    declarations = llvm.parse_assembly("".join(f"declare void @{name}()\n" for name in needed))
    linker = llvm.create_mcjit_compiler(declarations, llvm.Target.from_default_triple().create_target_machine(jit=True))
    for name in needed:
        linker.add_global_mapping(declarations.get_function(name), helpers[name])
    linker.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    linker.finalize_object()
    _LINKED.append(linker)
    ctypes.c_void_p.from_address(linker.get_global_value_address(code.environment)).value = id(_LINKED)
    wrapper = _WRAPPER(linker.get_function_address(code.wrapper))
    return lambda *arguments: wrapper(None, arguments, None)


@functools.cache
def toolchain() -> tuple[object, ...]:
    """All that machine code depends on, beside its source and its signature."""
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    versions = (_numba_folder() / "_version.py").read_bytes(), llvmlite.__version__, np.__version__, sys.version
    return processor, versions, [os.environ.get(name) for name in _SETTINGS]


def _numba_folder() -> Path:
    spec = importlib.util.find_spec("numba")
    if not (spec and spec.origin):
        raise ModuleNotFoundError("multigram needs numba; run `pip install numba`", name="numba")
    return Path(spec.origin).parent


@functools.cache
def _helpers() -> dict[str, int]:
    """The address of each of numba's C helpers, by its symbol."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name = "numba._helperlib"
    if not (module := sys.modules.get(name)):
        spec: Any = importlib.machinery.PathFinder.find_spec(name, [str(_numba_folder())])
        module = importlib.util.module_from_spec(spec)
        sys.modules.pop(name, None)  # numba, if it is imported later, must import its module for itself.
    addresses = {f"numba_{name}": address for name, address in module.c_helpers.items()}
    return addresses | {"numba_unpickle": ctypes.cast(_unpickle, ctypes.c_void_p).value or 0}


@ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)
def _unpickle(data: int, size: int, digest: int) -> Any:
    """The exceptions that a kernel raises are pickled in its code. numba's own helper for them would import numba."""
    return pickle.loads(ctypes.string_at(data, size))
