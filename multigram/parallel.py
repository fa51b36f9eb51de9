"""An ordered map over a stream of shards, on threads or on a Dask cluster.

Threads are enough on one machine because the kernels release the GIL. Results come in the order of their shards, so
whatever is summed from them does not depend on who computed them.
"""

import pickle
import queue
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, TypeVar

from multigram.fst.errors import DataError

Shared = TypeVar("Shared")
Shard = TypeVar("Shard")
Result = TypeVar("Result")

_PATIENCE = 20  # seconds to wait for a scheduler, and then for its first worker


class Runner:
    """Use it in a `with` block."""

    def __init__(self, jobs: int = 1, scheduler: str | None = None) -> None:
        if jobs < 1:
            raise DataError(f"the number of jobs must be at least 1, not {jobs}")
        self.jobs, self.scheduler = jobs, scheduler
        self._client: Any = None

    def __enter__(self) -> Self:
        self._client = _connect(self.scheduler) if self.scheduler else None
        return self

    def __exit__(self, *exception: object) -> None:
        if self._client:
            self._client.close()

    def map(
        self, function: Callable[[Shared, Shard], Result], shared: Shared, shards: Iterable[Shard]
    ) -> Iterator[Result]:
        """`function(shared, shard)` for each shard. `shared` travels to each worker once."""
        if self._client:
            yield from self._on_cluster(function, shared, shards)
        elif self.jobs == 1:
            yield from (function(shared, shard) for shard in shards)
        else:
            from concurrent.futures import ThreadPoolExecutor

            with ThreadPoolExecutor(self.jobs) as pool:
                yield from _in_order((pool.submit(function, shared, shard) for shard in shards), 2 * self.jobs)

    def _on_cluster(
        self, function: Callable[..., Result], shared: object, shards: Iterable[object]
    ) -> Iterator[Result]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        client = self._client
        with warnings.catch_warnings():
            # A task, unlike scattered data, is made again if the worker that holds its result dies.
            warnings.filterwarnings("ignore", "Sending large graph")
            remote = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
        futures = (client.submit(_call, function, remote, pickle.dumps(shard), pure=False) for shard in shards)
        try:
            yield from _in_order(futures, 4 * max(sum(client.nthreads().values()), 2))
        except (KilledWorker, OSError, CancelledError) as error:
            raise DataError(f"{self.scheduler}: the cluster failed ({type(error).__name__}); see its logs") from None


def _call(function: Callable[..., Result], shared: object, shard: bytes) -> Result:
    """Shards travel as bytes, because Dask would search a list of lines for the keys of tasks."""
    return function(shared, pickle.loads(shard))


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise DataError("--scheduler needs Dask; run `pip install distributed`") from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        raise DataError(f"{address}: no Dask scheduler answers; start one with `dask scheduler`") from None
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        client.close()
        raise DataError(f"{address}: the scheduler has no workers; start them with `dask worker {address}`") from None
    return client


def _in_order(futures: Iterator[Any], ahead: int) -> Iterator[Any]:
    """The results. Another thread submits the work, so that a result never waits for input that has yet to come."""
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
            yield future.result()
    finally:
        abandoned.set()
        while not waiting.empty():
            waiting.get()
