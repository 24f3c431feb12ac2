"""Run probes through a genome's buckets, on threads, and put their candidates in order."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.sequences.index_header import damaged
from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.formats.streams import map_file
from dipwm_index.kernels.arrays import Ints, Structs, scratch
from dipwm_index.kernels.structs import PLACE_SHIFT, Shard, TextSpan
from dipwm_index.stream.executor import map_in_order
from dipwm_index.stream.outcomes import SplitError

#: The most candidates of one task, and about the most that are sorted in memory.
TASK_CANDIDATES, HELD_CANDIDATES = 1 << 20, 1 << 22
#: A task should take about so long, so that threads share the work and Ctrl-C is heard.
_TASK_NANOSECONDS, _TASK_LETTERS = 5e6, 1 << 24

_Part = Shard | TextSpan
_Kernel = Callable[[Structs, Any, Ints], int | None]


class Lookups(NamedTuple):
    """What a search looks up."""

    #: `look_up_motifs`, `look_up_words` or `prefilter_packed`, with its first arguments.
    kernel: _Kernel
    probes: Structs
    #: Of all the probes, as the planner has it. None if they go through the text, not the buckets.
    cost: float | None
    #: Whether nothing is streamed beside them, so that most of the text need not be read.
    alone: bool


class SortedCandidates:
    """Each is `place << PLACE_SHIFT | number`. Those that memory may not hold lie in a file."""

    def __init__(self, found: Iterable[Ints]) -> None:
        self._runs, held, count = list[Ints](), list[Ints](), 0
        for candidates in found:
            held.append(candidates)
            if (count := count + len(candidates)) >= HELD_CANDIDATES:
                self._runs.append(_in_a_file(_merged(held)))
                held, count = [], 0
        self._runs.append(_merged(held))

    def between(self, first: int, last: int) -> Ints:
        """Those from one place to just before another."""
        bounds = first << PLACE_SHIFT, last << PLACE_SHIFT
        parts = [run[slice(*run.searchsorted(bounds))] for run in self._runs]
        return parts[0] if len(parts) == 1 else _merged(parts)

    def places_of_every(self, step: int) -> Ints:
        """Rising places, with about so many candidates from one to the next."""
        samples = len(self._runs)
        fences = _merged([run[:: -(-step // samples)] for run in self._runs])
        return fences[samples::samples] >> PLACE_SHIFT


def look_up(genome: PackedGenome, lookups: Lookups, threads: int) -> SortedCandidates:
    if lookups.cost is not None and lookups.cost < _TASK_NANOSECONDS:
        threads = 1
    work, tasks = partial(_run, genome, lookups.kernel), _tasks(genome, lookups, threads)
    return SortedCandidates(map_in_order(work, tasks, threads, ahead=4 * threads))


def _tasks(genome: PackedGenome, lookups: Lookups, threads: int) -> Iterator[tuple[Structs, _Part]]:
    probes, text = lookups.probes, genome.text
    if lookups.cost is None:
        cuts = pairwise([*range(0, text.length, _TASK_LETTERS), text.length])
        return ((probes, TextSpan(text, *span)) for span in cuts)
    parts = max(threads, round(lookups.cost / _TASK_NANOSECONDS / len(genome.shards)))
    step = -(-len(probes) // parts)
    firsts = range(0, len(probes), step)
    return ((probes[first : first + step], shard) for shard in genome.shards for first in firsts)


def _run(genome: PackedGenome, kernel: _Kernel, task: tuple[Structs, _Part]) -> Ints:
    (probes, part), out = task, scratch("looked_up", TASK_CANDIDATES, np.int64)
    if (count := kernel(probes, part, out)) is None:
        raise damaged(genome.source, "its buckets are out of order")
    if count <= len(out):
        return out[:count].copy()
    if len(probes) > 1:
        raise SplitError([(half, part) for half in np.array_split(probes, 2)])
    middle = (part.first + part.last) // 2
    halves = part._replace(last=middle), part._replace(first=middle)
    raise SplitError([(probes, half) for half in halves])


def _merged(parts: list[Ints]) -> Ints:
    whole = np.concatenate([np.zeros(0, np.int64), *parts])
    whole.sort()
    return whole


def _in_a_file(candidates: Ints) -> Ints:
    import tempfile  # slow to import, and seldom needed

    try:
        with tempfile.TemporaryFile() as file:
            file.write(candidates.data)
            file.flush()
            return np.frombuffer(map_file(file, candidates.nbytes), np.int64)
    except OSError as error:
        raise DataError(
            f"cannot put the hits in order in a scratch file: {error.strerror}; "
            "set TMPDIR to a folder with more room, or ask for fewer hits"
        ) from error
