"""The `aho` engine: the stored words of all patterns in one pyahocorasick automaton."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np

from dipwm_index.errors import require_extra
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.letters import ASCII, PLAIN_LETTERS
from dipwm_index.kernels.structs import START_SHIFT
from dipwm_index.scan.engines.interface import EncodedChunk, Pattern
from dipwm_index.words.packing import as_strings


class AhoEngine:
    def __init__(self, patterns: Sequence[Pattern]) -> None:
        ahocorasick = require_extra("ahocorasick", "aho")
        by_length = defaultdict(list)
        for pattern in patterns:
            by_length[pattern.target.core.length].append(pattern)
        self._automaton = ahocorasick.Automaton(ahocorasick.STORE_INTS)
        # Patterns may share a word. Each use of a word is a move: what to add to the position
        # of its last letter, shifted, to get a candidate.
        moves, uses = [], []
        for length, group in by_length.items():
            spelt = [as_strings(ASCII[pattern.core_letters]) for pattern in group]
            words, numbers = np.unique(np.concatenate(spelt), return_inverse=True)
            for number, word in enumerate(words.tolist(), len(self._automaton)):
                self._automaton.add_word(word.decode(), number)
            shifts = [p.number - ((p.core_offset + length - 1) << START_SHIFT) for p in group]
            moves.append(np.repeat(shifts, list(map(len, spelt)))[numbers.argsort()])
            uses.append(np.bincount(numbers))
        self._automaton.make_automaton()
        self._moves, self._uses = np.concatenate(moves), np.concatenate(uses)
        self._first_move = self._uses.cumsum() - self._uses

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        matches = self._automaton.iter(chunk.text.tobytes().translate(PLAIN_LETTERS).decode())
        ends, words = np.fromiter(chain.from_iterable(matches), np.int64).reshape(-1, 2).T
        uses = self._uses[words]
        # Matches in the overlap may be the next chunk's, so a tiny chunk must not count them.
        if (total := int(uses.sum())) > len(out) and chunk.owned > 1:
            return total
        moves = (self._first_move[words] - (uses.cumsum() - uses)).repeat(uses) + np.arange(total)
        candidates = (ends << START_SHIFT).repeat(uses) + self._moves[moves]
        owned = candidates[(candidates >= 0) & (candidates < chunk.owned << START_SHIFT)]
        out[: len(owned)] = owned
        return len(owned)
