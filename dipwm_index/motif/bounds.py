"""Bounds on the score that a partly read word can still reach, and the shortfalls they define.

The look-ahead table (LAT) and matrix (LAM) are those of Mille (2021). The functions for the
matrices also take a stack of motifs, padded at the end with rows of zeros.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.dispatch import fastest_kernels

BOUNDS = ("lam", "lat")
#: Shortfalls, exact or rounded down.
Costs = NDArray[np.signedinteger[Any]]


def mirrored(weights: Ints) -> Ints:
    """The matrix that scores words read from right to left."""
    return weights[..., ::-1, :, :].swapaxes(-1, -2)


def look_ahead_matrix(weights: Ints) -> Ints:
    """`[i, a]`: the score of the best suffix that starts with letter `a` at position `i`."""
    rows = weights.shape[-3]
    best = np.empty((*weights.shape[:-3], rows + 1, 4), np.int64)
    fastest_kernels().best_suffixes(np.ascontiguousarray(weights, np.int64), rows, best)
    return best


def look_back_matrix(weights: Ints) -> Ints:
    """`[i, a]`: the score of the best prefix that ends with letter `a` at position `i`."""
    return look_ahead_matrix(mirrored(weights))[..., ::-1, :]


def look_ahead_table(weights: Ints) -> Ints:
    """`[i]`: the sum of the row maxima from position `i` on, which no suffix exceeds."""
    return np.append(weights.max(axis=(1, 2))[::-1].cumsum()[::-1], 0)


def look_back_table(weights: Ints) -> Ints:
    """`[i]`: the sum of the row maxima up to position `i`, which no prefix exceeds."""
    return look_ahead_table(mirrored(weights))[::-1]


def shortfalls(weights: Ints, bound: str = "lam") -> tuple[Ints, int]:
    """How much each pair lowers the bound on a word that is read from left to right.

    Returns the shortfalls, none negative, and the ceiling from which they count: a word's
    score is the ceiling less its shortfalls. So a prefix can be dropped as soon as its
    shortfalls pass the *budget*, which is the ceiling less the threshold.
    """
    if bound == "lam":
        ahead = look_ahead_matrix(weights)
    else:
        ahead = np.repeat(look_ahead_table(weights)[:, None], 4, axis=1)
    ceiling = int(ahead[0].max())
    ahead[0] = ceiling
    return ahead[:-1, :, None] - weights - ahead[1:, None, :], ceiling


class OutwardShortfalls(NamedTuple):
    """The shortfalls of a stack of motifs, to be read outward from any one of their rows.

    They are `[a, b, motif, i]`: with the letters last, NumPy's inner loops would be too short.
    """

    #: `[a, motif, i]`: the least shortfall of a word with letter `a` at position `i`.
    letters: Costs
    rightward: Costs
    leftward: Costs

    @classmethod
    def of(cls, stack: Ints) -> "OutwardShortfalls":
        weights = stack.transpose(2, 3, 0, 1).copy()
        ahead = look_ahead_matrix(stack).transpose(2, 0, 1).copy()
        back = look_back_matrix(stack).transpose(2, 0, 1).copy()
        return cls(
            letters=(ahead[:, :, :1].max(axis=0) - back - ahead)[:, :, :-1],
            rightward=ahead[:, None, :, :-1] - weights - ahead[:, :, 1:],
            leftward=back[:, :, 1:] - weights - back[:, None, :, :-1],
        )

    def centred(self, anchors: Ints) -> Costs:
        """Any run of rows with the anchor sums to the shortfall of the best word that has it."""
        places = np.arange(self.rightward.shape[-1]) - anchors[:, None]
        sides = self.leftward * (places < 0) + self.rightward * (places >= 0)
        return sides + (self.letters * (places == 0))[:, None]


def gathered_shortfalls(costs: Costs, first: Ints, last: Ints, used: NDArray[np.bool_]) -> Costs:
    """Centred shortfalls with the same sums, but with most of them in every second row.

    Going outward from the rows `first` to `last`, a row hands the next one all that depends on
    their common letter alone. That one then tells about both of its letters.
    """
    rows = np.arange(costs.shape[-1])
    after, before = rows - last[:, None], first[:, None] - rows
    # Each of these is by the position of the common letter, which the first row has none of.
    shared = used & np.roll(used, 1, axis=1) & (rows > 0)
    to_right = np.roll(costs.min(axis=0), 1, axis=-1) * (shared & (after > 1) & (after % 2 == 0))
    to_left = costs.min(axis=1) * (shared & (before > 0) & (before % 2 == 1))
    moved = to_right - to_left
    return costs + moved[:, None] - np.roll(moved, -1, axis=-1)
