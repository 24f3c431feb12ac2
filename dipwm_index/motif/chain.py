"""Rewrite a di-PWM as the log-odds of a Markov chain, which ranks all words as before."""

import numpy as np

from dipwm_index.kernels.arrays import Floats

_SCALES = np.geomspace(0.2, 20, 60)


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
