"""The kernel of `haplotypes`. It adds in order, and takes the C library's logarithms."""

import math

import numpy as np

from dipwm_index.kernels.arrays import Floats
from dipwm_index.kernels.structs import Mixture

_LEAST_RISE = 1e-10


def climb(mixture: Mixture, steps: int, frequencies: Floats, heights: Floats, room: Floats) -> None:
    from scipy.special import xlogy  # slow to import

    members, _, sizes, samples, known, copies = mixture
    heights[:] = -math.inf
    for number, row in enumerate(frequencies):
        for _step in range(steps):
            weights, totals = mixture.weights(row)
            height = xlogy(samples, totals).cumsum()[-1] + xlogy(known, row[:-1]).cumsum()[-1]
            weights *= (samples / totals).repeat(sizes)
            shares = np.bincount(
                members.ravel(), weights[None].repeat(len(members), 0).ravel(), len(row)
            )
            row[:-1] = (known + shares[:-1]) / copies
            rise, heights[number] = height - heights[number], height
            if not rise >= _LEAST_RISE:
                break
