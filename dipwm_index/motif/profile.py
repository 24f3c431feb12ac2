"""What a di-PWM says about single letters: their frequencies, and the consensus."""

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.bounds import mirrored
from dipwm_index.motif.matrix import SCALE

# Indexed by a set of letters, with A as bit 0 and T as bit 3.
_IUPAC = "-ACMGRSVTWYHKDBN"


def letter_frequencies(weights: Ints) -> Floats:
    """`[i, a]`: the frequency of `a` at position `i` when a word's chance goes as exp(score)."""
    logs = _log_prefix_sums(weights) + _log_prefix_sums(mirrored(weights))[::-1]
    return np.exp(logs - np.logaddexp.reduce(logs, axis=1, keepdims=True))


def information(frequencies: Floats) -> Floats:
    """The information content of each position, in bits."""
    return 2 + (frequencies * np.log2(np.maximum(frequencies, 1e-300))).sum(axis=1)


def consensus(weights: Ints) -> str:
    """IUPAC codes for the letters at least half as frequent as the commonest.

    Positions under one bit are in lower case.
    """
    frequencies = letter_frequencies(weights)
    common = frequencies >= frequencies.max(axis=1, keepdims=True) / 2
    codes = [_IUPAC[letters] for letters in common @ (1, 2, 4, 8)]
    strong = information(frequencies) >= 1
    return "".join(c if upper else c.lower() for c, upper in zip(codes, strong, strict=True))


def _log_prefix_sums(weights: Ints) -> Floats:
    sums = [np.zeros(4)]
    for row in weights / SCALE:
        sums.append(np.logaddexp.reduce(sums[-1][:, None] + row, axis=0))
    return np.array(sums)
