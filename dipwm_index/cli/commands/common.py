from typing import Annotated

from typer import Argument, Option

from dipwm_index.cli.base import Command, new_app
from dipwm_index.cli.console import progress_bar, standard_output
from dipwm_index.cli.help import OUTPUT, PERFORMANCE, THRESHOLD, WORDS
from dipwm_index.cli.options import distance as word_options
from dipwm_index.cli.options import general as options
from dipwm_index.cli.options import sequences as scan_options
from dipwm_index.cli.options.sources import require_one_standard_input
from dipwm_index.errors import UsageError, require_choice

app = new_app()

Length = Annotated[
    int, Option("--length", metavar="L", help="The letters in a word.", rich_help_panel=WORDS)
]
Method = Annotated[
    str,
    Option(
        "--method",
        metavar="M",
        help="exact, median, branching or greedy.",
        autocompletion=options.suggesting("exact", "median", "branching", "greedy"),
        rich_help_panel=WORDS,
    ),
]
Quorum = Annotated[
    float | None,
    Option(
        "--quorum",
        metavar="Q",
        help="The share of the sequences that must hold a word. Default: 1 for exact, else none.",
        rich_help_panel=THRESHOLD,
    ),
]
Sites = Annotated[
    bool,
    Option("--sites", help="List where the words occur, as match would.", rich_help_panel=OUTPUT),
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="tsv, csv or jsonl; with --sites, bed or gff3 too. Default: as -o says, else tsv.",
        autocompletion=options.suggesting(*word_options.SITE_FORMATS),
        rich_help_panel=OUTPUT,
    ),
]
Force = Annotated[
    bool,
    Option(
        "--force",
        help="Run an exact search that would take over an hour, or list millions of words.",
        rich_help_panel=PERFORMANCE,
    ),
]


@app.command(
    cls=Command,
    epilog="""
    dipwm-index common peaks.fa --length 10 --mismatches 1 --quorum 0.5
    dipwm-index common peaks.fa --length 14 --mismatches 3 --method branching --sites -o sites.bed
    """,
)
def common(
    file: Annotated[str, Argument(metavar="FILE")],
    length: Length,
    method: Method = "exact",
    mismatches: word_options.Mismatches = None,
    errors: word_options.Errors = None,
    quorum: Quorum = None,
    regions: scan_options.RegionFile = None,
    region: scan_options.Regions = None,
    coordinates: scan_options.Coordinates = None,
    width: scan_options.Width = None,
    skip_masked: scan_options.SkipMasked = False,
    strand: scan_options.Strand = "both",
    output: options.Output = None,
    format: Format = None,
    sites: Sites = False,
    threads: options.Threads = None,
    force: Force = False,
    db: options.UnusedDb = None,
) -> None:
    """Find the words that sequences have in common, with errors.

    FILE is a file of sequences, or a genome with --regions; - is standard input. exact lists every
    word within the errors of a quorum of the sequences; the word need not occur anywhere itself.
    median gives the words of least total distance, which sums the errors of each sequence's nearest
    window. branching and greedy give good words quickly, where those two would take too long.
    """
    from dipwm_index import SequenceFiles, common_words
    from dipwm_index.tables.output import check_in_advance
    from dipwm_index.tables.templates import format_for
    from dipwm_index.tables.text import TABLE_FORMATS

    require_one_standard_input(file, regions)
    path = output if output and output != "-" else None
    format = format or format_for(path or "", word_options.SITE_FORMATS)
    require_choice("format", format, word_options.SITE_FORMATS)
    if not sites and format not in TABLE_FORMATS:
        raise UsageError(f"{format} holds places, not words; add --sites, or use --format tsv")
    if path:
        check_in_advance(path, [file, regions])
    sequences = SequenceFiles(
        file,
        regions=regions,
        region=region or (),
        coordinates=coordinates,
        width=width,
        skip_masked=skip_masked,
    )
    with progress_bar("Searching") as progress:
        words = common_words(
            sequences,
            length,
            mismatches=mismatches,
            errors=errors,
            quorum=quorum,
            method=method,
            strand=strand,
            force=force,
            threads=threads,
            progress=progress,
        )
    with standard_output() as stream:
        (words.sites() if sites else words).write(path or stream, format=format)
