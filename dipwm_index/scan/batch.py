"""The hits of one chunk as columns."""

from dataclasses import dataclass, replace

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints, Strings


@dataclass(frozen=True, eq=False, kw_only=True)
class HitBatch:
    #: Of all the records, with a hit or not.
    names: list[bytes]
    labels: list[bytes]
    #: Whether the first record began in an earlier batch.
    continued: bool
    #: Places in `names`.
    records: Ints
    starts: Ints
    patterns: Ints
    scores: Ints
    pvalues: Floats
    words: Strings
    #: Only for a scan with q-values, and added last of all.
    qvalues: Floats | None = None

    def __len__(self) -> int:
        return len(self.starts)

    def select(self, rows: Ints | slice) -> "HitBatch":
        return replace(
            self,
            records=self.records[rows],
            starts=self.starts[rows],
            patterns=self.patterns[rows],
            scores=self.scores[rows],
            pvalues=self.pvalues[rows],
            words=self.words[rows],
        )

    def after(self, earlier: "HitBatch") -> "HitBatch":
        """With the earlier hits of its first record in front, so that it is continued no longer."""
        return HitBatch(
            names=self.names,
            labels=self.labels,
            continued=False,
            records=np.concatenate([earlier.records, self.records]),
            starts=np.concatenate([earlier.starts, self.starts]),
            patterns=np.concatenate([earlier.patterns, self.patterns]),
            scores=np.concatenate([earlier.scores, self.scores]),
            pvalues=np.concatenate([earlier.pvalues, self.pvalues]),
            words=np.concatenate([earlier.words, self.words]),
        )
