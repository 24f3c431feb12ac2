"""The search that `exact` and `median` share: foresee it, refuse it if need be, and run it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple, NoReturn, Self

import numpy as np

from dipwm_index.common_words.texts import CYCLES_A_SECOND, TextSet
from dipwm_index.errors import UsageError, notice
from dipwm_index.kernels.arrays import Structs
from dipwm_index.kernels.structs import BLOCK_LETTERS, NODE, SEARCH_PARAMETERS
from dipwm_index.stream.executor import Progress, map_in_order

MAX_LISTED = 10_000_000
MAX_SECONDS = 3600
UNLIMITED = 1 << 60
_WORTH_A_NOTICE = 120
_UNITS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}
NO_BOUND = -1
#: The prefixes that stand for all those of their length: fewer where they would take many cycles.
_SAMPLES, _SAMPLE_WORK = (4, 24), 3e8
#: The letters that a sample grows at a time.
_STEP = 2
_SECONDS_A_TASK = 0.05
_MAX_TASKS = 4096


@dataclass(frozen=True)
class Limits:
    force: bool
    #: What makes this search smaller.
    cure: str

    @property
    def most_words(self) -> int:
        return UNLIMITED if self.force else MAX_LISTED

    def check_words(self, words: float) -> None:
        if words > MAX_LISTED and not self.force:
            self.refuse(f"list about {_rounded(words)} words")

    def check_work(self, work: float) -> None:
        seconds = work / CYCLES_A_SECOND
        if seconds > MAX_SECONDS and not self.force:
            self.refuse(f"take about {_duration(seconds)} on one core")
        if seconds > _WORTH_A_NOTICE:
            notice(
                f"this exact search will take about {_duration(seconds)} on one core; "
                "`method='branching'` gives a good word quickly"
            )

    def refuse(self, problem: str = "") -> NoReturn:
        raise UsageError(
            f"this exact search would {problem or f'list over {MAX_LISTED:,} words'}; {self.cure}, "
            "use `method='branching'` for a good word quickly, or pass `force=True` to let it run"
        )


def _duration(seconds: float) -> str:
    unit = next(name for name, size in _UNITS.items() if seconds >= 1.5 * size or size == 60)
    return f"{_rounded(seconds / _UNITS[unit])} {unit}"


def _rounded(number: float) -> str:
    """To two figures, which is more than a forecast knows."""
    return f"{float(f'{number:.2g}'):,.0f}" if number < 1e15 else f"{number:.0e}"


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
class PrefixSearch:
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
        with _Runner(self) as runner:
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
        with _Runner(self) as runner:
            while 0 < len(nodes) < 4 * wanted and depth < self._deepest_prefix():
                nodes, depth = runner.extend(nodes, depth, depth + 1).nodes, depth + 1
            tasks = min(wanted, len(nodes))
            room = int(min(limits.most_words, 1000 + 2 * forecast.words / max(1, tasks)))
            # Neighbouring prefixes are alike in work, so each task takes some from everywhere.
            shares = (nodes[first::tasks].copy() for first in range(tasks))
            finish = partial(runner.finish, first=depth, room=room, limits=limits)
            results = map_in_order(finish, shares, self.texts.threads, ahead=tasks, slow=True)
            for done, found in enumerate(results, 1):
                if len(found):
                    parts = self._wanted([*parts, found])
                if sum(map(len, parts)) > limits.most_words:
                    limits.refuse()
                progress(done, tasks)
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
    """Leaving it stops the kernels that still run, as after Ctrl-C."""

    def __init__(self, search: PrefixSearch) -> None:
        self._search, self._bound, self._stop = search, search.bound, np.zeros(1, np.uint8)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop[0] = 1

    def extend(self, nodes: Structs, first: int, last: int) -> _Grown:
        """From prefixes of `first` letters to those of `last`. Whole words are only counted."""
        room = 0 if last == self._search.texts.length else len(nodes) * 4 ** (last - first)
        grow = partial(self._grow, first=first, last=last, room=room, most=UNLIMITED)
        (grown,) = map_in_order(grow, [nodes], 1, slow=True)
        return grown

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

    def finish(self, nodes: Structs, first: int, room: int, limits: Limits) -> Structs:
        texts = self._search.texts
        most = limits.most_words * (1 + texts.both_strands)
        grown = self._grow(nodes, first, texts.length, room, most)
        if grown.number > most:
            limits.refuse()
        if grown.number > room:
            grown = self._grow(nodes, first, texts.length, grown.number, most)
        return texts.standing_for_both(grown.nodes)

    def _grow(self, nodes: Structs, first: int, last: int, room: int, most: int) -> _Grown:
        search, texts = self._search, self._search.texts
        params, found = np.zeros((), SEARCH_PARAMETERS), np.empty(room, NODE)
        params["length"], params["errors"] = texts.length, search.errors
        params["quorum"], params["anchored"] = search.quorum, search.anchored
        params["bound"], params["rests"][: len(search.rests)] = self._bound, search.rests
        params["first"], params["last"], params["most"] = first, last, most
        texts.kernels.grow_words(texts.tables, params, self._stop, nodes, found)
        # Threads may undo each other's gain here, which costs time but no word.
        self._bound = min(self._bound, int(params["bound"]))
        return _Grown(found[: params["count"]].copy(), int(params["count"]), int(params["work"]))
