"""Grow a seed word into a first-order model of its sites, by expectation-maximisation."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from dipwm_index.kernels.arrays import Bytes, Floats
from dipwm_index.kernels.letters import INVALID_PAIR
from dipwm_index.motif.background import Background
from dipwm_index.motif.matrix import as_pair_weights
from dipwm_index.motif.profile import information
from dipwm_index.peaks.best_windows import BestWindows, Comparison, WindowFinder, tally
from dipwm_index.peaks.sequence_set import SequenceSet

#: In the first rounds the scores are no log-odds yet, so a cut says what is a site.
_ROUNDS_BY_CUT = 2
_ODDS_ABOVE_CUT = 3.0
#: Letters on each side of the motif that a round may add to it.
_MARGIN = 8
#: What a position must add to the log-likelihood to be kept: 1 for each free parameter.
_POSITION_COST = 12
#: Made-up sites, in which neighbours are independent, that each letter's counts start from.
_PRIOR_SITES = 30
#: Of the share of the peaks that are taken to hold a site. Left to fall, it would make a loose
#: motif ever stricter.
_LEAST_WITH_SITE, _MOST_WITH_SITE = 0.2, 0.95
#: Sites that make up so great a share of the peaks give its letters to any background.
_COLOURING = 0.2


@dataclass(frozen=True, eq=False)
class SiteModel:
    #: `[i, a, b]`: log-odds against the background.
    weights: Floats
    #: The share of the peaks that hold a site.
    share: float
    both_strands: bool

    def sites(self, peaks: SequenceSet) -> tuple[BestWindows, Floats]:
        """Each peak's best window, and the log-odds that it is a site."""
        best = WindowFinder.of(self.weights, self.both_strands)(peaks)
        windows = (1 + self.both_strands) * (peaks.lengths - best.length + 1).clip(1)
        return best, best.real_scores - np.log(windows) + logit(self.share)


@dataclass(frozen=True)
class EM:
    background: Background
    #: Those that a motif may have.
    lengths: range

    def initialise(self, seed: Floats, comparison: Comparison) -> SiteModel:
        model = SiteModel(as_pair_weights(seed), _MOST_WITH_SITE, comparison.both_strands)
        for _ in range(_ROUNDS_BY_CUT):
            scored = comparison.scored_by(WindowFinder.of(model.weights, model.both_strands))
            chosen = scored.peaks.scores >= scored.ranking.best_cut()
            model = self._fit(model, scored.peaks, np.where(chosen, _ODDS_ABOVE_CUT, -np.inf))
        return model

    def grow(self, model: SiteModel, peaks: SequenceSet, rounds: int) -> SiteModel:
        for _ in range(rounds):
            model = self._fit(model, *model.sites(peaks))
        return model

    def trimmed(self, model: SiteModel, peaks: SequenceSet) -> SiteModel:
        """Without flanks that stand out only since the sites have coloured the background."""
        best, odds = model.sites(peaks)
        letters = _letters(tally(best.pairs(), expit(odds)), self.background.first)
        strong, sites = np.flatnonzero(information(letters) >= 1), best.found & (odds > 0)
        if len(strong) < 2 or sites.sum() * (np.ptp(strong) + 1) < _COLOURING * peaks.lengths.sum():
            return model
        odds = np.log(letters[strong[0] : strong[-1] + 1] / self.background.first)
        core = SiteModel(as_pair_weights(odds), model.share, model.both_strands)
        rest = peaks.masked(core.sites(peaks)[0].starts[sites], len(odds))
        em = EM(rest.background(both_strands=model.both_strands), self.lengths)
        return min(model, em.grow(core, peaks, 1), key=lambda fitted: len(fitted.weights))

    def _fit(self, old: SiteModel, best: BestWindows, odds: Floats) -> SiteModel:
        """The model of the most telling stretch in and around these windows."""
        first_letters, following = self.background.first, self.background.following
        pairs = best.pairs(max(_MARGIN, self.lengths.start - best.length))
        probabilities = expit(odds)
        counts = tally(pairs, probabilities)
        letters = _letters(counts, first_letters)
        independent = _shares(letters[1:, None, :] * following / first_letters)
        openings = np.log(letters[:-1] / first_letters)
        steps = np.log(_shares(counts + _PRIOR_SITES * independent) / following)
        rows = self._best_rows(
            opening_gains=(counts.sum(axis=2) * openings).sum(axis=1),
            gains=(counts * steps).sum(axis=(1, 2)) - _POSITION_COST,
            losses=_lost_to_edges(pairs, np.logaddexp(0, odds)),
        )
        weights = steps[rows]
        weights[0] += openings[rows.start, :, None]
        share = np.clip(probabilities.mean(), _LEAST_WITH_SITE, _MOST_WITH_SITE)
        return SiteModel(weights, float(share), old.both_strands)

    def _best_rows(self, *, opening_gains: Floats, gains: Floats, losses: Floats) -> slice:
        """The stretch with the greatest log-likelihood."""
        rows, sums = np.arange(len(gains)), gains.cumsum()
        on_the_left = rows < len(rows) // 2
        as_first = opening_gains + gains - sums - losses * on_the_left
        merits = as_first[:, None] + sums - losses * ~on_the_left
        lengths = rows - rows[:, None] + 2
        merits[(lengths < self.lengths.start) | (lengths >= self.lengths.stop)] = -np.inf
        first, last = divmod(int(merits.argmax()), len(rows))
        return slice(first, last + 1)


def _lost_to_edges(pairs: Bytes, worth: Floats) -> Floats:
    """For each column, the worth of the sites that meet an end or an N on their way out to it."""
    invalid, middle = pairs == INVALID_PAIR, pairs.shape[1] // 2
    rows = invalid.any(axis=1)
    left = np.logical_or.accumulate(invalid[rows, :middle][:, ::-1], axis=1)[:, ::-1]
    right = np.logical_or.accumulate(invalid[rows, middle:], axis=1)
    return (np.hstack([left, right]) * worth[rows, None]).sum(axis=0)


def _letters(counts: Floats, prior: Floats) -> Floats:
    """From counts of pairs, the frequency of each letter at each position."""
    return _shares(np.vstack([counts.sum(axis=2), counts[-1].sum(axis=0)]) + prior)


def _shares(counts: Floats) -> Floats:
    return counts / counts.sum(axis=-1, keepdims=True)
