"""A motif as frequencies: of single letters, with their consensus; and as a Markov chain."""

import numpy as np

from dipwm_index.kernels.arrays import Floats
from dipwm_index.kernels.letters import IUPAC
from dipwm_index.motif.bounds import mirrored, order_of

#: Leaves room for probabilities that were rounded.
_EVEN = 0.005
_LEAST_PAIR = 1e-12
_SCALES = np.geomspace(0.2, 20, 60)


def letter_frequencies(weights: Floats) -> Floats:
    """`[i, a]`: the frequency of `a` at position `i` in the sites that the matrix came from.

    Each row of a di-PWM is the log-odds of its own pair counts, so its odds are those counts again.
    Chaining the rows would count each inner letter twice.
    """
    firsts = _shares(np.logaddexp.reduce(weights, axis=2))
    if order_of(weights) > 1 or abs(firsts[1:] - 0.25).max(initial=0) < _EVEN:
        # But rows that favour no first letter are the steps of a Markov chain.
        return chain_frequencies(weights)
    return np.vstack([firsts, _shares(np.logaddexp.reduce(weights[-1:], axis=1))])


def chain_frequencies(weights: Floats, letters: int = 1) -> Floats:
    """At each position, of so many letters in a row, if a word is as likely as exp(score)."""
    behind, ahead = _log_prefix_sums(weights), mirrored(_log_prefix_sums(mirrored(weights)))
    logs = (behind[:-1, :, None] + weights).reshape(len(weights), 4, -1) + ahead[1:, None, :]
    shares = _shares(logs.reshape(len(weights), -1))
    # The last row also covers the positions at which no row starts.
    places = [(row, 0) for row in shares]
    places += [(shares[-1], skip) for skip in range(1, order_of(weights) + 2 - letters)]
    return np.array([row.reshape(4**skip, 4**letters, -1).sum(axis=(0, 2)) for row, skip in places])


def first_order_odds(weights: Floats) -> Floats:
    """Against uniform letters, of the first-order chain with the same frequencies of pairs."""
    pairs = chain_frequencies(weights, 2).clip(_LEAST_PAIR).reshape(-1, 4, 4)
    odds = np.log(4 * pairs / pairs.sum(axis=2, keepdims=True))
    odds[0] = np.log(16 * pairs[0])
    return odds


def information(frequencies: Floats) -> Floats:
    """The information content of each position, in bits."""
    return 2 + (frequencies * np.log2(np.maximum(frequencies, 1e-300))).sum(axis=1)


def letter_heights(frequencies: Floats) -> Floats:
    """In a logo, in bits."""
    return frequencies * information(frequencies)[:, None]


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


def _log_prefix_sums(weights: Floats) -> Floats:
    sums = [np.zeros(weights.shape[1])]
    for row in weights:
        sums.append(np.logaddexp.reduce((sums[-1][:, None] + row).reshape(4, -1), axis=0))
    return np.array(sums)


def as_log_odds(weights: Floats, site_score: float) -> Floats:
    """Against uniform letters, of the chain that makes a word as likely as exp(scale * score).

    The scale is that at which the chain's words score `site_score` on average, as the real sites
    do. So the chain's letters, which the logo shows, are about as strict as theirs.
    """
    steps = np.exp(_log_steps(weights * _SCALES[:, None, None, None]))
    letters, means = np.ones((len(_SCALES), 4)), np.zeros(len(_SCALES))
    for row, step in zip(weights, steps.swapaxes(0, 1), strict=True):
        pairs = letters[:, :, None] * step
        letters, means = pairs.sum(axis=1), means + (pairs * row).sum(axis=(1, 2))
    odds = _log_steps(weights * np.interp(site_score, means, _SCALES)) + np.log(4)
    odds[0] += np.log(4)
    return odds


def _log_steps(weights: Floats) -> Floats:
    """The probability of the first pair, and in later rows of `b` after `a`. Takes a stack too."""
    steps, ahead = weights.copy(), np.zeros((*weights.shape[:-3], 4))
    for i in reversed(range(weights.shape[-3])):
        row = steps[..., i, :, :]
        row += ahead[..., None, :]
        ahead = np.logaddexp.reduce(row, axis=-1)
        row -= (ahead if i else np.logaddexp.reduce(ahead, axis=-1, keepdims=True))[..., None]
    return steps
