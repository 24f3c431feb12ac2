from typing import Annotated, TypedDict

from typer import Argument

from dipwm_index.cli.base import (
    INPUT,
    OUTPUT,
    SAMPLES,
    THRESHOLD,
    Default,
    command,
    option,
)
from dipwm_index.cli.console import on_terminal, progress_bar, write_table
from dipwm_index.cli.options.general import (
    TABLE_FORMATS,
    Db,
    Output,
    Scheduler,
    Threads,
    cluster_at,
    format_option,
)
from dipwm_index.cli.options.motifs import Label, MotifChoice, open_motifs
from dipwm_index.cli.options.sequences import Strand, region_inputs, require_one_standard_input
from dipwm_index.cli.options.thresholds import Threshold
from dipwm_index.cli.options.vcf_input import GenomeFile, RecordChoice
from dipwm_index.errors import UsageError

Fold = Annotated[
    float,
    option(THRESHOLD, "--fold F", "The alleles' p-values must differ at least so many times."),
]
Haplotypes = Annotated[
    bool,
    option(
        SAMPLES,
        "--haplotypes",
        "Score the combinations of neighbouring alleles that the samples carry.",
    ),
]
Ids = Annotated[
    list[str] | None,
    option(INPUT, "--variant ID", "In place of FILE: one such as 20:2539896:C:A; may be repeated."),
]
Swap = Annotated[
    bool, option(INPUT, "--swap", "Let the genome say which allele is REF, as PLINK's VCFs need.")
]
Format = Annotated[str | None, format_option(*TABLE_FORMATS, "vcf")]


class RowChoice(TypedDict):
    keep: Annotated[
        list[str],
        option(OUTPUT, "--keep NAME", "Carry over this column or INFO key; may be repeated."),
        Default([]),
    ]
    top: Annotated[
        int | None,
        option(
            OUTPUT, "--top N", "Only each allele's N rows of greatest impact, with that column."
        ),
    ]


@command(
    """
    dipwm-index variants calls.vcf.gz --genome GRCh37.fa.gz --motif CTCF
    dipwm-index variants gwas.tsv --genome GRCh37.fa.gz --all --top 3 --keep p_value
    dipwm-index variants calls.vcf.gz --genome GRCh37.fa.gz --all --haplotypes -o effects.tsv
    """
)
def variants(
    file: Annotated[str | None, Argument(metavar="[FILE]")] = None,
    *,
    genome: GenomeFile,
    variant: Ids = None,
    motifs: MotifChoice,
    threshold: Threshold,
    fold: Fold = 4,
    haplotypes: Haplotypes = False,
    swap: Swap = False,
    records: RecordChoice,
    strand: Strand = "both",
    output: Output = None,
    format: Format = None,
    rows: RowChoice,
    label: Label = "id",
    threads: Threads = None,
    scheduler: Scheduler = None,
    db: Db = None,
) -> None:
    """Tell which binding sites a variant makes or breaks.

    FILE is a VCF, a BCF file, a GWAS or eQTL table, a list of ids, BED or MAF, compressed or not;
    - is standard input. Each allele gets its best window on what the variant changes. A row is
    written if either reaches the threshold, by default --pvalue 5e-4, and their p-values differ by
    --fold. A log2_fold above 0 means that ALT binds better. Positions are 1-based, as in a VCF.
    """
    from dipwm_index.formats.variants.ids import typed_ids

    if bool(file) == bool(variant):
        raise UsageError("pass the variants either as a FILE, or as --variant 20:2539896:C:A")
    require_one_standard_input(file, *region_inputs(records))
    index, selection = open_motifs(motifs, db)
    with (
        index,
        cluster_at(scheduler) as client,
        progress_bar("Records", hidden=on_terminal(output)) as progress,
    ):
        effects = index.variants(
            file or typed_ids(variant or []),
            genome,
            **selection,
            label=label,
            fold=fold,
            strand=strand,
            haplotypes=haplotypes,
            swap=swap,
            threads=threads,
            client=client,
            progress=progress,
            **threshold,
            **records,
            **rows,
        )
        write_table(effects, output, format)
