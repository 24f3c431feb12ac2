"""The native engines, `window` and `words`: their tables of 8-bit shortfalls, and the calls."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dipwm_index.motif.bounds import Ints, centred_shortfalls
from dipwm_index.motif.matrix import Bytes
from dipwm_index.scan import _native
from dipwm_index.scan.chunks import Chunk
from dipwm_index.scan.patterns import Pattern
from dipwm_index.scan.scratch import scratch
from dipwm_index.words.cores import SHORT_CORE

# These mirror c/kernels.h.
_LANES = 256
_STATES = 4**SHORT_CORE
_REACH = 12
_ROW = np.dtype([("shortfalls", "u1", 16), ("column", "u4")])
_PROBE = np.dtype(
    [("pattern", "u4"), ("first_row", "u4")]
    + [(name, "u1") for name in ("rows", "depth", "budget", "offset")]
)
_SATURATED = 255
import os

_Z = float(os.environ.get("ZZ", 2.5))

_SHIFTS = 2 * np.arange(SHORT_CORE)
_LETTERS = np.arange(_STATES)[:, None] >> _SHIFTS[::-1] & 3
_PAIRS = _LETTERS[:, :-1] * 4 + _LETTERS[:, 1:]
_REVERSE_COMPLEMENTS = ((3 - _LETTERS) << _SHIFTS).sum(axis=1)


class _Tables:
    """The shortfalls of all patterns at once, padded with rows of zeros to one length."""

    def __init__(self, patterns: Sequence[Pattern], spans: Ints | None = None) -> None:
        self.numbers = np.array([pattern.number for pattern in patterns])
        self.row_counts = np.array([pattern.target.motif.length - 1 for pattern in patterns])
        self.offsets = np.array([pattern.core_offset for pattern in patterns])
        self.width = max(int(self.row_counts.max()), SHORT_CORE - 1)
        weights = np.zeros((len(patterns), self.width, 4, 4), np.int64)
        for stacked, pattern, count in zip(weights, patterns, self.row_counts, strict=True):
            stacked[:count] = pattern.weights
        costs, highest = centred_shortfalls(weights, self.offsets)
        self.costs = costs.reshape(len(patterns), self.width, 16)
        self.budgets = highest - [pattern.target.threshold for pattern in patterns]
        # With this unit a budget stays below the value at which sums saturate.
        scaled = self.budgets if spans is None else np.minimum(self.budgets, spans)
        self.units = scaled // _SATURATED + 1

    def rows(self, used: NDArray[np.bool_], columns: Ints) -> tuple[NDArray[np.void], Bytes]:
        """The used rows of each pattern, the most telling first, and the depth for each budget."""
        # Round shortfalls down, so that the sieve never drops a hit.
        shortfalls = np.minimum(self.costs // self.units[:, None, None], _SATURATED)
        means = np.where(used, shortfalls.mean(axis=2), -1)
        order = np.arange(len(used))[:, None], np.argsort(-means, axis=1, kind="stable")
        rows = np.zeros(used.shape, _ROW)
        rows["shortfalls"] = shortfalls[order]
        rows["column"] = np.where(used, columns, 0)[order]
        # After so many rows, even the luckiest of a few hundred windows has spent this much.
        spent = means[order].cumsum(axis=1) - _Z * np.sqrt(
            shortfalls.var(axis=2)[order].cumsum(axis=1)
        )
        spent = np.maximum.accumulate(spent, axis=1).astype(np.int16)
        depths = (spent[:, :, None] <= np.arange(256, dtype=np.int16)).sum(
            axis=1, dtype=np.uint8
        ) + 1
        return rows.ravel(), np.minimum(depths, used.sum(axis=1, dtype=np.uint8)[:, None])

    def probes(
        self, which: Ints, used: NDArray[np.bool_], depths: Bytes, budgets: Ints
    ) -> NDArray[np.void]:
        """A probe for each pattern in `which`, with so much of its budget left."""
        probes = np.zeros(len(which), _PROBE)
        probes["pattern"] = self.numbers[which]
        probes["first_row"] = which * self.width
        probes["rows"] = used.sum(axis=1)[which]
        probes["budget"] = np.minimum(budgets // self.units[which], _SATURATED)
        probes["depth"] = depths[which, probes["budget"]]
        probes["offset"] = self.offsets[which]
        return probes

    def whole_windows(self) -> tuple[NDArray[np.void], NDArray[np.void]]:
        """The rows and probes that score all of each window."""
        columns = np.arange(self.width)
        used = columns < self.row_counts[:, None]
        rows, depths = self.rows(used, columns)
        return rows, self.probes(np.arange(len(used)), used, depths, self.budgets)


class WindowSieve:
    """Adds up the shortfalls of every window."""

    def __init__(self, patterns: Sequence[Pattern], instruction_set: str) -> None:
        self._instruction_set = instruction_set
        self._rows, self._probes = _Tables(patterns).whole_windows()

    def __call__(self, chunk: Chunk, pairs: Bytes, out: Ints) -> int:
        tables = self._rows, self._probes
        return _native.sift(self._instruction_set, "window", pairs, chunk.owned, *tables, out)


class BestSieve:
    """Like `WindowSieve`, but passes only the best window of each record and motif."""

    def __init__(
        self,
        patterns: Sequence[Pattern],
        instruction_set: str,
        table: NDArray[np.void],
        weights: Ints,
    ) -> None:
        self._instruction_set = instruction_set
        # A record's best window is seldom in the lower half of the range, so spend no bits there.
        motifs = [pattern.target.motif for pattern in patterns]
        tables = _Tables(patterns, np.array([(m.highest - m.lowest) // 2 for m in motifs]))
        self._rows, self._probes = tables.whole_windows()
        self._table, self._weights = table.copy(), weights
        self._table["unit"][tables.numbers] = tables.units

    def __call__(self, chunk: Chunk, pairs: Bytes, out: Ints) -> int:
        bounds = np.append(chunk.records.starts.clip(0, chunk.owned), chunk.owned)
        tables, scorer = (self._rows, self._probes), (self._table, self._weights, bounds)
        return _native.sift(
            self._instruction_set, "best", pairs, chunk.owned, *tables, out, *scorer
        )


class WordSieve:
    """One automaton for the core words of all patterns. Only their flanks are added up."""

    def __init__(self, patterns: Sequence[Pattern], instruction_set: str) -> None:
        self._instruction_set = instruction_set
        tables = _Tables(patterns)
        positions = np.arange(tables.width)
        from_core = positions - tables.offsets[:, None]
        in_core = (from_core >= 0) & (from_core < SHORT_CORE - 1)
        in_reach = (from_core >= -_REACH) & (from_core < _REACH + SHORT_CORE - 1)
        used = in_reach & ~in_core & (positions < tables.row_counts[:, None])
        self._rows, depths = tables.rows(used, (from_core + _REACH) * _LANES)

        accepted = np.zeros((_STATES, len(patterns)), bool)
        for column, pattern in zip(accepted.T, patterns, strict=True):
            column[_states(pattern)] = True
        states, which = np.nonzero(accepted)
        core_costs = tables.costs[in_core].reshape(-1, SHORT_CORE - 1, 16)
        spent = sum(core_costs[which, row, _PAIRS[states, row]] for row in range(SHORT_CORE - 1))
        self._probes = tables.probes(
            which, used, depths, np.maximum(tables.budgets[which] - spent, 0)
        )
        self._first_probe = states.searchsorted(np.arange(_STATES + 1)).astype(np.uint32)

    def __call__(self, chunk: Chunk, pairs: Bytes, out: Ints) -> int:
        waiting = scratch("waiting", (_STATES + 1) * _LANES, np.uint32)
        packed = scratch("packed", len(pairs) // 4, np.uint8)
        tables, automaton = (self._rows, self._probes), (self._first_probe, waiting, packed)
        return _native.sift(
            self._instruction_set, "words", pairs, chunk.owned, *tables, out, *automaton
        )


def _states(pattern: Pattern) -> Ints:
    """The states that begin with one of the pattern's core words."""
    core = pattern.target.core
    spare = 2 * (SHORT_CORE - core.length)
    words = core.words[:, 0].view(np.int64)
    if pattern.minus:
        words = _REVERSE_COMPLEMENTS[words] >> spare
    return (words[:, None] << spare | np.arange(1 << spare)).ravel() if spare else words
