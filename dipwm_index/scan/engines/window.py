"""The `window` engine: adds up the 8-bit shortfalls of every window, in vectors."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import repeat

import numpy as np

from dipwm_index.genome.finding import Lookups
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.interface import Kernels, NativeKernels
from dipwm_index.kernels.structs import (
    NO_SCORE,
    PREFILTER,
    ROW,
    Prefilters,
    ScoringTables,
)
from dipwm_index.motif.kernel_tables import PatternTables
from dipwm_index.scan.engines.interface import EncodedChunk, Pattern, pattern_cores


class WindowEngine:
    def __init__(
        self, patterns: Sequence[Pattern], kernels: NativeKernels, matrices: ScoringTables
    ) -> None:
        cores, width = pattern_cores(patterns)
        self._kernels = kernels
        rows = np.zeros(len(cores) * width, ROW)
        self._prefilters = Prefilters(rows, np.empty(len(cores), PREFILTER))
        kernels.window_prefilters(matrices, cores, self._prefilters)

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        return self._kernels.prefilter_windows(chunk.pairs, chunk.owned, self._prefilters, out)

    def on_text(self, chunk: EncodedChunk, out: Ints) -> int:
        """For a chunk whose pairs are not written yet. Most are never needed."""
        return self._kernels.prefilter_text(
            chunk.text, chunk.pairs, chunk.owned, self._prefilters, out
        )

    def on_packed_text(self) -> Lookups:
        """A genome's candidates then come as if they had been looked up."""
        rows, prefilters = self._prefilters
        kernel = partial(self._kernels.prefilter_packed, rows)
        return Lookups(kernel, prefilters, cost=None, alone=True)


class BestWindowEngine:
    """What `window` does for the best hits: it finds only each record's best window."""

    def __init__(
        self, patterns: Sequence[Pattern], kernels: Kernels, matrices: PatternTables
    ) -> None:
        strands = tuple(sorted({pattern.number % 2 for pattern in patterns}))
        firsts, tables = patterns[:: len(strands)], matrices.for_best_windows(strands)
        self._kernels = kernels
        self._tables = [(tables[p.number // 2], p.target.motif.length - 1) for p in firsts]
        self._numbers = np.array([pattern.number for pattern in firsts])
        self._thresholds = np.array([pattern.target.threshold for pattern in firsts])[:, None]

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        windows = np.empty((len(self._tables), len(chunk.record_starts)), np.int64)
        scores = self._best_scores(chunk, windows)
        found = (windows + self._numbers[:, None])[scores >= self._thresholds]
        out[: len(found)] = found[: len(out)]
        return len(found)

    def fill(self, chunk: EncodedChunk, cells: Ints) -> None:
        """Write the scores that reach their threshold into a table of records by motifs."""
        scores = self._best_scores(chunk, repeat(np.empty(len(cells), np.int64)))
        scores[scores < self._thresholds] = NO_SCORE
        cells.T[self._numbers // 2] = scores

    def _best_scores(self, chunk: EncodedChunk, windows: Iterable[Ints]) -> Ints:
        """`[motif, record]`. Each motif also writes where they lie, in its row of `windows`."""
        starts = chunk.record_starts.clip(0)
        lengths = np.diff(starts, append=0) - 1
        scores = np.empty((len(self._tables), len(starts)), np.int64)
        # The last record's windows stop where those of the next chunk begin.
        letters, owned = len(chunk.text) - int(starts[-1]), chunk.owned - int(starts[-1])
        for (tables, rows), places, best in zip(self._tables, windows, scores, strict=False):
            lengths[-1] = min(letters, owned + rows)
            self._kernels.best_windows(tables, chunk.pairs, (starts, lengths), places, best)
        return scores
