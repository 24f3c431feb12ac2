"""A plan made ready to run: all its engines, in one pass over a chunk."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dipwm_index.kernels.dispatch import chosen_instruction_set, kernels_for
from dipwm_index.kernels.scratch import scratch
from dipwm_index.motif.bounds import Ints
from dipwm_index.motif.matrix import Bytes
from dipwm_index.scan.chunks import Chunk
from dipwm_index.scan.engines.patterns import (
    PADDING,
    PATTERN_MASK,
    START_SHIFT,
    Pattern,
    patterns_for,
    pvalue_steps,
    scoring_tables,
)
from dipwm_index.scan.plan import NATIVE_ENGINES, Plan
from dipwm_index.scan.results.batch import Batch

#: Writes the windows that may be hits, and returns their number; too high a one if they overflow.
Engine = Callable[[Chunk, Bytes, Ints], int]

#: The most candidates that a chunk may have. This is what bounds a scan's memory.
MAX_CANDIDATES = 1 << 20
#: Bytes in a chunk. `words` needs many positions for each state to fill its vectors; the engines
#: in NumPy need their arrays to fit the cache.
CHUNK_SIZES = {
    "words": 1 << 21,
    "window": 1 << 20,
    "aho": 1 << 20,
    "lookahead": 1 << 16,
    "naive": 1 << 16,
}


class TooManyCandidatesError(Exception):
    """The chunk must be split."""


@dataclass(frozen=True, eq=False)
class Found:
    """A chunk's hits in output order. The arrays may be scratch memory."""

    pairs: Bytes
    #: As engines pass them on.
    windows: Ints
    scores: Ints
    #: The record of each hit, by its place in the chunk, and the coordinate of its start.
    records: Ints
    starts: Ints


class Machine:
    """Never changes once made, so any number of threads can use it."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.instruction_set = chosen_instruction_set()
        self.kernels = kernels_for(self.instruction_set)
        targets = plan.targets
        self.overlap = max(target.motif.length for target in targets) - 1
        self._table, self._weights = scoring_tables(targets)
        self._steps = pvalue_steps(targets)
        groups = {name: list(patterns_for(plan, name)) for name in CHUNK_SIZES}
        self._engines = [self._engine(name, group) for name, group in groups.items() if group]
        self._capacity = max(MAX_CANDIDATES, len(self._table))
        self.chunk_size = self._chunk_size()
        #: For scans that give a result for each record and motif.
        self.max_records = max(1, self._capacity // (4 * len(targets)))

    def __reduce__(self) -> tuple[type["Machine"], tuple[Plan]]:
        """Another computer makes its own, for its own instruction set."""
        return Machine, (self.plan,)

    def find(self, chunk: Chunk) -> Found:
        pairs = scratch("pairs", len(chunk.text) + PADDING, np.uint8)
        self.kernels.encode(self.instruction_set, chunk.text, pairs)
        windows, count = scratch("candidates", self._capacity, np.int64), 0
        for engine in self._engines:
            count += engine(chunk, pairs, windows[count:])
            if count > len(windows):
                raise TooManyCandidatesError
        windows, scores = windows[:count], scratch("scores", count, np.int64)
        windows.sort()
        count = self.kernels.rescore(self._table, self._weights, pairs, windows, scores)
        return _locate(chunk, pairs, windows[:count], scores[:count])

    def hits(self, chunk: Chunk) -> Batch:
        """The chunk's hits with all their columns."""
        found = self.find(chunk)
        count, width = len(found.windows), (self.overlap + 16) // 16 * 16
        pvalues, words = np.empty(count), np.empty(count, f"S{width}")
        self.kernels.look_up_pvalues(self._table, self._steps, found.windows, found.scores, pvalues)
        self.kernels.spell_words(
            self.instruction_set, self._table, found.pairs, found.windows, words, width
        )
        columns = found.records, found.starts, found.windows & PATTERN_MASK, found.scores.copy()
        return Batch(chunk.records.names, chunk.continued, *columns, pvalues, words)

    def _engine(self, name: str, patterns: list[Pattern]) -> Engine:
        # Each is imported only when used: one needs the compiled part, another a library.
        if name in NATIVE_ENGINES:
            from dipwm_index.scan.engines import shortfall_tables as sieve

            if name == "words":
                return sieve.WordSieve(patterns, self.instruction_set)
            if self.plan.best:
                return sieve.BestSieve(patterns, self.instruction_set, self._table, self._weights)
            return sieve.WindowSieve(patterns, self.instruction_set)
        if name == "aho":
            from dipwm_index.scan.engines.aho import AhoCorasick

            return AhoCorasick(patterns)
        from dipwm_index.scan.engines.lookahead import PatternByPattern

        return PatternByPattern(patterns, name, self.plan.bound)

    def _chunk_size(self) -> int:
        """As the engines like it, if thrice the expected candidates fit: genomes are biased."""
        plan = self.plan
        expected = len(plan.strands) * sum(
            target.core.pass_rate if target.engine == "aho" else target.hit_rate
            for target in plan.targets
            if not (plan.best and target.engine == "window")
        )
        sizes = {target.engine: CHUNK_SIZES[target.engine] for target in plan.targets}
        size = sizes.get("words", min(sizes.values()))
        return max(1, int(size / max(1, 3 * expected * size / self._capacity)))


def _locate(chunk: Chunk, pairs: Bytes, windows: Ints, scores: Ints) -> Found:
    records = chunk.records
    starts = windows >> START_SHIFT
    counts = np.diff(starts.searchsorted(records.starts), append=len(starts))
    numbers = np.arange(len(records)).repeat(counts)
    starts += (records.origins - records.starts).repeat(counts)
    if len(starts) and starts.max() >= records.limits.min():
        kept = starts < records.limits[numbers]
        return Found(pairs, windows[kept], scores[kept], numbers[kept], starts[kept])
    return Found(pairs, windows, scores, numbers, starts)
