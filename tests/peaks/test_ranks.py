"""The rank statistics against SciPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest, mannwhitneyu

from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.peaks.ranks import Ranking

SCORES = st.lists(st.integers(-3, 3) | st.integers(-999, 999), min_size=1, max_size=60)


@given(SCORES, SCORES, st.integers(0, 3))
def test_auroc_and_pvalue_are_mann_and_whitneys(peaks, control, shift):
    peaks = np.array(peaks) + shift
    right = mannwhitneyu(peaks, control, alternative="greater", method="asymptotic")
    ours = Ranking(peaks, np.array(control)).separation()
    assert ours.auroc == pytest.approx(right.statistic / len(peaks) / len(control))
    assert ours.pvalue == pytest.approx(np.nan_to_num(right.pvalue, nan=1), rel=1e-9)


@given(SCORES, SCORES, st.integers(-5, 5) | st.just(1000))
def test_the_pvalue_at_a_cut_is_binomial(peaks, control, cut):
    above = [sum(score >= cut for score in side) for side in (peaks, control)]
    share = len(peaks) / len(peaks + control)
    right = binomtest(above[0], sum(above), share, "greater").pvalue if sum(above) else 1
    assert Ranking(np.array(peaks), np.array(control)).pvalue_at(cut) == pytest.approx(right)


def test_a_pvalue_never_rounds_to_zero():
    ranking = Ranking(np.arange(9000, 18_000), np.arange(9000))
    assert ranking.separation() == (1, 1e-300)
    assert (ranking.best_cut(), ranking.pvalue_at(9000)) == (9000, 1e-300)


def test_a_sequence_with_no_window_is_never_above_the_cut():
    assert Ranking(np.array([NO_SCORE] * 9), np.array([NO_SCORE, 5])).best_cut() > NO_SCORE


def test_the_curve_gives_the_peaks_that_pass_with_each_share_of_the_control():
    curve = Ranking(np.array([9, 8, 5, 1]), np.array([7, 5, 3, 2])).curve
    assert curve(np.array([0.1, 0.375, 0.6, 1])).tolist() == [0.5, 0.625, 0.75, 1]
