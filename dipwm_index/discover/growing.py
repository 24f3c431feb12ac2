"""Grow a seed word into a first-order model of its sites, by expectation-maximisation."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from dipwm_index.discover.best_windows import BestWindows, WindowFinder
from dipwm_index.discover.ranks import Ranking
from dipwm_index.discover.sequences import SequenceSet
from dipwm_index.kernels.arrays import Bytes, Floats, Ints
from dipwm_index.kernels.letters import INVALID_PAIR
from dipwm_index.motif.background import Background

_ROUNDS = 10
#: In the first rounds the scores are no log-odds yet, so a cut says what is a site.
_ROUNDS_BY_CUT = 2
#: Letters on each side of the motif that a round may add to it.
_MARGIN = 8
#: What a position must add to the log-likelihood to be kept: 1 for each free parameter.
_POSITION_COST = 12
#: Made-up sites, in which neighbours are independent, that each letter's counts start from.
_PRIOR_SITES = 30
#: Some peaks always lack a site.
_MOST_WITH_SITE = 0.95


@dataclass(frozen=True, eq=False)
class SiteModel:
    #: `[i, a, b]`: log-odds against the background.
    weights: Floats
    #: The share of the peaks that hold a site.
    share: float

    def site_odds(self, best: BestWindows, strands: int) -> Floats:
        """For each sequence, the log-odds that its best window is a site."""
        windows = strands * (best.sequences.lengths - best.length + 1).clip(1)
        return best.real_scores - np.log(windows) + logit(self.share)


def grow(
    seed: Ints,
    peaks: SequenceSet,
    control: SequenceSet,
    *,
    background: Background,
    lengths: range,
    strands: tuple[int, ...],
) -> SiteModel:
    matches = np.eye(4)[seed]
    weights = matches[:-1, :, None].repeat(4, axis=2)
    weights[-1] += matches[-1]
    model = SiteModel(weights, _MOST_WITH_SITE)
    for round_ in range(_ROUNDS):
        find = WindowFinder.of(model.weights, strands)
        best = find(peaks)
        if round_ < _ROUNDS_BY_CUT:
            cut = Ranking(best.scores, find(control).scores).best_cut()
            odds = np.where(best.found & (best.scores >= cut), 3.0, -np.inf)
        else:
            odds = model.site_odds(best, len(strands))
        pairs = best.pairs(max(_MARGIN, lengths.start - best.length))
        model = _fit(pairs, odds, background, lengths)
    return model


def tally(pairs: Bytes, amounts: Floats) -> Floats:
    """`[i, a, b]`: the sum of the amounts of the rows that have this pair in column `i`."""
    columns, kinds = pairs.shape[1], INVALID_PAIR + 1
    cells = pairs + np.arange(0, columns * kinds, kinds)
    sums = np.bincount(cells.ravel(), amounts.repeat(columns), columns * kinds)
    return sums.reshape(columns, kinds)[:, :INVALID_PAIR].reshape(columns, 4, 4)


def _fit(pairs: Bytes, odds: Floats, background: Background, lengths: range) -> SiteModel:
    """The model of the most telling stretch of these aligned windows."""
    chances = expit(odds)
    counts = tally(pairs, chances)
    letters = np.vstack([counts.sum(axis=2), counts[-1].sum(axis=0)]) + background.first
    letters /= letters.sum(axis=1, keepdims=True)
    independent = letters[1:, None, :] * background.following / background.first
    smoothed = counts + _PRIOR_SITES * independent / independent.sum(axis=2, keepdims=True)
    steps = np.log(smoothed / smoothed.sum(axis=2, keepdims=True) / background.following)
    openings = np.log(letters[:-1] / background.first)

    # Of the stretch from row i to row j, the merit is at_first[i] + at_last[j].
    gains = (counts * steps).sum(axis=(1, 2)) - _POSITION_COST
    losses = _lost_to_edges(pairs, np.logaddexp(0, odds))
    middle = np.arange(len(gains)) < len(gains) // 2
    at_first = (counts.sum(axis=2) * openings).sum(axis=1) - gains.cumsum() + gains
    merits = (at_first - losses * middle)[:, None] + gains.cumsum() - losses * ~middle
    spans = np.arange(len(gains)) - np.arange(len(gains))[:, None] + 2
    merits[(spans < lengths.start) | (spans >= lengths.stop)] = -np.inf
    first, last = np.unravel_index(merits.argmax(), merits.shape)

    weights = steps[first : last + 1]
    weights[0] += openings[first, :, None]
    return SiteModel(weights, float(np.clip(chances.mean(), 1 / len(odds), _MOST_WITH_SITE)))


def _lost_to_edges(pairs: Bytes, worth: Floats) -> Floats:
    """For each column, the worth of the sites that meet an end or an N on their way to it."""
    invalid, middle = pairs == INVALID_PAIR, pairs.shape[1] // 2
    rows = invalid.any(axis=1)
    left = np.logical_or.accumulate(invalid[rows, :middle][:, ::-1], axis=1)[:, ::-1]
    right = np.logical_or.accumulate(invalid[rows, middle:], axis=1)
    return (np.hstack([left, right]) * worth[rows, None]).sum(axis=0)
