"""How many threads to use, and a pool that does not hold up an error or Ctrl-C."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from dipwm_index.errors import require_range

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

MAX_THREADS = 1024
#: Called with the number of motifs done, and of all.
Progress = Callable[[int, int], None]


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
