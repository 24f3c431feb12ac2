"""Run a task over chunks, on threads or on a Dask cluster, and keep the results in order."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeVar

from dipwm_index.scan.chunks import Chunk, TooManyCandidatesError
from dipwm_index.threads import thread_pool

if TYPE_CHECKING:
    from distributed import Client

_Result = TypeVar("_Result")
#: Starts work on a chunk. What it returns waits for the result; None if the chunk must be split.
_Submit = Callable[[Chunk], Callable[[], _Result | None]]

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
    work = partial(_attempt, task)
    if client is not None:
        from dipwm_index.scan.cluster import Cluster

        cluster = Cluster(client, work)
        yield from _in_order(cluster.submit, _read_ahead(chunks), 2 * cluster.threads, overlap)
        return
    first = list(islice(chunks, 2))
    chunks = chain(first, chunks)
    alone = threads == 1 or len(first) < 2
    if alone and not slow:
        yield from _in_order(lambda chunk: partial(work, chunk), chunks, 0, overlap)
        return
    with thread_pool(threads) as pool:
        yield from _in_order(
            lambda chunk: pool.submit(work, chunk).result,
            chunks if alone else _read_ahead(chunks),
            0 if alone else threads + 1,
            overlap,
        )


def _attempt(task: Callable[[Chunk], _Result], chunk: Chunk) -> _Result | None:
    try:
        return task(chunk)
    except TooManyCandidatesError:
        return None


def _in_order(
    submit: _Submit[_Result], chunks: Iterator[Chunk], ahead: int, overlap: int
) -> Iterator[_Result]:
    """The results, with at most `ahead` later chunks under way, so that memory stays bounded."""
    pending = deque((chunk, submit(chunk)) for chunk in islice(chunks, ahead))
    while True:
        pending.extend((chunk, submit(chunk)) for chunk in islice(chunks, 1))
        if not pending:
            return
        chunk, wait = pending.popleft()
        if (result := wait()) is not None:
            yield result
        else:
            parts = chunk.split(-(-chunk.owned // _SPLIT_INTO), overlap)
            yield from _in_order(submit, parts, min(ahead, 1), overlap)


def _read_ahead(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """Read and decompress on a thread of its own, while the caller writes."""
    with thread_pool(1) as pool:
        coming = pool.submit(next, chunks, None)
        while chunk := coming.result():
            coming = pool.submit(next, chunks, None)
            yield chunk
