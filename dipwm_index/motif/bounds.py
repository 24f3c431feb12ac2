"""Bounds on the score that a partly read word can still reach, and the shortfalls they define.

The look-ahead table (LAT) and matrix (LAM) are those of Mille (2021). The functions for the
matrices also take a stack of motifs, padded at the end with rows of zeros.
"""

import numpy as np

from dipwm_index.kernels.arrays import Ints

BOUNDS = ("lam", "lat")


def mirrored(weights: Ints) -> Ints:
    """The matrix that scores words read from right to left."""
    return weights[..., ::-1, :, :].swapaxes(-1, -2)


def look_ahead_matrix(weights: Ints) -> Ints:
    """`[i, a]`: the score of the best suffix that starts with letter `a` at position `i`."""
    rows = weights.shape[-3]
    best = np.zeros((*weights.shape[:-3], rows + 1, 4), np.int64)
    for i in reversed(range(rows)):
        best[..., i, :] = (weights[..., i, :, :] + best[..., i + 1, None, :]).max(axis=-1)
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


def centred_shortfalls(weights: Ints, anchors: Ints) -> tuple[Ints, Ints]:
    """Shortfalls and highest scores of a stack of motifs, each read outward from its anchor.

    Any run of rows that includes row `anchor` sums to the exact shortfall of the best word
    that has those letters.
    """
    ahead, back = look_ahead_matrix(weights), look_back_matrix(weights)
    highest = ahead[:, 0].max(axis=1)
    rightward = ahead[:, :-1, :, None] - weights - ahead[:, 1:, None, :]
    leftward = back[:, 1:, None, :] - weights - back[:, :-1, :, None]
    on_the_left = np.arange(weights.shape[1]) < anchors[:, None]
    result = np.where(on_the_left[:, :, None, None], leftward, rightward)
    at_anchor = np.arange(len(weights)), anchors
    result[at_anchor] += (highest[:, None] - back[at_anchor] - ahead[at_anchor])[:, :, None]
    return result, highest
