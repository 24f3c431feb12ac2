from typing import Annotated

from typer import Argument

from dipwm_index.cli.base import OUTPUT, PERFORMANCE, THRESHOLD, WORDS, command, option
from dipwm_index.cli.console import progress_bar, write_table
from dipwm_index.cli.options.general import (
    TABLE_FORMATS,
    Output,
    Threads,
    UnusedDb,
    check_output,
    format_option,
)
from dipwm_index.cli.options.sequences import (
    GenomeParts,
    SkipMasked,
    Strand,
    file_or_genome,
    region_inputs,
    require_one_standard_input,
)
from dipwm_index.cli.options.thresholds import Distance
from dipwm_index.errors import UsageError

_FORMATS = (*TABLE_FORMATS, "bed", "gff3")

Length = Annotated[int, option(WORDS, "--length L", "A word's length in bp.")]
Method = Annotated[str, option(WORDS, "--method M", "{exact, median, branching or greedy}.")]
Quorum = Annotated[
    float | None,
    option(
        THRESHOLD,
        "--quorum Q",
        "The share of the sequences that must hold a word. Default: 1 for exact, else none.",
    ),
]
Sites = Annotated[bool, option(OUTPUT, "--sites", "List where the words occur, as match would.")]
Format = Annotated[
    str | None,
    format_option(*_FORMATS, remark="; the last two with --sites. Default: by -o, or tsv"),
]
Force = Annotated[
    bool,
    option(
        PERFORMANCE,
        "--force",
        "Run an exact search that would take over an hour, or list millions of words.",
    ),
]


@command(
    """
    dipwm-index common peaks.fa --length 10 --mismatches 1 --quorum 0.5
    dipwm-index common peaks.fa --length 14 --mismatches 3 --method branching --sites -o sites.bed
    """
)
def common(
    file: Annotated[str | None, Argument(metavar="[FILE]")] = None,
    *,
    length: Length,
    method: Method = "exact",
    distance: Distance,
    quorum: Quorum = None,
    parts: GenomeParts,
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

    FILE holds sequences, or regions on the --genome; - is standard input. exact lists every
    word within the errors of a quorum of the sequences; the word need not occur anywhere itself.
    median gives the words of least total distance, which sums the errors of each sequence's nearest
    window. branching and greedy give good words quickly, where those two would take too long.
    """
    from dipwm_index import SequenceFiles, common_words

    inputs = file, parts["genome"], *region_inputs(parts)
    require_one_standard_input(*inputs)
    format = check_output(output, format, _FORMATS, *inputs)
    if not sites and format not in TABLE_FORMATS:
        raise UsageError(f"{format} holds places, not words; add --sites, or use --format tsv")
    sequences = SequenceFiles(*file_or_genome(file, parts), skip_masked=skip_masked, **parts)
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
    write_table(words.sites() if sites else words, output, format)
