"""The effects of variants: their records go through the genome and the motifs in batches."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dipwm_index.errors import UsageError, require_range
from dipwm_index.formats.sequences.opening import open_genome
from dipwm_index.formats.streams import Rereadable, Source, source_name
from dipwm_index.formats.variants.genotypes import Genotypes
from dipwm_index.formats.variants.ids import GivenVariants, variant_source
from dipwm_index.formats.variants.records import CellReader, VcfRecords
from dipwm_index.formats.variants.selection import (
    RecordFilter,
    Selection,
    comparable_rows,
    rows_with_letters,
)
from dipwm_index.formats.variants.tally import Tally
from dipwm_index.formats.variants.variant_files import VariantFile
from dipwm_index.haplotypes.groups import in_whole_groups
from dipwm_index.motif.names import ChosenNames
from dipwm_index.stream.executor import Progress, map_in_order
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.results import IMPACT, Effect
from dipwm_index.tables.schema import STRAND_NAMES, Batch, Coded, Names, Schema
from dipwm_index.tables.table import Finish, Finished, Table
from dipwm_index.variants.alleles import Variants, combinations, single_variants
from dipwm_index.variants.kept import kept_cells, kept_columns
from dipwm_index.variants.reference import RecordsWithFlanks, Reference
from dipwm_index.variants.scorer import EFFECTS, Scored, VariantScorer
from dipwm_index.variants.stretches import REPEAT_MARGIN, spell

MAX_TOP = 10**9
#: More threads than this get smaller batches, so that memory stops growing.
_FULL_BATCHES = 8
_EFFECT_NAMES = Names.of(EFFECTS)


@dataclass(frozen=True, kw_only=True)
class Job:
    scorer: VariantScorer
    record_filter: RecordFilter
    #: For combinations; None to take each allele alone.
    within: int | None
    samples: ChosenNames
    swap: bool
    keep: str | Iterable[str]
    top: int | None
    threads: int
    progress: Progress | None

    def __post_init__(self) -> None:
        if self.top is not None:
            require_range("`top`", self.top, 1, MAX_TOP)


class _Inputs(NamedTuple):
    """All that is open for one use of the effects."""

    file: VariantFile
    reference: Reference
    selection: Selection
    #: By the keys of their columns.
    kept: dict[str, CellReader]


class EffectBatch(NamedTuple):
    #: All of them, scored or not.
    records: VcfRecords
    placed: RecordsWithFlanks
    variants: Variants
    scored: Scored | None


def _run(
    job: Job, inputs: _Inputs, finish: Callable[[EffectBatch], Finished]
) -> Iterator[Finished]:
    """What `finish` makes of each batch, in order."""
    file, reference, selection, _ = inputs
    size = job.scorer.batch_size * _FULL_BATCHES // max(job.threads, _FULL_BATCHES)
    batches, samples = file.batches(max(size, 1)), None
    if job.within is not None or job.samples is not None:
        samples = Genotypes(file.origin, file.header.samples, job.samples)
        batches = samples.required_in(batches)
    if job.within is not None:
        batches = in_whole_groups(batches, selection, job.within, file.origin)
    reference.tell_of_other_lengths()
    work = partial(_score, job, selection, reference, samples, finish)
    # A batch waits for the next, so that a small file on the wrong assembly gives no row at all.
    total, held = Tally(), list[Finished]()
    for result, tally in map_in_order(work, batches, job.threads):
        total.absorb(tally)
        reference.judge(total, finished=False)
        if job.progress:
            job.progress(total.records, 0)
        yield from held
        held = [result]
    file.skipped().tell_remarks(file.origin)
    reference.judge(total, finished=True)
    yield from held
    total.tell(file.origin)


def _score(
    job: Job,
    selection: Selection,
    reference: Reference,
    samples: Genotypes | None,
    finish: Callable[[EffectBatch], Finished],
    records: VcfRecords,
) -> tuple[Finished, Tally]:
    scorer, tally = job.scorer, Tally()
    chosen = selection.rows_of(records, tally, any_allele=reference.decides)
    chosen = comparable_rows(records, chosen, tally)
    inside = records if len(chosen) == len(records) else records.select(chosen)
    placed = reference.place(inside, scorer.flank + REPEAT_MARGIN, tally)
    # Only now is it certain where a REF lies that the genome chose or anchored.
    if selection.coverage and (reference.decides or records.unanchored is not None):
        touching = selection.rows_of(placed.records, Tally())
        placed = replace(placed, matching=np.intersect1d(placed.matching, touching))
    rows = rows_with_letters(placed.records, placed.matching, tally)
    if samples and job.within is not None:
        variants = combinations(placed, rows, samples, job.within, tally)
    else:
        variants = single_variants(placed.records, rows, samples, tally)
    sides = selection.strands_of(placed.records)
    parts = spell(placed, variants, scorer.flank, scorer.batch_size, tally)
    scored = scorer.score(parts, None if sides is None else sides[variants.rows])
    scored = scored.top(job.top) if scored and job.top else scored
    return finish(EffectBatch(records, placed, variants, scored)), tally


class Effects(Table[Effect]):
    """A stream of `Effect`, by record, allele and motif. `Index.variants` makes one.

    Each use reads and scores the variants, a batch at a time. It works after its index is closed.
    It can be written as `vcf` too.
    """

    def __init__(
        self, variants: GivenVariants, genome: Source, job: Job, protected_paths: list[Source]
    ) -> None:
        if (vcf := variant_source(variants)) == genome == "-":
            raise UsageError(
                "the variants and the genome cannot both be standard input; name a file"
            )
        self._vcf, self._genome, self._job = Rereadable(vcf), Rereadable(genome), job
        self._protected_paths = [vcf, genome, *job.record_filter.files, *protected_paths]
        schema = Schema.of(Effect).without(*["frequency"] * (job.within is None))
        self._kept = kept_columns(job.keep, [*Effect._fields, IMPACT.name])
        self._schema = schema.adding(*[IMPACT] * bool(job.top), *self._kept.values())
        self._motifs = Names.of(motif.name for motif in job.scorer.motifs)

    def _map(self, finish: Finish[Finished]) -> Iterator[Finished]:
        with self._opened() as inputs:
            inputs.file.skip_to(inputs.selection.coverage)
            yield from _run(self._job, inputs, lambda found: finish(self._batch(found, inputs)))

    def _formats(self) -> tuple[str, ...]:
        return *self._schema.formats, "vcf"

    def _text(self, format: str, command: str) -> Iterator[Rendered]:
        return self._annotated(command) if format == "vcf" else super()._text(format, command)

    def _annotated(self, command: str) -> Iterator[Rendered]:
        from dipwm_index.tables.annotated_vcf import VcfWriter  # slow to import

        def write(found: EffectBatch) -> Rendered:
            records = _as_vcf(found) if inputs.file.table else _given_back(found)
            return writer(records, self._batch(found, inputs))

        with self._opened() as inputs:
            writer = VcfWriter(inputs.file.header, self._schema, command)
            yield from writer.with_header(
                _run(self._job, inputs, write), inputs.reference.length_of
            )

    @contextmanager
    def _opened(self) -> Iterator[_Inputs]:
        file, genome = VariantFile(self._vcf.take()), self._genome.take()
        wanted = self._job.record_filter
        kept = {column.key: file.cell_reader(name) for name, column in self._kept.items()}
        with ExitStack() as stack:
            opened, name = open_genome(genome, stack), source_name(genome)
            reference = Reference(opened, name, wanted.aliases, file, self._job.swap)
            yield _Inputs(file, reference, Selection(wanted, reference.names), kept)

    def _batch(self, found: EffectBatch, inputs: _Inputs) -> Batch:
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
            impact=lambda: scored.impacts,
            **{
                key: kept_cells(read, records, variants, scored.variants, inputs.file.origin)
                for key, read in inputs.kept.items()
            },
        )


def _given_back(found: EffectBatch) -> VcfRecords:
    """All the records of a VCF, with the lines of any that were swapped."""
    records, placed, lines = found.records, found.placed.records, found.records.lines.copy()
    lines[records.numbers.searchsorted(placed.numbers)] = placed.lines
    return replace(records, lines=lines)


def _as_vcf(found: EffectBatch) -> VcfRecords:
    """Those rows of a table whose REF is known to be the genome's."""
    records = found.placed.records.select(found.placed.matching)
    columns = records.sequences, records.positions, records.ids, records.refs, records.alts
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return replace(records, lines=np.array([b"%s\t%d\t%s\t%s\t%s" % row for row in rows], object))
