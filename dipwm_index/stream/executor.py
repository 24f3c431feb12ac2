"""Run work over a stream, on threads or on a Dask cluster, and keep the results in order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from itertools import chain, islice, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from dipwm_index.errors import require_range
from dipwm_index.stream.outcomes import Several, SplitError

if TYPE_CHECKING:
    from distributed import Client

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
MAX_THREADS = 1024
#: Called with the number of motifs or records done, and of all; with 0 where that is not known.
Progress = Callable[[int, int], None]


def no_progress(done: int, total: int) -> None:
    """The `Progress` for which nobody asked."""


def reporting(items: Iterable[_Item], total: int, progress: Progress | None) -> Iterator[_Item]:
    """Each item counts as done once the next is asked for."""
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(done, total)


def thread_count(wanted: int | None) -> int:
    """By default, the cores that this process may use, which a job scheduler may have limited."""
    if wanted is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    require_range("threads", wanted, 1, MAX_THREADS)
    return wanted


class _Part(NamedTuple):
    """Of an item that was split, while it waits for its turn."""

    item: Any


#: Waits for an item's result. A StopIteration in its place says that there was no item left.
_Wait = Callable[[], _Result | SplitError | Several | StopIteration]


def map_in_order(
    work: Callable[[_Item], _Result],
    items: Iterable[_Item],
    threads: int,
    *,
    ahead: int | None = None,
    slow: bool = False,
    client: "Client | None" = None,
    is_small: Callable[[_Item], bool] = lambda _: False,
    meanwhile: Callable[[], bool] = bool,
) -> Generator[_Result, None, None]:
    """Like `map`, on threads or on the `client`'s cluster. An error or Ctrl-C waits for no work.

    Work begins only `ahead` items early, by default one for each thread, which bounds the memory.
    Work that may be `slow` never runs on this thread, which alone can hear Ctrl-C.
    An item that `is_small` to send goes to a cluster in one task with its neighbours. A thread
    that waits for its turn to take an item does what there is to do `meanwhile`.
    """
    attempt, items = partial(_attempt, work), iter(items)
    if client is not None:
        from dipwm_index.stream.cluster import Cluster

        cluster = Cluster(client, attempt)
        tasks, room = cluster.submit_all(items, is_small), 2 * cluster.threads
        yield from _in_order(tasks, cluster.submit, room, room)
        return
    first = list(islice(items, 2))
    items, spare = chain(first, items), threads if threads > 1 and len(first) > 1 else 0
    del first
    if not spare and not slow:
        later = partial(partial, attempt)
        yield from _in_order(map(later, items), later, 0, 0)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        begun = (pool.submit(_work_on, read, attempt).result for read in _in_turn(items, meanwhile))
        ahead = spare if ahead is None else ahead
        yield from _in_order(begun, lambda part: pool.submit(attempt, part).result, ahead, spare)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def mapper(threads: int) -> Callable[..., Iterator[Any]]:
    """A `map` for the layers below this one: the built-in, or else one on threads."""
    return map if threads == 1 else partial(map_in_order, threads=threads)


def _attempt(work: Callable[[_Item], _Result], item: _Item) -> _Result | SplitError:
    try:
        return work(item)
    except SplitError as error:
        return SplitError(error.parts)  # without the traceback, which holds on to memory


def _in_turn(
    items: Iterator[_Item], meanwhile: Callable[[], bool]
) -> Iterator[Callable[[], _Item | StopIteration]]:
    """Calls that each give the next item, in this order, whichever threads make them.

    So a worker reads the chunk that it scans, which then need not pass from core to core.
    """

    def read(begun: threading.Event, done: threading.Event) -> _Item | StopIteration:
        try:
            while not begun.is_set() and meanwhile():
                pass
            begun.wait()
            return next(items, StopIteration())
        finally:
            done.set()

    (first := threading.Event()).set()
    return (partial(read, *turn) for turn in pairwise(chain([first], iter(threading.Event, None))))


def _work_on(
    read: Callable[[], _Item | StopIteration], work: Callable[[_Item], _Result]
) -> _Result | StopIteration:
    return item if isinstance(item := read(), StopIteration) else work(item)


def _in_order(
    begun: Iterator[_Wait[_Result]],
    submit: Callable[[Any], _Wait[_Result]],
    ahead: int,
    parts_ahead: int,
) -> Iterator[_Result]:
    line: deque[_Part | _Wait[_Result]] = deque()
    while True:
        line.extend(islice(begun, max(0, ahead + 1 - len(line))))
        for place, entry in enumerate(list(islice(line, parts_ahead + 1))):
            if isinstance(entry, _Part):
                line[place] = submit(entry.item)
        wait = line.popleft() if line else None
        if not callable(wait) or isinstance(result := wait(), StopIteration):
            return
        if isinstance(result, SplitError):
            line.extendleft(map(_Part, reversed(result.parts)))
        elif isinstance(result, Several):
            line.extendleft(reversed(result))
        else:
            yield result
        del wait, result
