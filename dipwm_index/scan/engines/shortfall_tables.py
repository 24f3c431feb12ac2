"""The tables of 8-bit shortfalls that the native engines, `window` and `words`, add up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Floats, Ints, Structs
from dipwm_index.kernels.structs import MAX_BUDGET, PROBE, ROW, STATE_LETTERS, STEP, STRIDE
from dipwm_index.motif.bounds import Costs, OutwardShortfalls, gathered_shortfalls
from dipwm_index.scan.engines.patterns import Pattern

_SATURATED = MAX_BUDGET + 1
_FINE_BITS = 5
#: Those of a state at each offset in a stride.
_FEWEST_ROWS = STRIDE + STATE_LETTERS - 2
#: Standard deviations by which the luckiest of `LANES` windows is taken to beat the mean.
_LUCK = 2.8


class RankedRows(NamedTuple):
    """Some rows of each pattern, the most telling first."""

    rows: Structs
    #: For each pattern, a probe with all of its budget.
    probes: Structs
    #: `[pattern, budget]`: the rows to add before it is worth looking at the sums.
    depths: NDArray[np.uint8]

    def probes_for(self, patterns: Ints, budgets: Costs) -> Structs:
        """Probes that have so many fine steps of their budgets left."""
        probes, budgets = self.probes.take(patterns), budgets >> _FINE_BITS
        probes["budget"], probes["depth"] = budgets, self.depths[patterns, budgets]
        return probes


class ShortfallTables:
    """The shortfalls of all patterns at once, padded with rows of zeros to one length."""

    def __init__(self, patterns: Sequence[Pattern]) -> None:
        self._numbers = np.array([pattern.number for pattern in patterns])
        self.row_counts = np.array([pattern.target.motif.length - 1 for pattern in patterns])
        self.offsets = np.array([pattern.core_offset for pattern in patterns])
        self.width = math.ceil(max(self.row_counts.max(), _FEWEST_ROWS) / STEP) * STEP
        weights = np.zeros((len(patterns), self.width, 4, 4), np.int64)
        for stacked, pattern, count in zip(weights, patterns, self.row_counts, strict=True):
            stacked[:count] = pattern.weights
        budgets = np.array([p.target.motif.highest - p.target.threshold for p in patterns])
        # With this unit a budget stays below the value at which sums saturate.
        units = budgets // (_SATURATED << _FINE_BITS) + 1
        #: This and the shortfalls are in fine steps, which fit 16 bits even in sums of four.
        self.budgets = (budgets // units).astype(np.int16)
        self.outward = OutwardShortfalls(
            *(_fine(own, units) for own in OutwardShortfalls.of(weights))
        )

    def ranked(self, first: Ints, last: Ints, used: NDArray[np.bool_], columns: Ints) -> RankedRows:
        """The `used` rows, each pattern's read outward from its rows `first` to `last`."""
        costs = gathered_shortfalls(self.outward.centred(first), first, last, used)
        steps = _steps(costs) * used
        means, variances = _moments(steps)
        order = np.arange(len(used))[:, None], np.argsort(-means, axis=1, kind="stable")
        rows = np.zeros(used.shape, ROW)
        rows["shortfalls"] = steps.transpose(1, 2, 0)[order]
        # Even a row of zeros must read a valid pair: what an invalid one finds is unspecified.
        inside = np.broadcast_to(columns, used.shape)[order[0], first[:, None]]
        rows["column"] = np.where(used, columns, inside)[order]
        probes = np.zeros(len(used), PROBE)
        probes["pattern"], probes["offset"] = self._numbers, first
        probes["rows"] = counts = -(-np.count_nonzero(means, axis=1).clip(1) // STEP) * STEP
        probes["first_row"] = np.arange(len(used)) * self.width
        spent = means[order].cumsum(axis=1) - _LUCK * np.sqrt(variances[order].cumsum(axis=1))
        return RankedRows(rows=rows.ravel(), probes=probes, depths=_depths(spent, counts))

    def survivors(self, *reaches: range) -> list[float]:
        """Roughly, the candidates a base if only these rows around each core are read."""
        means, variances = _moments(_steps(self.outward.centred(self.offsets)))
        places, shares = np.arange(self.width) - self.offsets[:, None], []
        for reach in reaches:
            read = (places >= reach.start) & (places < reach.stop)
            margins = (means * read).sum(axis=1) - (self.budgets >> _FINE_BITS)
            # Neighbouring rows share a letter, which makes their sum vary more.
            spreads = np.sqrt(1.5 * (variances * read).sum(axis=1) + 1)
            shares.append(
                sum(math.erfc(z / math.sqrt(2)) / 2 for z in (margins / spreads).tolist())
            )
        return shares


def _fine(costs: Costs, units: Ints) -> Costs:
    """Round shortfalls down, here and in `_steps`, so that an engine never drops a hit."""
    return np.minimum(costs // units[:, None], _SATURATED << _FINE_BITS).astype(np.int16)


def _steps(costs: Costs) -> NDArray[np.uint8]:
    """`[pair, pattern, row]`"""
    return (
        np.minimum(costs >> _FINE_BITS, _SATURATED).astype(np.uint8).reshape(16, *costs.shape[2:])
    )


def _moments(steps: NDArray[np.uint8]) -> tuple[Floats, Floats]:
    """Each row's mean and variance."""
    values = steps.astype(np.float32)
    means = values.mean(axis=0)
    return means, (np.square(values).mean(axis=0) - means**2).clip(0)


def _depths(spent: Floats, counts: Ints) -> NDArray[np.uint8]:
    """A step more for each one that a lucky window gets through, having `spent` so much by then."""
    levels = np.maximum.accumulate(spent, axis=1).clip(0, _SATURATED).astype(np.uint8)
    levels[np.arange(1, levels.shape[1] + 1) >= counts[:, None]] = _SATURATED
    passed = levels.T[STEP - 1 :: STEP, :, None] <= np.arange(_SATURATED, dtype=np.uint8)
    return STEP * (1 + passed.sum(axis=0, dtype=np.uint8))
