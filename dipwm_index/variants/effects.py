"""The effects of variants: their records go through the genome and the motifs in batches."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from dipwm_index.errors import UsageError, require_range
from dipwm_index.formats.sequences.opening import open_genome
from dipwm_index.formats.sequences.shared_genome import shared_genome
from dipwm_index.formats.streams import Rereadable, Source, source_name
from dipwm_index.formats.variants.genotypes import Genotypes
from dipwm_index.formats.variants.ids import GivenVariants, variant_source
from dipwm_index.formats.variants.records import CellReader
from dipwm_index.formats.variants.selection import RecordFilter, Selection
from dipwm_index.formats.variants.tally import Tally
from dipwm_index.formats.variants.variant_files import VariantFile
from dipwm_index.haplotypes.groups import in_whole_groups
from dipwm_index.motif.names import ChosenNames
from dipwm_index.stream.executor import Progress, map_in_order
from dipwm_index.stream.ranges import on_workers_of
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.results import IMPACT, Effect
from dipwm_index.tables.schema import Names, Schema
from dipwm_index.tables.table import Finish, Finished, Table
from dipwm_index.variants.assembly_check import AssemblyCheck
from dipwm_index.variants.kept import kept_columns
from dipwm_index.variants.reference import Reference
from dipwm_index.variants.rows import EffectColumns
from dipwm_index.variants.scorer import Scored, VariantScorer
from dipwm_index.variants.steps import PlacedVariants, Placing, place_and_score, score_batch

if TYPE_CHECKING:
    from distributed import Client

MAX_TOP = 10**9
#: More threads than this get smaller batches, so that memory stops growing.
_FULL_BATCHES = 8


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
    client: "Client | None"
    progress: Progress | None

    def __post_init__(self) -> None:
        if self.top is not None:
            require_range("`top`", self.top, 1, MAX_TOP)


class _Inputs(NamedTuple):
    """All that is open for one use of the effects."""

    file: VariantFile
    reference: Reference
    check: AssemblyCheck
    selection: Selection
    #: By the keys of their columns.
    kept: dict[str, CellReader]


def _run(
    job: Job, inputs: _Inputs, finish: Callable[[PlacedVariants, Scored | None], Finished]
) -> Iterator[Finished]:
    """What `finish` makes of each batch, in order."""
    file, reference, check, selection, _ = inputs
    size = max(1, job.scorer.batch_size * _FULL_BATCHES // max(job.threads, _FULL_BATCHES))
    batches, samples = file.batches(size), None
    if job.within is not None or job.samples is not None:
        samples = Genotypes(file.origin, file.header.samples, job.samples)
        batches = samples.required_in(batches)
    if job.within is not None:
        batches = in_whole_groups(batches, selection, job.within, file.origin)
    check.tell_of_other_lengths()
    placing = Placing(
        selection, reference, samples, job.within, job.scorer.flank, job.scorer.batch_size
    )
    score = partial(score_batch, job.scorer, job.top, finish)
    results: Iterable[tuple[Finished, Tally] | None]
    if job.client is not None and not reference.genome.is_shared:
        alleles = (placing(records).detached() for records in batches)
        results = map_in_order(score, alleles, job.threads, client=job.client)
    else:
        items = batches if job.client is None or samples else file.unparsed_batches(size)
        work = partial(place_and_score, placing, score)
        results = map_in_order(work, items, job.threads, client=job.client)
    # A batch waits for the next, so that a small file on the wrong assembly gives no row at all.
    total, held = Tally(), list[Finished]()
    for result, tally in filter(None, results):
        total.absorb(tally)
        check.judge(total, finished=False)
        if job.progress:
            job.progress(total.records, 0)
        yield from held
        held = [result]
    file.skipped().tell_remarks(file.origin)
    check.judge(total, finished=True)
    yield from held
    total.tell(file.origin)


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
            yield from _run(self._job, inputs, partial(self._columns(inputs).finished, finish))

    def _formats(self) -> tuple[str, ...]:
        return *self._schema.formats, "vcf"

    def _text(self, format: str, command: str) -> Iterator[Rendered]:
        return self._annotated(command) if format == "vcf" else super()._text(format, command)

    def _annotated(self, command: str) -> Iterator[Rendered]:
        from dipwm_index.tables.annotated_vcf import VcfWriter  # slow to import

        with self._opened() as inputs:
            writer = VcfWriter(inputs.file.header, self._schema, command)
            write = partial(self._columns(inputs).annotated, writer, bool(inputs.file.table))
            yield from writer.with_header(
                _run(self._job, inputs, write), inputs.reference.length_of
            )

    @contextmanager
    def _opened(self) -> Iterator[_Inputs]:
        file, genome = VariantFile(self._vcf.take()), self._genome.take()
        wanted = self._job.record_filter
        kept = {column.key: file.cell_reader(name) for name, column in self._kept.items()}
        with ExitStack() as stack:
            on_workers = on_workers_of(self._job.client)
            opened = (on_workers and shared_genome(genome, on_workers)) or open_genome(
                genome, stack
            )
            reference = Reference(opened, wanted.aliases, file, self._job.swap)
            check = AssemblyCheck(reference, source_name(genome), file)
            yield _Inputs(file, reference, check, Selection(wanted, reference.names), kept)

    def _columns(self, inputs: _Inputs) -> EffectColumns:
        return EffectColumns(self._motifs, inputs.kept, inputs.file.origin)
