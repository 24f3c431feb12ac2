"""Hits as the Python API hands them over."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dipwm_index.errors import require_extra
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.matrix import SCALE, Motif
from dipwm_index.scan.kept import KeptHits

if TYPE_CHECKING:
    import pandas


class Hit(NamedTuple):
    """`start` and `end` are 0-based, half-open and on the forward strand."""

    sequence: str
    start: int
    end: int
    motif: str
    score: float
    strand: str
    pvalue: float
    word: str


class Hits:
    """Hits by record, start, motif and strand. Each field of `Hit` is a NumPy column here."""

    def __init__(
        self,
        batches: Sequence[KeptHits],
        motifs: Sequence[Motif],
        per_region: bool = False,
        qvalues: bool = False,
    ) -> None:
        self._batches, self._motifs = batches, motifs
        self._per_region, self._qvalues = per_region, qvalues

    def __len__(self) -> int:
        return sum(len(batch.starts) for batch in self._batches)

    def __iter__(self) -> Iterator[Hit]:
        for batch in self._batches:
            part = Hits([batch], self._motifs)
            yield from map(Hit, *(getattr(part, name).tolist() for name in Hit._fields))

    def __repr__(self) -> str:
        return f"<Hits: {len(self):,}>"

    def to_pandas(self) -> "pandas.DataFrame":
        names = [*Hit._fields, *["region"] * self._per_region, *["qvalue"] * self._qvalues]
        columns = {name: getattr(self, name) for name in names}
        return require_extra("pandas", "pandas").DataFrame(columns)

    @cached_property
    def sequence(self) -> NDArray[np.object_]:
        return self._by_record(lambda batch: batch.names)

    @cached_property
    def region(self) -> NDArray[np.object_] | None:
        """The name of each hit's region, after a scan with `per_region`."""
        return self._by_record(lambda batch: batch.labels) if self._per_region else None

    @cached_property
    def start(self) -> Ints:
        return self._column(lambda batch: batch.starts, np.int64)

    @cached_property
    def end(self) -> Ints:
        return self.start + self._by_motif([motif.length for motif in self._motifs], np.int64)

    @cached_property
    def motif(self) -> NDArray[np.object_]:
        return self._by_motif([motif.name for motif in self._motifs], object)

    @cached_property
    def score(self) -> Floats:
        return self._column(lambda batch: batch.scores / SCALE, float)

    @cached_property
    def strand(self) -> NDArray[np.str_]:
        return self._column(lambda batch: np.array(["+", "-"]).take(batch.patterns & 1), "U1")

    @cached_property
    def pvalue(self) -> Floats:
        return self._column(lambda batch: batch.pvalues, float)

    @cached_property
    def qvalue(self) -> Floats | None:
        """After a scan with `qvalues`."""
        return self._column(lambda batch: batch.qvalues, float) if self._qvalues else None

    @cached_property
    def word(self) -> NDArray[np.str_]:
        lengths = np.repeat([motif.length for motif in self._motifs], 2)
        return self._column(lambda batch: batch.words(lengths), f"U{lengths.max()}")

    def _by_record(self, names: Callable[[KeptHits], list[bytes]]) -> NDArray[np.object_]:
        def part(batch: KeptHits) -> NDArray[np.object_]:
            return np.array([name.decode() for name in names(batch)], object)[batch.records]

        return self._column(part, object)

    def _by_motif(self, values: Sequence[object], dtype: DTypeLike) -> NDArray[Any]:
        by_pattern = np.array(values, dtype).repeat(2)
        return self._column(lambda batch: by_pattern.take(batch.patterns), dtype)

    def _column(self, part: Callable[[KeptHits], object], dtype: DTypeLike) -> NDArray[Any]:
        column, start = np.empty(len(self), dtype), 0
        for batch in self._batches:
            column[start : start + len(batch.starts)] = part(batch)
            start += len(batch.starts)
        return column
