"""The effects of variants, as the Python API hands them over."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import UsageError, require_choice, require_extra
from dipwm_index.formats.sequences.sequence_files import open_genome
from dipwm_index.formats.streams import FilePath, Rereadable, Source, source_name
from dipwm_index.formats.variants.vcf import VariantFile
from dipwm_index.kernels.arrays import Objects
from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.motif.matrix import SCALE
from dipwm_index.tables.annotated_vcf import VcfRenderer
from dipwm_index.tables.output import write_rendered
from dipwm_index.tables.templates import format_for
from dipwm_index.tables.text import TABLE_FORMATS
from dipwm_index.variants.pipeline import EffectBatch, Job, run
from dipwm_index.variants.reference import Reference
from dipwm_index.variants.render import Effect, TableRenderer, titles
from dipwm_index.variants.scorer import EFFECTS

if TYPE_CHECKING:
    import pandas

FORMATS = (*TABLE_FORMATS, "vcf")


class Effects:
    """A stream of `Effect`, by record, allele and motif. `Index.variants` makes one.

    Each use reads and scores the variants, a batch at a time. It works after its index is closed.
    """

    def __init__(
        self, vcf: Source, genome: Source, job: Job, protected_paths: list[FilePath]
    ) -> None:
        if vcf == genome == "-":
            raise UsageError(
                "the variants and the genome cannot both be standard input; name a file"
            )
        self._vcf, self._genome, self._job = Rereadable(vcf), Rereadable(genome), job
        #: The files that no output may replace.
        self._inputs = [vcf, genome, job.selection.file, *protected_paths]
        self._combinations = job.within is not None

    def __iter__(self) -> Iterator[Effect]:
        for columns in self._column_batches():
            yield from map(Effect, *(column.tolist() for column in columns.values()))

    def to_pandas(self) -> "pandas.DataFrame":
        pandas, names = require_extra("pandas", "pandas"), titles(combinations=self._combinations)
        if not (batches := list(self._column_batches())):
            return pandas.DataFrame(columns=names)
        frame = pandas.DataFrame({n: np.concatenate([own[n] for own in batches]) for n in names})
        kinds = {"score": float, "offset": "Int64"}
        return frame.astype({f"{a}_{n}": kind for a in ("ref", "alt") for n, kind in kinds.items()})

    def write(self, output: FilePath | BinaryIO, *, format: str | None = None) -> None:
        """As `tsv`, `csv`, `jsonl` or `vcf`; by default, as the path's extension says, or `tsv`."""
        format = format or format_for(output, (*FORMATS, "bcf"))
        if format == "bcf":
            raise UsageError("cannot write BCF; pipe --format vcf into `bcftools view -Ob`")
        require_choice("format", format, FORMATS)
        scorer = self._job.scorer
        motifs = [motif.name for motif in scorer.motifs if format == "tsv"]
        with self._opened() as (file, reference):
            renderer: VcfRenderer | TableRenderer
            if format == "vcf":
                renderer = VcfRenderer(file.header, scorer, combinations=self._combinations)
            else:
                renderer = TableRenderer(format, scorer, combinations=self._combinations)
            parts = run(self._job, file, reference, renderer.render)
            write_rendered(output, renderer.header, parts, self._inputs, motifs)

    @contextmanager
    def _opened(self) -> Iterator[tuple[VariantFile, Reference]]:
        file, genome = VariantFile(self._vcf.take()), self._genome.take()
        with ExitStack() as stack:
            yield file, Reference(open_genome(genome, stack), source_name(genome))

    def _column_batches(self) -> Iterator[dict[str, NDArray[Any]]]:
        with self._opened() as (file, reference):
            yield from filter(None, run(self._job, file, reference, self._columns))

    def _columns(self, batch: EffectBatch) -> dict[str, NDArray[Any]]:
        """In the order of `Effect`; none if the batch has no row."""
        if (scored := batch.scored) is None:
            return {}
        records, variants, missing = batch.placed.records, batch.variants, scored.scores == NO_SCORE

        def by_variant(texts: Objects) -> Objects:
            return np.array([text.decode() for text in texts.tolist()], object)[scored.variants]

        def or_none(values: NDArray[Any]) -> NDArray[Any]:
            return np.where(missing, np.array(None), values) if missing.any() else values

        columns = [
            by_variant(records.sequences[variants.rows]),
            records.positions[variants.rows[scored.variants]],
            *map(by_variant, (variants.ids, variants.refs, variants.alts)),
            np.array([motif.name for motif in self._job.scorer.motifs], object)[scored.motifs],
            np.array(EFFECTS, object)[scored.effects],
            scored.log2_folds,
            *or_none(scored.scores / SCALE),
            *scored.pvalues,
            *or_none(scored.offsets),
            *np.array(["+", "-", None])[scored.strands],
            *or_none(scored.words.astype(str).astype(object)),
        ]
        if variants.frequencies is not None:
            columns.append(variants.frequencies[scored.variants])
        return dict(zip(Effect._fields, columns, strict=False))
