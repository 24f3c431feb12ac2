from typing import Annotated, TypedDict

from dipwm_index.cli.base import OUTPUT, PERFORMANCE, THRESHOLD, Default, command, option
from dipwm_index.cli.console import command_line, destination, tell
from dipwm_index.cli.options.general import (
    TABLE_FORMATS,
    Db,
    Explain,
    Output,
    Scheduler,
    Threads,
    cluster_at,
    format_option,
)
from dipwm_index.cli.options.motifs import Label, MotifChoice, open_motifs
from dipwm_index.cli.options.sequences import (
    Files,
    SequenceParts,
    Sequences,
    Strand,
    has_sequences,
    sequence_sources,
)
from dipwm_index.cli.options.thresholds import Threshold
from dipwm_index.errors import UsageError, require_choice

Posterior = Annotated[
    str | None,
    option(THRESHOLD, "--posterior P", "For TFFMs: as the model's own score, which hits exceed."),
]
Best = Annotated[
    bool,
    option(
        OUTPUT,
        "--best",
        "Only the best hit of each sequence and motif; no threshold unless one is given.",
    ),
]
Summary = Annotated[
    str | None,
    option(
        OUTPUT,
        "--summary {count|best}",
        "A table of sequences by motifs, in place of hits; also as .mtx or .h5ad.",
    ),
]
Qvalues = Annotated[
    bool,
    option(
        OUTPUT, "--qvalues", "Add each hit's q-value, among all the windows scored for its motif."
    ),
]
Format = Annotated[
    str | None, format_option(*TABLE_FORMATS, "bed", "gff3", "fimo", "sarus", "mtx", "h5ad")
]


class EngineChoice(TypedDict):
    engine: Annotated[
        str,
        option(
            PERFORMANCE,
            "--engine E",
            "{auto, words, window, cores, aho, lookahead, naive or lookup}. All give equal hits.",
        ),
        Default("auto"),
    ]
    bound: Annotated[
        str, option(PERFORMANCE, "--bound B", "For lookahead: {lam or lat}."), Default("lam")
    ]
    direction: Annotated[
        str | None,
        option(PERFORMANCE, "--direction D", "For lookahead: {ltr or rtl}. Default: the hint."),
    ]


@command(
    """
    dipwm-index scan --motif GATA2 --ratio 0.9 genome.fa.gz
    dipwm-index scan --all --pvalue 1e-5 peaks.bed --genome genome.fa.gz -o hits.bed
    """
)
def scan(
    files: Files = None,
    *,
    motifs: MotifChoice,
    threshold: Threshold,
    posterior: Posterior = None,
    sequence: Sequences = None,
    strand: Strand = "both",
    output: Output = None,
    format: Format = None,
    label: Label = "id",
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

    Each FILE is FASTA, FASTQ, 2bit, a genome index or a table of names and sequences, compressed
    or not; with none, or with -, standard input is read. With --genome, a FILE may be regions on
    it. Choose motifs with --motif, --collection, --all or --matrix. The default threshold is
    --ratio 0.9. Positions are 0-based and half-open, on the forward strand.
    """
    from dipwm_index import SequenceFiles

    best = _wants_best(best=best, summary=summary)
    index, selection = open_motifs(motifs, db)
    with index:
        scanner = index.scanner(
            **selection,
            label=label,
            posterior=posterior,
            strand=strand,
            best=best,
            qvalues=qvalues,
            threads=threads,
            **threshold,
            **engine,
        )
    if explain and not has_sequences(files, sequence, parts):
        tell(scanner.explain())
        return
    sequences = SequenceFiles(*sequence_sources(files, sequence, parts), **parts)
    if explain:
        tell(scanner.explain(sequences))
    with cluster_at(scheduler) as client, destination(output) as target:
        scanner.write(
            sequences,
            target,
            format=format,
            summary=bool(summary),
            client=client,
            command=command_line(),
        )


def _wants_best(*, best: bool, summary: str | None) -> bool:
    if summary is None:
        return best
    require_choice("summary", summary, ("count", "best"))
    if summary == "count" and best:
        raise UsageError("--best would make every count 0 or 1; use --summary best, or drop it")
    return summary == "best"
