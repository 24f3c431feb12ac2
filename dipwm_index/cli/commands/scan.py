from contextlib import ExitStack

from dipwm_index.cli.base import Command, new_app
from dipwm_index.cli.console import destination, tell
from dipwm_index.cli.options import general as options
from dipwm_index.cli.options import sequences as scan_options
from dipwm_index.cli.options.motifs import open_motifs
from dipwm_index.cli.options.sources import has_sequences, sequence_sources
from dipwm_index.errors import UsageError, require_choice, require_extra

app = new_app()


@app.command(
    cls=Command,
    epilog="""
    dipwm-index scan --motif GATA2 --ratio 0.9 genome.fa.gz
    dipwm-index scan --all --pvalue 1e-5 --regions peaks.bed genome.fa.gz -o hits.bed
    """,
)
def scan(
    files: scan_options.Files = None,
    motifs: options.Motifs = None,
    all_motifs: options.AllMotifs = False,
    matrix: scan_options.Matrices = None,
    kind: options.Kind = None,
    orientation: options.Orientation = None,
    skip_invalid: options.SkipInvalid = False,
    ratio: options.Ratio = None,
    pvalue: options.Pvalue = None,
    score: options.Score = None,
    background: options.Background = "uniform",
    sequence: scan_options.Sequences = None,
    regions: scan_options.RegionFile = None,
    region: scan_options.Regions = None,
    coordinates: scan_options.Coordinates = None,
    width: scan_options.Width = None,
    header_coordinates: scan_options.HeaderCoordinates = False,
    skip_masked: scan_options.SkipMasked = False,
    strand: scan_options.Strand = "both",
    output: options.Output = None,
    format: scan_options.Format = None,
    per_region: scan_options.PerRegion = False,
    best: scan_options.Best = False,
    summary: scan_options.Summary = None,
    qvalues: scan_options.Qvalues = False,
    threads: options.Threads = None,
    scheduler: scan_options.Scheduler = None,
    engine: scan_options.Engine = "auto",
    bound: scan_options.Bound = "lam",
    direction: scan_options.Direction = None,
    explain: scan_options.Explain = False,
    db: options.Db = None,
) -> None:
    """Find the hits of motifs in sequences.

    Each FILE is FASTA, FASTQ, 2bit or a table of names and sequences, compressed or not; with
    none, or with -, standard input is read. Choose motifs with --motif, --all or --matrix. The
    default threshold is --ratio 0.9. Positions are 0-based and half-open, on the forward strand.
    """
    from dipwm_index import SequenceFiles

    best = _wants_best(best=best, summary=summary)
    index = open_motifs(
        motifs,
        all_motifs=all_motifs,
        matrix=matrix,
        kind=kind,
        orientation=orientation,
        skip_invalid=skip_invalid,
        db=db,
    )
    with index:
        scanner = index.scanner(
            None if matrix else motifs,
            ratio=ratio,
            pvalue=pvalue,
            score=score,
            background=background,
            strand=strand,
            best=best,
            qvalues=qvalues,
            engine=engine,
            bound=bound,
            direction=direction,
            threads=threads,
        )
    if explain:
        tell(scanner.explain())
        if not has_sequences(files, sequence):
            return
    sequences = SequenceFiles(
        *sequence_sources(files, sequence),
        regions=regions,
        region=region or (),
        coordinates=coordinates,
        width=width,
        per_region=per_region,
        header_coordinates=header_coordinates,
        skip_masked=skip_masked,
    )
    with ExitStack() as stack:
        client = None
        if scheduler:
            require_extra("distributed", "dask")
            from dipwm_index.stream.cluster import connect

            client = stack.enter_context(connect(scheduler))
        target = stack.enter_context(destination(output))
        scanner.write(sequences, target, format=format, summary=bool(summary), client=client)


def _wants_best(*, best: bool, summary: str | None) -> bool:
    if summary is None:
        return best
    require_choice("summary", summary, ("count", "best"))
    if summary == "count" and best:
        raise UsageError("--best would make every count 0 or 1; use --summary best, or drop it")
    return summary == "best"
