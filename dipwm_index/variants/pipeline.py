"""Take a VCF's records through the genome and the motifs, a batch at a time, on threads."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from dipwm_index.formats.variants.genotypes import Genotypes
from dipwm_index.formats.variants.records import VcfRecords
from dipwm_index.formats.variants.selection import Selection, rows_with_letters
from dipwm_index.formats.variants.tally import Tally
from dipwm_index.formats.variants.vcf import VariantFile
from dipwm_index.haplotypes.groups import in_whole_groups
from dipwm_index.motif.names import ChosenNames
from dipwm_index.stream.executor import Progress, map_in_order
from dipwm_index.variants.alleles import Variants, combinations, single_variants
from dipwm_index.variants.reference import RecordsWithFlanks, Reference
from dipwm_index.variants.scorer import Scored, VariantScorer
from dipwm_index.variants.stretches import REPEAT_MARGIN, spell

#: More threads than this get smaller batches, so that memory stops growing.
_FULL_BATCHES = 8
_Result = TypeVar("_Result")


@dataclass(frozen=True, kw_only=True)
class Job:
    scorer: VariantScorer
    selection: Selection
    #: For combinations; None to take each allele alone.
    within: int | None
    samples: ChosenNames
    threads: int
    progress: Progress | None


@dataclass(frozen=True, eq=False, kw_only=True)
class EffectBatch:
    #: All of them, scored or not.
    records: VcfRecords
    placed: RecordsWithFlanks
    variants: Variants
    scored: Scored | None


def run(
    job: Job, file: VariantFile, reference: Reference, finish: Callable[[EffectBatch], _Result]
) -> Iterator[_Result]:
    """What `finish` makes of each batch, in order."""
    size = job.scorer.batch_size * _FULL_BATCHES // max(job.threads, _FULL_BATCHES)
    batches, samples = file.batches(max(size, 1)), None
    if job.within is not None:
        batches = in_whole_groups(batches, job.selection, job.within, file.origin)
    if job.within is not None or job.samples is not None:
        samples = Genotypes(file.origin, file.header.samples, job.samples)
    reference.tell_of_other_lengths(file.header, file.origin)
    work = partial(_score, job, reference, samples, finish)
    # A batch waits for the next, so that a small file on the wrong assembly gives no row at all.
    total, held = Tally(), list[_Result]()
    for result, tally in map_in_order(work, batches, job.threads):
        total.absorb(tally)
        reference.judge(total, file.origin, finished=False)
        if job.progress:
            job.progress(total.records, 0)
        yield from held
        held = [result]
    reference.judge(total, file.origin, finished=True)
    yield from held
    total.tell(file.origin)


def _score(
    job: Job,
    reference: Reference,
    samples: Genotypes | None,
    finish: Callable[[EffectBatch], _Result],
    records: VcfRecords,
) -> tuple[_Result, Tally]:
    scorer, tally, chosen = job.scorer, Tally(), job.selection.rows_of(records)
    tally.records, tally.chosen = len(records), len(chosen)
    inside = records if len(chosen) == len(records) else records.select(chosen)
    placed = reference.place(inside, scorer.flank + REPEAT_MARGIN, tally)
    rows = rows_with_letters(placed.records, placed.matching, tally)
    if samples and job.within is not None:
        variants = combinations(placed, rows, samples, job.within, tally)
    else:
        variants = single_variants(placed.records, rows, samples)
    scored = scorer.score(spell(placed, variants, scorer.flank, scorer.batch_size, tally))
    batch = EffectBatch(records=records, placed=placed, variants=variants, scored=scored)
    return finish(batch), tally
