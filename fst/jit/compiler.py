"""Compiling a kernel with numba. A process that finds all its kernels in the cache never imports this module.

It leans on numba's internals, as machine_code.py and intrinsics.py do. That is why pyproject.toml bounds numba.
"""

import functools
from collections.abc import Callable
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import typeof_impl

from multigram.fst.jit import intrinsics
from multigram.fst.jit.lanes import Intrinsic
from multigram.fst.jit.machine_code import Compiled, MachineCode, Packed


def compile_kernel(kernel: Compiled, arguments: tuple[Any, ...]) -> MachineCode:
    """The machine code of a kernel for arguments of these types, with that of everything that it calls."""
    dispatcher, types = _dispatcher(kernel.function, kernel.inlined), tuple(map(numba.typeof, arguments))
    with global_compiler_lock:
        dispatcher.compile(types)
        result = dispatcher.overloads[types]
        if result.environment.consts:
            raise TypeError(f"{kernel.function.__name__} needs Python objects; a kernel returns only numbers")
        names = result.fndesc.llvm_cpython_wrapper_name, result.fndesc.env_name
        return MachineCode(result.library._get_compiled_object(), *names)


@functools.cache
def _dispatcher(function: Callable[..., Any], inlined: bool) -> Any:
    options = {"forceinline": True, "no_cpython_wrapper": True} if inlined else {}
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)(function)


@typeof_impl.register(Compiled)
def _type_of_callee(callee: Compiled, context: Any) -> Any:
    return numba.typeof(_dispatcher(callee.function, callee.inlined))


@typeof_impl.register(Intrinsic)
def _type_of_intrinsic(intrinsic: Intrinsic, context: Any) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(getattr(intrinsics, intrinsic.name))


@typeof_impl.register(Packed)
def _type_of_packed(packed: Packed, context: Any) -> Any:
    return intrinsics.PackedType(numba.typeof(packed.value))
