"""The `words` engine: one automaton for the core words of all patterns, in vectors.

Only the flanks of the core words that it meets are added up.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels import _native
from dipwm_index.kernels.arrays import Ints, Structs
from dipwm_index.kernels.scratch import scratch
from dipwm_index.kernels.structs import BEHIND, LANES, NEAR, SPAN, STATE_LETTERS, STATES, STRIDE
from dipwm_index.motif.bounds import Costs
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.engines.patterns import Pattern
from dipwm_index.scan.engines.shortfall_tables import ShortfallTables
from dipwm_index.words.cores import SHORT_CORE

#: The pairs around a state that are read: those of one span, or of two.
_NARROW, _WIDE = range(-NEAR, SPAN - NEAR - 1), range(-BEHIND, 2 * SPAN - BEHIND - 1)
#: False candidates a base that cost as much as reading a second span.
_LEAK_FOR_WIDE = 0.01

_SHIFTS = 2 * np.arange(SHORT_CORE)
_REVERSE_COMPLEMENTS = ((~np.arange(4**SHORT_CORE)[:, None] >> _SHIFTS & 3) << _SHIFTS[::-1]).sum(1)


class WordsEngine:
    def __init__(self, patterns: Sequence[Pattern], instruction_set: str) -> None:
        self._instruction_set = instruction_set
        tables = ShortfallTables(patterns)
        narrow, wide = tables.survivors(_NARROW, _WIDE)
        self._reach = _WIDE if narrow - wide > _LEAK_FOR_WIDE else _NARROW
        # A hit may start anywhere in a stride, so a pattern needs states at as many offsets.
        entries = [(tables.offsets + i, own) for i, own in enumerate(_core_states(patterns))]
        entries += [_fewest_states(tables, shift) for shift in range(len(entries), STRIDE)]
        parts = [_probes_at(*entry, tables, self._reach) for entry in entries]
        for number, (rows, probes, _) in enumerate(parts):
            probes["first_row"] += number * len(rows)
        self._rows, probes, states = (np.concatenate(column) for column in zip(*parts, strict=True))
        # Probes of one depth go together, which lets the processor foresee their loops.
        order = (states * 64 + probes["depth"] - 1).astype(np.uint16).argsort(kind="stable")
        self._probes = probes.take(order)
        self._first_probe = states[order].searchsorted(np.arange(STATES + 1)).astype(np.uint32)

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        return _native.sift_words(
            self._instruction_set,
            chunk.pairs,
            chunk.owned,
            self._rows,
            self._probes,
            out,
            len(self._reach),
            self._first_probe,
            scratch("waiting", (STATES + 1) * LANES, np.uint32),
            scratch("packed", len(chunk.pairs) // 4, np.uint8),
        )


def _core_states(patterns: Sequence[Pattern]) -> NDArray[np.bool_]:
    """`[shift, state, pattern]`: whether a core word has this state, `shift` letters in."""
    cores = []
    for pattern in patterns:
        words = pattern.target.core.words[:, 0].view(np.int64)
        spare = 2 * (SHORT_CORE - pattern.target.core.length)
        if pattern.minus:
            words = _REVERSE_COMPLEMENTS.take(words) >> spare
        if spare:  # any letters may follow a short motif
            words = (words[:, None] << spare | np.arange(1 << spare)).ravel()
        cores.append(words)
    words, accepted = np.concatenate(cores), np.zeros((2, STATES, len(patterns)), bool)
    owners = np.arange(len(patterns)).repeat(list(map(len, cores)))
    accepted[0, words >> 2, owners] = accepted[1, words & STATES - 1, owners] = True
    return accepted


def _fewest_states(tables: ShortfallTables, shift: int) -> tuple[Ints, NDArray[np.bool_]]:
    """Of the offsets `shift` letters from the core's, give or take strides, the one at which the
    fewest states may begin a hit; and those states."""
    offsets = np.arange(0, tables.width - STATE_LETTERS + 2, STRIDE)
    offsets = offsets + ((tables.offsets + shift) % STRIDE)[:, None]
    last = np.maximum(tables.row_counts - STATE_LETTERS + 1, STRIDE - 1)
    patterns, tried = np.nonzero(offsets <= last[:, None])
    left, room = _halves(tables, patterns, offsets[patterns, tried])
    accepted = (left[:, :, :, None, None] <= room).reshape(STATES, -1)
    counts, places = np.full(offsets.shape, STATES + 1), np.zeros_like(offsets)
    counts[patterns, tried] = accepted.view(np.uint8).sum(axis=0, dtype=np.uint16)
    places[patterns, tried] = np.arange(len(patterns))
    best = np.arange(len(offsets)), counts.argmin(axis=1)
    return offsets[best], accepted.take(places[best], axis=1)


def _halves(tables: ShortfallTables, patterns: Ints, offsets: Ints) -> tuple[Costs, Costs]:
    """The shortfall of a state's first three letters, and the budget less that of its last three.

    Both are by those letters and then by pattern.
    """
    places = patterns * tables.width + offsets
    rows = [tables.outward.rightward.reshape(4, 4, -1).take(places + i, axis=2) for i in range(4)]
    rows[0] += tables.outward.letters[:, None, patterns, offsets]
    left, right = (rows[i][:, :, None] + rows[i + 1] for i in (0, 2))
    return left, tables.budgets[patterns] - right


def _probes_at(
    offsets: Ints, accepted: NDArray[np.bool_], tables: ShortfallTables, reach: range
) -> tuple[Structs, Structs, Ints]:
    """Rows, probes and their states, for the pairs in `reach` of a state."""
    positions = np.arange(tables.width)
    places = positions - offsets[:, None]
    in_state = (places >= 0) & (places < STATE_LETTERS - 1)
    in_reach = (places >= reach.start) & (places < reach.stop)
    used = in_reach & ~in_state & (positions < tables.row_counts[:, None])
    ranked = tables.ranked(offsets, offsets + STATE_LETTERS - 2, used, (places + BEHIND) * LANES)
    # The state's own pairs are known, so their shortfalls come off the budget.
    left, room = _halves(tables, np.arange(len(offsets)), offsets)
    budgets = (room - left[:, :, :, None, None]).take(cells := np.flatnonzero(accepted))
    states, which = np.divmod(cells, len(offsets))
    probes = ranked.probes_for(which, np.maximum(budgets, 0))
    return ranked.rows, probes, states
