"""What `enrich` and `discover` give: a table, and behind each row what its report shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from dipwm_index.errors import require_extra
from dipwm_index.formats.streams import FilePath
from dipwm_index.kernels.arrays import Floats
from dipwm_index.peaks.best_windows import BestWindows
from dipwm_index.peaks.comparison import ScoredSets
from dipwm_index.peaks.controls import Record
from dipwm_index.tables.output import Rendered, write_rendered
from dipwm_index.tables.text import TableFormat

if TYPE_CHECKING:
    import pandas

#: The shares of the control at which a ROC curve is kept: dense where it is steep.
CURVE_STEPS = np.linspace(0, 1, 41) ** 2
_PLACE_BINS = 21
_Row = TypeVar("_Row", bound=NamedTuple)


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
    with_site = [int((own.scores >= cut).sum()) for own in sides]
    return Evidence(
        frequencies=frequencies,
        curve=scored.ranking.curve(CURVE_STEPS),
        places=(places(scored.peaks), places(scored.control)),
        reach=reach,
        with_site=with_site,
        shares=[count / len(own.scores) for count, own in zip(with_site, sides, strict=True)],
    )


class Findings(Generic[_Row]):
    """Rows, the best first."""

    _columns: ClassVar[tuple[str, ...]]

    def __init__(self, rows: Sequence[_Row], evidence: Sequence[Evidence], record: Record) -> None:
        self._rows = rows
        # These two are for the report, and no public API.
        self.evidence, self.record = evidence, record

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[_Row]:
        return iter(self._rows)

    def __getitem__(self, place: int) -> _Row:
        return self._rows[place]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} motifs>"

    def to_pandas(self) -> "pandas.DataFrame":
        return require_extra("pandas", "pandas").DataFrame(self._rows, columns=self._columns)

    def write(self, output: FilePath | BinaryIO, *, format: str | None = None) -> None:
        """The table as `tsv`, `csv` or `jsonl`; by default, as the path says, or else `tsv`."""
        table = TableFormat.for_output(output, format)
        literals = table.literals(self._columns, texts=())
        parts = (_rendered(table, literals, row) for row in self._rows)
        write_rendered(output, table.heading(self._columns), parts, self.record.files)


def cell_text(column: str, value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3e}" if column.endswith("value") else f"{value:.4f}"
    return "" if value is None else str(value)


def _rendered(table: TableFormat, literals: list[bytes], row: NamedTuple) -> Rendered:
    cells, names, is_json = [], [], table.name == "jsonl"
    for column, value in row._asdict().items():
        text = cell_text(column, value).encode()
        if isinstance(value, str):
            names.append(text)
            text = (b'"%s"' if is_json else b"%s") % table.escape([text])[0]
        cells.append(b"null" if value is None and is_json else text)
    return Rendered(b"%s".join(literals) % tuple(cells), names if table.name == "tsv" else [])
