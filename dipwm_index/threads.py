"""How many threads to use, and a pool that does not hold up an error or Ctrl-C."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from dipwm_index.errors import require_range

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

MAX_THREADS = 1024
#: Called with the number of motifs or records done, and of all; with 0 where that is not known.
Progress = Callable[[int, int], None]
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def no_progress(done: int, total: int) -> None:
    """The `Progress` for which nobody asked."""


def thread_count(wanted: int | None) -> int:
    """By default, the cores that this process may use, which a job scheduler may have limited."""
    if wanted is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    require_range("threads", wanted, 1, MAX_THREADS)
    return wanted


@contextmanager
def thread_pool(threads: int) -> Iterator["ThreadPoolExecutor"]:
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def map_in_order(
    work: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> Iterator[_Result]:
    """Like `map`, on threads, and never so far ahead that memory would grow with the items."""
    if threads == 1:
        yield from map(work, items)
        return
    with thread_pool(threads) as pool:
        pending: deque[Future[_Result]] = deque()
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
