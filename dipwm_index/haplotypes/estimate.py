"""The haplotype frequencies of the Python API."""

from collections.abc import Iterable, Iterator
from functools import partial

from dipwm_index.errors import notice
from dipwm_index.formats.regions.choice import Genes, Promoters, RegionFile, RegionOptions
from dipwm_index.formats.regions.record_names import RecordNames
from dipwm_index.formats.streams import Rereadable, Source
from dipwm_index.formats.variants.calls import MISSING
from dipwm_index.formats.variants.genotypes import Genotypes
from dipwm_index.formats.variants.records import VcfRecords, lengths_of
from dipwm_index.formats.variants.selection import RecordFilter, Selection, rows_with_letters
from dipwm_index.formats.variants.tally import Tally
from dipwm_index.formats.variants.variant_files import VariantFile
from dipwm_index.haplotypes.groups import checked_within, groups_of, haplotypes_of, in_whole_groups
from dipwm_index.motif.names import ChosenNames
from dipwm_index.stream.executor import Progress, map_in_order, thread_count
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.results import Haplotype
from dipwm_index.tables.schema import Schema
from dipwm_index.tables.table import Finish, Finished, Table

_BATCH = 1024


def estimate_haplotypes(
    vcf: Source,
    *,
    within: int | None = None,
    samples: ChosenNames = None,
    regions: RegionFile | None = None,
    region: str | Iterable[str] = (),
    coordinates: str | None = None,
    width: int | None = None,
    aliases: Source | None = None,
    stranded: bool = False,
    promoters: Promoters | None = None,
    genes: Genes | None = None,
    passing: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Haplotypes":
    """The haplotypes of each group of two or more variants, at most `within` (20) apart.

    Known phase is counted, and the rest is estimated by expectation-maximisation. `vcf` is a
    sorted VCF or BCF file with genotypes. The regions are as for `SequenceFiles`, and `passing`
    leaves out what failed a FILTER.
    """
    within = checked_within(within)
    options = RegionOptions(
        region=region,
        coordinates=coordinates,
        width=width,
        stranded=stranded,
        promoters=promoters,
        genes=genes,
    )
    wanted = RecordFilter.of(regions, options, aliases, passing)
    return Haplotypes(Rereadable(vcf), wanted, within, samples, thread_count(threads), progress)


class Haplotypes(Table[Haplotype]):
    """A stream of `Haplotype`. Each use reads the variants, a batch at a time."""

    def __init__(
        self,
        vcf: Rereadable,
        wanted: RecordFilter,
        within: int,
        samples: ChosenNames,
        threads: int,
        progress: Progress | None,
    ) -> None:
        self._vcf, self._wanted, self._within = vcf, wanted, within
        self._samples, self._threads, self._progress = samples, threads, progress
        self._schema, self._protected_paths = Schema.of(Haplotype), [vcf.source, *wanted.files]

    def _map(self, finish: Finish[Finished]) -> Iterator[Finished]:
        file, total = VariantFile(self._vcf.take()), Tally()
        names = RecordNames(file.header.stated_lengths(), self._wanted.aliases)
        selection = Selection(self._wanted, names)
        file.skip_to(selection.coverage)
        samples = Genotypes(file.origin, file.header.samples, self._samples)
        batches = samples.required_in(file.batches(_BATCH))
        batches = in_whole_groups(batches, selection, self._within, file.origin)
        work = partial(self._estimate, selection, samples)
        for rows, tally in map_in_order(work, batches, self._threads):
            total.absorb(tally)
            if self._progress:
                self._progress(total.records, 0)
            yield finish(self._schema.batch_of(rows))
        total.tell(file.origin)

    def _text(self, format: str, command: str) -> Iterator[Rendered]:
        yield from super()._text(format, command)
        if format == "csv":
            notice(
                "spreadsheets and pandas read the haplotype 001 as the number 1; import that "
                "column as text, as with dtype={'haplotype': str}"
            )

    def _estimate(
        self, selection: Selection, samples: Genotypes, records: VcfRecords
    ) -> tuple[list[Haplotype], Tally]:
        found, chosen = [], selection.rows_of(records, tally := Tally())
        for group in groups_of(records, rows_with_letters(records, chosen, tally), self._within):
            if len(group) < 2:
                continue
            starts = records.positions[group] - 1
            of_group = partial(
                Haplotype,
                sequence=records.sequences[group[0]].decode(),
                start=max(0, int(starts[0])),
                end=int((starts + lengths_of(records.refs[group])).max()),
                variants=",".join(_name(records, row) for row in group.tolist()),
            )
            found += [
                of_group(haplotype="".join(map(_digit, haplotype)), frequency=frequency)
                for haplotype, frequency in haplotypes_of(records, group, samples, tally).items()
            ]
        return found, tally


def _name(records: VcfRecords, row: int) -> str:
    if records.ids[row] != b".":
        return records.ids[row].decode()
    alleles = records.refs[row], records.alts[row].replace(b",", b"/")
    return (b"%s:%d:%s:%s" % (records.sequences[row], records.positions[row], *alleles)).decode()


def _digit(allele: int) -> str:
    return "." if allele == MISSING else str(allele) if allele < 10 else f"({allele})"
