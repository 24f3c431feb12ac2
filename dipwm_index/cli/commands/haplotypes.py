from dipwm_index.cli.base import command
from dipwm_index.cli.console import on_terminal, progress_bar, write_table
from dipwm_index.cli.options.general import Output, TableFormat, Threads, UnusedDb
from dipwm_index.cli.options.vcf_input import RecordChoice, Vcf


@command("dipwm-index haplotypes calls.vcf.gz --within 30")
def haplotypes(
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

    with progress_bar("Records", hidden=on_terminal(output)) as progress:
        found = estimate_haplotypes(vcf, threads=threads, progress=progress, **records)
        write_table(found, output, format)
