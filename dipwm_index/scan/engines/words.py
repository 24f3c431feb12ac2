"""The `words` engine: one automaton for the core words of all patterns, in vectors.

Only the flanks of the core words that it meets are added up.
"""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels import _native
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.scratch import scratch
from dipwm_index.kernels.structs import LANES, MAX_ROWS, PROBE, ROW, STATES, STRIDE
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.engines.patterns import Pattern, ScoringTables, sought_table

#: False candidates a base that cost as much as reading a second span of pairs around each state.
_LEAK_FOR_WIDE = 0.01
#: Patterns that are prepared at a time. Each may need a probe for every state and offset.
_BATCH = 64


class WordsEngine:
    def __init__(
        self, patterns: Sequence[Pattern], instruction_set: str, scoring: ScoringTables
    ) -> None:
        self._instruction_set = instruction_set
        sought, width = sought_table(patterns)
        words = np.concatenate([pattern.target.core.words for pattern in patterns])
        self._wide = _native.narrow_leak(scoring, sought) > _LEAK_FOR_WIDE
        self._rows = np.zeros((len(sought), STRIDE * width), ROW)
        room = np.empty(most := _BATCH * STRIDE * STATES, PROBE), np.empty(most, np.uint16)
        parts = []
        for first in range(0, len(sought), _BATCH):
            own = slice(first, first + _BATCH)
            count = _native.word_probes(
                scoring, sought[own], words, self._wide, self._rows[own], *room
            )
            room[0]["first_row"][:count] += first * STRIDE * width
            # As plain bytes, probes are many times quicker to copy.
            parts.append(
                (room[0][:count].view(f"V{PROBE.itemsize}").copy(), room[1][:count].copy())
            )
        probes, states = map(np.concatenate, zip(*parts, strict=True))
        # Within a state, probes of one depth go together, so that their loops can be foreseen.
        order = (states * (MAX_ROWS + 1) + probes.view(PROBE)["depth"] - 1).argsort(kind="stable")
        self._probes = probes.take(order).view(PROBE)
        self._first_probe = (
            states[order].searchsorted(np.arange(STATES + 1, dtype=np.uint16)).astype(np.uint32)
        )

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        return _native.sift_words(
            self._instruction_set,
            chunk.pairs,
            chunk.owned,
            self._rows,
            self._probes,
            out,
            self._wide,
            self._first_probe,
            scratch("waiting", (STATES + 1) * LANES, np.uint32),
            scratch("packed", len(chunk.pairs) // 4, np.uint8),
        )
