"""What the `window` engine does for `--best`: it finds only each record's best window."""

from collections.abc import Iterator, Sequence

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
        for pattern, windows, scores in self._best_windows(chunk):
            found = windows[scores >= pattern.target.threshold]
            first, count = count, count + len(found)
            if count > len(out):
                break
            out[first:count] = found + pattern.number
        return count

    def fill(self, chunk: EncodedChunk, cells: Ints) -> None:
        """Write the scores that reach their threshold into a table of records by motifs."""
        for pattern, _, scores in self._best_windows(chunk):
            scores[scores < pattern.target.threshold] = NO_SCORE
            cells[:, pattern.number // 2] = scores

    def _best_windows(self, chunk: EncodedChunk) -> Iterator[tuple[Pattern, Ints, Ints]]:
        """For each motif, a window and a score for each record, which the next overwrites."""
        name, starts = self._instruction_set, chunk.record_starts.clip(0)
        lengths = np.diff(starts, append=0) - 1
        windows, scores = np.empty((2, len(starts)), np.int64)
        best_windows = kernels_for(name).best_windows
        for pattern, tables in self._tables:
            # The last record's windows stop where those of the next chunk begin.
            end = min(len(chunk.text), chunk.owned + pattern.target.motif.length - 1)
            lengths[-1] = end - starts[-1]
            best_windows(name, tables, chunk.pairs, starts, lengths, windows, scores)
            yield pattern, windows, scores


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
