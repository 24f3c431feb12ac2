"""What a BaMM or a TFFM has beyond its weights."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from dipwm_index.kernels.arrays import Floats
from dipwm_index.kernels.structs import HMM_ROWS, Hmm

MODEL_KINDS = ("matrix", "bamm", "tffm")


@dataclass(frozen=True, eq=False)
class Model:
    kind: str = "matrix"
    #: The letters that a word has before and after the site, since its score reads them.
    context: tuple[int, int] = (0, 0)
    #: Of each letter at each position. The weights hide them, being relative to a background.
    frequencies: Floats | None = None
    #: A TFFM's odds, as `Hmm` in `kernels/structs.py` has them.
    odds: Floats = field(default_factory=lambda: np.zeros((HMM_ROWS, 0)))

    @property
    def hmm(self) -> Hmm:
        # A first-order TFFM, which has no context after it, has a state for the first letter alone.
        return Hmm(self.odds, lead=1 - self.context[1], after=self.context[1])

    def to_bytes(self) -> bytes:
        if self.frequencies is None:
            return b""
        numbers = np.concatenate([self.context, self.frequencies, self.odds], axis=None)
        return numbers.astype("<f8").tobytes()

    @classmethod
    def from_bytes(cls, kind: str, length: int, content: bytes) -> Self:
        """Raises ValueError if they do not fit a motif of this kind and length."""
        if kind not in MODEL_KINDS or bool(content) == (kind == "matrix"):
            raise ValueError(kind)
        if not content:
            return cls()
        context, frequencies, odds = np.split(np.frombuffer(content, "<f8"), [2, 2 + 4 * length])
        before, after = map(int, context)
        states = length - before - after + 1 if kind == "tffm" else 0
        return cls(
            kind, (before, after), frequencies.reshape(length, 4), odds.reshape(HMM_ROWS, states)
        )


PLAIN_MATRIX = Model()
