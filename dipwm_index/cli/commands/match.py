import sys
from pathlib import Path
from typing import Annotated, TypedDict

from dipwm_index.cli.base import OUTPUT, THRESHOLD, WORDS, command, option
from dipwm_index.cli.console import on_terminal, progress_bar, tell, write_table
from dipwm_index.cli.options.general import (
    TABLE_FORMATS,
    Explain,
    Output,
    Scheduler,
    Threads,
    UnusedDb,
    cluster_at,
    format_option,
)
from dipwm_index.cli.options.sequences import (
    Files,
    SequenceParts,
    Sequences,
    Strand,
    sequence_sources,
)
from dipwm_index.cli.options.thresholds import Distance
from dipwm_index.errors import UsageError

Word = Annotated[
    list[str] | None, option(WORDS, "--word ACGT...", "A word, in IUPAC codes; may be repeated.")
]
WordFile = Annotated[
    str | None,
    option(
        WORDS,
        "--words FILE",
        "Words in FASTA, one on each line, or in any column of a table.",
    ),
]
Matches = Annotated[
    int | None,
    option(THRESHOLD, "--matches A", "At least A of the word's bases, in order, within --window."),
]
Window = Annotated[
    int | None,
    option(THRESHOLD, "--window S", "With --matches or --errors, no hit is longer than S bp."),
]
EveryEnd = Annotated[
    bool,
    option(
        OUTPUT, "--every-end", "A row for each end of a window, not just for the best of a site's."
    ),
]
Alignment = Annotated[
    bool, option(OUTPUT, "--alignment", "Add the columns mismatches, bulges and cigar.")
]
Format = Annotated[str | None, format_option(*TABLE_FORMATS, "bed", "gff3")]


class Guide(TypedDict):
    pam: Annotated[
        str | None, option(WORDS, "--pam NGG", "A PAM that must follow each word exactly.")
    ]
    pam_before: Annotated[
        str | None, option(WORDS, "--pam-before TTTV", "A PAM that must precede it exactly.")
    ]
    bulges: Annotated[
        int | None,
        option(
            THRESHOLD,
            "--bulges B",
            "With a PAM, up to B insertions or deletions beside --mismatches.",
        ),
    ]


@command(
    """
    dipwm-index match --word UGAGGUAGUAGGUUGUAUAGUU --errors 2 genome.fa.gz
    dipwm-index match --words guides.fa --pam NGG --mismatches 3 genome.fa.gz -o targets.bed
    """
)
def match(
    files: Files = None,
    *,
    word: Word = None,
    words: WordFile = None,
    distance: Distance,
    guide: Guide,
    matches: Matches = None,
    window: Window = None,
    sequence: Sequences = None,
    strand: Strand = "both",
    output: Output = None,
    format: Format = None,
    parts: SequenceParts,
    every_end: EveryEnd = False,
    alignment: Alignment = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    explain: Explain = False,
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
    sequences = SequenceFiles(*sequence_sources(files, sequence, parts, words), **parts)
    with (
        cluster_at(scheduler) as client,
        progress_bar("Bases", hidden=on_terminal(output)) as progress,
    ):
        found = match_words(
            word or (sys.stdin.buffer if words == "-" else Path(words or "")),
            sequences,
            matches=matches,
            window=window,
            every_end=every_end,
            strand=strand,
            threads=threads,
            client=client,
            progress=progress,
            alignment=alignment,
            **distance,
            **guide,
        )
        if explain:
            tell(found.explain())
        write_table(found, output, format)
