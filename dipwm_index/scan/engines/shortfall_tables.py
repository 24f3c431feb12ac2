"""The tables of 8-bit shortfalls that the native engines, `window` and `words`, add up."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Floats, Ints, Structs
from dipwm_index.kernels.structs import PROBE, ROW
from dipwm_index.motif.bounds import centred_shortfalls
from dipwm_index.scan.engines.patterns import Pattern
from dipwm_index.words.cores import SHORT_CORE

_SATURATED = 255
#: Standard deviations by which the luckiest of `LANES` windows is taken to beat the mean.
_LUCK = 3


class ShortfallTables:
    """The shortfalls of all patterns at once, padded with rows of zeros to one length."""

    def __init__(self, patterns: Sequence[Pattern]) -> None:
        self.numbers = np.array([pattern.number for pattern in patterns])
        self.row_counts = np.array([pattern.target.motif.length - 1 for pattern in patterns])
        self.offsets = np.array([pattern.core_offset for pattern in patterns])
        self.width = max(int(self.row_counts.max()), SHORT_CORE - 1)
        weights = np.zeros((len(patterns), self.width, 4, 4), np.int64)
        for stacked, pattern, count in zip(weights, patterns, self.row_counts, strict=True):
            stacked[:count] = pattern.weights
        # The anchor is a row that the states at both of the core's offsets cover.
        costs, highest = centred_shortfalls(weights, self.offsets + 1)
        self.costs = costs.reshape(len(patterns), self.width, 16)
        self.budgets: Ints = highest - np.array([p.target.threshold for p in patterns])
        # With this unit a budget stays below the value at which sums saturate.
        self.units = self.budgets // _SATURATED + 1
        # Round shortfalls down, so that an engine never drops a hit.
        steps = np.minimum(self.costs // self.units[:, None, None], _SATURATED)
        self._shortfalls = steps.astype(np.uint8)
        self._means = steps.mean(axis=2)
        self._variances = np.einsum("prk,prk->pr", steps, steps) / 16 - self._means**2

    def probes(
        self, used: NDArray[np.bool_], columns: Ints, which: Ints, budgets: Ints
    ) -> tuple[Structs, Structs]:
        """Each pattern's `used` rows, the most telling first, and a probe for each of `which`."""
        counts = used.sum(axis=1)
        means = np.where(used, self._means, -1)
        order = np.arange(len(used))[:, None], np.argsort(-means, axis=1, kind="stable")
        rows = np.zeros(used.shape, ROW)
        rows["shortfalls"] = self._shortfalls[order]
        rows["column"] = np.where(used, columns, 0)[order]
        spent = means[order].cumsum(axis=1) - _LUCK * np.sqrt(self._variances[order].cumsum(axis=1))
        steps_left = budgets // self.units[which]

        probes = np.zeros(len(used), PROBE)
        probes["pattern"], probes["rows"], probes["offset"] = self.numbers, counts, self.offsets
        probes["first_row"] = np.arange(len(used)) * self.width
        probes = probes.take(which)
        probes["budget"] = steps_left
        probes["depth"] = np.minimum(_rows_within(spent)[which, steps_left] + 1, probes["rows"])
        return rows.ravel(), probes

    def survivors(self, reach: range) -> float:
        """Roughly, the candidates a base if only these rows around each core's start are read."""
        places = np.arange(self.width) - self.offsets[:, None]
        read = (places >= reach.start) & (places < reach.stop)
        margins = (self._means * read).sum(axis=1) - self.budgets / self.units
        # Neighbouring rows share a letter, so their sum varies more than independent ones would.
        spreads = np.sqrt(1.5 * (self._variances * read).sum(axis=1) + 1)
        return sum(math.erfc(z / math.sqrt(2)) / 2 for z in (margins / spreads).tolist())

    def whole_windows(self) -> tuple[Structs, Structs]:
        """The rows and probes that score all of each window."""
        columns = np.arange(self.width)
        used = columns < self.row_counts[:, None]
        return self.probes(used, columns, np.arange(len(used)), self.budgets)


def _rows_within(spent: Floats) -> Ints:
    """`[pattern, budget]`: how many of the first rows a lucky window gets through."""
    levels = np.maximum.accumulate(spent, axis=1).clip(0, _SATURATED + 1).astype(np.int64)
    cells = (levels + (_SATURATED + 2) * np.arange(len(spent))[:, None]).ravel()
    counts = np.bincount(cells, minlength=(_SATURATED + 2) * len(spent))
    return counts.reshape(len(spent), -1).cumsum(axis=1)
