"""How alike motifs look: the cosine of their logos, where and on which strand they fit best."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.profile import information

#: From this similarity on, two motifs are one finding.
LOOK_ALIKE = 0.75


class Likeness(NamedTuple):
    #: The place of the other motif.
    other: int
    similarity: float
    #: Whether the other is read on the minus strand, and where it then starts in the motif.
    minus: bool
    offset: int


class Logos:
    """Of the letter frequencies of some motifs."""

    def __init__(self, motifs: Sequence[Floats], *, both_strands: bool) -> None:
        self._motifs, self._both_strands = motifs, both_strands
        self._shapes = np.zeros((len(motifs), max(map(len, motifs)), 4))
        for padded, frequencies in zip(self._shapes, motifs, strict=True):
            padded[: len(frequencies)] = _shape(frequencies)

    def nearest(self, frequencies: Floats) -> Likeness:
        cosines = self._cosines(frequencies, np.arange(len(self._motifs)))
        other, minus, shift = map(int, np.unravel_index(cosines.argmax(), cosines.shape))
        offset = shift - self._shapes.shape[1] + 1
        if minus:
            offset = len(frequencies) - offset - len(self._motifs[other])
        return Likeness(other, float(cosines.max()), bool(minus), offset)

    def leaders(self) -> Ints:
        """For each motif, the first that it looks like and that itself looks like none before."""
        leaders = np.full(len(self._motifs), -1)
        while len(left := np.flatnonzero(leaders < 0)):
            alike = self._cosines(self._motifs[left[0]], left).max(axis=(1, 2)) >= LOOK_ALIKE
            leaders[left[alike]] = leaders[left[0]] = left[0]
        return leaders

    def _cosines(self, frequencies: Floats, others: Ints) -> Floats:
        """`[other, strand, shift]`. What sticks out on either side counts against the fit."""
        shape, width = _shape(frequencies), self._shapes.shape[1]
        strands = np.array([shape, shape[::-1, ::-1]][: 1 + self._both_strands])
        padded = np.pad(strands, ((0, 0), (width - 1, width - 1), (0, 0)))
        shifted = sliding_window_view(padded, (width, 4), axis=(1, 2)).reshape(-1, 4 * width)
        shapes = self._shapes[others].reshape(len(others), -1)
        norms = np.sqrt((shapes**2).sum(axis=1) * (shape**2).sum()).clip(1)
        return (shapes @ shifted.T / norms[:, None]).reshape(len(others), len(strands), -1)


def _shape(frequencies: Floats) -> Floats:
    """In whole numbers, so that no sum depends on its order. Loose positions count for little."""
    bits = information(frequencies).clip(0)[:, None]
    return np.rint(1000 * (frequencies - 0.25) * np.sqrt(bits))
