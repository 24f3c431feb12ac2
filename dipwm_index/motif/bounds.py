"""Bounds on the score that a partly read word can still reach, and the shortfalls they define.

The look-ahead table (LAT) and matrix (LAM) are those of Mille (2021).

In a motif of order k, a *state* is k letters in base 4, the first highest; in a di-PWM, one letter.
`weights[i, s, b]` is the weight of the state `s` at position `i`, followed by the letter `b`.
Reshaped to `[i, a, t]`, it is that of the letter `a` at `i`, followed by the state `t`.
"""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.dispatch import fastest_kernels

BOUNDS = ("lam", "lat")
Weight = TypeVar("Weight", np.int64, np.float64)
#: The envelope takes a third of what it could, then half, then all, so that no pair goes short.
_ENVELOPE_ROUNDS = (3, 2, 1)


def order_of(weights: NDArray[Any]) -> int:
    return int(weights.shape[1]).bit_length() // 2


def mirrored(table: NDArray[Weight]) -> NDArray[Weight]:
    """For words that are read from right to left: weights, or a table by position and state."""
    letters = table[0].size.bit_length() // 2
    turned = table[::-1].reshape(-1, *[4] * letters).transpose(0, *range(letters, 0, -1))
    return turned.reshape(table.shape)


def look_ahead_matrix(weights: Ints) -> Ints:
    """`[i, s]`: the score of the best suffix that starts with the state `s` at position `i`."""
    best = np.empty((len(weights) + 1, weights.shape[1]), np.int64)
    fastest_kernels().best_suffixes(np.ascontiguousarray(weights, np.int64), len(weights), best)
    return best


def look_back_matrix(weights: Ints) -> Ints:
    """`[i, s]`: the score of the best prefix that ends with the state `s` at position `i`."""
    return mirrored(look_ahead_matrix(mirrored(weights)))


def look_ahead_table(weights: Ints) -> Ints:
    """`[i]`: the sum of the row maxima from position `i` on, which no suffix exceeds."""
    return np.append(weights.max(axis=(1, 2))[::-1].cumsum()[::-1], 0)


def look_back_table(weights: Ints) -> Ints:
    """`[i]`: the sum of the row maxima up to position `i`, which no prefix exceeds."""
    return look_ahead_table(weights[::-1])[::-1]


def shortfalls(weights: Ints, bound: str = "lam") -> tuple[Ints, int]:
    """How much each weight lowers the bound on a word that is read from left to right.

    Returns the shortfalls, none negative, and the ceiling from which they count: a word's
    score is the ceiling less its shortfalls. So a prefix can be dropped as soon as its
    shortfalls pass the *budget*, which is the ceiling less the threshold.
    """
    rows, states, _ = weights.shape
    if bound == "lam":
        ahead = look_ahead_matrix(weights)
    else:
        ahead = np.repeat(look_ahead_table(weights)[:, None], states, axis=1)
    ceiling = int(ahead[0].max())
    ahead[0] = ceiling
    reached = weights.reshape(rows, 4, states) + ahead[1:, None, :]
    return np.subtract(ahead[:-1, :, None], reached.reshape(weights.shape), order="C"), ceiling


def envelope(weights: Ints) -> Ints:
    """A di-PWM of the same length and highest score, by which no word scores lower.

    Each pair of letters in turn takes over some of the least shortfall that any word with it has
    left. That lets up to five times fewer windows through than each row's maxima would.
    """
    order, (left, ceiling) = order_of(weights), shortfalls(weights)
    upper = np.zeros((len(weights) + order - 1, 16), np.int64)
    upper[0] = ceiling
    for divisor in _ENVELOPE_ROUNDS:
        behind, ahead = np.zeros((4**order, 1), np.int64), -look_ahead_matrix(-left)
        for place, pairs in enumerate(upper):
            if row := max(0, place + 1 - order):
                behind = (behind + left[row - 1]).reshape(4, -1).min(axis=0)[:, None]
            least = (behind + left[row]).reshape(4, -1) + ahead[row + 1]
            by_pair = left[row].reshape(4 ** (place - row), 16, -1)
            taken = least.reshape(by_pair.shape).min(axis=(0, 2)) // divisor
            by_pair -= taken[:, None]
            pairs -= taken
    return upper.reshape(-1, 4, 4)
