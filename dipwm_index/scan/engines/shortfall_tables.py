"""The native engines, `window` and `words`: their tables of 8-bit shortfalls, and the calls."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels import _native
from dipwm_index.kernels.scratch import scratch
from dipwm_index.motif.bounds import Ints, centred_shortfalls
from dipwm_index.motif.matrix import Bytes
from dipwm_index.scan.chunks import Chunk
from dipwm_index.scan.engines.patterns import Pattern
from dipwm_index.words.cores import SHORT_CORE

_Structs = NDArray[np.void]

# These mirror c/kernels.h.
_LANES = 256
_STATE_LETTERS = 5
_STATES = 4**_STATE_LETTERS
_STRIDE = 2
_SPAN, _NEAR = 28, 12
_ROW = np.dtype([("shortfalls", "u1", 16), ("column", "u4")])
_PROBE = np.dtype(
    [("pattern", "u4"), ("first_row", "u4")]
    + [(name, "u1") for name in ("rows", "depth", "budget", "offset")]
)
_SATURATED = 255

#: Standard deviations by which the luckiest of `_LANES` windows is taken to beat the mean.
_LUCK = 3
#: False candidates a base that cost as much as reading a second span.
_LEAK_FOR_WIDE = 0.01

_SHIFTS = 2 * np.arange(SHORT_CORE)
_REVERSE_COMPLEMENTS = ((~np.arange(4**SHORT_CORE)[:, None] >> _SHIFTS & 3) << _SHIFTS[::-1]).sum(1)


class _Tables:
    """The shortfalls of all patterns at once, padded with rows of zeros to one length."""

    def __init__(self, patterns: Sequence[Pattern]) -> None:
        self.numbers = np.array([pattern.number for pattern in patterns])
        self.row_counts = np.array([pattern.target.motif.length - 1 for pattern in patterns])
        self.offsets = np.array([pattern.core_offset for pattern in patterns])
        self.width = max(int(self.row_counts.max()), SHORT_CORE - 1)
        weights = np.zeros((len(patterns), self.width, 4, 4), np.int64)
        for stacked, pattern, count in zip(weights, patterns, self.row_counts, strict=True):
            stacked[:count] = pattern.weights
        # The anchor is a row that the states at both of the core's offsets cover.
        costs, highest = centred_shortfalls(weights, self.offsets + 1)
        self.costs = costs.reshape(len(patterns), self.width, 16)
        self.budgets: Ints = highest - np.array([p.target.threshold for p in patterns])
        # With this unit a budget stays below the value at which sums saturate.
        self.units = self.budgets // _SATURATED + 1
        # Round shortfalls down, so that the sieve never drops a hit.
        steps = np.minimum(self.costs // self.units[:, None, None], _SATURATED)
        self._shortfalls = steps.astype(np.uint8)
        self._means = steps.mean(axis=2)
        self._variances = np.einsum("prk,prk->pr", steps, steps) / 16 - self._means**2

    def probes(
        self, used: NDArray[np.bool_], columns: Ints, which: Ints, budgets: Ints
    ) -> tuple[_Structs, _Structs]:
        """Each pattern's `used` rows, the most telling first, and a probe for each of `which`."""
        counts = used.sum(axis=1)
        means = np.where(used, self._means, -1)
        order = np.arange(len(used))[:, None], np.argsort(-means, axis=1, kind="stable")
        rows = np.zeros(used.shape, _ROW)
        rows["shortfalls"] = self._shortfalls[order]
        rows["column"] = np.where(used, columns, 0)[order]
        spent = means[order].cumsum(axis=1) - _LUCK * np.sqrt(self._variances[order].cumsum(axis=1))
        steps_left = budgets // self.units[which]

        probes = np.zeros(len(used), _PROBE)
        probes["pattern"], probes["rows"], probes["offset"] = self.numbers, counts, self.offsets
        probes["first_row"] = np.arange(len(used)) * self.width
        probes = probes.take(which)
        probes["budget"] = steps_left
        probes["depth"] = np.minimum(_rows_within(spent)[which, steps_left] + 1, probes["rows"])
        return rows.ravel(), probes

    def survivors(self, first: int, end: int) -> float:
        """Roughly, the candidates a base if only these rows around each core's start are read."""
        places = np.arange(self.width) - self.offsets[:, None]
        read = (places >= first) & (places < end)
        margins = (self._means * read).sum(axis=1) - self.budgets / self.units
        # Neighbouring rows share a letter, so their sum varies more than independent ones would.
        spreads = np.sqrt(1.5 * (self._variances * read).sum(axis=1) + 1)
        return sum(math.erfc(z / math.sqrt(2)) / 2 for z in (margins / spreads).tolist())

    def whole_windows(self) -> tuple[_Structs, _Structs]:
        """The rows and probes that score all of each window."""
        columns = np.arange(self.width)
        used = columns < self.row_counts[:, None]
        return self.probes(used, columns, np.arange(len(used)), self.budgets)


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
        self, patterns: Sequence[Pattern], instruction_set: str, table: _Structs, weights: Ints
    ) -> None:
        self._instruction_set = instruction_set
        tables = _Tables(patterns)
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
        tables, accepted = _Tables(patterns), _accepted_states(patterns)
        wide = (
            tables.survivors(-_NEAR, _SPAN - _NEAR) - tables.survivors(-_SPAN, _SPAN)
            > _LEAK_FOR_WIDE
        )
        self._method: Literal["words", "wide words"] = "wide words" if wide else "words"
        reach = (-_SPAN, _SPAN) if wide else (-_NEAR, _SPAN - _NEAR)
        parts = [_probes_at(shift, tables, accepted[shift], *reach) for shift in range(_STRIDE)]
        self._rows, probes, states = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = states.astype(np.uint16).argsort(kind="stable")
        self._probes = probes.take(order)
        self._first_probe = states[order].searchsorted(np.arange(_STATES + 1)).astype(np.uint32)

    def __call__(self, chunk: Chunk, pairs: Bytes, out: Ints) -> int:
        waiting = scratch("waiting", (_STATES + 1) * _LANES, np.uint32)
        packed = scratch("packed", len(pairs) // 4, np.uint8)
        tables, automaton = (self._rows, self._probes), (self._first_probe, waiting, packed)
        return _native.sift(
            self._instruction_set, self._method, pairs, chunk.owned, *tables, out, *automaton
        )


def _accepted_states(patterns: Sequence[Pattern]) -> NDArray[np.bool_]:
    """`[shift, pattern, state]`: whether a core word has this state, `shift` letters in."""
    accepted = np.zeros((_STRIDE, len(patterns), _STATES), bool)
    for i, pattern in enumerate(patterns):
        core = pattern.target.core
        spare = 2 * (SHORT_CORE - core.length)
        words = core.words[:, 0].view(np.int64)
        if pattern.minus:
            words = _REVERSE_COMPLEMENTS[words] >> spare
        if spare:  # any letters may follow a short motif
            words = (words[:, None] << spare | np.arange(1 << spare)).ravel()
        accepted[0, i, words >> 2] = accepted[1, i, words & (_STATES - 1)] = True
    return accepted


def _probes_at(
    shift: int, tables: _Tables, accepted: NDArray[np.bool_], first: int, end: int
) -> tuple[_Structs, _Structs, Ints]:
    """Rows, probes and their states, for the pairs from `first` to `end` around a state."""
    positions = np.arange(tables.width)
    places = positions - (tables.offsets + shift)[:, None]
    in_state = (places >= 0) & (places < _STATE_LETTERS - 1)
    used = (places >= first) & (places < end) & ~in_state & (positions < tables.row_counts[:, None])
    which, states = np.divmod(np.flatnonzero(accepted), _STATES)
    # The state's own pairs are known, so their exact shortfalls come off the budget.
    costs = tables.costs[in_state].reshape(len(used), -1, 16)
    budgets = tables.budgets[which]
    for row in range(_STATE_LETTERS - 1):
        budgets -= costs[which, row, states >> 2 * (_STATE_LETTERS - 2 - row) & 15]
    rows, probes = tables.probes(used, (places + _SPAN) * _LANES, which, np.maximum(budgets, 0))
    probes["first_row"] += shift * len(rows)
    probes["offset"] += shift
    return rows, probes, states


def _rows_within(spent: NDArray[np.float64]) -> Ints:
    """`[pattern, budget]`: how many of the first rows a lucky window gets through."""
    levels = np.maximum.accumulate(spent, axis=1).clip(0, _SATURATED + 1).astype(np.int64)
    cells = (levels + (_SATURATED + 2) * np.arange(len(spent))[:, None]).ravel()
    counts = np.bincount(cells, minlength=(_SATURATED + 2) * len(spent))
    return counts.reshape(len(spent), -1).cumsum(axis=1)
