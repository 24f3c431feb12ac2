"""The `words` engine: one automaton for the core words of all patterns, in vectors.

Only the flanks of the core words that it meets are added up.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels import _native
from dipwm_index.kernels.arrays import Ints, Structs
from dipwm_index.kernels.scratch import scratch
from dipwm_index.kernels.structs import LANES, NEAR, SPAN, STATE_LETTERS, STATES, STRIDE
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.engines.patterns import Pattern
from dipwm_index.scan.engines.shortfall_tables import ShortfallTables
from dipwm_index.words.cores import SHORT_CORE

#: The pairs around a state that are read: one span, or one on each side.
_NARROW, _WIDE = range(-NEAR, SPAN - NEAR), range(-SPAN, SPAN)
#: False candidates a base that cost as much as reading a second span.
_LEAK_FOR_WIDE = 0.01

_SHIFTS = 2 * np.arange(SHORT_CORE)
_REVERSE_COMPLEMENTS = ((~np.arange(4**SHORT_CORE)[:, None] >> _SHIFTS & 3) << _SHIFTS[::-1]).sum(1)


class WordsEngine:
    def __init__(self, patterns: Sequence[Pattern], instruction_set: str) -> None:
        self._instruction_set = instruction_set
        tables, accepted = ShortfallTables(patterns), _accepted_states(patterns)
        wide = tables.survivors(_NARROW) - tables.survivors(_WIDE) > _LEAK_FOR_WIDE
        self._method: Literal["words", "wide words"] = "wide words" if wide else "words"
        reach = _WIDE if wide else _NARROW
        parts = [_probes_at(shift, tables, accepted[shift], reach) for shift in range(STRIDE)]
        self._rows, probes, states = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = states.astype(np.uint16).argsort(kind="stable")
        self._probes = probes.take(order)
        self._first_probe = states[order].searchsorted(np.arange(STATES + 1)).astype(np.uint32)

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        waiting = scratch("waiting", (STATES + 1) * LANES, np.uint32)
        packed = scratch("packed", len(chunk.pairs) // 4, np.uint8)
        return _native.sift(
            self._instruction_set,
            self._method,
            chunk.pairs,
            chunk.owned,
            self._rows,
            self._probes,
            out,
            self._first_probe,
            waiting,
            packed,
        )


def _accepted_states(patterns: Sequence[Pattern]) -> NDArray[np.bool_]:
    """`[shift, pattern, state]`: whether a core word has this state, `shift` letters in."""
    accepted = np.zeros((STRIDE, len(patterns), STATES), bool)
    for i, pattern in enumerate(patterns):
        core = pattern.target.core
        spare = 2 * (SHORT_CORE - core.length)
        words = core.words[:, 0].view(np.int64)
        if pattern.minus:
            words = _REVERSE_COMPLEMENTS[words] >> spare
        if spare:  # any letters may follow a short motif
            words = (words[:, None] << spare | np.arange(1 << spare)).ravel()
        accepted[0, i, words >> 2] = accepted[1, i, words & (STATES - 1)] = True
    return accepted


def _probes_at(
    shift: int, tables: ShortfallTables, accepted: NDArray[np.bool_], reach: range
) -> tuple[Structs, Structs, Ints]:
    """Rows, probes and their states, for the pairs in `reach` of a state."""
    positions = np.arange(tables.width)
    places = positions - (tables.offsets + shift)[:, None]
    in_state = (places >= 0) & (places < STATE_LETTERS - 1)
    in_reach = (places >= reach.start) & (places < reach.stop)
    used = in_reach & ~in_state & (positions < tables.row_counts[:, None])
    which, states = np.divmod(np.flatnonzero(accepted), STATES)
    # The state's own pairs are known, so their exact shortfalls come off the budget.
    costs = tables.costs[in_state].reshape(len(used), -1, 16)
    budgets = tables.budgets[which]
    for row in range(STATE_LETTERS - 1):
        budgets -= costs[which, row, states >> 2 * (STATE_LETTERS - 2 - row) & 15]
    rows, probes = tables.probes(used, (places + SPAN) * LANES, which, np.maximum(budgets, 0))
    probes["first_row"] += shift * len(rows)
    probes["offset"] += shift
    return rows, probes, states
