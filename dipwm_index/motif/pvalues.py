"""The tables in which the kernels look up each hit's p-value."""

import threading
from collections.abc import Sequence
from functools import partial
from operator import call

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.motif.tail import Tail
from dipwm_index.threads import map_in_order


class PvalueTables:
    """A motif's table is made when a hit first needs it, and grows upward with the best hit.

    Any number of threads may look up at once.
    """

    def __init__(self, tails: Sequence[Tail], threads: int = 1) -> None:
        self._tails, self._kernels = tails, fastest_kernels()
        self._tables: list[object] = [b""] * len(tails)
        #: The highest score in each table.
        self._tops = np.full(len(tails), NO_SCORE)
        self._threads, self._lock = threads, threading.Lock()

    def cover(self, scores: Ints) -> None:
        """Make each motif's table reach up to its score; NO_SCORE asks for nothing."""
        if not (scores > self._tops).any():
            return
        with self._lock:
            motifs = np.flatnonzero(scores > self._tops).tolist()
            wanted = [partial(self._tails[motif].up_to, int(scores[motif])) for motif in motifs]
            for motif, steps in zip(motifs, map_in_order(call, wanted, self._threads), strict=True):
                self._tables[motif] = self._kernels.pvalue_table(steps.scores, steps.pvalues)
                self._tops[motif] = steps.scores[0]

    def look_up(self, hits: Ints, scores: Ints, out: Floats) -> None:
        """For scores that reach the threshold, and are covered."""
        self._kernels.look_up_pvalues(tuple(self._tables), hits, scores, out)
