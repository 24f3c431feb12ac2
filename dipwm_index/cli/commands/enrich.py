from typer import Context

from dipwm_index.cli.base import Command, command_line, new_app
from dipwm_index.cli.console import destination, progress_bar
from dipwm_index.cli.options import general as options
from dipwm_index.cli.options import peaks as peak_options
from dipwm_index.cli.options import sequences as scan_options
from dipwm_index.cli.options.motifs import open_motifs

app = new_app()


@app.command(
    cls=Command,
    epilog="""
    dipwm-index enrich peaks.fa --report factors.html
    dipwm-index enrich GRCh37.fa.gz --regions GABPA.narrowPeak.gz --width 100 --flanks
    """,
)
def enrich(
    context: Context,
    peaks: peak_options.Peaks,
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
    regions: scan_options.RegionFile = None,
    region: scan_options.Regions = None,
    coordinates: scan_options.Coordinates = None,
    width: scan_options.Width = None,
    control: peak_options.Control = None,
    control_regions: peak_options.ControlRegions = None,
    flanks: peak_options.Flanks = False,
    skip_masked: scan_options.SkipMasked = False,
    strand: scan_options.Strand = "both",
    output: options.Output = None,
    format: options.TableFormat = None,
    report: peak_options.Report = None,
    threads: options.Threads = None,
    seed: peak_options.Seed = 0,
    db: options.Db = None,
) -> None:
    """Rank the known motifs on a set of peaks.

    PEAKS is a file of sequences, or a genome with --regions; - is standard input. Each motif, by
    default every indexed one, is ranked by how well its best score tells a peak from a control
    sequence: an auroc of 0.5 is chance. Motifs that look the same share a group. The threshold,
    by default --pvalue 1e-4, says only which sequences are counted as having a site.
    """
    import dipwm_index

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
    index = open_motifs(
        motifs,
        all_motifs=all_motifs or not (motifs or matrix),
        matrix=matrix,
        kind=kind,
        orientation=orientation,
        skip_invalid=skip_invalid,
        db=db,
    )
    with index, progress_bar("Motifs") as progress:
        enrichment = index.enrich(
            peak_files,
            None if matrix else motifs,
            control=control_files,
            flanks=flanks,
            ratio=ratio,
            pvalue=pvalue,
            score=score,
            background=background,
            strand=strand,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    if report:
        dipwm_index.write_report(enrichment, report, command=command_line(context))
    with destination(output) as target:
        enrichment.write(target, format=format)
