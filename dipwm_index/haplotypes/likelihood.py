"""The likelihood of haplotype frequencies, and its maximum by expectation-maximisation."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from dipwm_index.kernels.arrays import Floats

#: A sample's haplotypes, sorted: one explanation of its genotype. Each has a character for each
#: variant, since long strings are hashed and compared many times as fast as tuples.
Copies = tuple[str, ...]

_MAX_STEPS = 10_000
_RISE = 1e-10
#: Pairs of uneven starts, and the standard deviation of their logarithms.
_TILTS, _TILT = 2, 2
#: Of log-likelihoods, and of frequencies.
_SAME_HEIGHT, _FAR_APART = 1e-5, 0.05


class Likelihood:
    """`known` counts the copies that need no estimate; `samples` have each list of explanations."""

    def __init__(
        self,
        known: Mapping[str, int],
        explanations: Sequence[Sequence[Copies]],
        samples: Sequence[int],
    ) -> None:
        every = [copies for listed in explanations for copies in listed]
        self.haplotypes = sorted({*known, *(copy for copies in every for copy in copies)})
        places = {haplotype: place for place, haplotype in enumerate(self.haplotypes)}
        ploidy = max(map(len, every))
        # Samples with fewer copies are padded with a haplotype whose frequency stays 1.
        self._members = np.array(
            [[*map(places.__getitem__, row), *[len(places)] * (ploidy - len(row))] for row in every]
        ).T.copy()
        self._orders = np.array(list(map(_orders, every)), float)
        self._sizes = np.array(list(map(len, explanations)))
        self._firsts = self._sizes.cumsum() - self._sizes
        self._samples = np.array(samples, float)
        self._known = np.array(
            [*(known.get(haplotype, 0) for haplotype in self.haplotypes), 0], float
        )
        self._copies = self._known.sum() + self._samples @ [
            len(listed[0]) for listed in explanations
        ]

    def maximum(self) -> tuple[Floats, bool]:
        """The best frequencies found, and whether quite other ones are as likely.

        An even start can end on a lesser peak, so uneven ones are tried too. Where these tie far
        apart, to pick one would be a guess, and the even start's answer lies between them.
        """
        tilts = np.random.default_rng(0).normal(0, _TILT, (_TILTS, len(self._known)))
        # Opposite tilts fall on opposite sides of a tie.
        frequencies, heights = self._climb(np.exp(np.vstack([0 * tilts[0], tilts, -tilts])))
        best = np.flatnonzero(heights >= heights.max() - _SAME_HEIGHT)
        undecided = bool(np.ptp(frequencies[best], axis=0).max() > _FAR_APART)
        return frequencies[0 if undecided else best[0], :-1], undecided

    def probabilities(self) -> list[Floats]:
        """By genotype, each explanation's probability, a few steps up from an even start."""
        frequencies, _ = self._climb(np.ones((1, len(self._known))), steps=10)
        (weights,), (totals,) = self._weights(frequencies)
        return np.split(weights / totals.repeat(self._sizes), self._firsts[1:])

    def _climb(self, starts: Floats, steps: int = _MAX_STEPS) -> tuple[Floats, Floats]:
        """Step each row until its log-likelihood stops rising. Returns the rows, and those."""
        frequencies = starts / starts[:, :-1].sum(axis=1, keepdims=True)
        frequencies[:, -1] = 1
        heights, rising = np.full(len(starts), -np.inf), np.arange(len(starts))
        counted, width = np.flatnonzero(self._known), len(self._known)
        cells = self._members[:, None] + width * rising[:, None]
        for _ in range(steps):
            current = frequencies[rising]
            weights, totals = self._weights(current)
            new = np.log(totals) @ self._samples
            new += np.log(current[:, counted]) @ self._known[counted]
            weights *= (self._samples / totals).repeat(self._sizes, axis=1)
            shares = sum(
                np.bincount(member[: len(rising)].ravel(), weights.ravel(), current.size)
                for member in cells
            )
            stepped = (self._known + np.reshape(shares, current.shape)) / self._copies
            frequencies[rising, :-1] = stepped[:, :-1]
            rises, heights[rising] = new - heights[rising], new
            if not len(rising := rising[rises >= _RISE]):
                break
        return frequencies, heights

    def _weights(self, frequencies: Floats) -> tuple[Floats, Floats]:
        """For each row: of each explanation, and their sum for each genotype."""
        weights = self._orders * frequencies.take(self._members, axis=1).prod(axis=1)
        return weights, np.add.reduceat(weights, self._firsts, axis=1)


def _orders(copies: Copies) -> int:
    """In how many orders these haplotypes can be drawn: two, for a pair that differ."""
    if len(copies) == 2:
        return 1 + (copies[0] != copies[1])
    return math.factorial(len(copies)) // math.prod(map(math.factorial, Counter(copies).values()))
