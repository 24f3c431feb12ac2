"""Find the windows of a chunk that may be hits. Their exact scores are for `scoring.py`."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import cast

import numpy as np

from dipwm_index.kernels.arrays import Ints, scratch
from dipwm_index.kernels.interface import Kernels, NativeKernels
from dipwm_index.kernels.structs import START_SHIFT
from dipwm_index.motif.kernel_tables import PatternTables
from dipwm_index.scan.engines.interface import CHUNK_SIZES, EncodedChunk, Engine, Pattern
from dipwm_index.scan.engines.window import BestWindowEngine, WindowEngine
from dipwm_index.scan.plan import Plan

#: The most that a chunk may have. This bounds a scan's memory.
MAX_CANDIDATES = 1 << 19
_HEADROOM, _MAX_PARTS = 1.25, 8
#: So few patterns are scanned so quickly that threads need longer chunks, or wait on each other.
_FEW, _LONGER = 16, 4


class CandidateFinder:
    """All the engines of a plan. Any number of threads can use it."""

    def __init__(self, plan: Plan, kernels: Kernels, matrices: PatternTables) -> None:
        self._engines = [
            _make_engine(name, patterns, plan, kernels, matrices)
            for name in CHUNK_SIZES
            if (patterns := plan.patterns_for(name))
        ]
        #: Whether it writes the pairs of its candidates itself, and needs no others.
        self.encodes = False
        match self._engines:
            case [WindowEngine() as engine] if len(matrices.exact.patterns) <= _FEW:
                self._engines, self.encodes = [engine.on_text], True
        self.capacity = max(MAX_CANDIDATES, len(matrices.exact.patterns))
        self.chunk_size = _chunk_size(plan, self.capacity) * (_LONGER if self.encodes else 1)
        #: Candidates a base in the latest chunk.
        self._density = 0.0

    def parts_for(self, bases: int) -> int:
        """The parts that would keep a chunk from overflowing, if it is as dense as the latest."""
        return min(_MAX_PARTS, bases, math.ceil(_HEADROOM * self._density * bases / self.capacity))

    def find(self, chunk: EncodedChunk, best_scores: Ints | None = None) -> Ints | None:
        """In scratch memory; None if they are too many.

        Given a table of records by motifs, an engine that knows the best scores writes them there.
        """
        room, count = scratch("candidates", 2 * self.capacity, np.int64)[: self.capacity], 0
        for engine in self._engines:
            if best_scores is not None and isinstance(engine, BestWindowEngine):
                engine.fill(chunk, best_scores)
            elif (count := count + engine(chunk, room[count:])) > self.capacity:
                self._density = 2 * self.capacity / chunk.owned
                return None
        self._density = count / chunk.owned
        return room[:count]


def _make_engine(
    name: str, patterns: Sequence[Pattern], plan: Plan, kernels: Kernels, matrices: PatternTables
) -> Engine:
    # Those that a scan seldom uses are imported only then.
    native = patterns, cast(NativeKernels, kernels), matrices.upper
    match name:
        case "words":
            from dipwm_index.scan.engines.words import WordsEngine

            short, long = partial(WindowEngine, *native), partial(WordsEngine, *native)
            return _ByLength(short, long, plan.shortest_for_words)
        case "window" if plan.best and plan.posterior is None:
            return BestWindowEngine(patterns, kernels, matrices)
        case "window":
            return WindowEngine(*native)
        case "cores":
            from dipwm_index.scan.engines.cores import CoresEngine

            return CoresEngine(patterns, cast(NativeKernels, kernels))
        case "aho":
            from dipwm_index.scan.engines.aho import AhoEngine

            return AhoEngine(patterns)
        case "lookahead":
            from dipwm_index.scan.engines.lookahead import lookahead_engine

            return lookahead_engine(patterns, plan.bound)
        case "naive":
            from dipwm_index.scan.engines.naive import naive_engine

            return naive_engine(patterns)
        case "lookup":
            return _looked_up
    raise NotImplementedError(name)


def _looked_up(chunk: EncodedChunk, out: Ints) -> int:
    """The work of `engines/lookup.py` is done before the genome is cut into chunks."""
    assert chunk.looked_up is not None
    owned = chunk.looked_up[slice(*chunk.looked_up.searchsorted([0, chunk.owned << START_SHIFT]))]
    out[: len(owned)] = owned[: len(out)]
    return len(owned)


def _chunk_size(plan: Plan, capacity: int) -> int:
    """As the engines like it. `aho` has all its matches in memory before it can count them."""
    expected = len(plan.strands) * sum(t.core.pass_rate for t in plan.targets if t.engine == "aho")
    sizes = {target.engine: CHUNK_SIZES[target.engine] for target in plan.targets}
    size = sizes.get("words", min(sizes.values()))
    return max(1, int(size / max(1, 3 * expected * size / capacity)))


class _ByLength:
    """One engine for short chunks and another for the rest, each made when it is first needed.

    Chunks are short if the input is, or if they have been split for their many hits.
    """

    def __init__(self, short: Callable[[], Engine], long: Callable[[], Engine], cut: int) -> None:
        self._short, self._long, self._cut = cache(short), cache(long), cut
        self._lock = threading.Lock()

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        with self._lock:
            engine = self._short() if chunk.owned < self._cut else self._long()
        return engine(chunk, out)
