"""Hits and summaries to text, in one of the layouts."""

from collections.abc import Callable

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.interface import Kernels
from dipwm_index.kernels.structs import JoinedNames
from dipwm_index.motif.matrix import Motif
from dipwm_index.scan.batch import HitBatch
from dipwm_index.scan.summary import SummaryRows
from dipwm_index.tables.columns import NO_NAMES, Column, format_rows
from dipwm_index.tables.escapes import as_text, misread_places
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.places import MAX_BED_SCORE, misread_names, place_columns
from dipwm_index.tables.templates import LAYOUTS


class Renderer:
    def __init__(
        self, format: str, motifs: list[Motif], *, per_region: bool = False, qvalues: bool = False
    ) -> None:
        layout = LAYOUTS[format].with_column("region", text=True) if per_region else LAYOUTS[format]
        self._layout = layout = layout.with_column("qvalue", text=False) if qvalues else layout
        self._per_region = per_region
        self.header = layout.header.encode()
        self._fields = layout.fields()
        # These are by pattern, so each motif stands twice.
        twice = [motif for motif in motifs for _ in "+-"]
        self._motifs = JoinedNames.of(layout.escape_names([motif.name.encode() for motif in twice]))
        self._genes = JoinedNames.of([motif.gene.encode() for motif in twice])
        self._strands = JoinedNames.of([b"+", b"-"] * len(motifs))
        self._lengths = np.array([motif.length for motif in twice])

    def render(self, kernels: Kernels, batch: HitBatch) -> Rendered:
        patterns, layout = batch.patterns, self._layout
        titles = _titles(batch, self._per_region) if "{titles}" in layout.line else NO_NAMES
        columns: dict[str, Callable[[], Column]] = {
            **place_columns(layout, batch),
            "end": lambda: Column("i", batch.starts + self._lengths.take(patterns)),
            "motif": lambda: Column("n", patterns, self._motifs),
            "gene": lambda: Column("n", patterns, self._genes),
            "strand": lambda: Column("n", patterns, self._strands),
            "score": lambda: Column("s", batch.scores),
            "pvalue": lambda: Column("p", batch.pvalues),
            "qvalue": lambda: Column("p", np.asarray(batch.qvalues)),
            "phred": lambda: Column("i", _phred(batch)),
            "word": lambda: Column("w", batch.words),
            "titles": lambda: Column("n", np.arange(len(batch)), titles),
        }
        text = format_rows(kernels, [(columns[name](), suffix) for name, suffix in self._fields])
        after_last_hit = titles.text[titles.ends[-1] :].rstrip(b"\0")
        misread = misread_names(layout, batch, self._per_region)
        return Rendered(text + after_last_hit if after_last_hit else text, misread)


class SummaryRenderer:
    def __init__(self, format: str, motifs: list[Motif], *, best: bool) -> None:
        self._layout, self._kind = LAYOUTS[format], "s" if best else "i"
        self._separator = self._layout.separator.encode()
        names = self._layout.escape_names([motif.name.encode() for motif in motifs])
        self.header = self._separator.join([b"sequence", *names]) + b"\n"

    def render(self, kernels: Kernels, rows: SummaryRows) -> Rendered:
        labels = JoinedNames.of(self._layout.escape_sequences(rows.labels))
        values = (Column(self._kind, column) for column in np.ascontiguousarray(rows.cells.T))
        *inner, last = Column("n", np.arange(len(rows.labels)), labels), *values
        cells = [*((column, self._separator) for column in inner), (last, b"\n")]
        places = misread_places(rows.labels) if self._separator == b"\t" else []
        return Rendered(format_rows(kernels, cells), [rows.labels[place] for place in places])


def _titles(batch: HitBatch, per_region: bool) -> JoinedNames:
    """For each hit, a `>name` line for each record that has begun since the hit before."""
    lines = [b">%s\n" % name for name in as_text(batch.labels if per_region else batch.names)]
    titles = JoinedNames.of([b"", *lines[1:]] if batch.continued else lines)
    return JoinedNames(titles.text, np.append(0, titles.ends[batch.records + 1]))


def _phred(batch: HitBatch) -> Ints:
    phred = np.rint(-10 * np.log10(np.maximum(batch.pvalues, 1e-300)))
    return np.minimum(phred, MAX_BED_SCORE).astype(np.int64)
