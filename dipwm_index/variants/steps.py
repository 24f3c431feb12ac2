"""Take a batch of records through the genome, and then through the motifs."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dipwm_index.formats.variants.genotypes import Genotypes
from dipwm_index.formats.variants.records import VcfRecords
from dipwm_index.formats.variants.selection import Selection, comparable_rows, rows_with_letters
from dipwm_index.formats.variants.tally import Tally
from dipwm_index.formats.variants.variant_files import VcfText
from dipwm_index.kernels.arrays import Ints
from dipwm_index.tables.table import Finished
from dipwm_index.variants.alleles import Variants, combinations, single_variants
from dipwm_index.variants.reference import Reference
from dipwm_index.variants.scorer import Scored, VariantScorer
from dipwm_index.variants.stretches import REPEAT_MARGIN, AlleleSequences, spell


class PlacedVariants(NamedTuple):
    #: All of them, scored or not.
    records: VcfRecords
    #: Those on the genome, with its REF; and the rows among them that fit it.
    placed: VcfRecords
    matching: Ints
    variants: Variants


class AlleleBatch(NamedTuple):
    found: PlacedVariants
    #: They read the genome, and add to the tally, as they are asked for.
    parts: Iterable[AlleleSequences]
    #: `Selection.strands_of` for each variant.
    sides: Ints | None
    tally: Tally

    def detached(self) -> "AlleleBatch":
        """For a computer that lacks the genome."""
        return self._replace(parts=list(self.parts))


class Placing(NamedTuple):
    """The step that reads the genome."""

    selection: Selection
    reference: Reference
    samples: Genotypes | None
    #: For combinations; None to take each allele alone.
    within: int | None
    flank: int
    batch_size: int

    def __call__(self, records: VcfRecords) -> AlleleBatch:
        selection, reference, tally = self.selection, self.reference, Tally()
        chosen = selection.rows_of(records, tally, any_allele=reference.decides)
        chosen = comparable_rows(records, chosen, tally)
        inside = records if len(chosen) == len(records) else records.select(chosen)
        placed = reference.place(inside, self.flank + REPEAT_MARGIN, tally)
        # Only now is it certain where a REF lies that the genome chose or anchored.
        if selection.coverage and (reference.decides or records.unanchored is not None):
            touching = selection.rows_of(placed.records, Tally())
            placed = replace(placed, matching=np.intersect1d(placed.matching, touching))
        rows = rows_with_letters(placed.records, placed.matching, tally)
        if self.samples and self.within is not None:
            variants = combinations(placed, rows, self.samples, self.within, tally)
        else:
            variants = single_variants(placed.records, rows, self.samples, tally)
        sides = selection.strands_of(placed.records)
        return AlleleBatch(
            PlacedVariants(records, placed.records, placed.matching, variants),
            spell(placed, variants, self.flank, self.batch_size, tally),
            None if sides is None else sides[variants.rows],
            tally,
        )


def score_batch(
    scorer: VariantScorer,
    top: int | None,
    finish: Callable[[PlacedVariants, Scored | None], Finished],
    alleles: AlleleBatch,
) -> tuple[Finished, Tally]:
    scored = scorer.score(alleles.parts, alleles.sides)
    return finish(alleles.found, scored.top(top) if scored and top else scored), alleles.tally


def place_and_score(
    placing: Placing, score: Callable[[AlleleBatch], Finished], batch: VcfRecords | VcfText
) -> Finished | None:
    """None for lines that hold no record."""
    records = batch.parsed() if isinstance(batch, VcfText) else batch
    return score(placing(records)) if records else None
