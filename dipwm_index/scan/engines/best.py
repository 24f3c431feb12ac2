"""What the `window` engine does for `--best`: it finds only each record's best window."""

from collections.abc import Iterator, Sequence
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
        self._instruction_set = instruction_set
        both = len({pattern.minus for pattern in patterns}) > 1
        #: The first pattern of each motif.
        self._tables = [(own, peak_tables(own.weights, both)) for own in patterns[:: 1 + both]]

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        count = 0
        windows, scores = np.empty((2, len(chunk.record_starts)), np.int64)
        for pattern in self._search(chunk, windows, repeat(scores)):
            found = windows[scores >= pattern.target.threshold]
            first, count = count, count + len(found)
            if count > len(out):
                break
            out[first:count] = found + pattern.number
        return count

    def fill(self, chunk: EncodedChunk, cells: Ints) -> None:
        """Write the scores that reach their threshold into a table of records by motifs."""
        columns = (cells[:, pattern.number // 2] for pattern, _ in self._tables)
        for pattern in self._search(chunk, np.empty(len(cells), np.int64), columns):
            if pattern.target.threshold > pattern.target.motif.lowest:
                scores = cells[:, pattern.number // 2]
                scores[scores < pattern.target.threshold] = NO_SCORE

    def _search(
        self, chunk: EncodedChunk, windows: Ints, columns: Iterator[Ints]
    ) -> Iterator[Pattern]:
        """Motif by motif, write each record's best window, and its score in the next column."""
        name, starts = self._instruction_set, chunk.record_starts.clip(0)
        lengths = np.diff(starts, append=0) - 1
        best_windows, last = kernels_for(name).best_windows, int(starts[-1])
        for (pattern, tables), scores in zip(self._tables, columns, strict=False):
            # The last record's windows stop where those of the next chunk begin.
            end = min(len(chunk.text), chunk.owned + pattern.target.motif.length - 1)
            lengths[-1] = end - last
            best_windows(name, tables, chunk.pairs, starts, lengths, windows, scores)
            yield pattern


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
