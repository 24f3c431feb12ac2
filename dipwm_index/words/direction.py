"""How far an early-stopping scan reads into a random window, from either end."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.bounds import mirrored, shortfalls

DIRECTIONS = ("ltr", "rtl")
_CELLS = 1024


@dataclass(frozen=True)
class Hint:
    """The expected number of rows read, left to right and right to left."""

    rows_ltr: float
    rows_rtl: float

    @property
    def direction(self) -> str:
        return "rtl" if self.rows_rtl < self.rows_ltr else "ltr"


def direction_hint(weights: Ints, threshold: int) -> Hint:
    ltr, rtl = (survival(side, threshold)[:-1].sum() for side in (weights, mirrored(weights)))
    return Hint(round(float(ltr), 3), round(float(rtl), 3))


def survival(weights: Ints, threshold: int) -> Floats:
    """`[r]`: the share of uniform random windows that the LAM still allows after `r` rows.

    Shortfalls are rounded down to a thousandth of the budget, so a share is never too low.
    """
    costs, highest = shortfalls(weights)
    shares = np.append(1.0, np.zeros(len(costs)))
    budget = highest - threshold
    if budget < 0:
        return shares
    unit = budget // _CELLS + 1
    cells = budget // unit + 1
    # Zeros on the left of the chances turn "add a cost" into "read from further left".
    padded = np.zeros((4, 2 * cells))
    padded[:, cells] = 0.25
    shifted = sliding_window_view(padded, cells, axis=1)
    letters = np.arange(4)[:, None]
    for r, starts in enumerate(cells - np.minimum(costs // unit, cells), 1):
        padded[:, cells:] = shifted[letters, starts].sum(axis=0) / 4
        shares[r] = padded.sum()
    return shares
