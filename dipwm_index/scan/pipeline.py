"""Run a task over chunks, on threads or on a Dask cluster, and keep the results in order."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeVar

from dipwm_index.scan.chunks import Chunk, SplitError, TooManyCandidatesError
from dipwm_index.threads import thread_pool

if TYPE_CHECKING:
    from distributed import Client

_Result = TypeVar("_Result")
#: Waits for a chunk's result; or for the parts that take its place; or None, if it must be split.
_Wait = Callable[[], _Result | list[Chunk] | None]
_Submit = Callable[[Chunk], _Wait[_Result]]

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


def _attempt(task: Callable[[Chunk], _Result], chunk: Chunk) -> _Result | list[Chunk] | None:
    try:
        return task(chunk)
    except SplitError as error:
        return error.parts
    except TooManyCandidatesError:
        return None


def _in_order(
    submit: _Submit[_Result], chunks: Iterator[Chunk], ahead: int, overlap: int
) -> Iterator[_Result]:
    """The results, with work begun only `ahead` chunks early, so that memory stays bounded."""
    # Each chunk, and once it is under way, what waits for it.
    line: deque[tuple[Chunk, _Wait[_Result] | None]] = deque()
    while True:
        for place in range(ahead + 1):
            if place == len(line):
                line.extend((chunk, None) for chunk in islice(chunks, 1))
            if place == len(line):
                break
            chunk, wait = line[place]
            line[place] = chunk, wait or submit(chunk)
        if not line:
            return
        chunk, wait = line.popleft()
        assert wait
        if (result := wait()) is None:
            result = list(chunk.split(-(-chunk.owned // _SPLIT_INTO), overlap))
        if isinstance(result, list):
            line.extendleft((part, None) for part in reversed(result))
        else:
            yield result


def _read_ahead(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """Read and decompress on a thread of its own, while the caller writes."""
    with thread_pool(1) as pool:
        coming = pool.submit(next, chunks, None)
        while chunk := coming.result():
            coming = pool.submit(next, chunks, None)
            yield chunk
