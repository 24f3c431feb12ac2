import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from dipwm_index.cli.base import Command, new_app
from dipwm_index.cli.console import output_and_progress
from dipwm_index.cli.help import OUTPUT, THRESHOLD, WORDS
from dipwm_index.cli.options import distance as word_options
from dipwm_index.cli.options import general as options
from dipwm_index.cli.options import sequences as scan_options
from dipwm_index.cli.options.sources import require_one_standard_input, sequence_sources
from dipwm_index.errors import UsageError

app = new_app()

Word = Annotated[
    list[str] | None,
    Option(
        "--word",
        metavar="ACGT...",
        help="A word, in IUPAC codes; may be repeated.",
        rich_help_panel=WORDS,
    ),
]
WordFile = Annotated[
    str | None,
    Option(
        "--words",
        metavar="FILE",
        help="Words in FASTA, or one on each line, with or without a name before it.",
        rich_help_panel=WORDS,
    ),
]
Matches = Annotated[
    int | None,
    Option(
        "--matches",
        metavar="A",
        help="At least A of the word's letters, in order, within --window.",
        rich_help_panel=THRESHOLD,
    ),
]
Window = Annotated[
    int | None,
    Option(
        "--window",
        metavar="S",
        help="With --matches or --errors, no hit is longer than S letters.",
        rich_help_panel=THRESHOLD,
    ),
]
EveryEnd = Annotated[
    bool,
    Option(
        "--every-end",
        help="A row for each end of a window, not just for the best of a site's.",
        rich_help_panel=OUTPUT,
    ),
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="tsv, csv, bed, gff3 or jsonl. Default: by -o's extension, else tsv.",
        autocompletion=options.suggesting(*word_options.SITE_FORMATS),
        rich_help_panel=OUTPUT,
    ),
]


@app.command(
    cls=Command,
    epilog="""
    dipwm-index match --word UGAGGUAGUAGGUUGUAUAGUU --errors 2 genome.fa.gz
    dipwm-index match --words guides.fa --mismatches 3 genome.fa.gz -o targets.bed
    """,
)
def match(
    files: scan_options.Files = None,
    word: Word = None,
    words: WordFile = None,
    mismatches: word_options.Mismatches = None,
    errors: word_options.Errors = None,
    matches: Matches = None,
    window: Window = None,
    sequence: scan_options.Sequences = None,
    regions: scan_options.RegionFile = None,
    region: scan_options.Regions = None,
    coordinates: scan_options.Coordinates = None,
    width: scan_options.Width = None,
    header_coordinates: scan_options.HeaderCoordinates = False,
    skip_masked: scan_options.SkipMasked = False,
    strand: scan_options.Strand = "both",
    output: options.Output = None,
    format: Format = None,
    per_region: scan_options.PerRegion = False,
    every_end: EveryEnd = False,
    threads: options.Threads = None,
    db: options.UnusedDb = None,
) -> None:
    """Find a word with errors, such as a primer, a guide or a microRNA.

    Each FILE is read as by scan; with none, or with -, standard input is. The default is no error
    at all. An N in the sequence matches nothing. Positions are 0-based and half-open, on the
    forward strand.
    """
    from dipwm_index import SequenceFiles, match_words

    if word and words:
        raise UsageError("--word and --words do not go together; put the word in the file")
    if word is None and not words:
        raise UsageError("no word given; pass --word ACGT... or --words FILE")
    if words and not set(words.upper()) - set("ACGTUN") and not Path(words).exists():
        raise UsageError(f"--words takes a file; for the word itself, pass --word {words}")
    sources = sequence_sources(files, sequence)
    piped = "-" if "-" in sources else None
    require_one_standard_input(words, regions, piped, cure="name a file for the sequences")
    sequences = SequenceFiles(
        *sources,
        regions=regions,
        region=region or (),
        coordinates=coordinates,
        width=width,
        per_region=per_region,
        header_coordinates=header_coordinates,
        skip_masked=skip_masked,
    )
    with output_and_progress(output, "Letters") as (target, progress):
        match_words(
            word or (sys.stdin.buffer if words == "-" else Path(words or "")),
            sequences,
            mismatches=mismatches,
            errors=errors,
            matches=matches,
            window=window,
            every_end=every_end,
            strand=strand,
            threads=threads,
            progress=progress,
        ).write(target, format=format)
