"""How well a score tells peaks from control.

`scipy.stats` takes longer to import than a whole run takes, so the ranks are summed here. The tests
hold the results to its own.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc, ndtr

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.structs import NO_SCORE

#: A smaller p-value would soon round to 0.
LEAST_PVALUE = 1e-300


class Separation(NamedTuple):
    #: The probability that a peak beats a control sequence, with half for a tie.
    auroc: float
    #: Of doing so well by chance: Mann and Whitney's test, one-sided, corrected for ties.
    pvalue: float


class Ranking:
    """For each distinct value, from the highest down, how many of each side reach it."""

    def __init__(self, peaks: NDArray[Any], control: NDArray[Any]) -> None:
        ordered = np.sort(peaks)
        pooled = np.sort(np.concatenate([ordered, control]))
        firsts = np.flatnonzero(np.append(True, pooled[1:] != pooled[:-1]))[::-1]
        self.values = pooled[firsts]
        self.peaks: Ints = len(ordered) - ordered.searchsorted(pooled[firsts[::-1]])[::-1]
        self.control: Ints = len(pooled) - firsts - self.peaks

    def separation(self) -> Separation:
        n, m = self._sizes
        peaks, control = np.diff(self.peaks, prepend=0), np.diff(self.control, prepend=0)
        wins = int((control * (2 * self.peaks - peaks)).sum()) / 2
        ties = (peaks + control).astype(float)
        variance = n * m / 12 * (n + m + 1 - (ties**3 - ties).sum() / ((n + m) * (n + m - 1)))
        pvalue = ndtr((n * m / 2 + 0.5 - wins) / variance**0.5) if len(ties) > 1 else 1
        return Separation(auroc=wins / (n * m), pvalue=max(float(pvalue), LEAST_PVALUE))

    @property
    def excesses(self) -> Floats:
        return excess(self.peaks, self.control, *self._sizes)

    def best_cut(self) -> int:
        """The score from which on the peaks are in the surest excess."""
        return max(int(self.values[self.excesses.argmax()]), NO_SCORE + 1)

    def pvalue_at(self, cut: int) -> float:
        """Of so many peaks among those that reach a cut which was set beforehand: a binomial test.

        For a rare motif it is far keener than a test of all the ranks.
        """
        reached, (n, m) = self.values >= cut, self._sizes
        peaks, control = (side[reached].max(initial=0) for side in (self.peaks, self.control))
        return max(float(bdtrc(peaks - 1, peaks + control, n / (n + m))), LEAST_PVALUE)

    def curve(self, control_shares: Floats) -> Floats:
        """The ROC curve: the share of the peaks that pass with each of these of the control."""
        n, m = self._sizes
        return np.interp(
            control_shares, np.append(0, self.control / m), np.append(0, self.peaks / n)
        )

    @property
    def _sizes(self) -> tuple[int, int]:
        return int(self.peaks[-1]), int(self.control[-1])


def excess(peaks: Ints, control: Ints, all_peaks: int, all_control: int) -> Floats:
    """By how many standard deviations counts in the peaks exceed those in the control."""
    scale = all_peaks / all_control
    return (peaks - scale * control) / np.sqrt(scale * (peaks + control) + 1)
