import sys
from pathlib import Path
from typing import Annotated

from typer import Context, Option

from dipwm_index.cli.base import OUTPUT, THRESHOLD, WORDS, command, command_line, new_app
from dipwm_index.cli.console import output_and_progress
from dipwm_index.cli.options.general import TABLE_FORMATS, Output, Threads, UnusedDb, format_option
from dipwm_index.cli.options.sequences import (
    Files,
    SequenceParts,
    Sequences,
    Strand,
    require_one_standard_input,
    sequence_sources,
)
from dipwm_index.cli.options.thresholds import Distance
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
        help="At least A of the word's bases, in order, within --window.",
        rich_help_panel=THRESHOLD,
    ),
]
Window = Annotated[
    int | None,
    Option(
        "--window",
        metavar="S",
        help="With --matches or --errors, no hit is longer than S bp.",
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
Format = Annotated[str | None, format_option(*TABLE_FORMATS, "bed", "gff3")]


@command(
    app,
    """
    dipwm-index match --word UGAGGUAGUAGGUUGUAUAGUU --errors 2 genome.fa.gz
    dipwm-index match --words guides.fa --mismatches 3 genome.fa.gz -o targets.bed
    """,
)
def match(
    context: Context,
    files: Files = None,
    *,
    word: Word = None,
    words: WordFile = None,
    distance: Distance,
    matches: Matches = None,
    window: Window = None,
    sequence: Sequences = None,
    strand: Strand = "both",
    output: Output = None,
    format: Format = None,
    parts: SequenceParts,
    every_end: EveryEnd = False,
    threads: Threads = None,
    db: UnusedDb = None,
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
    require_one_standard_input(words, parts["regions"], piped, cure="name a file for the sequences")
    sequences = SequenceFiles(*sources, **parts)
    with output_and_progress(output, "Bases") as (target, progress):
        match_words(
            word or (sys.stdin.buffer if words == "-" else Path(words or "")),
            sequences,
            matches=matches,
            window=window,
            every_end=every_end,
            strand=strand,
            threads=threads,
            progress=progress,
            **distance,
        ).write(target, format=format, command=command_line(context))
