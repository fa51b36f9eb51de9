"""The cache of compiled kernels: one file for each kernel and signature, named by all that its machine code depends on.

There is no index to go stale: a file that is missing or fails its checksum is compiled and written again.
"""

import contextlib
import functools
import hashlib
import logging
import marshal
import os
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from multigram.fst.jit.cache import kernel_folders, locked, mark_used, remove_unused
from multigram.fst.jit.machine_code import MachineCode, toolchain
from multigram.fst.jit.sources import source_digest

_CHECKSUM = 4  # bytes at the start of a file


def cached(function: Callable[..., Any], signature: object, compiled: Callable[[], MachineCode]) -> MachineCode:
    """The code that another process has left, or is about to leave. Failing that it is `compiled`, and kept."""
    if not (paths := _paths(function, signature)):
        return compiled()
    if code := _read(paths):
        return code
    _begin_compiling(paths[-1].parent.parent)
    with contextlib.suppress(OSError):
        paths[-1].parent.mkdir(parents=True, exist_ok=True)
    with locked(paths[-1].parent):
        if not (code := _read(paths)):
            _write(paths[-1], code := compiled())
    return code


def _read(paths: list[Path]) -> MachineCode | None:
    for path in paths:
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            checksum, payload = stored[:_CHECKSUM], stored[_CHECKSUM:]
            if payload and checksum == _checksum(payload):
                return MachineCode(*marshal.loads(payload))
    return None


def _write(path: Path, code: MachineCode) -> None:
    """If no folder can be written, or the disk is full, each process compiles for itself."""
    partial, payload = path.with_suffix(f".{os.urandom(4).hex()}"), marshal.dumps(tuple(code))
    with contextlib.suppress(OSError):
        try:
            partial.write_bytes(_checksum(payload) + payload)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


def _paths(function: Callable[..., Any], signature: object) -> list[Path]:
    if not function.__module__.startswith("multigram."):  # Only our own sources have digests.
        return []
    key = hashlib.sha256(repr((function.__module__, function.__qualname__, signature, toolchain())).encode())
    return [folder / f"{function.__name__}-{key.hexdigest()[:16]}.kernel" for folder in _folders(function.__module__)]


@functools.cache
def _folders(module: str) -> list[Path]:
    """Where a module's kernels are kept. The name covers what it imports, since their code holds that of callees."""
    stamp = source_digest([module, "multigram.fst.jit.compiler"], lazy_imports=False)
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


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(_CHECKSUM)
