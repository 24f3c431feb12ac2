"""Learn one di-PWM: seed, grow, set repeats aside, refine, and write it as log-odds."""

import numpy as np
from scipy.special import expit

from dipwm_index.discover.best_windows import WindowFinder
from dipwm_index.discover.comparison import Comparison
from dipwm_index.discover.growing import Grower, SiteModel
from dipwm_index.discover.refining import refine
from dipwm_index.discover.seeds import seed_words
from dipwm_index.discover.sequences import SequenceSet
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.chain import as_log_odds
from dipwm_index.threads import map_in_order

#: Of growing: for each seed, and then for the best.
_TRIAL_ROUNDS, _FINAL_ROUNDS = 4, 4
#: Two sites lie in copies of one repeat if so many of the letters on both sides of them agree.
_FLANK, _AGREEING = 16, 20
#: A site is in a repeat if, of the first so many sites, so many others are copies.
_SITES_COMPARED, _COPIES = 1500, 3
#: If more of the sites are in repeats, that is where the factor binds.
_MOST_IN_REPEATS = 0.3


def learn(
    comparison: Comparison, lengths: range, random: np.random.Generator, threads: int
) -> Floats:
    """The weights of the motif that best tells these peaks from their control."""
    peaks, both_strands = comparison.peaks, comparison.both_strands
    grower = Grower(comparison.control.background(both_strands=both_strands), lengths)

    def trial(seed: Ints) -> tuple[float, SiteModel]:
        model = grower.grow(grower.sprout(seed, comparison), peaks, _TRIAL_ROUNDS)
        contest = comparison.contest(WindowFinder.of(model.weights, both_strands))
        return contest.ranking.separation().auroc, model

    trials = map_in_order(trial, seed_words(comparison, longest=lengths[-1]), threads)
    _, model = max(trials, key=lambda tried: tried[0])
    comparison = comparison.with_peaks(_without_repeats(model, peaks), random)
    model = grower.grow(model, comparison.peaks, _FINAL_ROUNDS)
    weights = refine(model, comparison, random)

    best = WindowFinder.of(weights, both_strands)(comparison.peaks)
    chances = expit(model.sites(comparison.peaks)[1]) * best.found
    return as_log_odds(weights, (chances * best.real_scores).sum() / (chances.sum() + 1e-9))


def _without_repeats(model: SiteModel, peaks: SequenceSet) -> SequenceSet:
    """Copies of a repeat such as Alu that looks a little like the motif would bend it their way."""
    best, odds = model.sites(peaks)
    pairs = best.pairs(_FLANK + 1)
    flanks = np.hstack([pairs[:, :_FLANK], pairs[:, -_FLANK:]])
    letters = np.eye(5, 4, dtype=np.float32)[flanks >> 2].reshape(len(peaks), -1)
    copies = (letters @ letters[:_SITES_COMPARED].T >= _AGREEING).sum(axis=1)
    chances, repeated = expit(odds), copies > _COPIES
    if repeated.mean() > 0.5 or chances[repeated].sum() >= _MOST_IN_REPEATS * chances.sum():
        return peaks
    return peaks.take(np.flatnonzero(~repeated))
