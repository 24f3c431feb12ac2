"""What `enrich` and `discover` share: their options, their inputs and their report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple, TypedDict

from typer import Argument

from dipwm_index.cli.base import CONTROL, GENERAL, OUTPUT, Default, option
from dipwm_index.cli.options.general import Threads
from dipwm_index.cli.options.sequences import (
    GenomeParts,
    SkipMasked,
    Strand,
    file_or_genome,
    require_one_standard_input,
)
from dipwm_index.errors import UsageError

if TYPE_CHECKING:
    from dipwm_index import SequenceFiles
    from dipwm_index.formats.streams import Source

PeakFile = Annotated[str | None, Argument(metavar="[PEAKS]")]
Report = Annotated[
    str | None,
    option(
        OUTPUT,
        "--report PAGE.html",
        "Also write a page with logos and curves, which opens with no network.",
    ),
]


class PeakParts(GenomeParts):
    control: Annotated[
        str | None,
        option(
            CONTROL,
            "--control FILE",
            "Sequences or regions to set the peaks against. Default: windows of the genome that "
            "match the peaks in length, GC and CpG; with --genes, the other genes; with no genome, "
            "shuffles.",
        ),
    ]
    control_regions: Annotated[
        str | None,
        option(
            CONTROL,
            "--control-regions FILE",
            "Take the control from these regions, of the same genome unless --control names one.",
        ),
    ]
    skip_masked: SkipMasked


class Comparing(TypedDict):
    flanks: Annotated[
        bool,
        option(CONTROL, "--flanks", "On a genome, take what lies on both sides of each peak."),
    ]
    shuffles: Annotated[
        bool,
        option(
            CONTROL,
            "--shuffles",
            "Take shuffles that keep the dinucleotides. Any genomic DNA differs from those.",
        ),
    ]
    strand: Annotated[Strand, Default("both")]
    seed: Annotated[
        int, option(GENERAL, "--seed N", "For all that is random. Default: 0."), Default(0)
    ]
    threads: Threads


class _Side(NamedTuple):
    sources: "list[Source]"
    regions: "Source | None"
    typed: list[str]


def open_peaks(peaks: str | None, parts: PeakParts) -> "tuple[SequenceFiles, SequenceFiles | None]":
    """The peaks, and the control if a file gives it."""
    from dipwm_index import SequenceFiles

    genome, control, control_regions = parts["genome"], parts["control"], parts["control_regions"]
    named = file_or_genome(peaks, parts)
    # Each side reads the genome and the aliases for itself.
    shared = [genome, parts["aliases"]] * (2 if control or control_regions else 1)
    reread = peaks if control_regions and not (control or genome) else None
    inputs = peaks, reread, parts["regions"], parts["genes"], control, control_regions
    require_one_standard_input(*inputs, *shared)
    sides = [_side(named, parts["regions"], parts["region"], genome)]
    if control or control_regions:
        sides.append(_side(list(filter(None, [control or reread])), control_regions, [], genome))

    # An option goes to the sides that it can bear on. If there is none, SequenceFiles refuses it.
    any_file = any(side.regions for side in sides)
    any_regions = any_file or parts["region"]

    def files(side: _Side, genes: str | None = None) -> SequenceFiles:
        placed = side.regions or side.typed or not any_regions
        return SequenceFiles(
            *side.sources,
            genome=genome,
            regions=side.regions,
            region=side.typed,
            coordinates=parts["coordinates"] if side.regions or not any_file else None,
            width=parts["width"] if placed else None,
            aliases=parts["aliases"] if placed else None,
            stranded=parts["stranded"] and bool(placed),
            promoters=parts["promoters"] if placed else None,
            genes=genes,
            skip_masked=parts["skip_masked"],
        )

    return files(sides[0], parts["genes"]), next(map(files, sides[1:]), None)


def _side(named: list[str], regions: str | None, typed: list[str], genome: str | None) -> _Side:
    """With a file of regions in the place of `regions`, where it has not been named so."""
    if not genome or regions:
        return _Side([*named], regions, typed)
    from dipwm_index.formats.sequences.or_regions import sort_sources

    sequences, region_files = sort_sources(named)
    return _Side(sequences, next(iter(region_files), None), typed)


def check_report(report: str | None, output: str | None, peaks: str | None) -> None:
    from dipwm_index.tables.output import check_in_advance

    if report == "-":
        raise UsageError("a report is a page for a browser; name a file, as in --report page.html")
    if output and report and Path(output).resolve() == Path(report).resolve():
        raise UsageError(f"-o and --report both name {report}; give each a file of its own")
    if report:
        check_in_advance(report, [peaks])
