"""The thresholds and p-values of many motifs, each worked out only when a row may need it."""

import threading
import weakref
from collections.abc import Sequence
from functools import cached_property
from typing import IO, NamedTuple, Self

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.motif.background import Background
from dipwm_index.motif.distribution import Part, distribution_parts, whole_distribution
from dipwm_index.motif.levels import Level, direct_threshold, within_reach
from dipwm_index.motif.matrix import Motif
from dipwm_index.motif.pvalues import rough_pvalue, threshold_below
from dipwm_index.store.lookup import Lookup

#: Steps that stay in memory, at 16 bytes each. A motif has some thousands.
HELD_STEPS = 4_000_000


class ThresholdedMotifs(NamedTuple):
    """It needs no open index, so it can go to another computer."""

    motifs: Sequence[Motif]
    #: For each, the parts of its distribution that an index holds; or none.
    stored: Sequence[list[Part]]
    level: Level
    or_best: bool
    background: Background

    @classmethod
    def of(
        cls,
        lookup: Lookup,
        motifs: Sequence[Motif],
        level: Level,
        background: Background,
        *,
        or_best: bool,
    ) -> Self:
        stored = [list(lookup.stored_parts(motif, background) or ()) for motif in motifs]
        return cls(motifs, stored, level, or_best, background)


class Distributions:
    """Whole ones, since the weaker allele may have any score. Any number of threads can use it.

    Those that memory is not to hold wait in a scratch file. To work one out again for each batch
    of variants would take a hundred times as long as to read it.
    """

    def __init__(self, chosen: ThresholdedMotifs) -> None:
        self._chosen, self._kernels, self._lock = chosen, fastest_kernels(), threading.Lock()
        motifs, _, level, or_best, _ = chosen
        self._tables: list[object] = [None] * len(motifs)
        self._loaded, self._steps = np.zeros(len(motifs), bool), 0
        #: Where each one's steps start in the scratch file, and their number; 0 if it is held.
        self._filed = np.zeros((len(motifs), 2), np.int64)
        #: Each may be a little too low, until its motif's p-values have been asked for.
        self.thresholds = np.zeros(len(motifs), np.int64)
        cuts = {motif: self._first_threshold(number) for number, motif in enumerate(motifs)}
        self.thresholds[:] = [*within_reach(cuts, level, or_best, "there can be no row").values()]

    def share_of_hits(self, number: int) -> float:
        """Roughly, among random windows."""
        motifs, _, level, _, background = self._chosen
        if level.kind == "pvalue" and not self._loaded[number]:
            return level.value
        scaled, threshold = motifs[number].scaled, int(self.thresholds[number])
        return rough_pvalue(scaled, background, threshold) if threshold <= scaled.highest else 0

    def pvalues(self, motifs: Ints, windows: Ints, scores: Ints) -> Floats:
        """For rows by rising motif, with a column for each allele. No score is below the lowest."""
        bounds = motifs.searchsorted(np.arange(len(self._tables) + 1))
        needed = bounds[1:] > bounds[:-1]
        if not self._loaded[needed].all():
            with self._lock:
                for number in np.flatnonzero(needed & ~self._loaded).tolist():
                    self._load(number)
        pvalues, filed = np.empty(scores.shape), needed & (self._filed[:, 1] > 0)
        held = ~filed[motifs] if filed.any() else slice(None)
        found = pvalues[held]
        self._kernels.look_up_pvalues(
            self._tables, windows[held].ravel(), scores[held].ravel(), found.ravel()
        )
        pvalues[held] = found
        for number in np.flatnonzero(filed).tolist():
            rows, (negated, steps) = slice(*bounds[number : number + 2]), self._read(number)
            pvalues[rows] = steps[negated.searchsorted(-scores[rows], "right") - 1]
        return pvalues

    def _first_threshold(self, number: int) -> int:
        motifs, _, level, _, background = self._chosen
        if level.kind != "pvalue":
            return max(direct_threshold(motifs[number], level), motifs[number].scaled.lowest)
        if (threshold := threshold_below(motifs[number], background, level.value)) is not None:
            return threshold
        self._load(number)
        return int(self.thresholds[number])

    def _load(self, number: int) -> None:
        motifs, stored, level, _, background = self._chosen
        whole = whole_distribution(stored[number] or distribution_parts(motifs[number], background))
        if level.kind == "pvalue":
            self.thresholds[number] = whole.threshold_for(level.value)
        self._steps += len(whole.scores)
        if self._steps <= HELD_STEPS:
            self._tables[number] = self._kernels.pvalue_table(whole.scores, whole.pvalues)
        else:
            self._write(number, -whole.scores, whole.pvalues)
        self._loaded[number] = True

    @cached_property
    def _file(self) -> IO[bytes]:
        import tempfile  # slow to import, and seldom needed

        file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as this does)
        weakref.finalize(self, file.close)
        return file

    def _write(self, number: int, negated: Ints, pvalues: Floats) -> None:
        try:
            self._filed[number] = self._file.seek(0, 2), len(negated)
            self._file.writelines([negated.data, pvalues.data])
            self._file.flush()
        except OSError as error:
            raise DataError(
                f"cannot keep the motifs' p-values in a scratch file: {error.strerror}; "
                "set TMPDIR to a folder with more room, or take fewer motifs"
            ) from error

    def _read(self, number: int) -> tuple[Ints, Floats]:
        start, steps = self._filed[number].tolist()
        with self._lock:
            self._file.seek(start)
            content = self._file.read(16 * steps)
        return np.frombuffer(content, np.int64, steps), np.frombuffer(content, offset=8 * steps)
