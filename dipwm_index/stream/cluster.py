"""Hand chunks to a Dask cluster. Dask places them, and runs them again if a worker dies."""

import pickle
import pkgutil
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic, TypeVar

import zstandard
from distributed import Client, Future, KilledWorker
from distributed.client import ClosedClientError

from dipwm_index.errors import DataError, some_of

_Result = TypeVar("_Result")
_Work = Callable[[Any], _Result]

_CONNECT_SECONDS = 10
#: Long enough for a cluster that starts its workers on demand, unless they must queue.
_WORKER_SECONDS = 30
_VERSION = "dipwm_index:__version__"


class Cluster(Generic[_Result]):
    def __init__(self, client: Client, work: _Work[_Result]) -> None:
        self._client = client
        with _cluster_errors():
            _require_workers(client)
            _require_our_version(client)
        self.threads = max(2, sum(client.nthreads().values()))
        # A task, not scattered data: Dask can make it again when its only holder dies.
        job = zstandard.compress(pickle.dumps(work))
        self._job = client.submit(_unpack, job, pure=False)

    def submit(self, chunk: object) -> Callable[[], _Result]:
        with _cluster_errors():
            future = self._client.submit(_run, self._job, chunk, pure=False)
        return partial(_wait, future)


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


def _run(work: _Work[_Result], chunk: object) -> _Result:
    return work(chunk)


def _wait(future: "Future[_Result]") -> _Result:
    with _cluster_errors():
        return future.result()


@contextmanager
def _cluster_errors() -> Iterator[None]:
    try:
        yield
    except (KilledWorker, CancelledError, ClosedClientError, OSError, ImportError) as error:
        raise DataError(
            f"the Dask cluster failed ({type(error).__name__}); check that it is running, "
            "and that its workers have this release of dipwm-index and enough memory"
        ) from error
