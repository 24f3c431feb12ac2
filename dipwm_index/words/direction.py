"""How far an early-stopping scan reads into a random window, from either end."""

from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.background import UNIFORM
from dipwm_index.motif.bounds import mirrored, shortfalls
from dipwm_index.motif.distribution import probability_after_each_row

DIRECTIONS = ("ltr", "rtl")
_CELLS = 1024


class Hint(NamedTuple):
    """The expected number of rows read, left to right and right to left."""

    rows_ltr: float
    rows_rtl: float

    @property
    def direction(self) -> str:
        return "rtl" if self.rows_rtl < self.rows_ltr else "ltr"


def direction_hint(weights: Ints, threshold: int) -> Hint:
    return BothWays(weights).hint(threshold)


class BothWays:
    """A motif's shortfalls from the left and from the right, for any number of thresholds."""

    def __init__(self, weights: Ints) -> None:
        self.ltr, self.highest = shortfalls(weights)
        self.rtl, _ = shortfalls(mirrored(weights))

    def hint(self, threshold: int) -> Hint:
        ltr, rtl = (round(float(shares[:-1].sum()), 3) for shares in self.survival(threshold))
        return Hint(ltr, rtl)

    def survival(self, threshold: int) -> tuple[Floats, Floats]:
        """`[r]`: the share of uniform random windows that the LAM still allows after `r` rows.

        Shortfalls are rounded down to a thousandth of the budget, so a share is never too low.
        """
        budget = self.highest - threshold
        return _survival(self.ltr, budget), _survival(self.rtl, budget)


def _survival(costs: Ints, budget: int) -> Floats:
    if budget < 0:
        return np.append(1.0, np.zeros(len(costs)))
    unit = budget // _CELLS + 1
    return np.append(1.0, probability_after_each_row(costs // unit, UNIFORM, budget // unit + 1))
