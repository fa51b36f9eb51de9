"""Work that is put off until its first use, and that a fork must not interrupt.

A forked child has only the thread that forked. A lock that another thread held then stays held for ever: that of a
cached property, of a module that was being imported, or of numba's compiler. Servers and data loaders fork while other
threads warm a model up, so a fork waits until that work is done.

`logging` and `concurrent.futures` take their locks before a fork, and the work needs those. Such hooks run from the
last that was registered to the first, so both are imported here, and our wait comes before them.
"""

import concurrent.futures.thread  # noqa: F401
import functools
import importlib
import logging  # noqa: F401
import os
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

_changed = threading.Condition(threading.RLock())
_working = Counter[int]()  # for each thread, how many pieces of such work it is in

if TYPE_CHECKING:
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """The standard one, which also tells a fork to wait while it is computed."""

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            with first_use():
                return super().__get__(instance, owner)


@contextmanager
def first_use() -> Iterator[None]:
    """A block that another thread's fork waits for."""
    _count(1)
    try:
        yield
    finally:
        _count(-1)


def _count(step: int) -> None:
    thread = threading.get_ident()
    with _changed:
        _working[thread] += step
        if not _working[thread]:
            del _working[thread]
            _changed.notify_all()


def _is_quiet() -> bool:
    """A thread that forks from inside such work cannot wait for the others, which may be waiting for it."""
    return not _working or threading.get_ident() in _working


def _before_fork() -> None:
    with _changed:
        _changed.wait_for(_is_quiet)
    for name in [name for name in list(sys.modules) if name.startswith("multigram.")]:
        importlib.import_module(name)  # It returns once any other thread has finished importing that module.
    _changed.acquire()
    _changed.wait_for(_is_quiet)


def _after_fork_in_child() -> None:
    for thread in _working.keys() - {threading.get_ident()}:
        del _working[thread]
    _changed.release()


os.register_at_fork(before=_before_fork, after_in_parent=_changed.release, after_in_child=_after_fork_in_child)
