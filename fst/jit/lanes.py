"""Machine operations that numba does not offer: prefetching, and a SIMD vector of `WIDTH` floats.

LLVM will not vectorise such short loops over arrays that may overlap. intrinsics.py defines the operations. Kernels
take them from here, by the same names, which does not import numba.
"""

from typing import Any

WIDTH = 32


class Intrinsic:
    """Stands for an operation until a kernel that uses it is compiled."""

    def __init__(self, name: str) -> None:
        self.name = name


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return Intrinsic(name)
