"""From scored variants to the columns of their table, or to the records of a VCF."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dipwm_index.formats.variants.records import CellReader, Origin, VcfRecords
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.schema import STRAND_NAMES, Batch, Coded, Names
from dipwm_index.tables.table import Finish, Finished
from dipwm_index.variants.kept import kept_cells
from dipwm_index.variants.scorer import EFFECTS, Scored
from dipwm_index.variants.steps import PlacedVariants

if TYPE_CHECKING:
    from dipwm_index.tables.annotated_vcf import VcfWriter

_EFFECT_NAMES = Names.of(EFFECTS)


class EffectColumns(NamedTuple):
    """For any thread or computer."""

    motifs: Names
    #: By the keys of their columns.
    kept: dict[str, CellReader]
    origin: Origin

    def finished(
        self, finish: Finish[Finished], found: PlacedVariants, scored: Scored | None
    ) -> Finished:
        return finish(self._batch(found, scored))

    def annotated(
        self, writer: "VcfWriter", from_table: bool, found: PlacedVariants, scored: Scored | None
    ) -> Rendered:
        records = _as_vcf(found) if from_table else _given_back(found)
        return writer(records, self._batch(found, scored))

    def _batch(self, found: PlacedVariants, scored: Scored | None) -> Batch:
        if scored is None:
            return Batch(0)
        records, variants = found.placed, found.variants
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
            motif=Coded(scored.motifs, self.motifs),
            effect=Coded(scored.effects, _EFFECT_NAMES),
            log2_fold=scored.log2_folds,
            **{f"ref_{name}": both[0] for name, both in by_allele.items()},
            **{f"alt_{name}": both[1] for name, both in by_allele.items()},
            frequency=lambda: np.asarray(variants.frequencies)[scored.variants],
            impact=lambda: scored.impacts,
            **{
                key: kept_cells(read, records, variants, scored.variants, self.origin)
                for key, read in self.kept.items()
            },
        )


def _given_back(found: PlacedVariants) -> VcfRecords:
    """All the records of a VCF, with the lines of any that were swapped."""
    records, placed, lines = found.records, found.placed, found.records.lines.copy()
    lines[records.numbers.searchsorted(placed.numbers)] = placed.lines
    return replace(records, lines=lines)


def _as_vcf(found: PlacedVariants) -> VcfRecords:
    """Those rows of a table whose REF is known to be the genome's."""
    records = found.placed.select(found.matching)
    columns = records.sequences, records.positions, records.ids, records.refs, records.alts
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return replace(records, lines=np.array([b"%s\t%d\t%s\t%s\t%s" % row for row in rows], object))
