from contextlib import ExitStack
from typing import Annotated, TypedDict

from typer import Context, Option

from dipwm_index.cli.base import (
    OUTPUT,
    PERFORMANCE,
    Default,
    command,
    command_line,
    new_app,
)
from dipwm_index.cli.console import destination, tell
from dipwm_index.cli.options.general import (
    TABLE_FORMATS,
    Db,
    Output,
    Threads,
    format_option,
    suggesting,
)
from dipwm_index.cli.options.motifs import MotifChoice, open_motifs
from dipwm_index.cli.options.sequences import (
    Files,
    SequenceParts,
    Sequences,
    Strand,
    has_sequences,
    sequence_sources,
)
from dipwm_index.cli.options.thresholds import Threshold
from dipwm_index.errors import UsageError, require_choice, require_extra

app = new_app()


Best = Annotated[
    bool,
    Option(
        "--best",
        help="Only the best hit of each sequence and motif; no threshold unless one is given.",
        rich_help_panel=OUTPUT,
    ),
]
Summary = Annotated[
    str | None,
    Option(
        "--summary",
        metavar="count|best",
        help="A table of sequences by motifs, in place of hits.",
        autocompletion=suggesting("count", "best"),
        rich_help_panel=OUTPUT,
    ),
]
Qvalues = Annotated[
    bool,
    Option(
        "--qvalues",
        help="Add each hit's q-value, among all the windows scored for its motif.",
        rich_help_panel=OUTPUT,
    ),
]
Format = Annotated[str | None, format_option(*TABLE_FORMATS, "bed", "gff3", "fimo", "sarus")]
Scheduler = Annotated[
    str | None,
    Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on this Dask cluster (extra [dask]).",
        rich_help_panel=PERFORMANCE,
    ),
]
Explain = Annotated[
    bool,
    Option(
        "--explain", help="Print the plan to standard error first.", rich_help_panel=PERFORMANCE
    ),
]


class EngineChoice(TypedDict):
    engine: Annotated[
        str,
        Option(
            "--engine",
            metavar="E",
            help="auto, words, window, aho, lookahead or naive. All give the same hits.",
            autocompletion=suggesting("auto", "words", "window", "aho", "lookahead", "naive"),
            rich_help_panel=PERFORMANCE,
        ),
        Default("auto"),
    ]
    bound: Annotated[
        str,
        Option(
            "--bound",
            metavar="B",
            help="For lookahead: lam or lat.",
            autocompletion=suggesting("lam", "lat"),
            rich_help_panel=PERFORMANCE,
        ),
        Default("lam"),
    ]
    direction: Annotated[
        str | None,
        Option(
            "--direction",
            metavar="D",
            help="For lookahead: ltr or rtl. Default: the hint.",
            autocompletion=suggesting("ltr", "rtl"),
            rich_help_panel=PERFORMANCE,
        ),
    ]


@command(
    app,
    """
    dipwm-index scan --motif GATA2 --ratio 0.9 genome.fa.gz
    dipwm-index scan --all --pvalue 1e-5 --regions peaks.bed genome.fa.gz -o hits.bed
    """,
)
def scan(
    context: Context,
    files: Files = None,
    *,
    motifs: MotifChoice,
    threshold: Threshold,
    sequence: Sequences = None,
    strand: Strand = "both",
    output: Output = None,
    format: Format = None,
    parts: SequenceParts,
    best: Best = False,
    summary: Summary = None,
    qvalues: Qvalues = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    engine: EngineChoice,
    explain: Explain = False,
    db: Db = None,
) -> None:
    """Find the hits of motifs in sequences.

    Each FILE is FASTA, FASTQ, 2bit or a table of names and sequences, compressed or not; with
    none, or with -, standard input is read. Choose motifs with --motif, --all or --matrix. The
    default threshold is --ratio 0.9. Positions are 0-based and half-open, on the forward strand.
    """
    from dipwm_index import SequenceFiles

    best = _wants_best(best=best, summary=summary)
    index, names = open_motifs(motifs, db)
    with index:
        scanner = index.scanner(
            names, strand=strand, best=best, qvalues=qvalues, threads=threads, **threshold, **engine
        )
    if explain:
        tell(scanner.explain())
        if not has_sequences(files, sequence):
            return
    sequences = SequenceFiles(*sequence_sources(files, sequence), **parts)
    with ExitStack() as stack:
        client = None
        if scheduler:
            require_extra("distributed", "dask")
            from dipwm_index.stream.cluster import connect

            client = stack.enter_context(connect(scheduler))
        target = stack.enter_context(destination(output))
        scanner.write(
            sequences,
            target,
            format=format,
            summary=bool(summary),
            client=client,
            command=command_line(context),
        )


def _wants_best(*, best: bool, summary: str | None) -> bool:
    if summary is None:
        return best
    require_choice("summary", summary, ("count", "best"))
    if summary == "count" and best:
        raise UsageError("--best would make every count 0 or 1; use --summary best, or drop it")
    return summary == "best"
