"""What the `window` engine does for `--best`: it finds only each record's best window."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import repeat

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.dispatch import kernels_for
from dipwm_index.kernels.structs import MAX_BUDGET, NO_SCORE, PATTERN, PeakTables
from dipwm_index.motif.matrix import reverse_complement
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.engines.patterns import Pattern

_SATURATED = MAX_BUDGET + 1


class BestWindowEngine:
    def __init__(self, patterns: Sequence[Pattern], instruction_set: str) -> None:
        both = len({pattern.minus for pattern in patterns}) > 1
        firsts = patterns[:: 1 + both]
        self._kernel = partial(kernels_for(instruction_set).best_windows, instruction_set)
        self._tables = [(peak_tables(own.weights, both), len(own.weights)) for own in firsts]
        self._numbers = np.array([own.number for own in firsts])
        self._thresholds = np.array([own.target.threshold for own in firsts])[:, None]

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
        for (tables, rows), places, own in zip(self._tables, windows, scores, strict=False):
            lengths[-1] = min(letters, owned + rows)
            self._kernel(tables, chunk.pairs, starts, lengths, places, own)
        return scores


def peak_tables(weights: Ints, both_strands: bool) -> PeakTables:
    """The 8 bits reach down to the mean score, below which a best window seldom lies."""
    rows, strands = len(weights), [weights, reverse_complement(weights)][: 1 + both_strands]
    padded = np.zeros((len(strands), (rows + 7) // 8 * 8, 16), np.int64)
    padded[:, :rows] = np.reshape(strands, (-1, rows, 16))
    tops = padded.max(axis=2, keepdims=True)
    shortfalls = tops - padded
    patterns = np.zeros(len(strands), PATTERN)
    patterns["rows"], patterns["highest"] = rows, tops[0].sum()
    patterns["unit"] = unit = (shortfalls[0] // 16).sum() // _SATURATED + 1
    patterns["first_weight"][1:] = padded[0].size
    # Round down, so that no window is ruled out wrongly.
    steps = np.minimum(shortfalls // unit, _SATURATED).astype(np.uint8)
    return PeakTables(patterns, padded.ravel(), steps)
