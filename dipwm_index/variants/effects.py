"""The effects of variants, as the Python API hands them over."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from dipwm_index.errors import UsageError
from dipwm_index.formats.sequences.sequence_files import open_genome
from dipwm_index.formats.streams import FilePath, Rereadable, Source, source_name
from dipwm_index.formats.variants.vcf import VariantFile
from dipwm_index.tables.annotated_vcf import VcfWriter
from dipwm_index.tables.output import Rendered, headed
from dipwm_index.tables.results import Effect
from dipwm_index.tables.schema import STRAND_NAMES, Batch, Coded, Names, Schema
from dipwm_index.tables.table import Finish, Finished, Table
from dipwm_index.variants.pipeline import EffectBatch, Job, run
from dipwm_index.variants.reference import Reference
from dipwm_index.variants.scorer import EFFECTS

_EFFECT_NAMES = Names.of(EFFECTS)


class Effects(Table[Effect]):
    """A stream of `Effect`, by record, allele and motif. `Index.variants` makes one.

    Each use reads and scores the variants, a batch at a time. It works after its index is closed.
    It can be written as `vcf` too.
    """

    def __init__(
        self, vcf: Source, genome: Source, job: Job, protected_paths: list[FilePath]
    ) -> None:
        if vcf == genome == "-":
            raise UsageError(
                "the variants and the genome cannot both be standard input; name a file"
            )
        self._vcf, self._genome, self._job = Rereadable(vcf), Rereadable(genome), job
        self._protected_paths = [vcf, genome, job.selection.file, *protected_paths]
        self._schema = Schema.of(Effect).without(*["frequency"] * (job.within is None))
        self._motifs = Names.of(motif.name for motif in job.scorer.motifs)

    def _map(self, finish: Finish[Finished]) -> Iterator[Finished]:
        with self._opened() as (file, reference):
            yield from run(self._job, file, reference, lambda found: finish(self._batch(found)))

    def _formats(self) -> tuple[str, ...]:
        return *self._schema.formats, "vcf"

    def _text(self, format: str) -> Iterator[Rendered]:
        return self._annotated() if format == "vcf" else super()._text(format)

    def _annotated(self) -> Iterator[Rendered]:
        with self._opened() as (file, reference):
            writer = VcfWriter(file.header, self._schema)
            parts = run(self._job, file, reference, lambda f: writer(f.records, self._batch(f)))
            yield from headed(writer.header, parts)

    @contextmanager
    def _opened(self) -> Iterator[tuple[VariantFile, Reference]]:
        file, genome = VariantFile(self._vcf.take()), self._genome.take()
        with ExitStack() as stack:
            yield file, Reference(open_genome(genome, stack), source_name(genome))

    def _batch(self, found: EffectBatch) -> Batch:
        if (scored := found.scored) is None:
            return Batch(0)
        records, variants = found.placed.records, found.variants
        (names, places), rows = records.distinct_sequences(), variants.rows[scored.variants]
        by_allele: dict[str, Any] = {
            "score": scored.scores,
            "pvalue": scored.pvalues,
            "offset": scored.offsets,
            "strand": [Coded(strands, STRAND_NAMES) for strands in scored.strands],
            "word": scored.words,
        }
        return Batch(
            len(rows),
            record=records.numbers[rows],
            sequence=Coded(places[rows], Names(names)),
            position=records.positions[rows],
            id=Coded(scored.variants, Names(variants.ids.tolist())),
            ref=Coded(scored.variants, Names(variants.refs.tolist())),
            alt=Coded(scored.variants, Names(variants.alts.tolist())),
            motif=Coded(scored.motifs, self._motifs),
            effect=Coded(scored.effects, _EFFECT_NAMES),
            log2_fold=scored.log2_folds,
            **{f"ref_{name}": both[0] for name, both in by_allele.items()},
            **{f"alt_{name}": both[1] for name, both in by_allele.items()},
            frequency=lambda: np.asarray(variants.frequencies)[scored.variants],
        )
