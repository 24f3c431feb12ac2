"""What `enrich` and `discover` share: their options, their inputs and their report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

from typer import Argument

from dipwm_index.cli.base import GENERAL, INPUT, OUTPUT, Default, option
from dipwm_index.cli.options.general import Threads
from dipwm_index.cli.options.sequences import (
    RegionChoice,
    SkipMasked,
    Strand,
    require_one_standard_input,
)
from dipwm_index.errors import UsageError

if TYPE_CHECKING:
    from dipwm_index import SequenceFiles

PeakFile = Annotated[str, Argument(metavar="PEAKS")]
Report = Annotated[
    str | None,
    option(
        OUTPUT,
        "--report PAGE.html",
        "Also write a page with logos and curves, which opens with no network.",
    ),
]


class PeakParts(RegionChoice):
    control: Annotated[
        str | None,
        option(
            INPUT,
            "--control FILE",
            "Sequences to set the peaks against. Default: shuffles that keep the dinucleotides.",
        ),
    ]
    control_regions: Annotated[
        str | None,
        option(
            INPUT,
            "--control-regions FILE",
            "Take the control from these regions, of the same genome unless --control names one.",
        ),
    ]
    skip_masked: SkipMasked


class Comparing(TypedDict):
    flanks: Annotated[
        bool,
        option(
            INPUT,
            "--flanks",
            "With --regions, the control is what lies on both sides of each peak.",
        ),
    ]
    strand: Annotated[Strand, Default("both")]
    seed: Annotated[
        int, option(GENERAL, "--seed N", "For all that is random. Default: 0."), Default(0)
    ]
    threads: Threads


def open_peaks(peaks: str, parts: PeakParts) -> "tuple[SequenceFiles, SequenceFiles | None]":
    """The peaks, and the control if a file gives it."""
    from dipwm_index import SequenceFiles

    regions, control_regions = parts["regions"], parts["control_regions"]
    control = parts["control"] or (peaks if control_regions else None)
    require_one_standard_input(peaks, regions, control, control_regions)

    # An option goes to the sides that it can bear on. If there is none, SequenceFiles refuses it.
    any_file = regions or control_regions
    any_regions = any_file or parts["region"]

    def files(source: str, places: str | None, typed: list[str]) -> SequenceFiles:
        return SequenceFiles(
            source,
            regions=places,
            region=typed,
            coordinates=parts["coordinates"] if places or not any_file else None,
            width=parts["width"] if places or typed or not any_regions else None,
            skip_masked=parts["skip_masked"],
        )

    peak_files = files(peaks, regions, parts["region"])
    return peak_files, files(control, control_regions, []) if control else None


def check_report(report: str | None, output: str | None, peaks: str) -> None:
    from dipwm_index.tables.output import check_in_advance

    if report == "-":
        raise UsageError("a report is a page for a browser; name a file, as in --report page.html")
    if output and report and Path(output).resolve() == Path(report).resolve():
        raise UsageError(f"-o and --report both name {report}; give each a file of its own")
    if report:
        check_in_advance(report, [peaks])
