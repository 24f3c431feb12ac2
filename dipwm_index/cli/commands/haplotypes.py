from typer import Context

from dipwm_index.cli.base import command, command_line, new_app
from dipwm_index.cli.console import output_and_progress
from dipwm_index.cli.options.general import Output, TableFormat, Threads, UnusedDb
from dipwm_index.cli.options.vcf_input import RecordChoice, Vcf

app = new_app()


@command(app, "dipwm-index haplotypes calls.vcf.gz --within 30")
def haplotypes(
    context: Context,
    vcf: Vcf,
    records: RecordChoice,
    output: Output = None,
    format: TableFormat = None,
    threads: Threads = None,
    db: UnusedDb = None,
) -> None:
    """Tell how often neighbouring variants go together.

    VCF is a sorted VCF or BCF file with genotypes; - is standard input. For each group of two or
    more variants it lists the haplotypes, with a digit for each variant and 0 for REF. Known phase
    is counted, and the rest is estimated by expectation-maximisation.
    """
    from dipwm_index import estimate_haplotypes

    with output_and_progress(output, "Records") as (target, progress):
        found = estimate_haplotypes(vcf, threads=threads, progress=progress, **records)
        found.write(target, format=format, command=command_line(context))
