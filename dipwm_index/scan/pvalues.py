"""The tables in which the kernels look up each hit's p-value."""

import threading
from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.motif.tail import Tail


class PvalueTables:
    """A motif's table is made when a hit first needs it, and grows upward with the best hit.

    Any number of threads may look up at once.
    """

    def __init__(self, tails: Sequence[Tail]) -> None:
        self._tails, self._kernels = tails, fastest_kernels()
        self._tables: list[object] = [b""] * len(tails)
        #: The highest score in each table.
        self._tops = np.full(len(tails), NO_SCORE)
        self._locks = [threading.Lock() for _ in tails]

    def cover(self, scores: Ints) -> None:
        """Make each motif's table reach up to its score; NO_SCORE asks for nothing."""
        # The first round passes over what another thread is at, so that they share the work.
        for blocking in (False, True):
            for motif in np.flatnonzero(scores > self._tops).tolist():
                if self._locks[motif].acquire(blocking):
                    try:
                        self._extend(motif, int(scores[motif]))
                    finally:
                        self._locks[motif].release()

    def look_up(self, hits: Ints, scores: Ints, out: Floats) -> None:
        """For scores that reach the threshold, and are covered."""
        self._kernels.look_up_pvalues(tuple(self._tables), hits, scores, out)

    def _extend(self, motif: int, score: int) -> None:
        if score > self._tops[motif]:
            steps = self._tails[motif].up_to(score)
            self._tables[motif] = self._kernels.pvalue_table(steps.scores, steps.pvalues)
            self._tops[motif] = steps.scores[0]
