"""Tune a di-PWM to tell peaks from other text: logistic regression on the best window."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from scipy.special import expit

from dipwm_index.discover.em import SiteModel
from dipwm_index.kernels.arrays import Floats
from dipwm_index.peaks.best_windows import BestWindows, Comparison, WindowFinder, tally
from dipwm_index.peaks.sequence_set import SequenceSet

_STEPS = 40
#: Peaks in one step.
_BATCH = 2500
#: What the peaks are set against, step by step. Against shuffles alone, a matrix would learn what
#: any genome looks like; the rest of the same peak, and random letters, hold that in check.
_NEGATIVES = ("control", "rest", "control", "random", "control")
#: How much a peak counts in which the grown model sees no site, where one with a site counts 1.
#: With 0, other kinds of site are never found; with 1, the matrix strays from the motif.
#: It is less for a rare motif, so that such peaks together count at most half as much as the rest.
_WEIGHT_WITHOUT_SITE = 0.25
#: Log-odds of whole sites are surer of themselves than a best window has reason to be.
_START_SCALE = 0.5
#: For the terms of single letters, and for those of pairs.
_RATES, _PENALTIES = (0.1, 0.05), (4, 6)
#: Adam's, for the mean and the square of the gradient.
_DECAYS = 0.8, 0.95


def refine(model: SiteModel, comparison: Comparison, random: np.random.Generator) -> Floats:
    """The mean of the weights over the later half of the steps."""
    terms = _to_terms(model.weights * _START_SCALE)
    is_pair = np.arange(len(terms)) > len(model.weights)
    rates, penalties = (np.take(values, is_pair)[:, None] for values in (_RATES, _PENALTIES))
    mean, square, history = np.zeros_like(terms), np.zeros_like(terms), []
    minibatches = zip(cycle(_batches(model, comparison)), cycle(_NEGATIVES))
    for step in range(1, _STEPS + 1):
        (peaks, importance, control), negatives = next(minibatches)
        find = WindowFinder.of(_to_weights(terms), model.both_strands)
        best = find(peaks)
        if negatives == "control" and not comparison.shuffled:
            gradient = _gradient(best, importance, find(control), np.ones(len(control)))
        else:
            gradient = _gradient(best, importance, find(_made(negatives, best, random)), importance)
        gradient += penalties * terms / len(comparison.peaks)
        mean += (1 - _DECAYS[0]) * (gradient - mean)
        square += (1 - _DECAYS[1]) * (gradient**2 - square)
        spread = np.sqrt(square / (1 - _DECAYS[1] ** step)) + 1e-8
        pace = rates * (1 - 0.8 * step / _STEPS)
        terms = terms - pace * mean / (1 - _DECAYS[0] ** step) / spread
        history.append(terms)
    return _to_weights(np.mean(history[_STEPS // 2 :], axis=0))


def _batches(
    model: SiteModel, comparison: Comparison
) -> Iterator[tuple[SequenceSet, Floats, SequenceSet]]:
    """Peaks, how much each counts, and control."""
    count = -(-len(comparison.peaks) // _BATCH)
    for first in range(count):
        peaks = comparison.peaks.take(np.arange(first, len(comparison.peaks), count))
        probabilities = expit(model.sites(peaks)[1])
        rows = np.arange(len(comparison.control))
        control = comparison.control.take(np.roll(rows, -first * _BATCH)[:_BATCH])
        without = min(
            _WEIGHT_WITHOUT_SITE, probabilities.sum() / (2 * (1 - probabilities).sum() + 1)
        )
        yield peaks, probabilities + without * (1 - probabilities), control


def _made(negatives: str, best: BestWindows, random: np.random.Generator) -> SequenceSet:
    if negatives == "rest":
        return best.sequences.masked(best.starts[best.found], best.length)
    if negatives == "random":
        return best.sequences.randomised(random)
    return best.sequences.shuffled(random)


def _gradient(
    peaks: BestWindows, w_peak: Floats, negatives: BestWindows, w_negative: Floats
) -> Floats:
    """Of the logistic loss at the bias that suits it. Each `w` is a sample's weight."""
    # Once sites are masked, short peaks may have no window left, and so no weight.
    w_peak = w_peak * peaks.found / (w_peak.sum() or 1)
    w_negative = w_negative * negatives.found / (w_negative.sum() or 1)
    high, low = peaks.real_scores, negatives.real_scores
    bias = ((w_peak * high).sum() + (w_negative * low).sum()) / (
        w_peak.sum() + w_negative.sum() + 1e-9
    )
    for _ in range(4):  # Newton's method
        missed, mistaken = expit(bias - high), expit(low - bias)
        slope = (w_peak * missed * (1 - missed)).sum() + (
            w_negative * mistaken * (1 - mistaken)
        ).sum()
        bias += np.clip(
            ((w_negative * mistaken).sum() - (w_peak * missed).sum()) / (slope + 1e-9), -2, 2
        )
    pairs = tally(negatives.pairs(), w_negative * mistaken) - tally(peaks.pairs(), w_peak * missed)
    return np.vstack([pairs.sum(axis=2), pairs[-1].sum(axis=0), pairs.reshape(-1, 4)])


def _to_terms(weights: Floats) -> Floats:
    """A row of 4 for each position's letters, then 4 such rows for each position's pairs."""
    weights = weights - weights.mean(axis=(1, 2), keepdims=True)
    firsts, seconds = weights.mean(axis=2), weights.mean(axis=1)
    letters = np.pad(firsts, ((0, 1), (0, 0))) + np.pad(seconds, ((1, 0), (0, 0)))
    return np.vstack([letters, (weights - firsts[:, :, None] - seconds[:, None]).reshape(-1, 4)])


def _to_weights(terms: Floats) -> Floats:
    letters, pairs = np.split(terms, [len(terms) // 5 + 1])
    weights = pairs.reshape(-1, 4, 4) + letters[:-1, :, None]
    weights[-1] += letters[-1]
    return weights
