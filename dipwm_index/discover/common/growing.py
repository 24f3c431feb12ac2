"""The search that `exact` and `median` share: foresee it, then run it on threads."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dipwm_index.discover.common.texts import CYCLES_A_SECOND, TextSet
from dipwm_index.kernels.arrays import Bytes, Structs
from dipwm_index.kernels.structs import BLOCK_LETTERS, GROWTH, NODE
from dipwm_index.threads import thread_pool

NO_BOUND = -1
#: The prefixes that stand for all those of their length, and the letters that they grow at a time.
_SAMPLE, _STEP = 24, 2
_SECONDS_A_TASK = 0.05
_MAX_TASKS = 4096


class Forecast(NamedTuple):
    #: In cycles.
    work: float
    words: float


class Grown(NamedTuple):
    #: All of them, unless there are more than were asked for.
    nodes: Structs
    count: int
    work: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Search:
    texts: TextSet
    errors: int = 0
    #: The sequences that must be within the errors.
    quorum: int = 0
    anchored: bool = False
    #: For the words of least total distance: one that they do not pass, and by length, totals
    #: that no word goes below.
    bound: int = NO_BOUND
    rests: Sequence[int] = ()

    def forecast(self, effort: float = 0) -> Forecast:
        """From a sample of the prefixes of each length (Knuth 1975), the same one every time.

        The samples grow to take about `effort` cycles, most of them on the roots.
        """
        random, nodes, weight, work = np.random.default_rng(0), self._roots(), 1.0, 0.0
        depths = [*range(0, self._deepest_prefix(), _STEP), self._deepest_prefix()]
        count = len(nodes)
        with _Runner(self) as runner:
            for first, last in pairwise(dict.fromkeys([*depths, self.texts.length])):
                affordable = effort / self.texts.word_work / (self.texts.length if first else 1)
                if len(nodes) > (size := max(_SAMPLE, int(affordable))):
                    weight *= len(nodes) / size
                    nodes = nodes[random.choice(len(nodes), size, replace=False)]
                nodes, count, own = runner.sample(nodes, first, last)
                work += weight * own
        return Forecast(work, weight * count)

    def run(self, forecast: Forecast, most: int) -> Iterator[tuple[Structs | None, int]]:
        """Each task's words and the number of tasks. None stands for over `most` words."""
        seconds, most = forecast.work / CYCLES_A_SECOND, most * (1 + self.texts.both_strands)
        wanted = int(min(_MAX_TASKS, 4 * self.texts.threads + seconds / _SECONDS_A_TASK))
        nodes, depth = self._roots(), 0
        with _Runner(self) as runner:
            while 0 < len(nodes) < 4 * wanted and depth < self._deepest_prefix():
                nodes, depth = runner.sample(nodes, depth, depth + 1).nodes, depth + 1
            # Neighbouring prefixes are alike in work, so each task takes some from everywhere.
            tasks = [nodes[first::wanted].copy() for first in range(min(wanted, len(nodes)))]
            room = int(min(most, 1000 + 2 * forecast.words / max(1, len(tasks))))
            for grown in runner.finish(tasks, depth, room, most):
                yield (grown.nodes if grown.count <= most else None), len(tasks)

    def _roots(self) -> Structs:
        if not self.anchored:
            return np.zeros(1, NODE)
        tables = self.texts.tables
        end = tables.spans[len(self.texts) - self.quorum, 1]
        places = np.flatnonzero(tables.planes[5, :end] == 0)
        roots = np.zeros(len(places), NODE)
        roots["tag"] = places
        return roots

    def _deepest_prefix(self) -> int:
        """Past it, the kernel takes all the endings at once."""
        texts = self.texts
        plain = texts.edits or self.anchored or not texts.compiled
        return texts.length - (1 if plain or texts.length < BLOCK_LETTERS else BLOCK_LETTERS)


class _Runner:
    """The kernel runs on other threads, even if on one, so that this one can hear Ctrl-C."""

    def __init__(self, search: Search) -> None:
        self._search, self._bound = search, search.bound
        self._stop: Bytes = np.zeros(1, np.uint8)
        self._context = thread_pool(search.texts.threads)

    def __enter__(self) -> "_Runner":
        self._pool = self._context.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop[0] = 1
        self._context.__exit__(None, None, None)

    def sample(self, nodes: Structs, first: int, last: int) -> Grown:
        """Whole words are only counted."""
        room = 0 if last == self._search.texts.length else len(nodes) * 4 ** (last - first)
        return self._pool.submit(self._grow, nodes, first, last, room, 1 << 62).result()

    def finish(self, tasks: list[Structs], first: int, room: int, most: int) -> Iterator[Grown]:
        def work(nodes: Structs) -> Grown:
            grown = self._grow(nodes, first, self._search.texts.length, room, most)
            if len(grown.nodes) < grown.count <= most:
                grown = self._grow(nodes, first, self._search.texts.length, grown.count, most)
            return grown._replace(nodes=self._search.texts.standing_for_both(grown.nodes))

        pending = deque(self._pool.submit(work, nodes) for nodes in tasks)
        while pending:
            yield pending.popleft().result()

    def _grow(self, nodes: Structs, first: int, last: int, room: int, most: int) -> Grown:
        search, texts = self._search, self._search.texts
        growth, found = np.zeros((), GROWTH), np.empty(room, NODE)
        growth["length"], growth["errors"] = texts.length, search.errors
        growth["quorum"], growth["anchored"] = search.quorum, search.anchored
        growth["bound"], growth["rests"][: len(search.rests)] = self._bound, search.rests
        growth["first"], growth["last"], growth["most"] = first, last, most
        texts.kernels.grow_words(
            texts.instruction_set, texts.tables, growth, self._stop, nodes, found
        )
        # Threads may undo each other's gain here, which costs time but no word.
        self._bound = min(self._bound, int(growth["bound"]))
        return Grown(found[: growth["count"]].copy(), int(growth["count"]), int(growth["work"]))
