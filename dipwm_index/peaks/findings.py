"""What `enrich` and `discover` give: a table, and behind each row what its report shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from dipwm_index.kernels.arrays import Floats
from dipwm_index.peaks.best_windows import BestWindows, ScoredSets
from dipwm_index.peaks.controls import Provenance
from dipwm_index.tables.schema import Batch
from dipwm_index.tables.table import StoredTable

#: The shares of the control at which a ROC curve is kept: dense where it is steep.
CURVE_STEPS = np.linspace(0, 1, 41) ** 2
_PLACE_BINS = 21
_Row = TypeVar("_Row")


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A known motif, turned and shifted to lie beside a new one."""

    frequencies: Floats
    offset: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    frequencies: Floats
    #: The share of the peaks at each of CURVE_STEPS.
    curve: Floats
    #: For the peaks and for the control, the share whose best site lies in each bin. The bins
    #: span `reach` letters on each side of a sequence's middle.
    places: tuple[Floats, Floats]
    reach: int
    #: Of the peaks and of the control, the number and the share that have a site.
    with_site: list[int]
    shares: list[float]
    nearest: Neighbour | None = None


def evidence_of(scored: ScoredSets, frequencies: Floats, cut: int) -> Evidence:
    reach = max(1, int(2 * scored.peaks.sequences.lengths.mean()))
    reach = min(reach, int(scored.peaks.sequences.lengths.max())) // 2 + 1

    def places(best: BestWindows) -> Floats:
        sequences = best.sequences
        offsets = best.starts - sequences.starts + (best.length - sequences.lengths) / 2
        bins = (offsets[best.scores >= cut] + reach) * _PLACE_BINS // (2 * reach)
        inside = bins[(bins >= 0) & (bins < _PLACE_BINS)].astype(np.int64)
        return np.bincount(inside, minlength=_PLACE_BINS) / len(sequences)

    sides = scored.peaks, scored.control
    with_site = [int((side.scores >= cut).sum()) for side in sides]
    return Evidence(
        frequencies=frequencies,
        curve=scored.ranking.curve(CURVE_STEPS),
        places=(places(scored.peaks), places(scored.control)),
        reach=reach,
        with_site=with_site,
        shares=[count / len(side.scores) for count, side in zip(with_site, sides, strict=True)],
    )


class Findings(StoredTable[_Row]):
    """Rows, the best first."""

    def __init__(
        self, rows: Sequence[_Row], evidence: Sequence[Evidence], provenance: Provenance
    ) -> None:
        self._rows, self._protected_paths = rows, provenance.files
        # These two are for the report, and no public API.
        self.evidence, self.record = evidence, provenance

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} motifs>"

    def _batch(self, rows: slice) -> Batch:
        return self._schema.batch_of(self._rows[rows])
