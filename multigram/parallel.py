"""An ordered map over a stream of shards, on threads or on a Dask cluster.

Threads are enough on one machine because the kernels release the GIL. Results come in the order of their shards, so
whatever is summed from them does not depend on who computed them.
"""

import ctypes
import functools
import logging
import operator
import os
import pickle
import queue
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple, Self, TypeVar

import multigram
from multigram.errors import DataError

Shared = TypeVar("Shared")
Shard = TypeVar("Shard")
Result = TypeVar("Result")

_LOG = logging.getLogger("multigram")
_PATIENCE = 10  # seconds for a scheduler to accept a connection
_SILENCE = 60  # seconds after which a scheduler that is connected, but does not answer, is taken for dead
_POLL = 1  # seconds between looks at the cluster, while a result is awaited
_DASK_LOGS = "distributed", "distributed.client", "tornado", "tornado.application", "asyncio"
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # the numbers of two options of `mallopt`
_REUSED = 16 << 20  # bytes


def available_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def keep_freed_memory(largest: int = _REUSED) -> None:
    """Have each shard's arrays reuse the last one's pages, in a process that is ours or a worker's.

    glibc gives large pieces back to the system, and Dask has it do so at once. Fresh pages cost a tenth of the time of
    `segment`, and a third of a worker's. Arrays of over `largest` bytes are still given back.
    """
    if set_option := getattr(ctypes.CDLL(None), "mallopt", None):
        set_option(_MMAP_THRESHOLD, largest)
        set_option(_TRIM_THRESHOLD, 2 * largest)


class Runner:
    """Use it in a `with` block."""

    def __init__(self, jobs: int = 1, scheduler: str | None = None) -> None:
        if jobs < 1:
            raise DataError(f"the number of jobs must be at least 1, not {jobs}")
        self.jobs, self.scheduler = jobs, scheduler
        self._cluster: _Cluster | None = None

    def __enter__(self) -> Self:
        self._cluster = _Cluster(self.scheduler) if self.scheduler else None
        return self

    def __exit__(self, *exception: object) -> None:
        if self._cluster:
            self._cluster.close()

    def map(
        self, function: Callable[[Shared, Shard], Result], shared: Shared, shards: Iterable[Shard]
    ) -> Iterator[Result]:
        """`function(shared, shard)` for each shard. `shared` travels to each worker once."""
        if self._cluster:
            yield from self._cluster.map(function, shared, shards)
        elif self.jobs == 1:
            yield from (function(shared, shard) for shard in shards)
        else:
            from concurrent.futures import ThreadPoolExecutor

            with ThreadPoolExecutor(self.jobs) as pool:
                futures = (pool.submit(function, shared, shard) for shard in shards)
                yield from (future.result() for future in _in_order(futures, 2 * self.jobs))

    def on_threads(self, function: Callable[[Shard], Result], items: Iterable[Shard]) -> Iterator[Result]:
        """The built-in `map` on this machine's threads, for work on data that is too large to travel."""
        return Runner(self.jobs).map(operator.call, function, items)


class _Cluster:
    """A connection to a Dask scheduler, whose failures are told in one line."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise DataError("--scheduler needs Dask; run `pip install distributed`") from None
        self.address, self._without_workers = address, False
        with ExitStack() as stack:
            stack.enter_context(_dask_silenced())
            self._client = self._connect(distributed)
            stack.callback(self._disconnect)
            self._check_version(distributed.__version__)
            self.close = stack.pop_all().close

    def _connect(self, distributed: Any) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Its table of versions that differ; those that matter are checked.
                return distributed.Client(self.address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError):
            raise DataError(f"{self.address}: no Dask scheduler answers; start one with `dask scheduler`") from None
        except Exception as error:  # Dask's messages change between its releases, and anything may be raised.
            raise DataError(
                f"{self.address}: the scheduler is not understood ({type(error).__name__}); "
                f"it must run distributed {distributed.__version__}"
            ) from None

    def _disconnect(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_POLL)

    def _check_version(self, ours: str) -> None:
        theirs = self._ask(self._client.scheduler.versions)["packages"]["distributed"]
        if theirs != ours:
            raise DataError(
                f"{self.address}: the scheduler runs distributed {theirs} and we run {ours}; install the same"
            )

    def _ask(self, question: Callable[..., Any]) -> Any:
        try:
            return self._client.sync(question, callback_timeout=_SILENCE)
        except OSError:
            raise self._lost() from None

    def _lost(self) -> DataError:
        return DataError(f"{self.address}: the Dask scheduler no longer answers; see its log")

    def _threads(self) -> int:
        """Those of all workers. It is said when there are none, and when there are some again."""
        scheduler = self._client.scheduler
        if self._client.status != "running" or scheduler is None:
            raise self._lost()
        threads = sum(self._ask(scheduler.ncores).values())
        if not threads and not self._without_workers:
            _LOG.warning("%s: there are no workers; waiting for one: `dask worker %s`", self.address, self.address)
        elif threads and self._without_workers:
            _LOG.info("%s: a worker has come; going on", self.address)
        self._without_workers = not threads
        return threads

    def map(self, function: Callable[..., Result], shared: object, shards: Iterable[object]) -> Iterator[Result]:
        """As `Runner.map`. The scheduler sees only bytes and functions of the standard library."""
        # A task, unlike scattered data, is made again if the worker that holds its result dies.
        package = _Package(multigram.__version__, pickle.dumps(functools.partial(_call, function, shared)))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            job = self._submit(pickle.loads, pickle.dumps(package))
        self._wait(job)
        if error := job.exception():
            raise DataError(f"{self.address}: the workers need multigram {multigram.__version__} ({error})")
        futures = (self._submit(operator.call, job, pickle.dumps(shard)) for shard in shards)
        for future in _in_order(futures, 4 * max(self._threads(), 2)):
            yield self._result(future)

    def _submit(self, function: Callable[..., Any], *arguments: object) -> Any:
        try:
            return self._client.submit(function, *arguments, pure=False)
        except Exception:
            self._threads()  # Says so if the scheduler is gone.
            raise

    def _wait(self, future: Any) -> None:
        from distributed import KilledWorker

        while True:
            try:
                error = future.exception(timeout=_POLL)
            except TimeoutError:
                self._threads()
                continue
            except (OSError, CancelledError):
                raise self._lost() from None
            if isinstance(error, CancelledError):
                raise self._lost()
            if isinstance(error, KilledWorker):
                raise DataError(f"{self.address}: several workers died on the same shard; see their logs")
            return

    def _result(self, future: Any) -> Any:
        while True:  # A result is made again if its worker dies before it is fetched.
            self._wait(future)
            try:
                return future.result(timeout=_POLL)
            except TimeoutError:
                continue
            except (OSError, CancelledError):
                raise self._lost() from None


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Dask logs a page of tracebacks for each failure that it also raises."""
    levels = {log: log.level for log in map(logging.getLogger, _DASK_LOGS)}
    for log in levels:
        log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


class _Package(NamedTuple):
    """A pickle that only the same release will open."""

    release: str
    content: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _opened, tuple(self)


def _opened(release: str, content: bytes) -> Any:
    if release != multigram.__version__:
        raise DataError(f"one has {multigram.__version__}")
    keep_freed_memory()
    return pickle.loads(content)


def _call(function: Callable[..., Result], shared: object, shard: bytes) -> Result:
    """Shards travel as bytes, because Dask would search a list of lines for the keys of tasks."""
    return function(shared, pickle.loads(shard))


def _in_order(futures: Iterator[Any], ahead: int) -> Iterator[Any]:
    """The futures. Another thread submits the work, so that a result never waits for input that has yet to come."""
    waiting: queue.Queue[Any] = queue.Queue(ahead)
    abandoned = threading.Event()

    def submit() -> None:
        try:
            for future in futures:
                waiting.put(future)
                if abandoned.is_set():
                    return
            waiting.put(None)
        except BaseException as error:
            waiting.put(error)

    threading.Thread(target=submit, daemon=True).start()
    try:
        while (future := waiting.get()) is not None:
            if isinstance(future, BaseException):
                raise future
            yield future
    finally:
        abandoned.set()
        while not waiting.empty():
            waiting.get()
