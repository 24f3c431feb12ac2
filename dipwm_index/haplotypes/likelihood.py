"""The likelihood of haplotype frequencies, and its maximum by expectation-maximisation."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from dipwm_index.kernels.arrays import Floats
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import Mixture

#: A sample's haplotypes, sorted: one explanation of its genotype. Each has a character for each
#: variant, since long strings are hashed and compared many times as fast as tuples.
Copies = tuple[str, ...]

_MAX_STEPS = 10_000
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
        members = [
            [*map(places.__getitem__, row), *[len(places)] * (ploidy - len(row))] for row in every
        ]
        copies = sum(n * len(listed[0]) for n, listed in zip(samples, explanations, strict=True))
        self._mixture = Mixture(
            members=np.array(members).T.copy(),
            orders=np.array(list(map(_orders, every)), float),
            sizes=np.array(list(map(len, explanations))),
            samples=np.array(samples, float),
            known=np.array([known.get(haplotype, 0) for haplotype in self.haplotypes], float),
            copies=copies + sum(known.values()),
        )

    def maximum(self) -> tuple[Floats, bool]:
        """The best frequencies found, and whether quite other ones are as likely.

        An even start can end on a lesser peak, so uneven ones are tried too. Where these tie far
        apart, to pick one would be a guess, and the even start's answer lies between them.
        """
        frequencies, heights = self._climb(_starts(len(self.haplotypes) + 1), _MAX_STEPS)
        best = np.flatnonzero(heights >= heights.max() - _SAME_HEIGHT)
        undecided = bool(np.ptp(frequencies[best], axis=0).max() > _FAR_APART)
        return frequencies[0 if undecided else best[0], :-1], undecided

    def probabilities(self) -> list[Floats]:
        """By genotype, each explanation's probability, a few steps up from an even start."""
        (frequencies,), _ = self._climb(_starts(len(self.haplotypes) + 1)[:1], steps=10)
        (weights, totals), sizes = self._mixture.weights(frequencies), self._mixture.sizes
        return np.split(weights / totals.repeat(sizes), sizes.cumsum()[:-1])

    def _climb(self, starts: Floats, steps: int) -> tuple[Floats, Floats]:
        """Step each row until its log-likelihood stops rising. Returns the rows, and those."""
        frequencies, heights = starts.copy(), np.empty(len(starts))
        room = np.empty(starts.shape[1] + len(self._mixture.orders))
        fastest_kernels().climb(self._mixture, steps, frequencies, heights, room)
        return frequencies, heights


@lru_cache(64)
def _starts(width: int) -> Floats:
    """An even one, and then tilted ones. Opposite tilts fall on opposite sides of a tie."""
    tilts = np.random.default_rng(0).normal(0, _TILT, (_TILTS, width))
    starts = np.exp(np.vstack([0 * tilts[0], tilts, -tilts]))
    starts /= starts[:, :-1].sum(axis=1, keepdims=True)
    starts[:, -1] = 1
    return starts


def _orders(copies: Copies) -> int:
    """In how many orders these haplotypes can be drawn: two, for a pair that differ."""
    if len(copies) == 2:
        return 1 + (copies[0] != copies[1])
    return math.factorial(len(copies)) // math.prod(map(math.factorial, Counter(copies).values()))
