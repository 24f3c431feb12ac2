"""What a di-PWM says about single letters: their frequencies, and the consensus."""

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.letters import IUPAC
from dipwm_index.motif.bounds import mirrored
from dipwm_index.motif.matrix import SCALE

#: Leaves room for probabilities that were rounded.
_EVEN = 0.005


def letter_frequencies(weights: Ints) -> Floats:
    """`[i, a]`: the frequency of `a` at position `i` in the sites that the matrix came from.

    Each row is the log-odds of its own pair counts, so its odds are those counts again. Chaining
    the rows would count each inner letter twice.
    """
    logs = weights / SCALE
    firsts = _shares(np.logaddexp.reduce(logs, axis=2))
    if abs(firsts[1:] - 0.25).max(initial=0) < _EVEN:
        # But rows that favour no first letter are the steps of a Markov chain.
        return _shares(_log_prefix_sums(weights) + _log_prefix_sums(mirrored(weights))[::-1])
    return np.vstack([firsts, _shares(np.logaddexp.reduce(logs[-1:], axis=1))])


def information(frequencies: Floats) -> Floats:
    """The information content of each position, in bits."""
    return 2 + (frequencies * np.log2(np.maximum(frequencies, 1e-300))).sum(axis=1)


def consensus(frequencies: Floats) -> str:
    """IUPAC codes for the letters at least half as frequent as the commonest.

    Positions under one bit are in lower case.
    """
    common = frequencies >= frequencies.max(axis=1, keepdims=True) / 2
    codes = [IUPAC[letters] for letters in common @ (1, 2, 4, 8)]
    strong = information(frequencies) >= 1
    return "".join(c if upper else c.lower() for c, upper in zip(codes, strong, strict=True))


def _shares(logs: Floats) -> Floats:
    return np.exp(logs - np.logaddexp.reduce(logs, axis=1, keepdims=True))


def _log_prefix_sums(weights: Ints) -> Floats:
    sums = [np.zeros(4)]
    for row in weights / SCALE:
        sums.append(np.logaddexp.reduce(sums[-1][:, None] + row, axis=0))
    return np.array(sums)
