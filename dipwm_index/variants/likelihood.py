"""The likelihood of haplotype frequencies, and its maximum by expectation-maximisation."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from dipwm_index.kernels.arrays import Floats

#: An allele for each variant.
Haplotype = tuple[int, ...]
#: A sample's haplotypes, sorted: one explanation of its genotype.
Copies = tuple[Haplotype, ...]

_MAX_STEPS = 10_000
_RISE = 1e-10


class Likelihood:
    """`known` counts the copies that need no estimate; `samples` have each list of explanations."""

    def __init__(
        self,
        known: Mapping[Haplotype, int],
        explanations: Sequence[Sequence[Copies]],
        samples: Sequence[int],
    ) -> None:
        every = [copies for own in explanations for copies in own]
        self.haplotypes = sorted({*known, *(own for copies in every for own in copies)})
        places = {haplotype: place for place, haplotype in enumerate(self.haplotypes)}
        ploidy = max(map(len, every))
        # Samples with fewer copies are padded with a haplotype whose frequency stays 1.
        self._members = np.array(
            [[*map(places.__getitem__, own), *[len(places)] * (ploidy - len(own))] for own in every]
        ).T.copy()
        self._orders = np.array(list(map(_orders, every)), float)
        self._sizes = np.array(list(map(len, explanations)))
        self._firsts = self._sizes.cumsum() - self._sizes
        self._samples = np.array(samples, float)
        self._known = np.array([*(known.get(own, 0) for own in self.haplotypes), 0], float)
        self._copies = self._known.sum() + self._samples @ [len(own[0]) for own in explanations]

    def maximum(self) -> tuple[Floats, bool]:
        """The best frequencies found, and whether quite other ones are as likely."""
        frequencies, _ = self._climb(np.ones(len(self._known)))
        return frequencies[:-1], False

    def chances(self) -> list[Floats]:
        """For each genotype, the chance of each explanation, a few steps up from an even start."""
        frequencies, _ = self._climb(np.ones(len(self._known)), steps=10)
        weights, totals = self._weights(frequencies)
        return np.split(weights / totals.repeat(self._sizes), self._firsts[1:])

    def _climb(self, start: Floats, steps: int = _MAX_STEPS) -> tuple[Floats, float]:
        """Step until the log-likelihood stops rising. Returns the frequencies, and that."""
        frequencies, height = start / start[:-1].sum(), -math.inf
        frequencies[-1] = 1
        counted = np.flatnonzero(self._known)
        for _ in range(steps):
            weights, totals = self._weights(frequencies)
            before = height
            height = self._samples @ np.log(totals)
            height += self._known[counted] @ np.log(frequencies[counted])
            if height - before < _RISE:
                break
            weights *= (self._samples / totals).repeat(self._sizes)
            shares = sum(np.bincount(own, weights, len(start)) for own in self._members)
            frequencies = (self._known + shares) / self._copies
            frequencies[-1] = 1
        return frequencies, height

    def _weights(self, frequencies: Floats) -> tuple[Floats, Floats]:
        """Of each explanation, and their sum for each genotype."""
        weights = self._orders * frequencies[self._members].prod(axis=0)
        return weights, np.add.reduceat(weights, self._firsts)


def _orders(copies: Copies) -> int:
    """In how many orders these haplotypes can be drawn: two, for a pair that differ."""
    if len(copies) == 2:
        return 1 + (copies[0] != copies[1])
    return math.factorial(len(copies)) // math.prod(map(math.factorial, Counter(copies).values()))
