"""The probability of each sum of whole costs along a random word, by dynamic programming."""

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints, scratch
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import TILE
from dipwm_index.motif.background import Background


def probability_of_each_sum(costs: Ints, background: Background, cells: int) -> Floats:
    """For the sums below `cells`."""
    return _spread(costs, background, cells, np.empty(0)).sum(axis=0)


def probability_after_each_row(costs: Ints, background: Background, cells: int) -> Floats:
    """That the sum so far is below `cells`."""
    _spread(costs, background, cells, totals := np.empty(len(costs)))
    return totals


def _spread(costs: Ints, background: Background, cells: int, totals: Floats) -> Floats:
    """By last letter and sum, in scratch memory."""
    grid = scratch("grid", 4 * (TILE + cells + -cells % TILE), np.float64).reshape(4, -1)
    grid[:] = 0
    grid[:, TILE] = background.first
    costs = np.ascontiguousarray(costs)
    fastest_kernels().spread_probabilities(costs, background.following, grid, cells, totals)
    return grid[:, TILE : TILE + cells]
