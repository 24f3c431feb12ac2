"""From candidates to hits, wherever the candidates came from: exact scores, p-values and words."""

from dataclasses import dataclass

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Columns, Floats, Ints, Strings, scratch
from dipwm_index.kernels.interface import Kernels
from dipwm_index.kernels.structs import START_SHIFT
from dipwm_index.motif.kernel_tables import pattern_tables
from dipwm_index.motif.pvalues import PvalueTables
from dipwm_index.scan.plan import Plan
from dipwm_index.stream.executor import mapper


@dataclass(frozen=True, eq=False)
class ScoredWindows(Columns):
    """Hits in few bytes, in output order, before they have their records and words."""

    #: As engines pass them on.
    windows: Ints
    scores: Ints
    #: None for a summary, which does without them.
    pvalues: Floats | None
    posteriors: Floats | None = None

    def __len__(self) -> int:
        return len(self.windows)

    def between(self, begin: int, end: int) -> "ScoredWindows":
        """Those that start in this part of the chunk, as windows of that part."""
        bounds = begin << START_SHIFT, end << START_SHIFT
        rows = slice(*self.windows.searchsorted(bounds))
        return self.select(rows, windows=self.windows[rows] - bounds[0])


class HitScorer:
    """Any number of threads can use it."""

    def __init__(self, plan: Plan, kernels: Kernels) -> None:
        targets = plan.targets
        self.tables = pattern_tables(
            [t.motif.scaled for t in targets], [t.threshold for t in targets]
        )
        self._kernels = kernels
        self._pvalues = PvalueTables([target.tail for target in targets], mapper(plan.helpers))
        self._word_type = f"S{(max(target.motif.length for target in targets) + 15) // 16 * 16}"

    def score(self, pairs: Bytes, candidates: Ints, *, pvalues: bool) -> ScoredWindows:
        windows, scores, spare = scratch("hits", 3 * len(candidates), np.int64).reshape(3, -1)
        tops = np.empty(len(self.tables.exact.patterns), np.int64)
        count = self._kernels.rescore(self.tables.exact, pairs, candidates, (windows, scores), tops)
        found = windows[:count], scores[:count], spare[: count * pvalues].view(np.float64)
        if pvalues:
            self._pvalues.cover(np.maximum(tops[::2], tops[1::2]))
            self._pvalues.look_up(*found)
        ordered = np.empty((2 + pvalues, count), np.int64)
        # The candidates are done with, and their memory is still in the cache.
        self._kernels.sort_hits(*found, scratch("candidates", 2 * count, np.int64), ordered)
        return ScoredWindows(
            ordered[0], ordered[1], ordered[2].view(np.float64) if pvalues else None
        )

    def words(self, pairs: Bytes, windows: Ints) -> Strings:
        words = np.empty(len(windows), self._word_type)
        self._kernels.spell_words(self.tables.exact, pairs, windows, words)
        return words
