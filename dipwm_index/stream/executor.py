"""Run a task over chunks, on threads or on a Dask cluster, and keep the results in order."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice, pairwise
from typing import TYPE_CHECKING, TypeVar

from dipwm_index.stream.chunks import Chunk, SplitError, TooManyCandidatesError
from dipwm_index.threads import thread_pool

if TYPE_CHECKING:
    from distributed import Client

_Result = TypeVar("_Result")
#: Waits for a chunk's result, or for the parts that take its place. None: the input has ended.
_Wait = Callable[[], _Result | list[Chunk] | None]

_SPLIT_INTO = 4


def run(
    task: Callable[[Chunk], _Result],
    chunks: Iterator[Chunk],
    overlap: int,
    threads: int,
    client: "Client | None" = None,
    *,
    slow: bool = False,
) -> Iterator[_Result]:
    """A task that may be `slow` never runs on this thread, which alone can hear Ctrl-C."""
    work = partial(_attempt, task, overlap)
    if client is not None:
        from dipwm_index.stream.cluster import Cluster

        cluster = Cluster(client, work)
        yield from _in_order(map(cluster.submit, chunks), cluster.submit, 2 * cluster.threads)
        return
    first = list(islice(chunks, 2))
    chunks = chain(first, chunks)
    alone = threads == 1 or len(first) < 2
    del first
    if alone and not slow:
        yield from _in_order((partial(work, own) for own in chunks), partial(partial, work), 0)
        return
    with thread_pool(threads) as pool:
        begun = (pool.submit(_work_on, read, work).result for read in _in_turn(chunks))
        ahead = 0 if alone else threads
        yield from _in_order(begun, lambda part: pool.submit(work, part).result, ahead)


def _attempt(task: Callable[[Chunk], _Result], overlap: int, chunk: Chunk) -> _Result | list[Chunk]:
    try:
        return task(chunk)
    except SplitError as error:
        return error.parts
    except TooManyCandidatesError:
        return list(chunk.split(-(-chunk.owned // _SPLIT_INTO), overlap))


def _in_turn(chunks: Iterator[Chunk]) -> Iterator[Callable[[], Chunk | None]]:
    """Calls that each give the next chunk, in this order, whichever threads make them.

    So a worker reads the chunk that it scans, which then need not pass from core to core.
    """

    def read(begun: threading.Event, done: threading.Event) -> Chunk | None:
        begun.wait()
        try:
            return next(chunks, None)
        finally:
            done.set()

    (first := threading.Event()).set()
    return (partial(read, *own) for own in pairwise(chain([first], iter(threading.Event, None))))


def _work_on(read: Callable[[], Chunk | None], work: Callable[[Chunk], _Result]) -> _Result | None:
    return work(chunk) if (chunk := read()) else None


def _in_order(
    begun: Iterator[_Wait[_Result]], submit: Callable[[Chunk], _Wait[_Result]], ahead: int
) -> Iterator[_Result]:
    """The results, with work begun only `ahead` chunks early, so that memory stays bounded."""
    line: deque[Chunk | _Wait[_Result]] = deque()
    while True:
        line.extend(islice(begun, max(0, ahead + 1 - len(line))))
        for place, own in enumerate(list(islice(line, ahead + 1))):
            if isinstance(own, Chunk):
                line[place] = submit(own)
        wait = line.popleft() if line else None
        if not callable(wait) or (result := wait()) is None:
            return
        if isinstance(result, list):
            line.extendleft(reversed(result))
        else:
            yield result
        del wait, result
