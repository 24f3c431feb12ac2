"""Each hit's p-value, from tables in which the kernels look it up; and q-values."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import call
from typing import Any

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.motif.tail import Tail


class PvalueTables:
    """A motif's table is made when a hit first needs it, and grows upward with the best hit.

    Any number of threads may look up at once.
    """

    def __init__(self, tails: Sequence[Tail], mapper: Callable[..., Iterator[Any]] = map) -> None:
        """`mapper` is like `map`, and may use threads."""
        self._tails, self._kernels = tails, fastest_kernels()
        self._tables: list[object] = [None] * len(tails)
        #: The highest score in each table.
        self._tops = np.full(len(tails), NO_SCORE)
        self._mapper, self._lock = mapper, threading.Lock()

    def cover(self, scores: Ints) -> None:
        """Make each motif's table reach up to its score; NO_SCORE asks for nothing."""
        if not (scores > self._tops).any():
            return
        with self._lock:
            motifs = np.flatnonzero(scores > self._tops).tolist()
            wanted = [partial(self._tails[motif].up_to, int(scores[motif])) for motif in motifs]
            for motif, steps in zip(motifs, self._mapper(call, wanted), strict=True):
                self._tables[motif] = self._kernels.pvalue_table(steps.scores, steps.pvalues)
                self._tops[motif] = steps.scores[0]

    def look_up(self, hits: Ints, scores: Ints, out: Floats) -> None:
        """For scores that reach the threshold, and are covered."""
        self._kernels.look_up_pvalues(self._tables, hits, scores, out)


def benjamini_hochberg(pvalues: Floats, ranks: Ints, tests: int) -> Floats:
    """The q-values (FDR) of rising p-values. A rank counts the tests that did at least as well.

    Tests with greater p-values may be left out, which can only raise a q-value.
    """
    return np.minimum.accumulate((pvalues * tests / ranks)[::-1])[::-1].clip(max=1)
