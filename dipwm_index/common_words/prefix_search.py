"""The search that `exact` and `median` share: foresee it, then run it on threads."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dipwm_index.common_words.limits import UNLIMITED, Limits
from dipwm_index.common_words.texts import CYCLES_A_SECOND, TextSet
from dipwm_index.kernels.arrays import Structs
from dipwm_index.kernels.structs import BLOCK_LETTERS, GROWTH, NODE
from dipwm_index.threads import Progress, thread_pool

NO_BOUND = -1
#: The prefixes that stand for all those of their length: fewer where they would take many cycles.
_SAMPLES, _SAMPLE_WORK = (4, 24), 3e8
#: The letters that a sample grows at a time.
_STEP = 2
_SECONDS_A_TASK = 0.05
_MAX_TASKS = 4096


class Forecast(NamedTuple):
    #: In cycles.
    work: float
    words: float


class _Grown(NamedTuple):
    #: As many as there was room for.
    nodes: Structs
    number: int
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
        """From a sample of the prefixes of each length, which is the same every time.

        The samples grow to take about `effort` cycles, most of them on the roots.
        """
        texts, deepest = self.texts, self._deepest_prefix()
        usual = int(np.clip(_SAMPLE_WORK / texts.word_work / texts.length, *_SAMPLES))
        random, nodes, weight, work = np.random.default_rng(0), self._roots(), 1.0, 0.0
        depths = dict.fromkeys([*range(0, deepest, _STEP), deepest, texts.length])
        with _running(self) as runner:
            for first, last in pairwise(depths):
                budget = effort / (texts.length if first else 1)
                grown, tried = runner.sample(
                    nodes[random.permutation(len(nodes))], first, last, usual, budget
                )
                weight *= len(nodes) / max(1, tried)
                nodes, work = grown.nodes, work + weight * grown.work
        return Forecast(work, weight * grown.number)

    def run(self, forecast: Forecast, limits: Limits, progress: Progress) -> Structs:
        """On both strands, the smaller of a word and its reverse complement stands for both."""
        seconds = forecast.work / CYCLES_A_SECOND
        wanted = int(min(_MAX_TASKS, 4 * self.texts.threads + seconds / _SECONDS_A_TASK))
        nodes, depth, parts = self._roots(), 0, [np.zeros(0, NODE)]
        with _running(self) as runner:
            while 0 < len(nodes) < 4 * wanted and depth < self._deepest_prefix():
                nodes, depth = runner.extend(nodes, depth, depth + 1).nodes, depth + 1
            tasks = min(wanted, len(nodes))
            room = int(min(limits.most_words, 1000 + 2 * forecast.words / max(1, tasks)))
            # Neighbouring prefixes are alike in work, so each task takes some from everywhere.
            pending = deque(
                runner.finish(nodes[first::tasks].copy(), depth, room, limits)
                for first in range(tasks)
            )
            while pending:
                if len(found := pending.popleft().result()):
                    parts = self._wanted([*parts, found])
                if sum(map(len, parts)) > limits.most_words:
                    limits.refuse()
                progress(tasks - len(pending), tasks)
        return np.concatenate(parts)

    def _wanted(self, parts: list[Structs]) -> list[Structs]:
        """With a bound, all the words of a part have one total, and the last part is not empty."""
        if self.bound == NO_BOUND:
            return parts
        least = min(part["tag"][0] for part in parts if len(part))
        return [part for part in parts if len(part) and part["tag"][0] == least]

    def _roots(self) -> Structs:
        if not self.anchored:
            return np.zeros(1, NODE)
        places = self.texts.window_places(len(self.texts) - self.quorum + 1)
        roots = np.zeros(len(places), NODE)
        roots["tag"] = places
        return roots

    def _deepest_prefix(self) -> int:
        """Past it, the kernel takes all the endings at once."""
        texts = self.texts
        plain = texts.edits or self.anchored or (self.bound != NO_BOUND and not texts.compiled)
        return texts.length - (1 if plain or texts.length < BLOCK_LETTERS else BLOCK_LETTERS)


class _Runner:
    """The kernel runs on other threads, even if on one, so that this one can hear Ctrl-C."""

    def __init__(self, search: Search, pool: Executor) -> None:
        self._search, self._pool, self._bound = search, pool, search.bound
        self.stop = np.zeros(1, np.uint8)

    def extend(self, nodes: Structs, first: int, last: int) -> _Grown:
        """From prefixes of `first` letters to those of `last`. Whole words are only counted."""
        room = 0 if last == self._search.texts.length else len(nodes) * 4 ** (last - first)
        return self._pool.submit(self._grow, nodes, first, last, room, UNLIMITED).result()

    def sample(
        self, nodes: Structs, first: int, last: int, fewest: int, budget: float
    ) -> tuple[_Grown, int]:
        """Extend the first nodes, twice as many again while the budget lasts; and say how many."""
        grown, tried = self.extend(nodes[:fewest], first, last), min(fewest, len(nodes))
        while tried < len(nodes) and grown.work + tried * self._search.texts.word_work < budget / 2:
            more = self.extend(nodes[tried : 2 * tried], first, last)
            found = np.append(grown.nodes, more.nodes)
            grown = _Grown(found, grown.number + more.number, grown.work + more.work)
            tried = min(2 * tried, len(nodes))
        return grown, tried

    def finish(self, nodes: Structs, first: int, room: int, limits: Limits) -> Future[Structs]:
        texts = self._search.texts
        most = limits.most_words * (1 + texts.both_strands)

        def work() -> Structs:
            grown = self._grow(nodes, first, texts.length, room, most)
            if grown.number > most:
                limits.refuse()
            if grown.number > room:
                grown = self._grow(nodes, first, texts.length, grown.number, most)
            return texts.standing_for_both(grown.nodes)

        return self._pool.submit(work)

    def _grow(self, nodes: Structs, first: int, last: int, room: int, most: int) -> _Grown:
        search, texts = self._search, self._search.texts
        growth, found = np.zeros((), GROWTH), np.empty(room, NODE)
        growth["length"], growth["errors"] = texts.length, search.errors
        growth["quorum"], growth["anchored"] = search.quorum, search.anchored
        growth["bound"], growth["rests"][: len(search.rests)] = self._bound, search.rests
        growth["first"], growth["last"], growth["most"] = first, last, most
        grow = texts.kernels.grow_words
        grow(texts.instruction_set, texts.tables, growth, self.stop, nodes, found)
        # Threads may undo each other's gain here, which costs time but no word.
        self._bound = min(self._bound, int(growth["bound"]))
        return _Grown(found[: growth["count"]].copy(), int(growth["count"]), int(growth["work"]))


@contextmanager
def _running(search: Search) -> Iterator[_Runner]:
    with thread_pool(search.texts.threads) as pool:
        runner = _Runner(search, pool)
        try:
            yield runner
        finally:
            runner.stop[0] = 1
