from dipwm_index.cli.base import Command, new_app
from dipwm_index.cli.console import output_and_progress
from dipwm_index.cli.options import general as options
from dipwm_index.cli.options import sequences as scan_options
from dipwm_index.cli.options import vcf_input as variant_options

app = new_app()


@app.command(cls=Command, epilog="dipwm-index haplotypes calls.vcf.gz --within 30")
def haplotypes(
    vcf: variant_options.Vcf,
    within: variant_options.Within = None,
    samples: variant_options.Samples = None,
    regions: scan_options.RegionFile = None,
    region: scan_options.Regions = None,
    coordinates: scan_options.Coordinates = None,
    width: scan_options.Width = None,
    output: options.Output = None,
    format: options.TableFormat = None,
    threads: options.Threads = None,
    db: options.UnusedDb = None,
) -> None:
    """Tell how often neighbouring variants go together.

    VCF is a sorted VCF or BCF file with genotypes; - is standard input. For each group of two or
    more variants it lists the haplotypes, with a digit for each variant and 0 for REF. Known phase
    is counted, and the rest is estimated by expectation-maximisation.
    """
    from dipwm_index import estimate_haplotypes

    with output_and_progress(output, "Records") as (target, progress):
        estimate_haplotypes(
            vcf,
            within=within,
            samples=samples,
            regions=regions,
            region=region or (),
            coordinates=coordinates,
            width=width,
            threads=threads,
            progress=progress,
        ).write(target, format=format)
