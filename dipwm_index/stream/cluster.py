"""Hand chunks to a Dask cluster. Dask places them, and runs them again if a worker dies."""

import pickle
import pkgutil
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from itertools import count, groupby, islice
from typing import Any

import numpy as np
import zstandard
from distributed import Client, Future, KilledWorker
from distributed.client import ClosedClientError

from dipwm_index.errors import DataError, some_of
from dipwm_index.kernels.arrays import Bytes
from dipwm_index.stream.outcomes import Several, SplitError

_Work = Callable[[Any], object]

_CONNECT_SECONDS = 10
#: Long enough for a cluster that starts its workers on demand, unless they must queue.
_WORKER_SECONDS = 30
#: A task costs the client about a millisecond, as much as the scan of a chunk may take.
_MAX_TOGETHER, _TASK_SECONDS = 64, 0.25
_VERSION = "dipwm_index:__version__"


class Cluster:
    def __init__(self, client: Client, work: _Work) -> None:
        self._client = client
        with _cluster_errors():
            _require_workers(client)
            _require_our_version(client)
        self.threads = max(2, sum(client.nthreads().values()))
        # A task, not scattered data: Dask can make it again when its only holder dies.
        self._job = client.submit(_unpack, zstandard.compress(pickle.dumps(work)), pure=False)

    def submit(self, *items: object) -> Callable[[], Several]:
        """As one task."""
        with _cluster_errors():
            future = self._client.submit(_run, self._job, pickle.dumps(items), pure=False)
        return partial(_wait, future, items)

    def submit_all(
        self, items: Iterable[Any], is_small: Callable[[Any], bool]
    ) -> Iterator[Callable[[], Several]]:
        """The tasks grow, so that a short input is still shared among the workers."""
        sizes = (min(_MAX_TOGETHER, 1 + number // 2) for number in count())
        for small, alike in groupby(items, is_small):
            while task := list(islice(alike, next(sizes) if small else 1)):
                yield self.submit(*task)


def connect(address: str) -> Client:
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(
            f"cannot reach a Dask scheduler at {address}: {error}; start one, or check the address"
        ) from error


def holds_on_workers(client: Client, check: Callable[[], bool]) -> bool:
    with _cluster_errors():
        _require_workers(client)
        _require_our_version(client)
        answers = client.run(check, on_error="return").values()
    # An error is that of a worker which has just died.
    return True in answers and False not in answers


def _require_workers(client: Client) -> None:
    if client.nthreads():
        return
    # A waiting task is what makes an adaptive cluster start a worker.
    waiting = client.submit(int, pure=False)
    try:
        waiting.result(timeout=_WORKER_SECONDS)
    except TimeoutError as error:
        raise DataError(
            f"the Dask cluster has no workers, and none came in {_WORKER_SECONDS:g} s; "
            "start one with `dask worker ADDRESS`, or wait until one runs"
        ) from error


def _require_our_version(client: Client) -> None:
    """Asked through the standard library, which a worker has even if it lacks this package."""
    version = pkgutil.resolve_name(_VERSION)
    answers = client.run(pkgutil.resolve_name, _VERSION, on_error="return")
    others = [
        f"{worker} has {'none' if isinstance(answer, ImportError) else answer}"
        for worker, answer in answers.items()
        # Any other error is that of a worker which has just died.
        if isinstance(answer, str | ImportError) and answer != version
    ]
    if others:
        raise DataError(
            f"this is dipwm-index {version}, but among the Dask workers {some_of(others)}; "
            f"install {version} there, and restart them"
        )


def _unpack(job: bytes) -> object:
    return pickle.loads(zstandard.decompress(job))


def _run(work: _Work, items: bytes) -> list[Bytes]:
    """Only for a short while, since the memory of the results follows the time."""
    results, deadline = [], time.thread_time() + _TASK_SECONDS
    for item in pickle.loads(items):
        # Dask hands an array to the client with no copy.
        results.append(np.frombuffer(pickle.dumps(work(item)), np.uint8))
        if time.thread_time() > deadline:
            break
    return results


def _wait(future: "Future[list[Bytes]]", items: Sequence[object]) -> Several:
    with _cluster_errors():
        results = future.result()
    left = partial(SplitError, list(items[len(results) :]))
    return Several([*(partial(pickle.loads, result.data) for result in results), left])


@contextmanager
def _cluster_errors() -> Iterator[None]:
    try:
        yield
    except (KilledWorker, CancelledError, ClosedClientError, OSError, ImportError) as error:
        raise DataError(
            f"the Dask cluster failed ({type(error).__name__}); check that it is running, "
            "and that its workers have this release of dipwm-index and enough memory"
        ) from error
