from typing import Annotated

from typer import Option

from dipwm_index.cli.base import Command, new_app
from dipwm_index.cli.console import output_and_progress
from dipwm_index.cli.help import INPUT, OUTPUT, THRESHOLD
from dipwm_index.cli.options import general as options
from dipwm_index.cli.options import sequences as scan_options
from dipwm_index.cli.options import vcf_input as variant_options
from dipwm_index.cli.options.motifs import open_motifs

app = new_app()

Fold = Annotated[
    float,
    Option(
        "--fold",
        metavar="F",
        help="The alleles' p-values must differ at least so many times.",
        rich_help_panel=THRESHOLD,
    ),
]
Haplotypes = Annotated[
    bool,
    Option(
        "--haplotypes",
        help="Score the combinations of neighbouring alleles that the samples carry.",
        rich_help_panel=INPUT,
    ),
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="tsv, csv, jsonl or vcf. Default: by -o's extension, else tsv.",
        autocompletion=options.suggesting("tsv", "csv", "jsonl", "vcf"),
        rich_help_panel=OUTPUT,
    ),
]


@app.command(
    cls=Command,
    epilog="""
    dipwm-index variants calls.vcf.gz --genome GRCh37.fa.gz --motif CTCF
    dipwm-index variants calls.vcf.gz --genome GRCh37.fa.gz --all --haplotypes -o effects.tsv
    """,
)
def variants(
    vcf: variant_options.Vcf,
    genome: variant_options.Genome,
    motifs: options.Motifs = None,
    all_motifs: options.AllMotifs = False,
    matrix: scan_options.Matrices = None,
    kind: options.Kind = None,
    orientation: options.Orientation = None,
    skip_invalid: options.SkipInvalid = False,
    ratio: options.Ratio = None,
    pvalue: options.Pvalue = None,
    score: options.Score = None,
    fold: Fold = 4,
    background: options.Background = "uniform",
    haplotypes: Haplotypes = False,
    within: variant_options.Within = None,
    samples: variant_options.Samples = None,
    regions: scan_options.RegionFile = None,
    region: scan_options.Regions = None,
    coordinates: scan_options.Coordinates = None,
    width: scan_options.Width = None,
    strand: scan_options.Strand = "both",
    output: options.Output = None,
    format: Format = None,
    threads: options.Threads = None,
    db: options.Db = None,
) -> None:
    """Tell which binding sites a variant makes or breaks.

    VCF is a VCF or BCF file, compressed or not; - is standard input. Each allele gets its best
    window on what the variant changes. A row is written if either reaches the threshold, by default
    --pvalue 5e-4, and their p-values differ by --fold. A log2_fold above 0 means that ALT binds
    better. Positions are the VCF's own, so 1-based.
    """
    index = open_motifs(
        motifs,
        all_motifs=all_motifs,
        matrix=matrix,
        kind=kind,
        orientation=orientation,
        skip_invalid=skip_invalid,
        db=db,
    )
    with index, output_and_progress(output, "Records") as (target, progress):
        index.variants(
            vcf,
            genome,
            None if matrix else motifs,
            ratio=ratio,
            pvalue=pvalue,
            score=score,
            fold=fold,
            background=background,
            strand=strand,
            haplotypes=haplotypes,
            within=within,
            samples=samples,
            regions=regions,
            region=region or (),
            coordinates=coordinates,
            width=width,
            threads=threads,
            progress=progress,
        ).write(target, format=format)
