from typing import Annotated

from typer import Argument, Context, Option

from dipwm_index.cli.base import (
    OUTPUT,
    PERFORMANCE,
    THRESHOLD,
    WORDS,
    command,
    command_line,
    new_app,
)
from dipwm_index.cli.console import destination, progress_bar
from dipwm_index.cli.options.general import (
    TABLE_FORMATS,
    Output,
    Threads,
    UnusedDb,
    check_output,
    format_option,
    suggesting,
)
from dipwm_index.cli.options.sequences import (
    RegionChoice,
    SkipMasked,
    Strand,
    require_one_standard_input,
)
from dipwm_index.cli.options.thresholds import Distance
from dipwm_index.errors import UsageError

app = new_app()

_FORMATS = (*TABLE_FORMATS, "bed", "gff3")

Length = Annotated[
    int, Option("--length", metavar="L", help="A word's length in bp.", rich_help_panel=WORDS)
]
Method = Annotated[
    str,
    Option(
        "--method",
        metavar="M",
        help="exact, median, branching or greedy.",
        autocompletion=suggesting("exact", "median", "branching", "greedy"),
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
    format_option(*_FORMATS, remark="; the last two with --sites. Default: by -o, or tsv"),
]
Force = Annotated[
    bool,
    Option(
        "--force",
        help="Run an exact search that would take over an hour, or list millions of words.",
        rich_help_panel=PERFORMANCE,
    ),
]


@command(
    app,
    """
    dipwm-index common peaks.fa --length 10 --mismatches 1 --quorum 0.5
    dipwm-index common peaks.fa --length 14 --mismatches 3 --method branching --sites -o sites.bed
    """,
)
def common(
    context: Context,
    file: Annotated[str, Argument(metavar="FILE")],
    length: Length,
    *,
    method: Method = "exact",
    distance: Distance,
    quorum: Quorum = None,
    regions: RegionChoice,
    skip_masked: SkipMasked = False,
    strand: Strand = "both",
    output: Output = None,
    format: Format = None,
    sites: Sites = False,
    threads: Threads = None,
    force: Force = False,
    db: UnusedDb = None,
) -> None:
    """Find the words that sequences have in common, with errors.

    FILE is a file of sequences, or a genome with --regions; - is standard input. exact lists every
    word within the errors of a quorum of the sequences; the word need not occur anywhere itself.
    median gives the words of least total distance, which sums the errors of each sequence's nearest
    window. branching and greedy give good words quickly, where those two would take too long.
    """
    from dipwm_index import SequenceFiles, common_words

    require_one_standard_input(file, regions["regions"])
    format = check_output(output, format, _FORMATS, file, regions["regions"])
    if not sites and format not in TABLE_FORMATS:
        raise UsageError(f"{format} holds places, not words; add --sites, or use --format tsv")
    sequences = SequenceFiles(file, skip_masked=skip_masked, **regions)
    with progress_bar("Searching") as progress:
        words = common_words(
            sequences,
            length,
            quorum=quorum,
            method=method,
            strand=strand,
            force=force,
            threads=threads,
            progress=progress,
            **distance,
        )
    with destination(output) as target:
        table = words.sites() if sites else words
        table.write(target, format=format, command=command_line(context))
