"""The `lookahead` engine: the semi-naive scan of Mille (2021), in NumPy."""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.letters import INVALID_PAIR
from dipwm_index.motif.bounds import mirrored, shortfalls
from dipwm_index.scan.engines.interface import Engine, Pattern, pattern_by_pattern


def lookahead_engine(patterns: Sequence[Pattern], bound: str) -> Engine:
    finders = {}
    for pattern in patterns:
        # The direction is the motif's, which the minus strand turns round.
        leftward = (pattern.target.direction == "rtl") != pattern.minus
        weights = pattern.stranded(pattern.target.motif.scaled.upper)
        scan = LookAhead(weights, pattern.target.threshold, bound, leftward)
        finders[pattern.number] = scan.starts
    return pattern_by_pattern(finders)


class LookAhead:
    """For one di-PWM: drops a window once its bound is below the threshold."""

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
