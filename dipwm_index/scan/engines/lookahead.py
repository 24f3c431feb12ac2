"""The engines that score windows in NumPy: `naive` and `lookahead`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dipwm_index.motif.bounds import Ints, mirrored, shortfalls
from dipwm_index.motif.matrix import INVALID_PAIR, Bytes
from dipwm_index.scan.chunks import Chunk
from dipwm_index.scan.engines.patterns import START_SHIFT, Pattern


@dataclass(frozen=True, eq=False)
class Naive:
    """Scores every window in full."""

    weights: Ints
    threshold: int

    def starts(self, pairs: Bytes, windows: int) -> Ints:
        scores, readable = np.zeros(windows, np.int64), np.ones(windows, bool)
        for i, row in enumerate(self.weights.reshape(-1, 16)):
            column = pairs[i : i + windows]
            scores += row.take(column & 15)
            readable &= column < INVALID_PAIR
        return np.flatnonzero(readable & (scores >= self.threshold))


class LookAhead:
    """The semi-naive scan of Mille (2021): drops a window once its bound is below the threshold."""

    def __init__(self, weights: Ints, threshold: int, bound: str, leftward: bool) -> None:
        costs, ceiling = shortfalls(mirrored(weights) if leftward else weights, bound)
        self._budget = ceiling - threshold
        # An invalid pair, whatever its low bits, costs more than the budget.
        table = np.full((len(costs), 2 * INVALID_PAIR), self._budget + 1)
        table[:, :INVALID_PAIR] = (mirrored(costs) if leftward else costs).reshape(-1, 16)
        self._rows = list(enumerate(table))[:: -1 if leftward else 1]

    def starts(self, pairs: Bytes, windows: int) -> Ints:
        return self.walk(pairs, windows)[0]

    def walk(self, pairs: Bytes, windows: int) -> tuple[Ints, int]:
        """The starts of the valid windows, and the number of rows read in all."""
        starts, spent, rows_read = np.arange(windows), np.zeros(windows, np.int64), 0
        for i, row in self._rows:
            rows_read += len(starts)
            spent += row.take(pairs[i:].take(starts))
            alive = np.flatnonzero(spent <= self._budget)
            if not len(alive):
                return alive, rows_read
            starts, spent = starts.take(alive), spent.take(alive)
        return starts, rows_read


class PatternByPattern:
    """Runs one of the above for each pattern."""

    def __init__(self, patterns: Sequence[Pattern], engine: str, bound: str) -> None:
        self._finders: dict[int, Callable[[Bytes, int], Ints]] = {}
        for pattern in patterns:
            weights, threshold = pattern.weights, pattern.target.threshold
            # The direction is the motif's, which the minus strand turns round.
            leftward = (pattern.target.direction == "rtl") != pattern.minus
            self._finders[pattern.number] = (
                Naive(weights, threshold).starts
                if engine == "naive"
                else LookAhead(weights, threshold, bound, leftward).starts
            )

    def __call__(self, chunk: Chunk, pairs: Bytes, out: Ints) -> int:
        count = 0
        for number, find in self._finders.items():
            starts = find(pairs, chunk.owned)
            first, count = count, count + len(starts)
            if count > len(out):
                break
            out[first:count] = starts << START_SHIFT | number
        return count
