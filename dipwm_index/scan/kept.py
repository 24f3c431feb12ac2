"""Hits in few bytes, for a result that stays in memory. Fresh pages cost as much as the sorting."""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Floats, Ints, Strings
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.scan.batch import HitBatch


class KeptHits(NamedTuple):
    """The columns of a `HitBatch`."""

    names: list[bytes]
    labels: list[bytes]
    records: Ints
    starts: Ints
    patterns: NDArray[np.int32]
    scores: Ints
    pvalues: Floats
    qvalues: Floats | None
    #: A row for each hit, as `pack_letters` writes it.
    letters: Bytes

    def words(self, lengths: Ints) -> Strings:
        """`lengths` are by pattern."""
        fours = np.array([bytes(own[::-1]) for own in product(b"ACTG", repeat=4)])
        spelt, width = fours.take(self.letters).view(np.uint8), 4 * self.letters.shape[1]
        spelt *= np.arange(width) < lengths.take(self.patterns)[:, None]
        return spelt.view(f"S{width}").ravel()


def keep(batch: HitBatch) -> KeptHits:
    letters = np.empty((len(batch), batch.words.itemsize // 4), np.uint8)
    fastest_kernels().pack_letters(batch.words, letters)
    return KeptHits(
        names=batch.names,
        labels=batch.labels,
        records=batch.records,
        starts=batch.starts,
        patterns=batch.patterns.astype(np.int32),
        scores=batch.scores,
        pvalues=batch.pvalues,
        qvalues=batch.qvalues,
        letters=letters,
    )
