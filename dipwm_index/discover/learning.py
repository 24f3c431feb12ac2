"""Learn one di-PWM: grow some seeds, refine the best, and write it as log-odds."""

import numpy as np
from scipy.special import expit

from dipwm_index.discover.em import EM, SiteModel
from dipwm_index.discover.logistic import refine
from dipwm_index.discover.repeats import without_repeats
from dipwm_index.discover.seed_words import best_word, seeds_of
from dipwm_index.kernels.arrays import Floats
from dipwm_index.motif.chain import as_log_odds
from dipwm_index.peaks.best_windows import WindowFinder
from dipwm_index.peaks.comparison import Comparison
from dipwm_index.stream.executor import map_in_order

#: Seeds come from outside repeats. One more comes from anywhere, but its merit counts for less.
_HANDICAP = 0.5
#: Of growing: for each seed, and then for the best.
_TRIAL_ROUNDS, _FINAL_ROUNDS = 4, 4
#: If fewer of its sites lie outside repeats, those are where the factor binds.
_LEAST_OUTSIDE_REPEATS = 0.7


def learn(
    comparison: Comparison, lengths: range, random: np.random.Generator, threads: int
) -> tuple[Floats, bool]:
    """The weights of the motif that best tells these peaks from their control.

    And whether many of its sites lie in repeats.
    """
    both_strands = comparison.both_strands
    em = EM(comparison.control.background(both_strands=both_strands), lengths)
    unique = comparison.altered(without_repeats, random)

    def trial(start: tuple[Floats, Comparison]) -> tuple[float, SiteModel]:
        seed, source = start
        model = em.grow(em.initialise(seed, source), source.peaks, _TRIAL_ROUNDS)
        merit = source.scored_by(
            WindowFinder.of(model.weights, both_strands)
        ).ranking.excesses.max()
        return merit * (1 if source is unique else _HANDICAP), model

    starts = [(seed, unique) for seed in seeds_of(unique, lengths[-1])]
    starts.append((best_word(comparison, lengths[-1]), comparison))
    _, model = max(map_in_order(trial, starts, threads), key=lambda tried: tried[0])

    outside, everywhere = (expit(model.sites(own.peaks)[1]).sum() for own in (unique, comparison))
    if not (in_repeats := bool(outside < _LEAST_OUTSIDE_REPEATS * everywhere)):
        comparison = unique
    model = em.grow(model, comparison.peaks, _FINAL_ROUNDS)
    weights = refine(model, comparison, random)

    best = WindowFinder.of(weights, both_strands)(comparison.peaks)
    probabilities = expit(model.sites(comparison.peaks)[1]) * best.found
    site_score = (probabilities * best.real_scores).sum() / (probabilities.sum() + 1e-9)
    return as_log_odds(weights, site_score), in_repeats
