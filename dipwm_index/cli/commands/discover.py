import os
import re
from contextlib import nullcontext
from typing import Annotated

from typer import Context, Option

from dipwm_index.cli.base import Command, command_line, new_app
from dipwm_index.cli.console import progress_bar, standard_output
from dipwm_index.cli.help import MOTIFS, OUTPUT
from dipwm_index.cli.options import general as options
from dipwm_index.cli.options import peaks as peak_options
from dipwm_index.cli.options import sequences as scan_options
from dipwm_index.errors import UsageError

app = new_app()

MaxMotifs = Annotated[
    int, Option("--max-motifs", metavar="N", help="Stop after so many.", rich_help_panel=MOTIFS)
]
Length = Annotated[
    str,
    Option(
        "--length",
        metavar="MIN-MAX",
        help="Letters in a motif: a range, or one number.",
        rich_help_panel=MOTIFS,
    ),
]
Output = Annotated[
    str | None,
    Option(
        "-o",
        "--output",
        metavar="MOTIFS.dpwm",
        help="Write the di-PWMs here, for build or --matrix; with -, in place of the table.",
        rich_help_panel=OUTPUT,
    ),
]


@app.command(
    cls=Command,
    epilog="""
    dipwm-index discover peaks.fa --max-motifs 1 -o new.dpwm --report new.html
    dipwm-index discover GRCh37.fa.gz --regions GABPA.narrowPeak.gz --width 100 --length 8-16
    """,
)
def discover(
    context: Context,
    peaks: peak_options.Peaks,
    max_motifs: MaxMotifs = 5,
    length: Length = "8-24",
    regions: scan_options.RegionFile = None,
    region: scan_options.Regions = None,
    coordinates: scan_options.Coordinates = None,
    width: scan_options.Width = None,
    control: peak_options.Control = None,
    control_regions: peak_options.ControlRegions = None,
    flanks: peak_options.Flanks = False,
    skip_masked: scan_options.SkipMasked = False,
    strand: scan_options.Strand = "both",
    output: Output = None,
    report: peak_options.Report = None,
    threads: options.Threads = None,
    seed: peak_options.Seed = 0,
    db: options.Db = None,
) -> None:
    """Learn new di-PWMs from a set of peaks.

    PEAKS is a file of sequences, or a genome with --regions; - is standard input. Only motifs that
    are significant on peaks kept out of training are listed; their auroc comes from those too,
    and 0.5 is chance. If there is an index, each motif is given its nearest known one.
    """
    import dipwm_index
    from dipwm_index.store.location import index_path

    peak_options.check_outputs(output, report)
    peak_files, control_files = peak_options.open_peaks(
        peaks,
        regions=regions,
        region=region,
        control=control,
        control_regions=control_regions,
        coordinates=coordinates,
        width=width,
        skip_masked=skip_masked,
    )
    has_index = db or os.path.lexists(index_path(None))
    with (
        dipwm_index.Index.open(db) if has_index else nullcontext() as index,
        progress_bar("Motifs") as progress,
    ):
        discovery = dipwm_index.discover_motifs(
            peak_files,
            control=control_files,
            flanks=flanks,
            known=index,
            max_motifs=max_motifs,
            length=_parse_length(length),
            strand=strand,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    if output and output != "-":
        discovery.write_motifs(output)
    if report:
        dipwm_index.write_report(discovery, report, command=command_line(context))
    with standard_output() as stream:
        (discovery.write_motifs if output == "-" else discovery.write)(stream)


def _parse_length(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", text, re.ASCII)):
        raise UsageError(f'length "{text}" is no number or range; write 12, or 8-24')
    return int(match[1]), int(match[2] or match[1])
