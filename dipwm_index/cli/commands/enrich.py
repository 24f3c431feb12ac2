from dipwm_index.cli.base import command
from dipwm_index.cli.console import command_line, progress_bar, write_table
from dipwm_index.cli.options.general import TABLE_FORMATS, Db, Output, TableFormat, check_output
from dipwm_index.cli.options.motifs import Label, MotifChoice, open_motifs
from dipwm_index.cli.options.peaks import (
    Comparing,
    PeakFile,
    PeakParts,
    Report,
    check_report,
    open_peaks,
)
from dipwm_index.cli.options.thresholds import Threshold


@command(
    """
    dipwm-index enrich GABPA.narrowPeak.gz --genome GRCh37.fa.gz --width 100 --report factors.html
    dipwm-index enrich peaks.fa --genome GRCh37.fa.gz -o factors.tsv
    dipwm-index enrich genes.gtf --genome GRCh37.fa.gz --promoters 1000,100 --genes up.txt
    """
)
def enrich(
    peaks: PeakFile = None,
    *,
    motifs: MotifChoice,
    threshold: Threshold,
    parts: PeakParts,
    comparing: Comparing,
    output: Output = None,
    format: TableFormat = None,
    label: Label = "id",
    report: Report = None,
    db: Db = None,
) -> None:
    """Rank the known motifs on a set of peaks or promoters.

    PEAKS holds sequences, or regions or genes on the --genome; - is standard input. Each motif, by
    default every indexed one, is ranked by how well its best score tells a peak from a control
    sequence: an auroc of 0.5 is chance. Motifs that look the same share a group. The threshold,
    by default --pvalue 1e-4, says only which sequences are counted as having a site.
    """
    import dipwm_index

    check_report(report, output, peaks)
    format = check_output(output, format, TABLE_FORMATS, peaks, parts["genome"])
    peak_files, control = open_peaks(peaks, parts)
    index, selection = open_motifs(motifs, db, all_by_default=True)
    with index, progress_bar("Motifs") as progress:
        enrichment = index.enrich(
            peak_files,
            **selection,
            label=label,
            control=control,
            progress=progress,
            **comparing,
            **threshold,
        )
    if report:
        dipwm_index.write_report(enrichment, report, command=command_line())
    write_table(enrichment, output, format)
